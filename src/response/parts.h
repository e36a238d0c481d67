/* The response as uncorrelated parts that each keep to a frequency, for kernels/coherence.h. */
#ifndef VM_PARTS_H
#define VM_PARTS_H

#include "response/transfer.h"

/* `m0` and `m1` are the lower triangles of the coordinates' moments. `parts` starts as zeros. */
bool vm_find_parts(vm_context *ctx, const vm_transfer *transfer, vm_grid grid, const double *m0,
                   const double *m1, float *parts);

#endif
