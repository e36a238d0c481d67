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

/* A round makes two rotations that share no row; VM_DEVIATORS rounds make a sweep. These are the
 * rows of rotation i. */
VM_INLINE int vm_first_row(int round, int i) {
    return (round + 1 + i) % VM_DEVIATORS;
}
VM_INLINE int vm_second_row(int round, int i) {
    return (round + 4 - i) % VM_DEVIATORS;
}

VM_INLINE void vm_turn(real *a, real *b, vm_rotation r) {
    real old = *a;
    *a = r.c * old - r.s * *b;
    *b = r.c * *b + r.s * old;
}

/* The rotation that zeroes entry (p, q), applied to that entry and to the diagonal. An entry that
 * is only noise gives exactly the identity, so that a lane which has converged stays as it is while
 * its neighbours go on. */
VM_INLINE vm_rotation vm_begin_rotation(real *a, int p, int q) {
    real off = a[vm_pair(p, q)];
    real_mask live = real_abs(off) > VM_JACOBI_NOISE;
    real half = 0.5F * (a[VM_PAIR(q, q)] - a[VM_PAIR(p, p)]);
    /* The cosine is to the sine as |half| + radius is to off. */
    real radius = real_sqrt(off * off + (half * half + VM_TINY));
    real along = real_abs(half) + radius;
    real inverse = real_rsqrt(along * along + off * off);
    real across = real_select(live, real_times_sign(off, half), real_of(0.0F));
    real shift = real_select(live, real_times_sign(radius, half) - half, real_of(0.0F));
    vm_rotation r = {real_select(live, along * inverse, real_of(1.0F)), across * inverse};
    a[VM_PAIR(p, p)] -= shift;
    a[VM_PAIR(q, q)] += shift;
    a[vm_pair(p, q)] = real_of(0.0F);
    return r;
}

VM_INLINE void vm_finish_rotation(real *a, int p, int q, vm_rotation r) {
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++)
        if (k != p && k != q)
            vm_turn(&a[vm_pair(k, p)], &a[vm_pair(k, q)], r);
}

VM_INLINE void vm_turn_basis(vm_basis *basis, int p, int q, vm_rotation r) {
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++) {
        real x = real_held(basis->axis[p][k]);
        real y = real_held(basis->axis[q][k]);
        vm_turn(&x, &y, r);
        basis->axis[p][k] = x;
        basis->axis[q][k] = y;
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

/* Turns a basis by the rotations that diagonalise a packed matrix of unit trace. The basis is a
 * round behind, which gives the processor work while it waits for the roots. */
VM_ROUTINE void vm_jacobi(const real *matrix, vm_basis *basis) {
    real a[VM_DEVIATOR_PAIRS]; /* a copy, which the compiler can keep in registers */
    vm_rotation last[2] = {{real_of(1.0F), real_of(0.0F)}, {real_of(1.0F), real_of(0.0F)}};
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATOR_PAIRS; i++)
        a[i] = matrix[i];
    VM_NO_UNROLL
    for (int sweep = 0; sweep < VM_MAX_SWEEPS; sweep++) {
        VM_UNROLL
        for (int round = 0; round < VM_DEVIATORS; round++) {
            const int before = round + VM_DEVIATORS - 1;
            bool idle = !real_any(
                real_max(real_abs(a[vm_pair(vm_first_row(round, 0), vm_second_row(round, 0))]),
                         real_abs(a[vm_pair(vm_first_row(round, 1), vm_second_row(round, 1))])) >
                VM_JACOBI_NOISE);
            vm_rotation r[2];
            VM_UNROLL
            for (int i = 0; i < 2; i++) {
                r[i] = vm_begin_rotation(a, vm_first_row(round, i), vm_second_row(round, i));
                r[i].c = real_held(r[i].c);
                r[i].s = real_held(r[i].s);
            }
            VM_UNROLL
            for (int i = 0; i < 2; i++)
                vm_turn_basis(basis, vm_first_row(before, i), vm_second_row(before, i), last[i]);
            if (idle && vm_is_diagonal(a))
                return;
            VM_UNROLL
            for (int i = 0; i < 2; i++) {
                vm_finish_rotation(a, vm_first_row(round, i), vm_second_row(round, i), r[i]);
                last[i] = r[i];
            }
        }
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
