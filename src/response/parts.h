/* The response as uncorrelated parts, for kernels/coherence.h. */
#ifndef VM_PARTS_H
#define VM_PARTS_H

#include "response/transfer.h"

/* `factor` is the Cholesky factor of M0. `parts` gets VM_PART_SIZE values for each of its columns.
 */
bool vm_describe_parts(vm_context *ctx, const vm_transfer *transfer, vm_grid grid,
                       const double *factor, float *parts);

#endif
