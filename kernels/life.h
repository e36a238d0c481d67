/* A point's equivalent stress, and the damage that it does. */
#ifndef VM_LIFE_H
#define VM_LIFE_H

#include "damage.h"
#include "search.h"

/* The equivalent variance on the plane whose normal is f.n tilted toward c f.u + s f.v; `plane`
 * gets that normal, and as u its direction of largest shear. */
VM_ROUTINE real vm_tilted(const vm_moment *variance, const vm_life_rule *rule, vm_frame f, real c,
                          real s, vm_frame *plane) {
    real gap;
    *plane = vm_frame_of(
        vm_mix(real_of(rule->tilt_cos), f.n, real_of(rule->tilt_sin), vm_mix(c, f.u, s, f.v)),
        vm_mix(-s, f.u, c, f.v));
    real shear = vm_align_shear(variance, plane, &gap);
    return vm_moment_along(variance, vm_probe_of(plane->n, plane->n)) + rule->shear_weight * shear;
}

/* Carpinteri and Spagnoli's plane. It tilts both ways along the largest shear; where that shear
 * has no direction, as under proportional loading, the whole circle of tilts is searched. */
VM_INLINE vm_frame vm_carpinteri_plane(const real *work, vm_probe mean, const vm_case *c) {
    enum { SCAN = 16, HALVINGS = 9 };
    vm_goal goal = {VM_NORMAL_PEAK, VM_M0, VM_M2, c->log_duration};
    vm_frame f = vm_search(work, mean, goal);
    vm_moment variance;
    vm_search_moment(work, goal, &variance);
    real gap;
    real shear = vm_align_shear(&variance, &f, &gap);
    real_mask free_tilt =
        (shear < 1e-4F * vm_moment_along(&variance, vm_probe_of(f.n, f.n))) | (gap < 1e-4F * shear);
    int trials = real_any(free_tilt) ? 2 + SCAN + 2 * HALVINGS : 2;
    vm_frame found = f;
    real best = real_of(-1.0F);
    real best_cos = real_of(1.0F);
    real best_sin = real_of(0.0F);
    VM_NO_UNROLL
    for (int i = 0; i < trials; i++) {
        /* The tangent of the turn from the last trial of the scan, or from the best so far. */
        float turn =
            i < 2 + SCAN ? 0.0F : (i % 2 ? 0.2F : -0.2F) / (float)(1 << (i - 2 - SCAN) / 2);
        real cosine = best_cos - turn * best_sin;
        real sine = best_sin + turn * best_cos;
        if (i < 2 + SCAN) {
            int pair = i / 2;
            float t = pair == 0 ? 0.0F : (float)(pair - 1) * (4.0F / SCAN) - 1.0F;
            cosine = real_of((i % 2 ? -1.0F : 1.0F) * (1.0F - t * t));
            sine = real_of((i % 2 ? -2.0F : 2.0F) * t);
        }
        real norm = real_rsqrt(cosine * cosine + sine * sine);
        vm_frame plane;
        real value = vm_tilted(&variance, &c->life, f, norm * cosine, norm * sine, &plane);
        value += VM_TIE_BIAS * vm_read(mean, vm_probe_of(plane.n, plane.n)) *
                 real_rsqrt(vm_read(mean, mean) + VM_TINY);
        real_mask better = value > best;
        if (i >= 2)
            better &= free_tilt;
        vm_keep_frame(better, plane, &found);
        best = real_select(better, value, best);
        best_cos = real_select(better, norm * cosine, best_cos);
        best_sin = real_select(better, norm * sine, best_sin);
    }
    return found;
}

/* The plane of a critical-plane stress, with its shear direction as u. */
VM_INLINE vm_frame vm_life_plane(const real *work, vm_probe mean, const vm_case *c) {
    if (c->life.stress == VM_CARPINTERI_SPAGNOLI)
        return vm_carpinteri_plane(work, mean, c);
    vm_goal goal = {c->life.stress == VM_MAX_NORMAL ? VM_NORMAL_VARIANCE : VM_SHEAR_VARIANCE, 0, 0,
                    0};
    vm_frame f = vm_search(work, mean, goal);
    vm_frame conjugate = {f.u, f.n, f.v};
    if (c->life.stress == VM_MAX_SHEAR)
        vm_keep_frame(vm_read(mean, vm_probe_of(f.u, f.u)) > vm_read(mean, vm_probe_of(f.n, f.n)),
                      conjugate, &f);
    return f;
}

/* What multiplies amplitudes under a mean stress. Compression earns no credit. */
VM_INLINE real vm_mean_factor(const vm_life_rule *rule, real mean) {
    if (rule->correction == VM_NO_CORRECTION)
        return real_of(1.0F);
    real ratio = real_floor_at(mean, 0.0F) * rule->inverse_strength;
    return 1.0F /
           real_floor_at(1.0F - (rule->correction == VM_GERBER ? ratio * ratio : ratio), 1e-6F);
}

/* The von Mises stress, negative under hydrostatic compression. */
VM_INLINE real vm_signed_von_mises(vm_probe s) {
    real p = s.c[VM_PRESSURE];
    s.c[VM_PRESSURE] = real_of(0.0F);
    real size = real_root(3.0F * vm_read(s, s));
    return real_select(p < -1e-5F * size, -size, size);
}

/* The equivalent stress's PSD is the sum of those of this many probes. */
VM_INLINE int vm_life_probes(int stress) {
    if (stress == VM_VON_MISES || stress == VM_PROJECTION)
        return VM_DEVIATORS;
    return stress == VM_CARPINTERI_SPAGNOLI ? 2 : 1;
}

VM_INLINE vm_probe vm_life_probe(const real *work, const vm_life_rule *rule, vm_frame f, int i) {
    if (vm_life_probes(rule->stress) == VM_DEVIATORS)
        return vm_scale_probe(vm_work_axis(work, i), real_of((float)VM_ROOT3));
    if (i == 0 && rule->stress != VM_MAX_SHEAR)
        return vm_probe_of(f.n, f.n);
    return vm_scale_probe(vm_probe_of(f.n, f.u),
                          real_of(rule->stress == VM_MAX_SHEAR ? 2.0F : sqrtf(rule->shear_weight)));
}

/* Projection-by-projection weighs sqrt(3 J2) by a strength between the torsion and the axial one,
 * according to the hydrostatic share rho: 0 in torsion, 1 in tension. */
VM_INLINE real vm_projection_factor(const real *work, const vm_life_rule *rule, real variance) {
    real rho =
        real_min(3.0F * real_root(work[(int64_t)(VM_PAIRS - 1) * VM_STRIDE] / (variance + VM_TINY)),
                 real_of(2.0F));
    float torsion = (float)VM_ROOT3 * rule->torsion_ratio;
    return 1.0F / real_floor_at(torsion + rho * (1.0F - torsion), 0.25F);
}

/* Adds a probe's moments to `m`; those that the method does not use stay as they are. */
VM_INLINE void vm_add_moments(const real *work, uint32_t orders, vm_probe a, real *m) {
    VM_UNROLL
    for (int order = 0; order < VM_COHERENCE; order++)
        if (orders >> order & 1)
            m[order] += vm_work_moment(work, order, a);
}

VM_INLINE void vm_life(const real *work, uint32_t orders, vm_probe mean, const vm_case *c,
                       vm_outputs out) {
    if (!vm_wanted(c, VM_OUT_LOG_DAMAGE))
        return;
    const vm_life_rule *rule = &c->life;
    int probes = vm_life_probes(rule->stress);
    vm_frame f = {vm_axis(0), vm_axis(1), vm_axis(2)};
    real steady = vm_signed_von_mises(mean);
    if (probes < VM_DEVIATORS) {
        f = vm_life_plane(work, mean, c);
        steady =
            (rule->stress == VM_MAX_SHEAR ? 2.0F : 1.0F) * vm_read(mean, vm_probe_of(f.n, f.n));
        vm_put_normal(out, c, VM_OUT_LIFE_NORMAL, f.n);
    }
    real variance = real_of(0.0F);
    VM_NO_UNROLL
    for (int i = 0; i < probes; i++)
        variance += vm_work_moment(work, VM_M0, vm_life_probe(work, rule, f, i));
    bool apart = rule->stress == VM_PROJECTION;
    real rms = c->level * real_sqrt(variance) *
               (apart ? vm_projection_factor(work, rule, variance) : real_of(1.0F));
    vm_put(out, c, VM_OUT_EQUIVALENT_RMS, rms);
    rms *= vm_mean_factor(rule, steady);

    /* Projections are each given the whole RMS, and their damages D_i combined as
     * (sum of share_i D_i^(2/k))^(k/2). On a curve of one slope that is the published rule. */
    vm_log_sum sum = {real_of(0.0F), real_of(VM_LOG_ZERO)};
    real m[VM_COHERENCE] = {real_of(0.0F)};
    VM_NO_UNROLL
    for (int i = 0; i < probes; i++) {
        vm_probe a = vm_life_probe(work, rule, f, i);
        vm_add_moments(work, orders, a, m);
        real share = apart ? m[VM_M0] / (variance + VM_TINY) : real_of(1.0F);
        share = real_select(share > 1e-6F, share, real_of(0.0F));
        vm_put_probe(
            out, c, VM_PROBE_LIFE + i,
            vm_scale_probe(a, real_select(share > 0.0F,
                                          rms / c->level * real_rsqrt(share * variance + VM_TINY),
                                          real_of(0.0F))),
            share);
        if (!apart && i + 1 < probes)
            continue;
        vm_add_term(&sum, share, vm_log_damage(rule, m, rms) * (2.0F / rule->curve.k));
        VM_UNROLL
        for (int order = 0; order < VM_COHERENCE; order++)
            m[order] = real_of(0.0F);
    }
    vm_put(out, c, VM_OUT_LOG_DAMAGE,
           (sum.log + real_safe_log(sum.total)) * (0.5F * rule->curve.k));
}

#endif
