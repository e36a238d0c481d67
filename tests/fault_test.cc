// Failures leave earlier results whole.
#include "reference.h"

#include <sys/resource.h>

#include <csignal>
#include <thread>

namespace {

Job plate() {
    return Job(read_file(source("samples/plate/job.yaml")), source("samples/plate"));
}

TEST(Fault, AFullDiskLeavesEarlierResultsWhole) {
    const Folder out;
    ASSERT_EQ(vibmap_result_write(plate().run().get(), out.path.c_str()), VIBMAP_OK);
    const auto before = out.contents();
    const Result other = plate().set("duration", 99).run();
    rlimit usual{};
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    for (const rlim_t size : {1000, 180000}) {
        const rlimit small = {size, usual.rlim_max};
        setrlimit(RLIMIT_FSIZE, &small);
        const vibmap_status status = vibmap_result_write(other.get(), out.path.c_str());
        setrlimit(RLIMIT_FSIZE, &usual);
        EXPECT_EQ(status, VIBMAP_ERROR_OUTPUT);
        EXPECT_TRUE(says(vibmap_last_error(), {out.path, "free some space"}));
        EXPECT_TRUE(out.contents() == before);
    }
}

TEST(Fault, UnwritablePlaces) {
    const Folder out;
    const Result r = plate().run();
    out.write("file", "");
    EXPECT_EQ(vibmap_result_write(r.get(), (out / "file/below").c_str()), VIBMAP_ERROR_OUTPUT);
    std::filesystem::create_directory(out / "report.html");
    EXPECT_EQ(vibmap_result_write(r.get(), out.path.c_str()), VIBMAP_ERROR_OUTPUT);
    EXPECT_EQ(out.contents().size(), 1U);
}

TEST(Fault, OnlyStaleOutputsAreRemoved) {
    const Folder out;
    out.write("notes.txt", "mine");
    ASSERT_EQ(
        vibmap_result_write(plate().set("outputs", "[csv, npy]").run().get(), out.path.c_str()),
        VIBMAP_OK);
    EXPECT_EQ(out.contents().count("fields/matsubara.npy"), 1U);
    ASSERT_EQ(vibmap_result_write(plate().set("outputs", "[vtu]").run().get(), out.path.c_str()),
              VIBMAP_OK);
    std::string names;
    for (const auto &file : out.contents())
        names += file.first + " ";
    EXPECT_EQ(names, "map.vtu notes.txt summary.json ");
}

TEST(Fault, TwoThreadsRunTwoJobs) {
    const Job jobs[2] = {Modal::random(900, 9, 1).job(), Modal::random(800, 20, 2).job()};
    const auto work = [&](int i) {
        const Values expected = jobs[i].run().field("matsubara");
        for (int round = 0; round < 4; round++) {
            EXPECT_EQ(jobs[i].run().field("matsubara"), expected);
            EXPECT_TRUE(
                says(Job(i ? "first: 1" : "second: 2").refusal(), {i ? "first" : "second"}));
        }
    };
    std::thread other(work, 1);
    work(0);
    other.join();
}

TEST(Fault, NullArgumentsAreRefused) {
    vibmap_result *result = nullptr;
    EXPECT_EQ(vibmap_run(nullptr, &result), VIBMAP_ERROR_INPUT);
    EXPECT_EQ(vibmap_job_load("job.yaml", nullptr), VIBMAP_ERROR_INPUT);
    EXPECT_TRUE(says(vibmap_last_error(), {"vibmap_job_load", "job"}));
}

} // namespace
