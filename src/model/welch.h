/* Stress PSD matrices from stress histories, by Welch's method. */
#ifndef VM_WELCH_H
#define VM_WELCH_H

#include "model/model.h"

/* Replaces the model's stresses, (points, samples, components), by their PSD matrices, from Hann
 * windows of `segment` samples that overlap by three quarters. The record's mean becomes the
 * model's. */
bool vm_welch(vm_context *ctx, vm_pool *pool, double rate, int segment, vm_model *model);

#endif
