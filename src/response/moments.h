/* Spectral moments: of a model's coordinates once a job, or of tabulated stresses at each point. */
#ifndef VM_RESPONSE_MOMENTS_H
#define VM_RESPONSE_MOMENTS_H

#include "program.h"
#include "response/transfer.h"

/* The weight in a moment of a frequency, given over the reference frequency. */
double vm_order_weight(int order, double frequency);

/* The top of the band, by which frequencies are divided. */
double vm_reference_frequency(const vm_model *model, const vm_event *event);

static inline int vm_padded_modes(int modes) {
    return (int)vm_ceil_div(modes, VM_PANEL) * VM_PANEL;
}

/* The factor of each needed order, one after another, as kernels/moments.h reads them. */
bool vm_modal_factors(vm_context *ctx, const vm_transfer *transfer, uint32_t orders,
                      float *factors);

#endif
