/* `real` as one float. Include real.h, not this file. */
#ifndef VM_REAL_SCALAR_H
#define VM_REAL_SCALAR_H

#include <math.h>

typedef float real;
typedef int real_mask;

VM_INLINE real real_of(float x) {
    return x;
}
VM_INLINE real real_held(real x) {
    return x;
}
VM_INLINE real real_select(real_mask m, real a, real b) {
    return m ? a : b;
}
VM_INLINE bool real_any(real_mask m) {
    return m != 0;
}
VM_INLINE uint32_t real_lanes(real_mask m) {
    return m != 0;
}
VM_INLINE int real_first_lane(uint32_t lanes) {
    (void)lanes;
    return 0;
}
VM_INLINE real real_min(real a, real b) {
    return fminf(a, b);
}
VM_INLINE real real_max(real a, real b) {
    return fmaxf(a, b);
}
VM_INLINE real real_abs(real x) {
    return fabsf(x);
}
VM_INLINE real real_copysign(real x, real sign) {
    return copysignf(x, sign);
}
VM_INLINE real real_times_sign(real x, real sign) {
    return copysignf(1.0F, sign) * x;
}
VM_INLINE real real_sqrt(real x) {
    return sqrtf(x);
}
VM_INLINE real real_log(real x) {
    return logf(x);
}
VM_INLINE real real_exp(real x) {
    return expf(x);
}
VM_INLINE float real_lane(real x, int lane) {
    (void)lane;
    return x;
}

#ifdef __CUDACC__
VM_INLINE real real_rsqrt(real x) {
    return rsqrtf(x);
}
VM_INLINE real real_inverse(real x) {
    return __fdividef(1.0F, x);
}
#else
VM_INLINE real real_rsqrt(real x) {
    return 1.0F / sqrtf(x);
}
VM_INLINE real real_inverse(real x) {
    return 1.0F / x;
}
#endif

VM_INLINE real real_rough_rsqrt(real x) {
    return real_rsqrt(x);
}

VM_INLINE void real_prefetch(const char *address) {
    (void)address;
}

#endif
