/* `real` as a vector of VM_LANES floats: AVX-512 (16), AVX2 (8) or whatever the compiler has (4).
 * Include real.h, not this file. */
#ifndef VM_REAL_SIMD_H
#define VM_REAL_SIMD_H

#include <math.h>
#ifdef __SSE2__
#include <immintrin.h>
#endif

typedef float real __attribute__((vector_size(4 * VM_LANES)));
typedef int32_t real_mask __attribute__((vector_size(4 * VM_LANES)));

VM_INLINE real real_of(float x) {
    return x - (real){0};
}
VM_INLINE float real_lane(real x, int lane) {
    return x[lane];
}
VM_INLINE real real_abs(real x) {
    return (real)((real_mask)x & INT32_MAX);
}
VM_INLINE real real_copysign(real x, real sign) {
    return (real)((real_mask)real_abs(x) | ((real_mask)sign & INT32_MIN));
}
VM_INLINE real real_times_sign(real x, real sign) {
    return (real)((real_mask)x ^ ((real_mask)sign & INT32_MIN));
}
VM_INLINE real real_select(real_mask m, real a, real b) {
    return (real)((m & (real_mask)a) | (~m & (real_mask)b));
}
VM_INLINE void real_prefetch(const char *address) {
    __builtin_prefetch(address, 0, 3);
}

/* A value in a register. Left to itself, the compiler may load it again for each use. */
VM_INLINE real real_held(real x) {
#ifdef __SSE2__
    __asm__("" : "+v"(x));
#endif
    return x;
}

#if VM_LANES == 16
#define VM_X86(operation) _mm512_##operation##_ps
#elif VM_LANES == 8
#define VM_X86(operation) _mm256_##operation##_ps
#elif defined(__SSE2__)
#define VM_X86(operation) _mm_##operation##_ps
#endif

#ifdef VM_X86
VM_INLINE real real_min(real a, real b) {
    return VM_X86(min)(a, b);
}
VM_INLINE real real_max(real a, real b) {
    return VM_X86(max)(a, b);
}
VM_INLINE real real_sqrt(real x) {
    return VM_X86(sqrt)(x);
}
#else
VM_INLINE real real_min(real a, real b) {
    return real_select(a < b, a, b);
}
VM_INLINE real real_max(real a, real b) {
    return real_select(a > b, a, b);
}
VM_INLINE real real_sqrt(real x) {
    return (real){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}
#endif

#if VM_LANES == 16
VM_INLINE uint32_t real_lanes(real_mask m) {
    return _mm512_test_epi32_mask((__m512i)m, (__m512i)m);
}
/* One Newton step takes an estimate to full precision, at a third of a division's cost. */
VM_INLINE real real_inverse(real x) {
    real y = _mm512_rcp14_ps(x);
    return y + y * (1.0F - x * y);
}
#else
#ifdef VM_X86
VM_INLINE uint32_t real_lanes(real_mask m) {
    return (uint32_t)VM_X86(movemask)((real)m);
}
#else
VM_INLINE uint32_t real_lanes(real_mask m) {
    return (uint32_t)((m[0] & 1) | (m[1] & 2) | (m[2] & 4) | (m[3] & 8));
}
#endif
VM_INLINE real real_inverse(real x) {
    return 1.0F / x;
}
#endif

/* Good to 11 bits at least. */
VM_INLINE real real_rough_rsqrt(real x) {
#if VM_LANES == 16
    return _mm512_rsqrt14_ps(x);
#elif VM_LANES == 8
    return _mm256_rsqrt_ps(x);
#else
    return 1.0F / real_sqrt(x);
#endif
}
VM_INLINE real real_rsqrt(real x) {
    real y = real_rough_rsqrt(x);
    return VM_LANES < 8 ? y : y + (0.5F * y) * (1.0F - (x * y) * y);
}

/* real_lanes() has a bit set for each lane of the mask. A lane must be all ones or all zeros. */
VM_INLINE bool real_any(real_mask m) {
    return real_lanes(m) != 0;
}
VM_INLINE int real_first_lane(uint32_t lanes) {
    return __builtin_ctz(lanes);
}

/* For positive normal x = 2^e m with m in [sqrt(1/2), sqrt(2)): ln m = 2 atanh((m - 1)/(m + 1)). */
VM_INLINE real real_log(real x) {
    real_mask exponent = ((real_mask)x - 0x3f3504f3) >> 23;
    real m = (real)((real_mask)x - exponent * (1 << 23));
    real s = (m - 1.0F) * real_inverse(m + 1.0F);
    real z = s * s;
    real series = 2.0F + z * (2.0F / 3 + z * (2.0F / 5 + z * (2.0F / 7 + z * (2.0F / 9))));
    return __builtin_convertvector(exponent, real) * 0.69314718F + s * series;
}

/* e^x = 2^n e^r with |r| <= ln(2)/2. Zero below -87; saturates above 88. */
VM_INLINE real real_exp(real x) {
    real y = real_min(real_max(x, real_of(-87.0F)), real_of(88.0F));
    real_mask n = __builtin_convertvector(y * 1.44269504F + 127.5F, real_mask);
    real k = __builtin_convertvector(n - 127, real);
    real r = (y - k * 0.693359375F) + k * 2.12194440e-4F;
    real tail = 1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720 + r * (1.0F / 5040)));
    real series = 1.0F + r * (1.0F + r * (0.5F + r * (1.0F / 6 + r * tail)));
    return real_select(x < -87.0F, real_of(0.0F), series * (real)(n * (1 << 23)));
}

#endif
