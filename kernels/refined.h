/* The refined estimate of E[max |x|] for a Gaussian vector or scalar; docs/refined.md derives it.
 *
 * The vector leaves the sphere of radius R at Rice's rate, with the density of |x| taken from its
 * saddlepoint approximation. Exits come in clumps, so only a fraction of them are independent. */
#ifndef VM_REFINED_H
#define VM_REFINED_H

#include "coherence.h"
#include "endurance.h"

/* Fitted on synthetic spectra by bench/refined/fit.py, which builds this file with other values. */
#ifndef VM_CLUMPING
VM_TABLE float vm_clumping[] = {-0.590F, 1.086F, 4.846F, 0.564F,  0.431F, 0.287F,
                                3.068F,  0.904F, 0.431F, -1.850F, 0.662F, -1.195F};
#define VM_CLUMPING vm_clumping
#endif

/* One uncorrelated component: its variance, and its moments m1 and m2 over that variance. */
typedef struct {
    real variance, m1, m2;
} vm_component;

typedef struct {
    int count;
    float sides; /* 2 for the largest |x|, and 1 for the largest value of a scalar */
    vm_component part[VM_DEVIATORS];
    real joint_time, own_time; /* of coherence: of the whole, and the mean of its modes' */
} vm_gaussian;

/* The vector where it leaves a sphere, in units of its largest variance. */
typedef struct {
    real r2;        /* the squared radius */
    real curvature; /* half the second derivative of the cumulant function */
    real log_rate;  /* of exits */
    real rate2;     /* the squared frequency of the components that take it there */
    real beat;      /* their 1 - m1^2 / (m0 m2) */
} vm_exit;

/* z = 1 / (1 - 2 s), with s the saddlepoint; for a scalar it is the squared level. */
VM_INLINE vm_exit vm_exit_at(const vm_gaussian *x, real scale, real z) {
    real tilt = 1.0F - real_inverse(z);
    real product = real_of(1.0F);
    real speeds = real_of(VM_TINY);
    real m2 = real_of(VM_TINY);
    vm_exit e = {real_of(VM_TINY), real_of(VM_TINY), real_of(0.0F), real_of(0.0F), real_of(0.0F)};
    VM_UNROLL
    for (int i = 0; i < x->count; i++) {
        real variance = scale * x->part[i].variance;
        real gain = real_inverse(1.0F - tilt * variance);
        real share = variance * gain;
        real speed = share * variance;
        e.r2 += share;
        e.curvature += share * share;
        e.beat += speed * (x->part[i].m2 - x->part[i].m1 * x->part[i].m1);
        product *= gain;
        speeds += speed;
        m2 += speed * x->part[i].m2;
    }
    e.log_rate = 0.5F * (real_safe_log(x->sides * x->sides * m2 * product / e.curvature) -
                         tilt * e.r2 - 1.0F);
    e.rate2 = m2 / speeds;
    e.beat = real_clamp(e.beat / m2, 1e-9F, 1.0F);
    return e;
}

/* ln of the independent trials for each exit, at the squared level u2. */
VM_INLINE real vm_log_trials(const vm_gaussian *x, vm_exit e, real u2, float log_duration) {
    const float *k = VM_CLUMPING;
    real log_rate = 0.5F * real_safe_log(e.rate2 * (x->sides * x->sides));
    real spread = real_clamp(1.0F - e.curvature / real_floor_at(e.r2 * e.r2, VM_TINY), 0.0F, 1.0F);
    real others =
        real_clamp(1.0F - x->joint_time / real_floor_at(x->own_time, VM_TINY), 1e-6F, 1.0F);
    /* The envelope wanders off the level; beats take only some of its peaks there. */
    real wander = k[0] +
                  k[1] * (real_safe_log(u2 / real_floor_at(x->joint_time, 1e-6F)) - log_rate) +
                  k[2] * spread +
                  k[3] * real_exp(k[4] * real_safe_log(others * u2) + k[5] * real_log(e.beat));
    /* There can be no more clumps than the envelope has crossings. */
    real envelope = k[6] + k[7] * real_safe_log(e.beat * u2 / (x->sides * x->sides));
    real fraction =
        real_inverse(1.0F + real_exp(real_clamp(-wander, -40.0F, 40.0F)) + real_exp(-envelope));
    /* A history may start inside a clump, however short it is. */
    real start =
        real_exp(real_clamp(k[8] + k[9] * spread - log_rate - log_duration, -40.0F, 40.0F));
    return real_log(fraction + start) + k[10] + k[11] * spread;
}

/* Newton's method finds the radius of one exit in the duration, and then that of one clump. */
VM_INLINE real vm_refined_maximum(const vm_gaussian *x, float log_duration) {
    enum { STEPS = 2 };
    real largest = x->part[0].variance;
    VM_UNROLL
    for (int i = 1; i < x->count; i++)
        largest = real_max(largest, x->part[i].variance);
    real scale = real_inverse(largest + VM_TINY);
    real z = real_of(14.0F);
    real trials = real_of(0.0F);
    real r2 = z;
    VM_NO_UNROLL
    for (int step = 1; step <= 2 * STEPS; step++) {
        vm_exit e = vm_exit_at(x, scale, z);
        real excess = 2.0F * (e.log_rate + log_duration + trials);
        r2 = real_max(e.r2 + excess, 0.25F * e.r2);
        z = real_clamp(z + excess * e.r2 / (e.curvature * (1.0F + real_inverse(z))), 1.5F, 200.0F);
        if (step == STEPS)
            trials = vm_log_trials(x, e, r2, log_duration);
    }
    return real_root(largest) * real_root(r2);
}

VM_INLINE vm_component vm_component_of(const real *work, vm_probe a) {
    real variance = real_floor_at(vm_work_moment(work, VM_M0, a), 0.0F);
    real inverse = real_inverse(variance + VM_TINY);
    vm_component c = {variance, real_clamp(inverse * vm_work_moment(work, VM_M1, a), 0.0F, 1.0F),
                      real_clamp(inverse * vm_work_moment(work, VM_M2, a), 0.0F, 1.0F)};
    return c;
}

/* `which` of the VM_COHERENT stresses lends its coherence times. */
VM_INLINE void vm_take_times(const real *work, int which, vm_gaussian *x) {
    x->joint_time = work[(int64_t)(VM_COHERENCE * VM_PAIRS + which) * VM_STRIDE];
    x->own_time = work[(int64_t)(VM_COHERENCE * VM_PAIRS + VM_COHERENT + which) * VM_STRIDE];
}

VM_ROUTINE real vm_refined_peak(const real *work, vm_probe a, int which, float log_duration) {
    vm_gaussian x = {1, 1.0F, {vm_component_of(work, a)}};
    vm_take_times(work, which, &x);
    return vm_refined_maximum(&x, log_duration);
}

VM_INLINE void vm_refine(const real *work, vm_probe mean, const vm_case *c, vm_outputs out) {
    if (!c->refined)
        return;
    vm_gaussian d = {VM_DEVIATORS, 2.0F};
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++)
        d.part[i] = vm_component_of(work, vm_work_axis(work, i));
    vm_take_times(work, 0, &d);
    real sqrt_j2a = c->level * vm_refined_maximum(&d, c->log_duration);
    real peak[VM_SCALARS];
    VM_UNROLL
    for (int s = 0; s < VM_SCALARS; s++)
        peak[s] = s < 3 || vm_wanted(c, VM_OUT_CRITERION + VM_CROSSLAND)
                      ? c->level * vm_refined_peak(work, vm_scalar_probe(s), 1 + s, c->log_duration)
                      : real_of(0.0F);
    vm_put_criteria(sqrt_j2a, peak, peak[3], mean, c, out);
}

#endif
