/* A modal model from CalculiX's .frd, with the .dat and the .inp beside it. */
#ifndef VM_CALCULIX_H
#define VM_CALCULIX_H

#include "io/dat.h"
#include "io/frd.h"
#include "io/inp.h"

/* `step` is the frequency step, or 0 if there is only one; `mean_step` a static step, or 0. */
bool vm_read_calculix(vm_context *ctx, vm_pool *pool, const char *path, int64_t step,
                      int64_t mean_step, vm_model *model);

/* Refuses results whose stresses are known to be wrong, and warns where that cannot be told. */
bool vm_check_elements(vm_context *ctx, vm_pool *pool, const vm_model *model, vm_deck *deck);

/* Checks the modes against the .dat, and takes their participation factors from it. */
bool vm_read_participation(vm_context *ctx, vm_pool *pool, const vm_deck *deck, int ordinal,
                           vm_model *model);

/* A mode this far below the highest may be a rigid-body motion. */
#define VM_RIGID_RATIO 1e-3

#endif
