// A stand-in for cuSOLVER's batched Jacobi eigensolvers.
#pragma once

#include "cuda_runtime.h"

struct cuDoubleComplex {
    double x, y;
};
using cusolverDnHandle_t = struct cusolverDnContext *;
using syevjInfo_t = struct syevjInfo *;
enum cusolverStatus_t {
    CUSOLVER_STATUS_SUCCESS = 0,
    CUSOLVER_STATUS_ALLOC_FAILED = 2,
    CUSOLVER_STATUS_EXECUTION_FAILED = 6
};
enum cusolverEigMode_t { CUSOLVER_EIG_MODE_VECTOR = 1 };
enum cublasFillMode_t { CUBLAS_FILL_MODE_LOWER = 0 };

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle);
cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle);
cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream);
cusolverStatus_t cusolverDnCreateSyevjInfo(syevjInfo_t *settings);
cusolverStatus_t cusolverDnDestroySyevjInfo(syevjInfo_t settings);

namespace shim {

template <class Entry, class Real>
cusolverStatus_t workspace_size(cusolverDnHandle_t handle, cusolverEigMode_t mode,
                                cublasFillMode_t fill, int n, const Entry *matrices, int leading,
                                const Real *values, int *length, syevjInfo_t settings, int batch);

template <class Entry, class Real>
cusolverStatus_t solve(cusolverDnHandle_t handle, cusolverEigMode_t mode, cublasFillMode_t fill,
                       int n, Entry *matrices, int leading, Real *values, Entry *workspace,
                       int length, int *status, syevjInfo_t settings, int batch);

} // namespace shim

constexpr auto cusolverDnSsyevjBatched_bufferSize = shim::workspace_size<float, float>;
constexpr auto cusolverDnSsyevjBatched = shim::solve<float, float>;
constexpr auto cusolverDnZheevjBatched_bufferSize = shim::workspace_size<cuDoubleComplex, double>;
constexpr auto cusolverDnZheevjBatched = shim::solve<cuDoubleComplex, double>;
