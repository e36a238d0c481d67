/* The parts are the combinations of coordinates that make both M0 and M1 diagonal. Those of well
 * separated modes are the modes themselves; unlike modes, they never cancel each other. */
#include "response/parts.h"

#include "core/linalg.h"
#include "response/moments.h"

#include <math.h>
#include <string.h>

/* The columns of `mix`, of which there are `count`, combine the coordinates into parts. */
static bool find_mix(vm_context *ctx, int n, const double *m0, const double *m1, double *mix,
                     int *count) {
    VM_SCRATCH(scratch);
    int64_t size = (int64_t)n * n;
    double *vectors = NULL;
    double *small = NULL;
    double *values = NULL;
    double *scale = NULL;
    VM_NEW(ctx, &scratch, vectors, size);
    VM_NEW(ctx, &scratch, small, size);
    VM_NEW(ctx, &scratch, values, n);
    VM_NEW(ctx, &scratch, scale, n);
    for (int64_t j = 0; j < n; j++)
        scale[j] = m0[j * n + j] > 1e-280 ? 1 / sqrt(m0[j * n + j]) : 0;
    for (int64_t i = 0; i < size; i++)
        vectors[i] = m0[i] * scale[i / n] * scale[i % n];
    VM_TRY(vm_lapack_ok(ctx, "dsyevd",
                        LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, vectors, n, values)));
    int first = 0;
    while (first < n && !(values[first] > 1e-9 * values[n - 1]))
        first++;
    int rank = *count = n - first;
    if (rank == 0)
        return true;
    double *white = vectors + (int64_t)first * n;
    for (int64_t i = 0; i < (int64_t)rank * n; i++)
        white[i] *= scale[i % n] / sqrt(values[first + i / n]);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, rank, 1, m1, n, white, n, 0, mix, n);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, rank, rank, n, 1, white, n, mix, n, 0,
                small, rank);
    VM_TRY(vm_lapack_ok(ctx, "dsyevd",
                        LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', rank, small, rank, values)));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, rank, rank, 1, white, n, small, rank,
                0, mix, n);
    return true;
}

/* Integrates each part's spectrum times itself, and times that of the part before. */
static bool integrate(vm_context *ctx, const vm_transfer *t, vm_grid grid, int count,
                      const double *mix, double *own, double *shared) {
    VM_SCRATCH(scratch);
    enum { PIECE = 256 };
    int n = t->model->coordinates;
    int inputs = t->event->input_count;
    double complex *response = NULL;
    double *parts = NULL;
    VM_NEW(ctx, &scratch, response, (int64_t)PIECE * inputs * n);
    VM_NEW(ctx, &scratch, parts, (int64_t)2 * count);
    for (int64_t line = 0; line < grid.count; line++) {
        if (line % PIECE == 0)
            VM_TRY(vm_transfer_lines(ctx, t, VM_MIN(PIECE, grid.count - line),
                                     grid.frequency + line, 0, response));
        const double *y = (const double *)(response + line % PIECE * inputs * n);
        double *spectrum = parts + count;
        memset(spectrum, 0, (size_t)count * sizeof *spectrum);
        for (int64_t k = 0; k < 2 * (int64_t)inputs; k++) {
            cblas_dgemv(CblasColMajor, CblasTrans, n, count, 1, mix, n, y + k / 2 * 2 * n + k % 2,
                        2, 0, parts, 1);
            for (int c = 0; c < count; c++)
                spectrum[c] += parts[c] * parts[c];
        }
        for (int c = 0; c < count; c++) {
            own[c] += grid.weight[line] * spectrum[c] * spectrum[c];
            shared[c] += c ? grid.weight[line] * spectrum[c] * spectrum[c - 1] : 0;
        }
    }
    return true;
}

bool vm_find_parts(vm_context *ctx, const vm_transfer *transfer, vm_grid grid, const double *m0,
                   const double *m1, float *parts) {
    VM_SCRATCH(scratch);
    int n = transfer->model->coordinates;
    int64_t padded = vm_padded_modes(n);
    int count = 0;
    double *mix = NULL;
    double *shape = NULL;
    double *own = NULL;
    double *shared = NULL;
    VM_NEW(ctx, &scratch, mix, (int64_t)n * n);
    VM_NEW(ctx, &scratch, shape, n);
    VM_NEW(ctx, &scratch, own, n);
    VM_NEW(ctx, &scratch, shared, n);
    VM_TRY(find_mix(ctx, n, m0, m1, mix, &count) &&
           (count == 0 || integrate(ctx, transfer, grid, count, mix, own, shared)));
    for (int64_t c = 0; c < count; c++) {
        float *column = parts + (c - c % VM_PANEL) * (padded + VM_PART_ROWS) + c % VM_PANEL;
        double time = own[c] * vm_reference_frequency(transfer->model, transfer->event);
        double rows[VM_PART_ROWS] = {time, sqrt(time),
                                     c ? shared[c] / sqrt(own[c] * own[c - 1]) : 0};
        cblas_dsymv(CblasColMajor, CblasLower, n, 1, m0, n, mix + c * n, 1, 0, shape, 1);
        for (int64_t j = 0; j < n; j++)
            column[j * VM_PANEL] = (float)shape[j];
        for (int64_t j = 0; j < VM_PART_ROWS; j++)
            column[(padded + j) * VM_PANEL] = (float)rows[j];
    }
    return true;
}
