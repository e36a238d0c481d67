// The fuzzer's seeds must be sound, and what it has found must stay harmless.
#include "fuzz/targets.h"
#include "support.h"

namespace {

vibmap_status replay(const std::filesystem::path &file, const std::string &kind) {
    const Folder folder;
    std::filesystem::copy(source("tests/fuzz/seeds"), folder.path);
    return try_file(folder.path, kind, read_file(file));
}

TEST(Fuzz, SeedsRun) {
    for (const auto &file : std::filesystem::directory_iterator(source("tests/fuzz/seeds")))
        EXPECT_EQ(replay(file, file.path().extension().string().substr(1)), VIBMAP_OK)
            << file << vibmap_last_error();
}

TEST(Fuzz, FindingsRunOrAreRefused) {
    for (const auto &file : std::filesystem::directory_iterator(source("tests/fuzz/findings"))) {
        const std::string name = file.path().filename();
        EXPECT_LE(replay(file, name.substr(0, name.find('-'))), VIBMAP_ERROR_INPUT)
            << file << vibmap_last_error();
    }
}

} // namespace
