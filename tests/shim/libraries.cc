// cuFFT through FFTW and cuSOLVER through LAPACK, with the documented preconditions enforced.
#include "cufft.h"
#include "cusolverDn.h"

#include <complex>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <fftw3.h>
#include <lapacke.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <vector>

using shim::require;

struct cusolverDnContext {
    cudaStream_t stream = nullptr;
};
struct syevjInfo {};

namespace {

struct Plan {
    long long samples = 0, batch = 0;
    cudaStream_t stream = nullptr;
    void *workspace = nullptr;
};
std::map<cufftHandle, Plan> plans;

void transform(const Plan &plan, cufftComplex *input, float *output) {
    const long long bins = plan.samples / 2 + 1;
    std::vector<std::complex<double>> in(bins);
    std::vector<double> out(plan.samples);
    fftw_plan fft = fftw_plan_dft_c2r_1d(static_cast<int>(plan.samples),
                                         reinterpret_cast<fftw_complex *>(in.data()), out.data(),
                                         FFTW_ESTIMATE);
    for (long long row = 0; row < plan.batch; row++, input += bins) {
        require(input[0].y == 0 && input[bins - 1].y == 0,
                "the first and last bins of a C2R transform are real");
        std::transform(input, input + bins, in.begin(),
                       [](cufftComplex z) { return std::complex<double>(z.x, z.y); });
        fftw_execute(fft);
        std::copy(out.begin(), out.end(), output + row * plan.samples);
        memset(input, 0xff, bins * sizeof *input); // cuFFT overwrites its input
    }
    fftw_destroy_plan(fft);
}

int decompose(int n, float *matrix, float *values) {
    return LAPACKE_ssyev(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values);
}
int decompose(int n, cuDoubleComplex *matrix, double *values) {
    return LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'L', n,
                         reinterpret_cast<std::complex<double> *>(matrix), n, values);
}

cusolverStatus_t solver_status() {
    return shim::injected() ? CUSOLVER_STATUS_EXECUTION_FAILED : CUSOLVER_STATUS_SUCCESS;
}

constexpr int workspace_a_matrix = 1050;

} // namespace

cufftResult cufftCreate(cufftHandle *plan) {
    if (shim::injected())
        return CUFFT_ALLOC_FAILED;
    *plan = plans.empty() ? 1 : plans.rbegin()->first + 1;
    plans[*plan] = {};
    return CUFFT_SUCCESS;
}

cufftResult cufftMakePlanMany64(cufftHandle plan, int rank, const long long *n,
                                const long long *inembed, long long /*istride*/,
                                long long /*idist*/, const long long *onembed,
                                long long /*ostride*/, long long /*odist*/, cufftType /*type*/,
                                long long batch, size_t *workspace) {
    require(rank == 1 && !inembed && !onembed && *n > 1 && *n % 2 == 0 && batch > 0 &&
                plans.at(plan).batch == 0,
            "a new handle gets one dense, even, one-dimensional plan");
    *workspace = static_cast<size_t>((*n + 2) * batch) * sizeof(float);
    plans.at(plan) = {*n, batch};
    return cudaMalloc(&plans.at(plan).workspace, *workspace) == cudaSuccess ? CUFFT_SUCCESS
                                                                            : CUFFT_ALLOC_FAILED;
}

cufftResult cufftSetStream(cufftHandle plan, cudaStream_t stream) {
    plans.at(plan).stream = stream;
    return shim::injected() ? CUFFT_EXEC_FAILED : CUFFT_SUCCESS;
}

cufftResult cufftExecC2R(cufftHandle plan, cufftComplex *input, float *output) {
    const Plan p = plans.at(plan);
    require(shim::on_device(input, p.batch * (p.samples / 2 + 1) * sizeof *input) &&
                shim::on_device(output, p.batch * p.samples * sizeof *output),
            "cuFFT is given the whole batch in device memory");
    if (shim::injected())
        return CUFFT_EXEC_FAILED;
    shim::enqueue(p.stream, [=] { transform(p, input, output); });
    return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle plan) {
    if (plans.at(plan).workspace)
        cudaFree(plans.at(plan).workspace);
    plans.erase(plan);
    return CUFFT_SUCCESS;
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle) {
    if (shim::injected())
        return CUSOLVER_STATUS_ALLOC_FAILED;
    *handle = new cusolverDnContext;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
    delete handle;
    return CUSOLVER_STATUS_SUCCESS;
}
cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return solver_status();
}
cusolverStatus_t cusolverDnCreateSyevjInfo(syevjInfo_t *settings) {
    *settings = new syevjInfo;
    return CUSOLVER_STATUS_SUCCESS;
}
cusolverStatus_t cusolverDnDestroySyevjInfo(syevjInfo_t settings) {
    delete settings;
    return CUSOLVER_STATUS_SUCCESS;
}

namespace shim {

template <class Entry, class Real>
cusolverStatus_t workspace_size(cusolverDnHandle_t /*handle*/, cusolverEigMode_t /*mode*/,
                                cublasFillMode_t /*fill*/, int n, const Entry * /*matrices*/,
                                int leading, const Real * /*values*/, int *length,
                                syevjInfo_t settings, int batch) {
    require(settings && n >= 1 && n <= 32 && leading >= n && batch >= 1 && batch <= 32000,
            "matrices are at most 32 x 32, and a batch at most 32,000 of them");
    *length = workspace_a_matrix * batch;
    return solver_status();
}

template <class Entry, class Real>
cusolverStatus_t solve(cusolverDnHandle_t handle, cusolverEigMode_t /*mode*/,
                       cublasFillMode_t /*fill*/, int n, Entry *matrices, int leading, Real *values,
                       Entry *workspace, int length, int *status, syevjInfo_t /*settings*/,
                       int batch) {
    const auto count = static_cast<size_t>(batch);
    require(leading == n && length >= workspace_a_matrix * batch &&
                on_device(workspace, length * sizeof *workspace),
            "the workspace is as large as was asked, and on the device");
    require(on_device(matrices, count * n * n * sizeof *matrices) &&
                on_device(values, count * n * sizeof *values) &&
                on_device(status, count * sizeof *status),
            "cuSOLVER's arrays are on the device");
    controls().solved += batch;
    enqueue(handle->stream, [=] {
        for (size_t i = 0; i < count; i++)
            status[i] = decompose(n, matrices + i * n * n, values + i * n);
    });
    return solver_status();
}

template decltype(workspace_size<float, float>) workspace_size<float, float>;
template decltype(workspace_size<cuDoubleComplex, double>) workspace_size<cuDoubleComplex, double>;
template decltype(solve<float, float>) solve<float, float>;
template decltype(solve<cuDoubleComplex, double>) solve<cuDoubleComplex, double>;

} // namespace shim
