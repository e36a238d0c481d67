/* A part is what a coordinate adds to those before it. The parts of well separated modes are the
 * modes themselves; unlike modes, parts never cancel each other. */
#include "response/parts.h"

#include "core/linalg.h"
#include "response/moments.h"

#include <math.h>

bool vm_describe_parts(vm_context *ctx, const vm_transfer *transfer, vm_grid grid,
                       const double *factor, float *parts) {
    VM_SCRATCH(scratch);
    enum { PIECE = 256 };
    int n = transfer->model->coordinates;
    int64_t inputs = transfer->event->input_count;
    double complex *response = NULL;
    double *own = NULL;    /* the integral of each part's spectrum times itself */
    double *shared = NULL; /* and times that of the part before */
    VM_NEW(ctx, &scratch, response, PIECE * inputs * n);
    VM_NEW(ctx, &scratch, own, n);
    VM_NEW(ctx, &scratch, shared, n);
    for (int64_t line = 0; line < grid.count; line++) {
        if (line % PIECE == 0)
            VM_TRY(vm_transfer_lines(ctx, transfer, VM_MIN(PIECE, grid.count - line),
                                     grid.frequency + line, 0, response));
        double complex *y = response + line % PIECE * inputs * n;
        for (int64_t k = 0; k < 2 * inputs;
             k++) /* the real and the imaginary part of each input's */
            cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, factor, n,
                        (double *)(y + k / 2 * n) + k % 2, 2);
        double before = 0;
        for (int c = 0; c < n; c++) {
            double density = 0;
            for (int64_t k = 0; k < inputs; k++)
                density += pow(creal(y[k * n + c]), 2) + pow(cimag(y[k * n + c]), 2);
            own[c] += grid.weight[line] * density * density;
            shared[c] += grid.weight[line] * density * before;
            before = density;
        }
    }
    for (int c = 0; c < n; c++, parts += VM_PART_SIZE) {
        parts[VM_PART_TIME] =
            (float)(own[c] * vm_reference_frequency(transfer->model, transfer->event));
        parts[VM_PART_ROOT] = sqrtf(parts[VM_PART_TIME]);
        parts[VM_PART_OVERLAP] =
            c > 0 && shared[c] > 0 ? (float)(shared[c] / sqrt(own[c] * own[c - 1] + 1e-300)) : 0;
    }
    return true;
}
