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

VM_INLINE void vm_turn(real *a, real *b, real c, real s) {
    real old = *a;
    *a = c * old - s * *b;
    *b = s * old + c * *b;
}

/* Zeroes entry (p, q). An entry that is only noise gives exactly the identity, so that a lane
 * which has converged stays as it is while its neighbours go on. */
VM_INLINE void vm_rotate(real *a, vm_basis *basis, int p, int q) {
    real_mask live = real_abs(a[vm_pair(p, q)]) > VM_JACOBI_NOISE;
    real off = real_select(live, a[vm_pair(p, q)], real_of(0.0F));
    real half = 0.5F * (a[VM_PAIR(q, q)] - a[VM_PAIR(p, p)]);
    /* From the double angle, which takes two reciprocal roots and no division. */
    real inverse_radius = real_rsqrt(half * half + (off * off + VM_TINY));
    real c2 = 0.5F + 0.5F * real_abs(half) * inverse_radius;
    real inverse_c = real_rsqrt(c2);
    real c = real_select(live, c2 * inverse_c, real_of(1.0F));
    real s = real_copysign(real_of(0.5F), half) * off * inverse_radius * inverse_c;
    real t = s * inverse_c;
    a[VM_PAIR(p, p)] -= t * off;
    a[VM_PAIR(q, q)] += t * off;
    a[vm_pair(p, q)] = real_of(0.0F);
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++) {
        if (k != p && k != q)
            vm_turn(&a[vm_pair(k, p)], &a[vm_pair(k, q)], c, s);
        vm_turn(&basis->axis[p][k], &basis->axis[q][k], c, s);
    }
}

/* Turns a basis by the rotations that diagonalise a packed matrix of unit trace. */
VM_ROUTINE void vm_jacobi(const real *matrix, vm_basis *turned) {
    /* Copies, which the compiler can keep in registers. */
    real a[VM_DEVIATOR_PAIRS];
    vm_basis basis = *turned;
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATOR_PAIRS; i++)
        a[i] = matrix[i];
    VM_NO_UNROLL
    for (int sweep = 0; sweep < VM_MAX_SWEEPS; sweep++) {
        real largest = real_of(0.0F);
        VM_UNROLL
        for (int i = 1; i < VM_DEVIATORS; i++) {
            VM_UNROLL
            for (int j = 0; j < i; j++)
                largest = real_max(largest, real_abs(a[VM_PAIR(i, j)]));
        }
        if (!real_any(largest > VM_JACOBI_NOISE))
            break;
        /* Round-robin order: the two rotations of a round are independent and overlap. */
        VM_UNROLL
        for (int round = 0; round < VM_DEVIATORS; round++) {
            vm_rotate(a, &basis, (round + 1) % VM_DEVIATORS, (round + 4) % VM_DEVIATORS);
            vm_rotate(a, &basis, (round + 2) % VM_DEVIATORS, (round + 3) % VM_DEVIATORS);
        }
    }
    *turned = basis;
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
 * and from any eigensolver. `values` are the variances along `basis`. */
VM_INLINE void vm_settle_ties(const real *values, real trace, const vm_moment *m2,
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
        return;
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
}

#endif
