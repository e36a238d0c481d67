/* Eigenvectors of the deviator's 5 x 5 covariance, by cyclic Jacobi rotations. */
#ifndef VM_JACOBI_H
#define VM_JACOBI_H

#include "stress.h"

enum { VM_MAX_SWEEPS = 8 };

/* Off-diagonal entries below this, in a matrix of unit trace, are left as they are. */
#define VM_JACOBI_NOISE 1e-6F
/* Eigenvalues closer than this fraction of the trace count as repeated. */
#define VM_JACOBI_TIE 4e-6F

typedef struct {
    real axis[VM_DEVIATORS][VM_DEVIATORS]; /* one unit vector a row */
} vm_basis;

typedef struct {
    real c, s;
} vm_rotation;

/* The rows that a rotation mixes. */
typedef struct {
    int p, q;
} vm_rows;

/* A round makes two rotations that share no row, and VM_DEVIATORS rounds make a sweep. */
VM_INLINE vm_rows vm_rows_of(int round, int rotation) {
    vm_rows rows = {(round + 1 + rotation) % VM_DEVIATORS, (round + 4 - rotation) % VM_DEVIATORS};
    return rows;
}

VM_INLINE void vm_turn(real *a, real *b, vm_rotation r) {
    real old = *a;
    *a = r.c * old - r.s * *b;
    *b = r.c * *b + r.s * old;
}

/* Entry (p, q), half the difference of its diagonal entries, and the length of the two. */
typedef struct {
    real_mask live;
    real off, half, radius;
} vm_pivot;

/* An entry that is only noise gives exactly the identity, so that a lane which has converged stays
 * as it is while its neighbours go on. */
VM_INLINE vm_pivot vm_pivot_of(const real *a, vm_rows at) {
    vm_pivot v;
    v.off = a[vm_pair(at.p, at.q)];
    v.live = real_abs(v.off) > VM_JACOBI_NOISE;
    v.half = 0.5F * (a[VM_PAIR(at.q, at.q)] - a[VM_PAIR(at.p, at.p)]);
    v.radius = real_held(real_sqrt(v.off * v.off + (v.half * v.half + VM_TINY)));
    return v;
}

/* The rotation that zeroes a pivot, applied to that entry and to the diagonal. */
VM_INLINE vm_rotation vm_begin_rotation(real *a, vm_rows at, vm_pivot v) {
    real along = real_abs(v.half) + v.radius; /* the cosine is to the sine as this is to across */
    real across = real_select(v.live, real_times_sign(v.off, v.half), real_of(0.0F));
    real shift = real_select(v.live, real_times_sign(v.radius, v.half) - v.half, real_of(0.0F));
    real inverse = real_rsqrt(along * along + v.off * v.off);
    vm_rotation r = {real_held(real_select(v.live, along * inverse, real_of(1.0F))),
                     real_held(across * inverse)};
    a[VM_PAIR(at.p, at.p)] -= shift;
    a[VM_PAIR(at.q, at.q)] += shift;
    a[vm_pair(at.p, at.q)] = real_of(0.0F);
    return r;
}

VM_INLINE void vm_finish_rotation(real *a, vm_rows at, vm_rotation r) {
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++)
        if (k != at.p && k != at.q)
            vm_turn(&a[vm_pair(k, at.p)], &a[vm_pair(k, at.q)], r);
}

VM_INLINE void vm_turn_basis(vm_basis *basis, vm_rows at, vm_rotation r) {
    VM_RELOAD;
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++) {
        real x = real_held(basis->axis[at.p][k]);
        real y = real_held(basis->axis[at.q][k]);
        vm_turn(&x, &y, r);
        basis->axis[at.p][k] = x;
        basis->axis[at.q][k] = y;
    }
    VM_RELOAD;
}

VM_INLINE bool vm_is_diagonal(const real *a) {
    real largest = real_of(0.0F);
    VM_UNROLL
    for (int i = 1; i < VM_DEVIATORS; i++) {
        VM_UNROLL
        for (int j = 0; j < i; j++)
            largest = real_max(largest, real_abs(a[VM_PAIR(i, j)]));
    }
    return !real_any(largest > VM_JACOBI_NOISE);
}

/* Returns false once there is nothing left to do. The basis is a round behind, with the rotations
 * in `last`, which gives the processor work while it waits for the two roots. */
VM_INLINE bool vm_jacobi_round(real *a, vm_basis *basis, int round, vm_rotation *last) {
    const int before = round + VM_DEVIATORS - 1;
    const vm_rows at[2] = {vm_rows_of(round, 0), vm_rows_of(round, 1)};
    const vm_pivot v[2] = {vm_pivot_of(a, at[0]), vm_pivot_of(a, at[1])};
    vm_turn_basis(basis, vm_rows_of(before, 0), last[0]);
    const vm_rotation r[2] = {vm_begin_rotation(a, at[0], v[0]), vm_begin_rotation(a, at[1], v[1])};
    vm_turn_basis(basis, vm_rows_of(before, 1), last[1]);
    if (!real_any(v[0].live | v[1].live) && vm_is_diagonal(a))
        return false;
    VM_UNROLL
    for (int i = 0; i < 2; i++) {
        vm_finish_rotation(a, at[i], r[i]);
        last[i] = r[i];
    }
    return true;
}

/* Turns a basis by the rotations that diagonalise a packed matrix of unit trace. */
VM_ROUTINE void vm_jacobi(const real *matrix, vm_basis *basis) {
    real a[VM_DEVIATOR_PAIRS]; /* a copy, which the compiler can keep in registers */
    vm_rotation last[2] = {{real_of(1.0F), real_of(0.0F)}, {real_of(1.0F), real_of(0.0F)}};
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATOR_PAIRS; i++)
        a[i] = matrix[i];
    VM_NO_UNROLL
    for (int sweep = 0; sweep < VM_MAX_SWEEPS; sweep++) {
        VM_UNROLL
        for (int round = 0; round < VM_DEVIATORS; round++)
            if (!vm_jacobi_round(a, basis, round, last))
                return;
    }
}

/* The deviator's block of `s`, scaled to unit trace. */
VM_INLINE void vm_unit_deviator(const vm_moment *s, real *a) {
    real scale = 1.0F / real_floor_at(vm_deviator_trace(s), VM_TINY);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATOR_PAIRS; i++)
        a[i] = s->c[i] * scale;
}

VM_INLINE void vm_eigenvectors(const vm_moment *variance, vm_basis *basis) {
    real a[VM_DEVIATOR_PAIRS];
    vm_unit_deviator(variance, a);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        VM_UNROLL
        for (int j = 0; j < VM_DEVIATORS; j++)
            basis->axis[i][j] = real_of(i == j ? 1.0F : 0.0F);
    }
    vm_jacobi(a, basis);
}

/* A repeated eigenvalue leaves its eigenvectors free, and with them their rates of peaks. Among
 * them take those that also diagonalise the m2 matrix: the result is then the same in any frame
 * and from any eigensolver. `values` are the variances along `basis`. Returns whether it may have
 * turned. */
VM_INLINE bool vm_settle_ties(const real *values, real trace, const vm_moment *m2,
                              vm_basis *basis) {
    real_mask tied[VM_DEVIATOR_PAIRS];
    real_mask some = trace < 0.0F;
    VM_UNROLL
    for (int i = 1; i < VM_DEVIATORS; i++) {
        VM_UNROLL
        for (int j = 0; j < i; j++) {
            tied[VM_PAIR(i, j)] = (real_abs(values[i] - values[j]) < VM_JACOBI_TIE * trace) &
                                  (values[i] > 1e-4F * trace);
            some |= tied[VM_PAIR(i, j)];
        }
    }
    if (!real_any(some))
        return false;
    VM_RELOAD;
    real a[VM_DEVIATOR_PAIRS];
    real scale = 1.0F / real_floor_at(vm_deviator_trace(m2), VM_TINY);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        a[VM_PAIR(i, i)] = scale * vm_quadratic(m2, basis->axis[i], VM_DEVIATORS);
        VM_UNROLL
        for (int j = 0; j < i; j++) {
            real sum[VM_DEVIATORS];
            VM_UNROLL
            for (int k = 0; k < VM_DEVIATORS; k++)
                sum[k] = basis->axis[i][k] + basis->axis[j][k];
            real cross =
                scale * vm_quadratic(m2, sum, VM_DEVIATORS) - a[VM_PAIR(i, i)] - a[VM_PAIR(j, j)];
            a[VM_PAIR(i, j)] = real_select(tied[VM_PAIR(i, j)], 0.5F * cross, real_of(0.0F));
        }
    }
    vm_jacobi(a, basis);
    return true;
}

#endif
