/* The endurance criteria that search planes: Matake's, and Matsubara's with s_max: planes. */
#ifndef VM_PLANES_H
#define VM_PLANES_H

#include "endurance.h"
#include "refined.h"
#include "search.h"

/* The expected peak of the scalar that `a` reads, by the case's estimator. The refined one takes
 * the coherence of the deviator. */
VM_ROUTINE real vm_peak_along(const real *work, vm_probe a, const vm_case *c) {
    if (c->refined)
        return c->level * vm_refined_peak(work, a, 0, c->log_duration);
    return c->level * vm_expected_peak(vm_work_process(work, a), c->log_duration);
}

VM_INLINE void vm_s_max_on_planes(const real *work, vm_probe mean, const vm_case *c,
                                  vm_outputs out) {
    vm_goal goal = {VM_NORMAL_PEAK, VM_M2, VM_M4, c->log_duration};
    vm_vector n = vm_search(work, mean, goal).n;
    vm_probe a = vm_probe_of(n, n);
    real s_max = vm_peak_along(work, a, c) + vm_read(a, mean);
    vm_put(out, c, VM_OUT_S_MAX, s_max);
    vm_put(out, c, VM_OUT_CRITERION + VM_MATSUBARA,
           vm_damage(c->line[VM_MATSUBARA], *vm_row(out, c, VM_OUT_SQRT_J2A, 0), s_max));
    vm_put_probe(out, c, VM_PROBE_S_MAX, a, real_of(0.0F));
}

/* Two conjugate planes, normal to n and to u, share the largest shear; the larger D holds. */
VM_INLINE void vm_matake(const real *work, vm_probe mean, const vm_case *c, vm_outputs out) {
    vm_goal goal = {VM_SHEAR_VARIANCE, 0, 0, 0};
    vm_frame f = vm_search(work, mean, goal);
    real shear = vm_peak_along(work, vm_probe_of(f.n, f.u), c);
    real best = real_of(-3e38F);
    vm_vector chosen = f.n;
    VM_NO_UNROLL
    for (int i = 0; i < 2; i++) {
        vm_vector n = i ? f.u : f.n;
        vm_probe a = vm_probe_of(n, n);
        real damage =
            vm_damage(c->line[VM_MATAKE], shear, vm_read(a, mean) + vm_peak_along(work, a, c));
        chosen = vm_choose(damage > best, n, chosen);
        best = real_max(damage, best);
    }
    vm_put(out, c, VM_OUT_CRITERION + VM_MATAKE, best);
    vm_put_normal(out, c, VM_OUT_MATAKE_NORMAL, chosen);
    vm_put_probe(out, c, VM_PROBE_MATAKE_SHEAR, vm_probe_of(f.n, f.u), real_of(0.0F));
    vm_put_probe(out, c, VM_PROBE_MATAKE_NORMAL, vm_probe_of(chosen, chosen), real_of(0.0F));
}

VM_INLINE void vm_planes(const real *work, vm_probe mean, const vm_case *c, vm_outputs out) {
    if (c->planes)
        vm_s_max_on_planes(work, mean, c, out);
    if (vm_wanted(c, VM_OUT_CRITERION + VM_MATAKE))
        vm_matake(work, mean, c, out);
}

#endif
