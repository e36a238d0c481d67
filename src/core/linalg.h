/* Small dense algebra, through BLAS and LAPACK. Matrices are column-major. */
#ifndef VM_LINALG_H
#define VM_LINALG_H

#include "core/pool.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>

/* Makes OpenBLAS single-threaded, so that results do not depend on the number of cores. */
void vm_linalg_start(void);

/* Records the failure of a LAPACK routine, if `info` shows one. */
bool vm_lapack_ok(vm_context *ctx, const char *routine, int info);

/* Replaces a Hermitian matrix by its Hermitian square root, which exists for singular ones too and
 * is unique. Negative eigenvalues count as zero; `deficit` gets the lowest over the largest. */
bool vm_hermitian_root(vm_context *ctx, int n, double complex *matrix, double *deficit);

/* The same root from the eigenvalues and the eigenvectors, which it replaces. `work` holds n x n.
 */
void vm_root_of_eigenvectors(int n, const double *values, double complex *matrix,
                             double complex *work);

/* Replaces the lower triangle of a positive semidefinite matrix by L, with L L' within rounding of
 * it. */
bool vm_semidefinite_factor(vm_context *ctx, int n, double *matrix);

#endif
