#include "core/linalg.h"

#include <math.h>
#include <string.h>

#pragma weak openblas_set_num_threads
void openblas_set_num_threads(int threads); /* NOLINT(readability-redundant-declaration) */

void vm_linalg_start(void) { if (openblas_set_num_threads) openblas_set_num_threads(1); }

bool vm_lapack_ok(vm_context *ctx, const char *routine, int info) {
    if (info == LAPACK_WORK_MEMORY_ERROR) return VM_NO_MEMORY(ctx);
    return info == 0 || VM_FAIL(ctx, VIBMAP_ERROR_NUMERIC, "LAPACK's %s failed with code %d; check the model for extreme values", routine, info);
}

bool vm_hermitian_root(vm_context *ctx, int n, double complex *matrix, double *deficit) {
    VM_SCRATCH(scratch);
    double *values = NULL;
    double complex *vectors = NULL;
    VM_NEW(ctx, &scratch, values, n);
    VM_NEW(ctx, &scratch, vectors, (int64_t)n * n);
    memcpy(vectors, matrix, (size_t)n * (size_t)n * sizeof *matrix);
    VM_TRY(vm_lapack_ok(ctx, "zheev", LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'L', n, vectors, n, values)));
    *deficit = values[0] < 0 ? -values[0] / fmax(values[n - 1], -values[0]) : 0;
    for (int k = 0; k < n; k++) values[k] = sqrt(fmax(values[k], 0));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            matrix[j * n + i] = 0;
            for (int k = 0; k < n; k++) matrix[j * n + i] += values[k] * vectors[k * n + i] * conj(vectors[k * n + j]);
        }
    return true;
}

/* Pivoting would give each moment its own order of modes. Raising the diagonal by a relative
 * amount far below float32's resolution makes the plain factorisation exist instead. */
bool vm_semidefinite_factor(vm_context *ctx, int n, double *matrix) {
    VM_SCRATCH(scratch);
    double *copy = NULL;
    size_t bytes = (size_t)n * (size_t)n * sizeof *matrix;
    VM_NEW(ctx, &scratch, copy, (int64_t)n * n);
    memcpy(copy, matrix, bytes);
    int info = 1;
    for (int attempt = 0; attempt < 6 && info > 0; attempt++) {
        memcpy(matrix, copy, bytes);
        for (int64_t i = 0; i < n; i++) matrix[i * n + i] += 1e-15 * pow(10, attempt) * matrix[i * n + i] + 1e-290;
        info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, n);
    }
    return vm_lapack_ok(ctx, "dpotrf", info);
}
