/* The endurance criteria of one point, from its moment matrices m0, m2 and m4. */
#ifndef VM_ENDURANCE_H
#define VM_ENDURANCE_H

#include "jacobi.h"
#include "outputs.h"
#include "peak.h"

/* All that the criteria need of a pass; it does not depend on material, level or duration. */
typedef struct {
    real von_mises_rms, log_rate;
    vm_process axis[VM_DEVIATORS]; /* along the deviator's eigenvectors */
    vm_process normal[3];          /* xx, yy, zz */
    vm_process pressure;
} vm_processes;

VM_ROUTINE void vm_moments_on_basis(const vm_moment *moments, const vm_basis *basis,
                                    real along[VM_ENDURANCE_ORDERS][VM_DEVIATORS]) {
    VM_EACH
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real axis[VM_DEVIATORS];
        VM_RELOAD;
        VM_UNROLL
        for (int k = 0; k < VM_DEVIATORS; k++)
            axis[k] = real_held(basis->axis[i][k]);
        VM_UNROLL
        for (int order = 0; order < VM_ENDURANCE_ORDERS; order++)
            along[order][i] = vm_quadratic(&moments[order], axis, VM_DEVIATORS);
    }
}

/* `basis` holds eigenvectors of m0's deviator block; repeated ones are settled in place. */
VM_INLINE void vm_find_processes(const vm_moment *moments, vm_basis *basis, vm_processes *p) {
    real along[VM_ENDURANCE_ORDERS][VM_DEVIATORS];
    real trace = vm_deviator_trace(&moments[VM_M0]);
    vm_moments_on_basis(moments, basis, along);
    if (vm_settle_ties(along[VM_M0], trace, &moments[VM_M2], basis))
        vm_moments_on_basis(moments, basis, along);
    VM_EACH
    for (int i = 0; i < VM_DEVIATORS; i++)
        p->axis[i] = vm_process_of(along[VM_M0][i], along[VM_M2][i], along[VM_M4][i]);
    VM_UNROLL
    for (int i = 0; i < 3; i++) {
        VM_RELOAD;
        p->normal[i] = vm_process_of(vm_moment_on_axis(&moments[VM_M0], i),
                                     vm_moment_on_axis(&moments[VM_M2], i),
                                     vm_moment_on_axis(&moments[VM_M4], i));
    }
    const int pp = VM_PAIR(VM_PRESSURE, VM_PRESSURE);
    p->pressure = vm_process_of(moments[VM_M0].c[pp], moments[VM_M2].c[pp], moments[VM_M4].c[pp]);
    /* A NaN or an overflow anywhere in the input makes this NaN, which is how the host finds it. */
    real all =
        trace + moments[VM_M0].c[pp] + vm_deviator_trace(&moments[VM_M4]) + moments[VM_M4].c[pp];
    p->log_rate =
        vm_process_of(trace, vm_deviator_trace(&moments[VM_M2]), vm_deviator_trace(&moments[VM_M4]))
            .log_rate;
    p->von_mises_rms = real_root(3.0F * trace) + 0.0F * all;
}

/* Peaks within this fraction of the largest are equal, and the larger mean stress decides. */
#define VM_PEAK_TIE 1e-5F

/* S_max: the normal stress with the largest peak, plus its mean. Returns its axis in `chosen`. */
VM_INLINE real vm_largest_normal(const real *peak, vm_probe mean, real *chosen) {
    real bar = (1.0F - VM_PEAK_TIE) * real_max(peak[0], real_max(peak[1], peak[2]));
    real best = real_of(-3e38F);
    *chosen = real_of(0.0F);
    VM_UNROLL
    for (int i = 0; i < 3; i++) {
        real value = peak[i] + vm_read(vm_probe_of(vm_axis(i), vm_axis(i)), mean);
        real_mask better = (peak[i] >= bar) & (value > best);
        best = real_select(better, value, best);
        *chosen = real_select(better, real_of((float)i), *chosen);
    }
    return best;
}

VM_INLINE real vm_damage(vm_criterion_line line, real shear, real normal) {
    return (shear + line.alpha * normal) * line.inverse_limit;
}

/* The normal-stress term of the three criteria whose shear term is sqrt(J2a). */
VM_INLINE real vm_normal_term(int criterion, real s_max, real mean_pressure, real peak_pressure) {
    if (criterion == VM_MATSUBARA)
        return s_max;
    return criterion == VM_SINES ? mean_pressure : mean_pressure + peak_pressure;
}

/* Writes the criteria from the expected peaks of |d|, of xx, yy and zz, and of p. */
VM_INLINE void vm_put_criteria(real sqrt_j2a, const real *normal, real pressure, vm_probe mean,
                               const vm_case *c, vm_outputs out) {
    real chosen;
    real s_max = vm_largest_normal(normal, mean, &chosen);
    vm_put(out, c, VM_OUT_SQRT_J2A, sqrt_j2a);
    vm_put(out, c, VM_OUT_S_MAX, s_max);
    VM_UNROLL
    for (int k = 0; k < VM_MATAKE; k++)
        vm_put(out, c, VM_OUT_CRITERION + k,
               vm_damage(c->line[k], sqrt_j2a,
                         vm_normal_term(k, s_max, mean.c[VM_PRESSURE], pressure)));
}

VM_INLINE void vm_endurance(const vm_processes *p, vm_probe mean, const vm_case *c,
                            vm_outputs out) {
    real sum = real_of(0.0F);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real semi_axis = vm_expected_peak(p->axis[i], c->log_duration);
        sum += semi_axis * semi_axis;
    }
    real peak[3];
    VM_UNROLL
    for (int i = 0; i < 3; i++)
        peak[i] = c->level * vm_expected_peak(p->normal[i], c->log_duration);
    vm_put(out, c, VM_OUT_VON_MISES_RMS, c->level * p->von_mises_rms + 0.0F * vm_read(mean, mean));
    vm_put(out, c, VM_OUT_LOG_PEAKS, p->log_rate + c->log_duration);
    vm_put_criteria(c->level * real_sqrt(sum), peak,
                    c->level * vm_expected_peak(p->pressure, c->log_duration), mean, c, out);
}

#endif
