/* The coherence times of a point's stresses, for the refined estimator.
 *
 * The columns of m0's factor split the response into uncorrelated parts of unit variance. A
 * stress's spectrum is close to the sum of the parts' spectra g_c, weighted by their shares w_c of
 * its variance, so the integral of its square is the sum of w_c w_d O_cd, with O_cd the integral of
 * g_c g_d. Overlaps are chained from neighbour to neighbour, which needs one running sum. */
#ifndef VM_COHERENCE_H
#define VM_COHERENCE_H

#include "moments.h"

enum { VM_SCALARS = VM_COHERENT - 1 };

typedef struct {
    real chain[VM_DEVIATOR_PAIRS + VM_SCALARS];
    real joint[VM_COHERENT], own[VM_COHERENT];
} vm_overlaps;

/* xx, yy, zz or p. */
VM_INLINE vm_probe vm_scalar_probe(int scalar) {
    vm_probe hydrostatic = {{real_of(0.0F)}};
    hydrostatic.c[VM_PRESSURE] = real_of(1.0F);
    return scalar < 3 ? vm_probe_of(vm_axis(scalar), vm_axis(scalar)) : hydrostatic;
}

/* Returns what one share adds to the double sum. */
VM_INLINE real vm_link(real *chain, real share, float overlap) {
    real before = overlap * *chain;
    *chain = before + share;
    return share * (before + *chain);
}

/* `y` is the part's stress. */
VM_INLINE void vm_add_part(vm_overlaps *o, vm_probe y, const float *part) {
    const float time = part[VM_PART_TIME];
    const float root = part[VM_PART_ROOT];
    const float overlap = part[VM_PART_OVERLAP];
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        o->own[0] += time * y.c[i] * y.c[i];
        VM_UNROLL
        for (int j = 0; j <= i; j++)
            o->joint[0] += (i == j ? 1.0F : 2.0F) *
                           vm_link(&o->chain[VM_PAIR(i, j)], root * y.c[i] * y.c[j], overlap);
    }
    VM_UNROLL
    for (int s = 0; s < VM_SCALARS; s++) {
        real value = s < 3 ? vm_read(vm_scalar_probe(s), y) : y.c[VM_PRESSURE];
        o->own[1 + s] += time * value * value;
        o->joint[1 + s] += vm_link(&o->chain[VM_DEVIATOR_PAIRS + s], root * value * value, overlap);
    }
}

/* `factor` and `variance` are those of m0; `times` gets the order VM_COHERENCE. */
VM_INLINE void vm_modal_coherence(const real *shapes, vm_factor factor, const float *parts,
                                  const vm_moment *variance, vm_moment *times) {
    /* Fourth powers of stresses would leave the range of float32. */
    real scale = real_rsqrt(vm_deviator_trace(variance) +
                            variance->c[VM_PAIR(VM_PRESSURE, VM_PRESSURE)] + VM_TINY);
    vm_overlaps o = {{real_of(0.0F)}, {real_of(0.0F)}, {real_of(0.0F)}};
    VM_NO_UNROLL
    for (int first = 0; first < factor.modes; first += VM_COLUMNS) {
        real y[VM_COLUMNS][VM_COMPONENTS] = {{real_of(0.0F)}};
        vm_take_columns(shapes, &factor, first, y);
        VM_UNROLL
        for (int c = 0; c < VM_COLUMNS; c++) {
            vm_probe stress;
            VM_UNROLL
            for (int i = 0; i < VM_COMPONENTS; i++)
                stress.c[i] = scale * y[c][i];
            vm_add_part(&o, stress, parts + (int64_t)(first + c) * VM_PART_SIZE);
        }
    }
    vm_moment unit;
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++) {
        unit.c[i] = scale * (scale * variance->c[i]);
        times->c[i] = real_of(0.0F);
    }
    real square = real_of(0.0F);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        VM_UNROLL
        for (int j = 0; j <= i; j++)
            square += (i == j ? 1.0F : 2.0F) * unit.c[VM_PAIR(i, j)] * unit.c[VM_PAIR(i, j)];
    }
    VM_UNROLL
    for (int s = 0; s < VM_COHERENT; s++) {
        real total =
            s == 0 ? vm_deviator_trace(&unit) : vm_moment_along(&unit, vm_scalar_probe(s - 1));
        times->c[s] = o.joint[s] * real_inverse((s == 0 ? square : total * total) + VM_TINY);
        times->c[VM_COHERENT + s] = o.own[s] * real_inverse(real_floor_at(total, VM_TINY));
    }
}

#endif
