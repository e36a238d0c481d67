// A stand-in for the CUDA runtime, with which the .cu files compile as C++ and run on the CPU.
//
// It is stricter than a card where that finds faults: work waits in its stream until someone
// synchronises, new memory holds NaN, and the host cannot touch device memory. The kernels share no
// memory and have no barriers, so threads simply run one after another, in alternating order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's names
#define __global__
#define __device__
#define __host__
#define __launch_bounds__(...)
// NOLINTEND(bugprone-reserved-identifier)

enum cudaError_t {
    cudaSuccess = 0,
    cudaErrorInvalidValue = 1,
    cudaErrorMemoryAllocation = 2,
    cudaErrorInvalidDevice = 101,
    cudaErrorLaunchFailure = 719
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
constexpr unsigned cudaStreamNonBlocking = 1;

using cudaStream_t = struct CUstream_st *;
using cudaEvent_t = struct CUevent_st *;

struct dim3 {
    unsigned x;
    dim3(unsigned size = 1) : x(size) {} // NOLINT: implicit, as CUDA has it
};
struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    cudaStream_t stream;
};
struct cudaDeviceProp {
    char name[256];
    size_t totalGlobalMem;
    int major, minor;
};
struct cudaFuncAttributes {
    int numRegs;
};

extern dim3 blockIdx, blockDim, threadIdx;

const char *cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetLastError();
cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *card, int device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaMemGetInfo(size_t *unused, size_t *total);
cudaError_t cudaMalloc(void **data, size_t bytes);
cudaError_t cudaMallocHost(void **data, size_t bytes);
cudaError_t cudaFree(void *data);
cudaError_t cudaFreeHost(void *data);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaEventCreate(cudaEvent_t *event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream);

namespace shim {

// Counts a call that can fail, and says whether this is the one chosen to.
bool injected();

// Aborts, naming the documented precondition that the caller broke.
void require(bool holds, const char *precondition);

bool on_device(const void *data, size_t bytes);
void enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t launch(const cudaLaunchConfig_t &config, std::function<void()> thread);

// What tests can set and see.
struct Controls {
    size_t memory = size_t{1} << 30;
    int devices = 2, device = 0;
    int64_t calls = 0, failing_call = 0, launches = 0, uploaded = 0, downloaded = 0, solved = 0,
            live = 0;
};
Controls &controls();

} // namespace shim

template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, Kernel /*kernel*/) {
    *attributes = {};
    return shim::injected() ? cudaErrorLaunchFailure : cudaSuccess;
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments... arguments) {
    static_assert((sizeof(Parameters) + ...) <= 4096, "a kernel's parameters are limited to 4 KB");
    return shim::launch(*config, [=] { kernel(arguments...); });
}
