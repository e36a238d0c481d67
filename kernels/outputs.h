/* Where a point's results go, and what one stage leaves for the next. */
#ifndef VM_OUTPUTS_H
#define VM_OUTPUTS_H

#include "stress.h"

/* Output row r of the point is at rows[r * stride]. */
typedef struct {
    real *rows;
    int64_t stride;
} vm_outputs;

VM_INLINE bool vm_wanted(const vm_case *c, int output) {
    return c->row[output] >= 0;
}

VM_INLINE real *vm_row(vm_outputs out, const vm_case *c, int output, int offset) {
    return out.rows + (c->row[output] + offset) * out.stride;
}

VM_INLINE void vm_put(vm_outputs out, const vm_case *c, int output, real value) {
    if (vm_wanted(c, output))
        *vm_row(out, c, output, 0) = value;
}

/* A plane's normal, turned so that its largest component is positive. */
VM_INLINE void vm_put_normal(vm_outputs out, const vm_case *c, int output, vm_vector n) {
    if (!vm_wanted(c, output))
        return;
    real lead = real_select(real_abs(n.x) >= real_abs(n.y), n.x, n.y);
    real sign =
        real_copysign(real_of(1.0F), real_select(real_abs(lead) >= real_abs(n.z), lead, n.z));
    *vm_row(out, c, output, 0) = sign * n.x;
    *vm_row(out, c, output, 1) = sign * n.y;
    *vm_row(out, c, output, 2) = sign * n.z;
}

VM_INLINE void vm_put_probe(vm_outputs out, const vm_case *c, int probe, vm_probe a, real share) {
    if (!vm_wanted(c, VM_OUT_PROBES))
        return;
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++)
        *vm_row(out, c, VM_OUT_PROBES, probe * VM_PROBE_ROWS + i) = a.c[i];
    *vm_row(out, c, VM_OUT_PROBES, probe * VM_PROBE_ROWS + VM_COMPONENTS) = share;
}

/* One moment of the scalar that `a` reads, from the work area. */
VM_ROUTINE real vm_work_moment(const real *work, int order, vm_probe a) {
    vm_moment s;
    VM_RELOAD;
    vm_load_moment(work, order, &s);
    return real_floor_at(vm_moment_along(&s, a), 0.0F);
}

/* Eigenvector i of the deviator's covariance, from the work area. */
VM_INLINE vm_probe vm_work_axis(const real *work, int i) {
    vm_probe a;
    VM_UNROLL
    for (int k = 0; k < VM_DEVIATORS; k++)
        a.c[k] = work[(int64_t)(VM_WORK_BASIS + i * VM_DEVIATORS + k) * VM_STRIDE];
    a.c[VM_PRESSURE] = real_of(0.0F);
    return a;
}

#endif
