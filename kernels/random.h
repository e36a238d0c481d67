/* Philox4x32-10 words: cuRAND's in device code and Random123's elsewhere, which are the same. */
#ifndef VM_RANDOM_H
#define VM_RANDOM_H

#include "real.h"

typedef struct {
    uint32_t word[4];
} vm_words;

#ifdef VM_USE_CURAND
#include <curand_kernel.h>

VM_INLINE vm_words vm_random(uint64_t seed, uint64_t subsequence, uint64_t block) {
    curandStatePhilox4_32_10_t state;
    curand_init(seed, subsequence, 4 * block, &state);
    /* What curand4 would return; calling it would also compute the next block. */
    vm_words words = {{state.output.x, state.output.y, state.output.z, state.output.w}};
    return words;
}
#else
#include <Random123/philox.h>

VM_INLINE vm_words vm_random(uint64_t seed, uint64_t subsequence, uint64_t block) {
    philox4x32_ctr_t counter = {{(uint32_t)block, (uint32_t)(block >> 32), (uint32_t)subsequence,
                                 (uint32_t)(subsequence >> 32)}};
    philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    counter = philox4x32(counter, key);
    vm_words words = {{counter.v[0], counter.v[1], counter.v[2], counter.v[3]}};
    return words;
}
#endif

/* Strictly between 0 and 1. */
VM_INLINE double vm_uniform(uint32_t word) {
    return (word + 0.5) * 0x1p-32;
}

#endif
