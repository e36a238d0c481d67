/* The expected largest value of a stationary Gaussian process (Davenport 1964). */
#ifndef VM_PEAK_H
#define VM_PEAK_H

#include "outputs.h"

#define VM_EULER_GAMMA 0.57721566F
#define VM_GUMBEL_DEVIATION 1.2825498F /* pi / sqrt(6) */

/* A scalar process: its RMS, and the logarithm of its rate over the reference frequency. */
typedef struct {
    real rms, log_rate;
} vm_process;

/* The rate is sqrt(high / low): m4 over m2 for peaks, m2 over m0 for zero up-crossings. */
VM_INLINE vm_process vm_process_of(real m0, real low, real high) {
    real ratio = real_floor_at(high, 0.0F) * real_inverse(real_floor_at(low, VM_TINY));
    vm_process process = {real_root(m0),
                          0.5F * real_log(real_clamp(ratio, VM_TINY, 1.0F / VM_TINY))};
    return process;
}

VM_INLINE vm_process vm_work_process(const real *work, vm_probe a) {
    return vm_process_of(vm_work_moment(work, VM_M0, a), vm_work_moment(work, VM_M2, a),
                         vm_work_moment(work, VM_M4, a));
}

/* u^2 = 2 ln N, with N = max(T * rate, e). */
VM_INLINE real vm_peak_level_squared(vm_process process, float log_duration) {
    return 2.0F * real_floor_at(process.log_rate + log_duration, 1.0F);
}

/* E[max] = rms * (u + gamma / u). */
VM_INLINE real vm_expected_peak(vm_process process, float log_duration) {
    real u2 = vm_peak_level_squared(process, log_duration);
    return process.rms * (u2 + VM_EULER_GAMMA) * real_rsqrt(u2);
}

/* V[max] = rms^2 pi^2 / (6 u^2); this is its root. */
VM_INLINE real vm_peak_deviation(vm_process process, float log_duration) {
    return process.rms * VM_GUMBEL_DEVIATION *
           real_rsqrt(vm_peak_level_squared(process, log_duration));
}

#endif
