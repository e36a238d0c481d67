/* A `twin` holds two 16-bit integers for each point of a `real`. Sums wrap. */
#ifndef VM_TWIN_H
#define VM_TWIN_H

#include "backend/cpu/outline.h"
#include "real.h"

#include <string.h>

typedef uint16_t twin __attribute__((vector_size(4 * VM_LANES)));
typedef uint32_t twin_word __attribute__((vector_size(4 * VM_LANES)));
typedef int16_t twin_signed __attribute__((vector_size(4 * VM_LANES)));

#if VM_LANES == 16
#define VM_TWIN(operation, a, b) (twin) _mm512_##operation##_epi16((__m512i)(a), (__m512i)(b))
#elif VM_LANES == 8
#define VM_TWIN(operation, a, b) (twin) _mm256_##operation##_epi16((__m256i)(a), (__m256i)(b))
#elif defined(__SSE2__)
#define VM_TWIN(operation, a, b) (twin) _mm_##operation##_epi16((__m128i)(a), (__m128i)(b))
#endif

/* From the low 16 bits of each lane. */
VM_INLINE twin twin_of(real_mask first, real_mask second) {
    return (twin)(((twin_word)first & 0xffff) | (twin_word)second << 16);
}

/* Rounds toward zero. */
VM_INLINE twin twin_join(real first, real second) {
    return twin_of(__builtin_convertvector(first, real_mask),
                   __builtin_convertvector(second, real_mask));
}

VM_INLINE real twin_half(twin x, int half) {
    return __builtin_convertvector((half ? (real_mask)x : (real_mask)((twin_word)x << 16)) >> 16,
                                   real);
}

/* The second of `a`, then the first of `b`. */
VM_INLINE twin twin_between(twin a, twin b) {
    return (twin)((twin_word)a >> 16 | (twin_word)b << 16);
}

/* The same four bytes for every point. */
VM_INLINE twin twin_at(const void *address) {
    int32_t word = 0;
    memcpy(&word, address, sizeof word);
    return (twin)(word + (real_mask){0});
}

/* For each span of the quad, its two bytes times the two signed bytes of `weights`, summed. Weights
 * are at most 64 in size, so that the sum fits. */
VM_INLINE twin twin_dot(const vm_quad *quad, twin weights) {
    twin bytes = twin_at(quad);
#if VM_LANES >= 8
    return VM_TWIN(maddubs, bytes, weights);
#else
    return (bytes & 0xff) * (twin)((twin_signed)(weights << 8) >> 8) +
           (bytes >> 8) * (twin)((twin_signed)weights >> 8);
#endif
}

#ifdef VM_TWIN
VM_INLINE twin twin_max(twin a, twin b) {
    return VM_TWIN(max, a, b);
}
VM_INLINE twin twin_min(twin a, twin b) {
    return VM_TWIN(min, a, b);
}
/* a * b / 65536, rounded down. */
VM_INLINE twin twin_high_product(twin a, twin b) {
    return VM_TWIN(mulhi, a, b);
}
#else
VM_INLINE twin twin_max(twin a, twin b) {
    return a ^ ((a ^ b) & (twin)((twin_signed)a < (twin_signed)b));
}
VM_INLINE twin twin_min(twin a, twin b) {
    return a ^ b ^ twin_max(a, b);
}
VM_INLINE twin twin_high_product(twin a, twin b) {
    for (int i = 0; i < 2 * VM_LANES; i++)
        a[i] = (uint16_t)((int16_t)a[i] * (int16_t)b[i] >> 16);
    return a;
}
#endif

/* Bit half * VM_LANES + lane is set where a > b. */
VM_INLINE uint32_t twin_lanes_above(twin a, twin b) {
    twin above = (twin)((twin_signed)a > (twin_signed)b);
    uint32_t first = real_lanes((real_mask)((twin_word)above << 16) >> 16);
    return first | real_lanes((real_mask)above >> 16) << VM_LANES;
}

VM_INLINE bool twin_any_above(twin a, twin b) {
#if VM_LANES == 16
    return _mm512_cmpgt_epi16_mask((__m512i)a, (__m512i)b) != 0;
#elif VM_LANES == 8
    return _mm256_movemask_epi8((__m256i)VM_TWIN(cmpgt, a, b)) != 0;
#else
    return twin_lanes_above(a, b) != 0;
#endif
}

/* The lowest value where a > b, and elsewhere a. */
VM_INLINE twin twin_unless_above(twin a, twin b) {
    twin above = (twin)((twin_signed)a > (twin_signed)b);
    return (a & ~above) | (above & 0x8000);
}

VM_INLINE real twin_larger(twin x) {
    return twin_half(twin_max(x, (twin)((twin_word)x << 16)), 1);
}

#endif
