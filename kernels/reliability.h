/* The scatter of D, with Gumbel semi-axes and a normally distributed endurance limit. */
#ifndef VM_RELIABILITY_H
#define VM_RELIABILITY_H

#include "endurance.h"

/* The semi-axes' means and deviations, largest first, so that a column of the hypercube meets the
 * same axis whichever eigensolver found it. */
VM_INLINE void vm_semi_axes(const real *work, const vm_case *c, real *centre, real *spread) {
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        vm_process process = vm_work_process(work, vm_work_axis(work, i));
        centre[i] = c->level * vm_expected_peak(process, c->log_duration);
        spread[i] = c->level * vm_peak_deviation(process, c->log_duration);
        VM_UNROLL
        for (int j = i; j > 0; j--) {
            real_mask swap = centre[j] > centre[j - 1];
            real lower[2] = {real_select(swap, centre[j - 1], centre[j]),
                             real_select(swap, spread[j - 1], spread[j])};
            centre[j - 1] = real_select(swap, centre[j], centre[j - 1]);
            spread[j - 1] = real_select(swap, spread[j], spread[j - 1]);
            centre[j] = lower[0];
            spread[j] = lower[1];
        }
    }
}

VM_INLINE void vm_reliability(const real *work, const float *table, vm_probe mean, const vm_case *c,
                              vm_outputs out) {
    enum { GROUP = 256 }; /* samples summed apart, which keeps float32 sums accurate */
    if (c->samples == 0)
        return;
    real centre[VM_DEVIATORS];
    real spread[VM_DEVIATORS];
    vm_semi_axes(work, c, centre, spread);
    vm_probe hydrostatic = {{real_of(0.0F)}};
    hydrostatic.c[VM_PRESSURE] = real_of(1.0F);
    real pressure =
        c->level * vm_expected_peak(vm_work_process(work, hydrostatic), c->log_duration);
    real normal[VM_MATAKE];
    real found[VM_MATAKE][VM_STATISTICS];
    VM_UNROLL
    for (int k = 0; k < VM_MATAKE; k++) {
        normal[k] =
            vm_normal_term(k, *vm_row(out, c, VM_OUT_S_MAX, 0), mean.c[VM_PRESSURE], pressure);
        found[k][VM_LOWEST] = real_of(3e38F);
        found[k][VM_HIGHEST] = real_of(-3e38F);
        found[k][VM_AVERAGE] = found[k][VM_FAILURES] = real_of(0.0F);
    }
    const float *sample = table + (int64_t)c->first_sample * VM_SAMPLE_SIZE;
    for (int first = 0; first < c->samples; first += GROUP) {
        real sum[VM_MATAKE] = {real_of(0.0F)};
        int end = first + GROUP < c->samples ? first + GROUP : c->samples;
        VM_NO_UNROLL
        for (int n = first; n < end; n++, sample += VM_SAMPLE_SIZE) {
            real square = real_of(0.0F);
            VM_UNROLL
            for (int i = 0; i < VM_DEVIATORS; i++) {
                real semi_axis = centre[i] + spread[i] * sample[i];
                square += semi_axis * semi_axis;
            }
            real shear = real_sqrt(square);
            float limit = 1.0F + c->limit_cov * sample[VM_DEVIATORS];
            float weakness = 1.0F / (limit > 0.01F ? limit : 0.01F);
            VM_UNROLL
            for (int k = 0; k < VM_MATAKE; k++) {
                real damage = weakness * vm_damage(c->line[k], shear, normal[k]);
                sum[k] += damage;
                found[k][VM_LOWEST] = real_min(found[k][VM_LOWEST], damage);
                found[k][VM_HIGHEST] = real_max(found[k][VM_HIGHEST], damage);
                found[k][VM_FAILURES] += real_select(damage > 1.0F, real_of(1.0F), real_of(0.0F));
            }
        }
        VM_UNROLL
        for (int k = 0; k < VM_MATAKE; k++)
            found[k][VM_AVERAGE] += sum[k];
    }
    VM_UNROLL
    for (int k = 0; k < VM_MATAKE; k++) {
        VM_UNROLL
        for (int s = 0; s < VM_STATISTICS; s++)
            vm_put(out, c, VM_OUT_RELIABILITY + k * VM_STATISTICS + s,
                   s == VM_AVERAGE || s == VM_FAILURES ? found[k][s] / (float)c->samples
                                                       : found[k][s]);
    }
}

#endif
