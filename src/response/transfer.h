/* From an event's inputs to a model's coordinates, over frequency. */
#ifndef VM_TRANSFER_H
#define VM_TRANSFER_H

#include "response/dynamics.h"

typedef struct {
    const vm_model *model;
    const vm_dynamics *dynamics;
    const vm_event *event;
    double *drive; /* modes x inputs: the modal force of a unit input */
} vm_transfer;

bool vm_transfer_init(vm_context *ctx, vm_pool *pool, const vm_model *model,
                      const vm_dynamics *dynamics, const vm_event *event, vm_transfer *transfer);

/* Y = H F for each frequency, coordinates x inputs, with F from vm_event_factor: Y Y^H is the
 * coordinates' PSD matrix at unit level. */
bool vm_transfer_lines(vm_context *ctx, const vm_transfer *transfer, int64_t count,
                       const double *frequency, double cell, double complex *response);

/* A quadrature over the event's band, refined around resonances and breakpoints. */
typedef struct {
    int64_t count;
    double *frequency, *weight;
} vm_grid;

/* Refuses an undamped resonance inside the band. */
bool vm_make_grid(vm_context *ctx, vm_pool *pool, const vm_dynamics *dynamics,
                  const vm_event *event, vm_grid *grid);

#endif
