/* Checked calls, owned resources and launches. Failures travel as exceptions to the module's edge.
 */
#ifndef VM_RUNTIME_CUH
#define VM_RUNTIME_CUH

#include "backend/cuda/module.h"

#include <cuda_runtime.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>

namespace vibmap {

[[noreturn]] inline void fail(bool memory, const char *what, const char *cause, int code) {
    vm_fault fault{memory, ""};
    snprintf(fault.text, sizeof fault.text, "%.*s failed: %s (code %d)",
             static_cast<int>(strcspn(what, "(")), what, cause, code);
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference): it is thrown by value
}

inline void check(cudaError_t status, const char *what) {
    if (status == cudaSuccess)
        return;
    cudaGetLastError(); // clears it, so that it is not blamed on a later call
    fail(status == cudaErrorMemoryAllocation, what, cudaGetErrorString(status), status);
}

#define VM_CHECK(call) check(call, #call)

/* Ends the work because a callback said so. */
inline void go_on(bool answer) {
    if (!answer)
        throw vm_fault{};
}

template <class Work> bool guarded(vm_fault *fault, Work work) {
    try {
        work();
        return true;
    } catch (const vm_fault &caught) {
        *fault = caught;
    } catch (const std::bad_alloc &) {
        *fault = vm_fault{true, "the host is out of memory"};
    }
    return false;
}

/* Releases cannot report a failure, and one would already have been reported by the call before. */
struct release {
    void operator()(cudaStream_t stream) const {
        cudaStreamSynchronize(stream);
        cudaStreamDestroy(stream);
    }
    void operator()(cudaEvent_t event) const {
        cudaEventDestroy(event);
    }
};
struct free_device {
    void operator()(void *data) const {
        cudaFree(data);
    }
};
struct free_pinned {
    void operator()(void *data) const {
        cudaFreeHost(data);
    }
};

template <class T> using on_device = std::unique_ptr<T, free_device>;
template <class T> using pinned = std::unique_ptr<T, free_pinned>;
using stream = std::unique_ptr<std::remove_pointer_t<cudaStream_t>, release>;
using event = std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, release>;

template <class T> size_t bytes_of(int64_t count) {
    return static_cast<size_t>(count) * sizeof(T);
}

template <class T> on_device<T> device_array(int64_t count) {
    void *data = nullptr;
    if (count > 0)
        VM_CHECK(cudaMalloc(&data, bytes_of<T>(count)));
    return on_device<T>(static_cast<T *>(data));
}

template <class T> pinned<T> pinned_array(int64_t count) {
    void *data = nullptr;
    VM_CHECK(cudaMallocHost(&data, bytes_of<T>(count)));
    return pinned<T>(static_cast<T *>(memset(data, 0, bytes_of<T>(count))));
}

inline stream new_stream() {
    cudaStream_t handle = nullptr;
    VM_CHECK(cudaStreamCreateWithFlags(&handle, cudaStreamNonBlocking));
    return stream(handle);
}

inline event new_event() {
    cudaEvent_t handle = nullptr;
    VM_CHECK(cudaEventCreate(&handle));
    return event(handle);
}

template <class T>
void copy(T *to, const T *from, int64_t count, cudaMemcpyKind kind, cudaStream_t on) {
    if (count > 0)
        VM_CHECK(cudaMemcpyAsync(to, from, bytes_of<T>(count), kind, on));
}

/* The copy is ordered on `on`: the streams here do not wait for the default one. */
template <class T> on_device<T> upload(const T *from, int64_t count, cudaStream_t on) {
    on_device<T> array = device_array<T>(count);
    copy(array.get(), from, count, cudaMemcpyHostToDevice, on);
    return array;
}

inline int64_t free_bytes() {
    size_t unused = 0;
    size_t total = 0;
    VM_CHECK(cudaMemGetInfo(&unused, &total));
    return static_cast<int64_t>(unused);
}

constexpr int block_threads = 128;

/* One thread an item; the kernel's first parameter is their count. */
template <class... Parameters, class... Arguments>
void launch(void (*kernel)(int64_t, Parameters...), int64_t count, cudaStream_t on,
            Arguments... arguments) {
    int64_t blocks = (count + block_threads - 1) / block_threads;
    if (blocks == 0)
        return;
    if (blocks > INT32_MAX)
        fail(false, "a launch", "its grid is too large", 0);
    cudaLaunchConfig_t config{};
    config.gridDim = dim3(static_cast<unsigned>(blocks));
    config.blockDim = dim3(block_threads);
    config.stream = on;
    VM_CHECK(cudaLaunchKernelEx(&config, kernel, count, static_cast<Parameters>(arguments)...));
}

static __device__ inline int64_t thread_index() {
    return static_cast<int64_t>(blockIdx.x) * blockDim.x + threadIdx.x;
}

/* Where a point's first value lies among blocks of VM_WARP points, so that a warp reads one line.
 */
static __device__ inline int64_t lane_offset(int64_t point, int64_t values) {
    return point / VM_WARP * VM_WARP * values + point % VM_WARP;
}

struct gpu {
    int device;
    double kernel_seconds;
    uint64_t identity; /* of the input in `kept` */
    on_device<float> kept;
};

void map(gpu &card, const vm_map_work &work, const vm_pipe &pipe, const vm_solver_module *module,
         void *solver);
void simulate(const vm_simulation_work &work, const vm_pipe &pipe);

/* Fails if the module holds no code for the current card. */
void check_code();

} // namespace vibmap

#endif
