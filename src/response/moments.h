/* Spectral moments: of a model's coordinates once a job, or of tabulated stresses at each point. */
#ifndef VM_RESPONSE_MOMENTS_H
#define VM_RESPONSE_MOMENTS_H

#include "response/folding.h"
#include "response/transfer.h"

/* The weight in a moment of a frequency, given over the reference frequency. */
double vm_order_weight(int order, double frequency);

/* The top of the band, by which frequencies are divided. */
double vm_reference_frequency(const vm_model *model, const vm_event *event);

/* The factors of a pass, as kernels/moments.h reads them. */
typedef struct {
    float *values;   /* VM_FACTOR_SIZE for each needed order */
    vm_pool *pool;   /* for the foldings' lists; NULL keeps whole triangles */
    bool rates_only; /* m2 and m4 feed the published peak factor, and nothing else */
    vm_folding foldings[VM_FOLDINGS];
    int stand_ins; /* of all foldings */
    int64_t terms; /* the weights that each stress component of a point meets */
} vm_factors;

bool vm_modal_factors(vm_context *ctx, const vm_transfer *transfer, uint32_t orders,
                      vm_factors *factors);

#endif
