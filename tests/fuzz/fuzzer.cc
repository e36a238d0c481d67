// libFuzzer's entry point; ./run sets the two variables.
#include "targets.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *folder = getenv("VIBMAP_FUZZ_FOLDER");
    const char *kind = getenv("VIBMAP_FUZZ_KIND");
    if (!folder || !kind)
        abort();
    try_file(folder, kind, std::string(data, data + size));
    return 0;
}
