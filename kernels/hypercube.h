/* Latin hypercube samples, each computed on its own from the seed. */
#ifndef VM_HYPERCUBE_H
#define VM_HYPERCUBE_H

#include "peak.h"
#include "random.h"

/* A random permutation of [0, count): a Feistel network on the next power of four, repeated until
 * it lands inside. */
VM_INLINE uint32_t vm_stratum(uint64_t seed, uint32_t column, uint32_t index, uint32_t count) {
    enum { ROUNDS = 6 };
    int bits = 2;
    while ((uint64_t)1 << 2 * bits < count)
        bits++;
    uint32_t mask = (1U << bits) - 1;
    do {
        for (uint64_t round = 1; round <= ROUNDS; round++)
            index = (index & mask) << bits |
                    ((index >> bits ^ vm_random(seed, round << 32 | column, index & mask).word[0]) &
                     mask);
    } while (index >= count);
    return index;
}

/* The probability of sample `index` in a column: one falls in each of `count` equal strata. */
VM_INLINE double vm_hypercube(uint64_t seed, uint32_t column, uint32_t index, uint32_t count) {
    return (vm_stratum(seed, column, index, count) +
            vm_uniform(vm_random(seed, column, index).word[0])) /
           count;
}

/* The normal quantile, by Newton's method on the logarithm of the nearer tail, which is concave. */
VM_INLINE double vm_normal_quantile(double p) {
    double tail = fmax(fmin(p, 1 - p), 1e-17);
    double x = sqrt(-2 * log(tail));
    for (int i = 0; i < 8; i++) {
        double beyond = 0.5 * erfc(x * 0.7071067811865476);
        x += log(beyond / tail) * beyond * 2.5066282746310002 * exp(0.5 * x * x);
    }
    return p < 0.5 ? -x : x;
}

/* One value of a reliability analysis's table: see VM_SAMPLE_SIZE. */
VM_INLINE float vm_reliability_variate(uint64_t seed, uint32_t position, uint32_t count) {
    uint32_t column = position % VM_SAMPLE_SIZE;
    double p = vm_hypercube(seed, column, position / VM_SAMPLE_SIZE, count);
    return (float)(column < VM_DEVIATORS
                       ? (-log(-log(fmin(p, 1 - 1e-16))) - VM_EULER_GAMMA) / VM_GUMBEL_DEVIATION
                       : vm_normal_quantile(p));
}

#endif
