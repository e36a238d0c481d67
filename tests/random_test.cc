// cuRAND's own header, compiled for the host, against Random123's published known answers. The
// product's CPU code meets the same answers below. Built once for each.
#ifdef VM_USE_CURAND
#define QUALIFIERS static inline
#define SUITE Curand
#else
#define SUITE Random123
#endif
#include "random.h"

#include <gtest/gtest.h>

#include <vector>

#define KNOWN_ANSWERS(suite) TEST(suite, KnownAnswers)

KNOWN_ANSWERS(SUITE) {
    const auto words = [](uint64_t seed, uint64_t subsequence, uint64_t block) {
        const vm_words w = vm_random(seed, subsequence, block);
        return std::vector<uint32_t>(w.word, w.word + 4);
    };
    EXPECT_EQ(words(0, 0, 0),
              (std::vector<uint32_t>{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
    // Philox4x32-10 written out from its definition, for counters and keys with every word in use.
    for (uint64_t i = 1; i < 200; i++) {
        const uint64_t seed = i * 0x9e3779b97f4a7c15;
        const uint64_t subsequence = seed * seed;
        const uint64_t block = seed * subsequence >> 3;
        uint64_t c[4] = {block & 0xffffffff, block >> 32, subsequence & 0xffffffff,
                         subsequence >> 32};
        for (uint64_t round = 0; round < 10; round++) {
            const uint64_t a = c[0] * 0xd2511f53;
            const uint64_t b = c[2] * 0xcd9e8d57;
            c[0] = (b >> 32 ^ c[1] ^ (seed + round * 0x9e3779b9)) & 0xffffffff;
            c[2] = (a >> 32 ^ c[3] ^ ((seed >> 32) + round * 0xbb67ae85)) & 0xffffffff;
            c[1] = b & 0xffffffff;
            c[3] = a & 0xffffffff;
        }
        EXPECT_EQ(words(seed, subsequence, block), std::vector<uint32_t>(c, c + 4));
    }
}
