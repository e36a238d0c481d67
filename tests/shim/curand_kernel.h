// A stand-in for cuRAND's device Philox. random_test.cc checks the real header, where there is one.
#pragma once

#include <Random123/philox.h>

#include <cstdint>

struct curandStatePhilox4_32_10_t {
    struct {
        uint32_t x, y, z, w;
    } output;
};

inline void curand_init(uint64_t seed, uint64_t subsequence, uint64_t offset,
                        curandStatePhilox4_32_10_t *state) {
    const auto low = [](uint64_t value) { return static_cast<uint32_t>(value); };
    const philox4x32_ctr_t counter = {
        {low(offset / 4), low(offset / 4 >> 32), low(subsequence), low(subsequence >> 32)}};
    const philox4x32_key_t key = {{low(seed), low(seed >> 32)}};
    const philox4x32_ctr_t words = philox4x32(counter, key);
    state->output = {words.v[0], words.v[1], words.v[2], words.v[3]};
}
