/* The number type of every kernel.
 *
 * `real` holds one float32 for each of VM_LANES points: a plain float in a CUDA thread and in host
 * code, a SIMD vector where the build defines VM_LANES. Kernels branch only on real_any(), and no
 * lane's result may depend on its neighbours.
 *
 * Arrays in memory are blocks of interleaved points: value i of a point is at [i * VM_STRIDE]. */
#ifndef VM_REAL_H
#define VM_REAL_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __CUDACC__
#define VM_INLINE static __device__ __forceinline__
#define VM_ROUTINE VM_INLINE
#define VM_TABLE static __constant__ const
#define VM_UNROLL _Pragma("unroll")
#define VM_NO_UNROLL _Pragma("unroll 1")
#else
#define VM_ROUTINE static __attribute__((noinline, unused))
#define VM_TABLE static const __attribute__((unused))
/* Sanitizers take minutes to compile the kernels once they are unrolled. */
#ifdef VM_SMALL_CODE
#define VM_INLINE static inline
#define VM_UNROLL
#define VM_NO_UNROLL
#else
#define VM_INLINE static inline __attribute__((always_inline))
#define VM_UNROLL _Pragma("GCC unroll 32")
#define VM_NO_UNROLL _Pragma("GCC unroll 1")
#endif
#endif

/* A card keeps an array in registers only if its loop is unrolled; a CPU prefers the short code. */
#ifdef __CUDACC__
#define VM_EACH VM_UNROLL
#else
#define VM_EACH VM_NO_UNROLL
#endif

/* Makes the compiler read memory again here, where keeping it in registers would spill them. */
#define VM_RELOAD __asm__ volatile("" ::: "memory")

#ifndef VM_STRIDE
#define VM_STRIDE 1
#endif

#ifdef VM_LANES
#include "real_simd.h"
#else
#define VM_LANES 1
#include "real_scalar.h"
#endif

/* Floor for divisors and logarithms: far below any normalised quantity, and not denormal. */
#define VM_TINY 1e-30F

VM_INLINE real real_floor_at(real x, float low) {
    return real_max(x, real_of(low));
}

VM_INLINE real real_clamp(real x, float low, float high) {
    return real_min(real_floor_at(x, low), real_of(high));
}

/* Square root of a variance, which rounding may have left slightly negative. */
VM_INLINE real real_root(real x) {
    return real_sqrt(real_floor_at(x, 0.0F));
}

VM_INLINE real real_safe_log(real x) {
    return real_log(real_floor_at(x, VM_TINY));
}

#endif
