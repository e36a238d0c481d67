/* Stresses and their moment matrices in the invariant basis (d1, d2, d3, d4, d5, p).
 *
 * d is the deviator with |d|^2 = J2 (Yaich 2019, eq. 11) and p the hydrostatic stress. Changing
 * basis before squaring keeps the deviator accurate under a large pressure. A "probe" is a vector
 * a that reads the scalar a.s off a stress; that scalar's moments are a' S_k a. */
#ifndef VM_STRESS_H
#define VM_STRESS_H

#include "program.h"
#include "real.h"

#define VM_ROOT3 1.7320508075688772

enum {
    VM_FIRST_SHEAR = 2,
    VM_PRESSURE = VM_DEVIATORS,
    VM_DEVIATOR_PAIRS = VM_PAIR(VM_DEVIATORS, 0)
};

/* From (xx, yy, zz, xy, yz, xz), for any arithmetic type; `scalar` is its element type. */
#define VM_TO_INVARIANT(scalar, s, d)                                                              \
    do {                                                                                           \
        (d)[0] = (((s)[0] - (s)[1]) + ((s)[0] - (s)[2])) * (scalar)(0.5 / VM_ROOT3);               \
        (d)[1] = ((s)[1] - (s)[2]) * (scalar)0.5;                                                  \
        (d)[2] = (s)[3];                                                                           \
        (d)[3] = (s)[4];                                                                           \
        (d)[4] = (s)[5];                                                                           \
        (d)[5] = ((s)[0] + (s)[1] + (s)[2]) * (scalar)(1.0 / 3);                                   \
    } while (0)

VM_INLINE int vm_pair(int i, int j) {
    return i < j ? VM_PAIR(j, i) : VM_PAIR(i, j);
}

typedef struct {
    real x, y, z;
} vm_vector;
typedef struct {
    real c[VM_COMPONENTS];
} vm_probe;
typedef struct {
    real c[VM_PAIRS];
} vm_moment;

VM_INLINE vm_vector vm_axis(int axis) {
    vm_vector n = {real_of(axis == 0 ? 1.0F : 0.0F), real_of(axis == 1 ? 1.0F : 0.0F),
                   real_of(axis == 2 ? 1.0F : 0.0F)};
    return n;
}

/* The probe of n' s m: a normal stress if m = n, a resolved shear if m is orthogonal to n. */
VM_INLINE vm_probe vm_probe_of(vm_vector n, vm_vector m) {
    real s[3] = {n.x * m.x, n.y * m.y, n.z * m.z};
    vm_probe a = {{(2.0F * s[0] - s[1] - s[2]) * (float)(1 / VM_ROOT3), s[1] - s[2],
                   n.x * m.y + n.y * m.x, n.y * m.z + n.z * m.y, n.x * m.z + n.z * m.x,
                   s[0] + s[1] + s[2]}};
    return a;
}

VM_INLINE real vm_read(vm_probe a, vm_probe stress) {
    real sum = a.c[0] * stress.c[0];
    VM_UNROLL
    for (int i = 1; i < VM_COMPONENTS; i++)
        sum += a.c[i] * stress.c[i];
    return sum;
}

/* a' S a over the first n components. */
VM_INLINE real vm_quadratic(const vm_moment *s, const real *a, int n) {
    real sum = a[0] * s->c[0] * a[0];
    VM_UNROLL
    for (int i = 1; i < n; i++) {
        real row = s->c[VM_PAIR(i, i)] * a[i];
        VM_UNROLL
        for (int j = 0; j < i; j++)
            row += s->c[VM_PAIR(i, j)] * (2.0F * a[j]);
        sum += row * a[i];
    }
    return sum;
}

VM_INLINE real vm_moment_along(const vm_moment *s, vm_probe a) {
    return vm_quadratic(s, a.c, VM_COMPONENTS);
}

/* The same along an axis, whose probe reads only d1, d2 and p. */
VM_INLINE real vm_moment_on_axis(const vm_moment *s, int axis) {
    const int read[3] = {0, 1, VM_PRESSURE};
    vm_probe probe = vm_probe_of(vm_axis(axis), vm_axis(axis));
    vm_moment part;
    real a[3];
    VM_UNROLL
    for (int i = 0; i < 3; i++) {
        a[i] = probe.c[read[i]];
        VM_UNROLL
        for (int j = 0; j <= i; j++)
            part.c[VM_PAIR(i, j)] = s->c[VM_PAIR(read[i], read[j])];
    }
    return vm_quadratic(&part, a, 3);
}

/* The mean square of |d|, a third of that of the von Mises stress. */
VM_INLINE real vm_deviator_trace(const vm_moment *s) {
    real sum = s->c[0];
    VM_UNROLL
    for (int i = 1; i < VM_DEVIATORS; i++)
        sum += s->c[VM_PAIR(i, i)];
    return sum;
}

/* S a */
VM_INLINE vm_probe vm_times(const vm_moment *s, vm_probe a) {
    vm_probe product;
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++) {
        product.c[i] = s->c[vm_pair(i, 0)] * a.c[0];
        VM_UNROLL
        for (int j = 1; j < VM_COMPONENTS; j++)
            product.c[i] += s->c[vm_pair(i, j)] * a.c[j];
    }
    return product;
}

VM_INLINE vm_probe vm_scale_probe(vm_probe a, real factor) {
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++)
        a.c[i] *= factor;
    return a;
}

VM_INLINE vm_probe vm_load_stress(const real *block) {
    vm_probe s;
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++)
        s.c[i] = block[(int64_t)i * VM_STRIDE];
    return s;
}

VM_INLINE void vm_load_moment(const real *block, int order, vm_moment *s) {
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        s->c[i] = block[(int64_t)(order * VM_PAIRS + i) * VM_STRIDE];
}

#endif
