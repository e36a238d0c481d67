/* Eigenvectors of the deviator's 5 x 5 covariance, by cyclic Jacobi rotations.
 *
 * The rotations are unscaled (Gentleman 1973): each lengthens its two axes, whose squared lengths
 * are carried along and divided out at the end. That halves the products, and keeps the axes
 * orthogonal at any angle, so a rough angle will do. */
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

/* Axis p loses `from_q` times axis q, which gains `from_p` times axis p. */
typedef struct {
    real from_q, from_p;
} vm_rotation;

/* The packed matrix in the present axes, and their squared lengths. */
typedef struct {
    real a[VM_DEVIATOR_PAIRS], length[VM_DEVIATORS];
} vm_pencil;

/* The rows that a rotation mixes. */
typedef struct {
    int p, q;
} vm_rows;

/* A round makes two rotations that share no row, and VM_DEVIATORS rounds make a sweep. */
VM_INLINE vm_rows vm_rows_of(int round, int rotation) {
    vm_rows rows = {(round + 1 + rotation) % VM_DEVIATORS, (round + 4 - rotation) % VM_DEVIATORS};
    return rows;
}

VM_INLINE void vm_turn(real *p, real *q, vm_rotation r) {
    real old = *p;
    *p = old - r.from_q * *q;
    *q = *q + r.from_p * old;
}

VM_INLINE real_mask vm_is_live(const real *a, vm_rows at) {
    return real_abs(a[vm_pair(at.p, at.q)]) > VM_JACOBI_NOISE;
}

/* For an entry e between diagonal entries d apart, the tangent is e / sqrt(d^2 + 2 e^2). That
 * leaves at most a third of e, and next to nothing of a small one. An entry that is only noise
 * gives exactly the identity, so that a lane which has converged stays as it is while its
 * neighbours go on. */
VM_INLINE vm_rotation vm_rotation_of(const vm_pencil *m, vm_rows at) {
    real entry = m->a[vm_pair(at.p, at.q)];
    real apart =
        m->a[VM_PAIR(at.q, at.q)] * m->length[at.p] - m->a[VM_PAIR(at.p, at.p)] * m->length[at.q];
    real by_p = entry * m->length[at.p];
    real by_q = entry * m->length[at.q];
    real scale = real_times_sign(real_rough_rsqrt(apart * apart + (by_p + by_p) * by_q), apart);
    scale = real_select(vm_is_live(m->a, at), scale, real_of(0.0F));
    vm_rotation r = {real_held(by_p * scale), real_held(by_q * scale)};
    return r;
}

VM_INLINE void vm_turn_pivot(vm_pencil *m, vm_rows at, vm_rotation r) {
    real *pp = &m->a[VM_PAIR(at.p, at.p)];
    real *pq = &m->a[vm_pair(at.p, at.q)];
    real *qq = &m->a[VM_PAIR(at.q, at.q)];
    real u = *pp - r.from_q * *pq;
    real v = *pq - r.from_q * *qq;
    *qq += r.from_p * (*pq + *pq + r.from_p * *pp);
    vm_turn(&u, &v, r);
    *pp = u;
    *pq = v;
    real growth = 1.0F + r.from_p * r.from_q;
    m->length[at.p] *= growth;
    m->length[at.q] *= growth;
}

VM_INLINE void vm_turn_others(real *a, vm_rows at, vm_rotation r) {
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

/* Returns false once there is nothing left to do. */
VM_INLINE bool vm_jacobi_round(vm_pencil *m, vm_basis *basis, int round) {
    const vm_rows at[2] = {vm_rows_of(round, 0), vm_rows_of(round, 1)};
    if (!real_any(vm_is_live(m->a, at[0]) | vm_is_live(m->a, at[1])) && vm_is_diagonal(m->a))
        return false;
    const vm_rotation r[2] = {vm_rotation_of(m, at[0]), vm_rotation_of(m, at[1])};
    VM_UNROLL
    for (int i = 0; i < 2; i++)
        vm_turn_pivot(m, at[i], r[i]);
    VM_UNROLL
    for (int i = 0; i < 2; i++)
        vm_turn_others(m->a, at[i], r[i]);
    VM_UNROLL
    for (int i = 0; i < 2; i++)
        vm_turn_basis(basis, at[i], r[i]);
    return true;
}

VM_INLINE void vm_jacobi_sweeps(vm_pencil *m, vm_basis *basis) {
    VM_NO_UNROLL
    for (int sweep = 0; sweep < VM_MAX_SWEEPS; sweep++) {
        VM_UNROLL
        for (int round = 0; round < VM_DEVIATORS; round++)
            if (!vm_jacobi_round(m, basis, round))
                return;
    }
}

/* Turns a basis by the rotations that diagonalise a packed matrix of unit trace. */
VM_ROUTINE void vm_jacobi(const real *matrix, vm_basis *basis) {
    vm_pencil m;
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATOR_PAIRS; i++)
        m.a[i] = matrix[i];
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++)
        m.length[i] = real_of(1.0F);
    vm_jacobi_sweeps(&m, basis);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real scale = 1.0F / real_sqrt(m.length[i]); /* exactly 1 for an axis that has not turned */
        VM_UNROLL
        for (int k = 0; k < VM_DEVIATORS; k++)
            basis->axis[i][k] *= scale;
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
