/* The refined estimate of E[max |x|] for a Gaussian vector or scalar; docs/refined.md derives it.
 *
 * The vector leaves the sphere of radius R at Rice's rate, with the density of |x| taken from its
 * saddlepoint approximation. Exits come in clumps, so only a fraction of them are independent. */
#ifndef VM_REFINED_H
#define VM_REFINED_H

#include "endurance.h"

/* Fitted on synthetic spectra by bench/fit_refined.py, which builds this file with other values. */
#ifndef VM_CLUMPING
VM_TABLE float vm_clumping[] = {0.0F, 0.5F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.577F, 1.0F, 0.0F, 0.0F};
#define VM_CLUMPING vm_clumping
#endif

/* One uncorrelated component: its variance, and its moments m1, m2 and mw over that variance. */
typedef struct { real variance, m1, m2, width; } vm_component;

VM_INLINE vm_component vm_component_of(const real *work, vm_probe a) {
    real variance = vm_work_moment(work, VM_M0, a);
    real inverse = real_inverse(variance + VM_TINY);
    vm_component c = {variance, inverse * vm_work_moment(work, VM_M1, a), inverse * vm_work_moment(work, VM_M2, a), inverse * vm_work_moment(work, VM_MW, a)};
    return c;
}

/* The fraction of exits at level u that start a new clump. `width` is the decay rate of the modes'
 * envelopes over the rate of crossings, and `beat` is 1 - m1^2 / (m0 m2), which is large also for
 * sharp modes far apart: their beats let only some of the peaks under one envelope reach the level. */
VM_INLINE real vm_clump_fraction(real u2, real width, real beat, real sides) {
    const float *k = VM_CLUMPING;
    real log_width = real_safe_log(width * u2 / sides);
    real slow = real_exp(k[0] + k[1] * log_width);
    real beats = k[2] * real_exp(k[3] * real_safe_log(real_floor_at(beat - k[4] * width, 0.0F) * u2) + k[5] * log_width);
    real x = slow + beats + k[6] * width * u2 / sides;
    return x / (k[7] + x);
}

/* `sides` is 2 for the largest |x|, and 1 for the largest value of a scalar. */
VM_INLINE real vm_refined_maximum(const vm_component *part, int count, float sides, float log_duration) {
    enum { ITERATIONS = 4 };
    const float *k = VM_CLUMPING;
    real largest = part[0].variance;
    VM_UNROLL
    for (int i = 1; i < count; i++) largest = real_max(largest, part[i].variance);
    real scale = real_inverse(largest + VM_TINY);
    /* z = 1 / (1 - 2 s), with s the saddlepoint in units of the largest variance; u^2 for a scalar. */
    real z = real_of(12.0F);
    real radius = real_of(0.0F);
    VM_NO_UNROLL
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        real tilt = 1.0F - real_inverse(z);
        real r2 = real_of(VM_TINY);
        real curvature = real_of(VM_TINY);
        real product = real_of(1.0F);
        real m2 = real_of(0.0F);
        real width = real_of(0.0F);
        real beat = real_of(0.0F);
        VM_UNROLL
        for (int i = 0; i < count; i++) {
            real gain = real_inverse(1.0F - tilt * scale * part[i].variance);
            real share = scale * part[i].variance * gain;
            real speed = share * scale * part[i].variance;
            r2 += share;
            curvature += share * share;
            product *= gain;
            m2 += speed * part[i].m2;
            width += speed * part[i].width * real_root(part[i].m2);
            beat += speed * (part[i].m2 - part[i].m1 * part[i].m1);
        }
        real inverse_m2 = real_inverse(m2 + VM_TINY);
        real dimensions = r2 * r2 / curvature;
        real spread = 1.0F - real_inverse(dimensions + VM_TINY);
        real fraction = vm_clump_fraction(r2, width * inverse_m2 * real_exp(k[10] * spread), real_floor_at(beat * inverse_m2, 0.0F) + k[11] * spread, real_of(sides));
        /* ln of the expected number of clumps; the last factor is Stirling's, and is 1 for a scalar. */
        real log_clumps = log_duration + 0.5F * (1.0F - tilt * r2 + real_safe_log(m2 * product / curvature * fraction * fraction * (sides * sides))) - 0.5F + k[9] * 0.1534F * spread;
        real step = 2.0F * (log_clumps + k[8]) * r2 / (curvature * (1.0F + real_inverse(z)));
        radius = real_root(real_max(r2 + 2.0F * (log_clumps + k[8]), 0.25F * r2));
        z = real_clamp(z * (1.0F + step * real_inverse(z)), 1.5F, 200.0F);
    }
    return real_root(largest) * radius;
}

VM_ROUTINE real vm_refined_peak(const real *work, vm_probe a, float log_duration) {
    vm_component part = vm_component_of(work, a);
    return vm_refined_maximum(&part, 1, 1.0F, log_duration);
}

VM_INLINE void vm_refine(const real *work, vm_probe mean, const vm_case *c, vm_outputs out) {
    if (!c->refined) return;
    vm_component part[VM_DEVIATORS];
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) part[i] = vm_component_of(work, vm_work_axis(work, i));
    real sqrt_j2a = c->level * vm_refined_maximum(part, VM_DEVIATORS, 2.0F, c->log_duration);
    real normal[3];
    VM_UNROLL
    for (int i = 0; i < 3; i++) normal[i] = c->level * vm_refined_peak(work, vm_probe_of(vm_axis(i), vm_axis(i)), c->log_duration);
    vm_probe hydrostatic = {{real_of(0.0F)}};
    hydrostatic.c[VM_PRESSURE] = real_of(1.0F);
    real pressure = vm_wanted(c, VM_OUT_CRITERION + VM_CROSSLAND) ? c->level * vm_refined_peak(work, hydrostatic, c->log_duration) : real_of(0.0F);
    vm_put_criteria(sqrt_j2a, normal, pressure, mean, c, out);
}

#endif
