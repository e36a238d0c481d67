#include "core/linalg.h"

#include <math.h>
#include <string.h>

#pragma weak openblas_set_num_threads
#pragma weak openblas_get_num_threads
void openblas_set_num_threads(int threads); /* NOLINT(readability-redundant-declaration) */
int openblas_get_num_threads(void);         /* NOLINT(readability-redundant-declaration) */

void vm_linalg_start(void) {
    /* Setting it again would restart a pool of threads that the program has ended. */
    if (openblas_set_num_threads && openblas_get_num_threads() != 1)
        openblas_set_num_threads(1);
}

bool vm_lapack_ok(vm_context *ctx, const char *routine, int info) {
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return VM_NO_MEMORY(ctx);
    return info == 0 ||
           VM_FAIL(ctx, VIBMAP_ERROR_NUMERIC,
                   "LAPACK's %s failed with code %d; check the model for extreme values", routine,
                   info);
}

void vm_root_of_eigenvectors(int n, const double *values, double complex *matrix,
                             double complex *work) {
    /* An eigenvalue that is only rounding would add the far larger root of that rounding. */
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            work[k * n + i] =
                matrix[k * n + i] * (values[k] > 1e-13 * values[n - 1] ? sqrt(sqrt(values[k])) : 0);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            matrix[j * n + i] = 0;
            for (int k = 0; k < n; k++)
                matrix[j * n + i] += work[k * n + i] * conj(work[k * n + j]);
        }
}

bool vm_hermitian_root(vm_context *ctx, int n, double complex *matrix, double *deficit) {
    VM_SCRATCH(scratch);
    double *values = NULL;
    double complex *work = NULL;
    VM_NEW(ctx, &scratch, values, n);
    VM_NEW(ctx, &scratch, work, (int64_t)n * n);
    VM_TRY(vm_lapack_ok(ctx, "zheev",
                        LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values)));
    *deficit = values[0] < 0 ? -values[0] / fmax(values[n - 1], -values[0]) : 0;
    vm_root_of_eigenvectors(n, values, matrix, work);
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
        for (int64_t i = 0; i < n; i++)
            matrix[i * n + i] += 1e-15 * pow(10, attempt) * matrix[i * n + i] + 1e-290;
        info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, n);
    }
    return vm_lapack_ok(ctx, "dpotrf", info);
}
