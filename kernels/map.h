/* One point's passage through a pass: the fused stage, then those that the pass asks for. */
#ifndef VM_MAP_H
#define VM_MAP_H

#include "life.h"
#include "moments.h"
#include "planes.h"
#include "reliability.h"

typedef struct {
    const real *input;
    real *work; /* VM_WORK_SIZE values; touched only if a later stage needs them */
    vm_outputs out;
} vm_point;

VM_INLINE const real *vm_shapes(const real *input) {
    return input + (int64_t)VM_COMPONENTS * VM_STRIDE;
}

VM_INLINE const float *vm_source(const vm_program *program, const vm_pass *pass, int index) {
    return program->factors + pass->source + index * VM_FACTOR_SIZE(program->modes);
}

VM_INLINE vm_factor vm_factor_of(const vm_program *program, const vm_pass *pass, int index) {
    vm_factor factor = {vm_source(program, pass, index), program->modes,
                        pass->foldings + VM_FOLDING_OF(index)};
    return factor;
}

/* The moment matrix of the pass's `index`th order. */
VM_INLINE void vm_point_moment(const vm_program *program, const vm_pass *pass, const real *input,
                               int index, const char *ahead, vm_moment *s) {
    if (program->modes == 0)
        vm_load_moment(input + pass->source * VM_STRIDE, index, s);
    else
        vm_modal_moment(vm_shapes(input), vm_factor_of(program, pass, index), ahead,
                        pass->stages != 0, s);
}

VM_INLINE void vm_store_moment(const vm_moment *s, int order, real *work) {
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        work[(int64_t)(order * VM_PAIRS + i) * VM_STRIDE] = s->c[i];
}

/* Puts the pass's moments from order `first` on into the work area. */
VM_ROUTINE void vm_store_moments(const vm_program *program, const vm_pass *pass, vm_point point,
                                 int first) {
    int index = first;
    VM_NO_UNROLL
    for (int order = first; order < VM_ORDERS; order++) {
        if (!(pass->orders >> order & 1))
            continue;
        vm_moment s;
        if (order == VM_COHERENCE && program->modes) {
            vm_moment variance;
            vm_load_moment(point.work, VM_M0, &variance);
            vm_modal_coherence(vm_shapes(point.input), vm_factor_of(program, pass, 0),
                               vm_source(program, pass, index), &variance, &s);
        } else
            vm_point_moment(program, pass, point.input, index++, (const char *)point.input, &s);
        vm_store_moment(&s, order, point.work);
    }
}

/* The published criteria of every case, from m0, m2, m4 and the deviator's eigenvectors. */
VM_INLINE void vm_assess(const vm_program *program, const vm_pass *pass, vm_point point,
                         const vm_moment *moments, vm_basis *basis) {
    vm_processes processes;
    vm_find_processes(moments, basis, &processes);
    if (pass->stages) {
        VM_UNROLL
        for (int order = 0; order < VM_ENDURANCE_ORDERS; order++)
            vm_store_moment(&moments[order], order, point.work);
        VM_UNROLL
        for (int i = 0; i < VM_DEVIATORS * VM_DEVIATORS; i++)
            point.work[(int64_t)(VM_WORK_BASIS + i) * VM_STRIDE] =
                basis->axis[i / VM_DEVIATORS][i % VM_DEVIATORS];
    }
    vm_probe mean = vm_load_stress(point.input);
    VM_NO_UNROLL
    for (int i = 0; i < pass->cases; i++)
        vm_endurance(&processes, mean, &program->cases[pass->first_case + i], point.out);
}

/* Moments, eigensolve and peaks, without a trip to memory. */
VM_INLINE void vm_fused_stage(const vm_program *program, const vm_pass *pass, vm_point point,
                              const char *ahead) {
    vm_moment moments[VM_ENDURANCE_ORDERS];
    vm_basis basis;
    VM_UNROLL
    for (int order = 0; order < VM_ENDURANCE_ORDERS; order++)
        vm_point_moment(program, pass, point.input, order, ahead + order * VM_AHEAD(program->modes),
                        &moments[order]);
    VM_RELOAD;
    vm_eigenvectors(&moments[VM_M0], &basis);
    VM_RELOAD;
    vm_assess(program, pass, point, moments, &basis);
}

/* One VM_STAGE for every case. */
VM_INLINE void vm_later_stage(const vm_program *program, const vm_pass *pass, vm_point point,
                              uint32_t stage) {
    vm_probe mean = vm_load_stress(point.input);
    VM_NO_UNROLL
    for (int i = 0; i < pass->cases; i++) {
        const vm_case *c = &program->cases[pass->first_case + i];
        if (stage == VM_STAGE_REFINED)
            vm_refine(point.work, mean, c, point.out);
        if (stage == VM_STAGE_LIFE)
            vm_life(point.work, pass->orders, mean, c, point.out);
        if (stage == VM_STAGE_RELIABILITY)
            vm_reliability(point.work, program->samples, mean, c, point.out);
        if (stage != VM_STAGE_PLANES)
            continue;
        vm_planes(point.work, mean, c, point.out);
        for (int axis = 0; axis < VM_DEVIATORS; axis++)
            vm_put_probe(point.out, c, VM_PROBE_AXES + axis, vm_work_axis(point.work, axis),
                         real_of(0.0F));
    }
}

#endif
