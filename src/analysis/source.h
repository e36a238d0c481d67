/* The random signal of an event: how it is sampled, and the gain of each of its lines. */
#ifndef VM_SOURCE_H
#define VM_SOURCE_H

#include "backend/backend.h"
#include "job/spec.h"

typedef struct {
    vm_signal signal;
    double step; /* seconds between samples */
    vm_complex *gains;
} vm_source;

/* A model of shapes has one source for all its points. A tabulated one has a source for each
 * `point`, whose coordinates are the six stresses. `copies` independent signals can be read from
 * one period. Refuses a history that cannot fit in memory. */
bool vm_make_source(vm_context *ctx, vm_pool *pool, vm_backend *backend, const vm_spec *spec,
                    int event, int64_t point, int copies, vm_source *source);

/* The stress that a unit of a source's coordinate causes at a point, in the standard order. */
void vm_source_shape(const vm_model *model, int64_t point, int coordinate, double *stress);

#endif
