/* The cuSOLVER module: batched Jacobi eigensolvers. */
#include "backend/cuda/runtime.cuh"

#include <cusolverDn.h>

#include <vector>

namespace vibmap {
namespace {

using vibmap::check;

void check(cusolverStatus_t status, const char *what) {
    if (status != CUSOLVER_STATUS_SUCCESS)
        fail(status == CUSOLVER_STATUS_ALLOC_FAILED, what, "cuSOLVER reports an error", status);
}

struct destroy {
    void operator()(cusolverDnHandle_t handle) const {
        cusolverDnDestroy(handle);
    }
    void operator()(syevjInfo_t settings) const {
        cusolverDnDestroySyevjInfo(settings);
    }
};

struct solver {
    std::unique_ptr<std::remove_pointer_t<cusolverDnHandle_t>, destroy> handle;
    std::unique_ptr<std::remove_pointer_t<syevjInfo_t>, destroy> settings;
};

/* Workspaces are about a thousand numbers a matrix and are counted in an int, and larger batches
 * have been reported to fail. */
constexpr int64_t largest_batch = 16384;

/* Solves n x n matrices on the device, in batches whose workspace fits. `values` gets the
 * eigenvalues on the host, unless it is null. */
template <class Entry, class Real, class Query, class Solve>
void solve_all(const solver &s, cudaStream_t on, int n, int64_t count, Entry *matrices,
               Real *values, Query query, Solve solve) {
    VM_CHECK(cusolverDnSetStream(s.handle.get(), on));
    int size = static_cast<int>(std::min(count, largest_batch));
    const on_device<Real> eigenvalues = device_array<Real>(static_cast<int64_t>(size) * n);
    const on_device<int> status = device_array<int>(size);
    const auto workspace_for = [&](int batch) {
        int length = 0;
        check(query(s.handle.get(), CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, n, matrices,
                    n, eigenvalues.get(), &length, s.settings.get(), batch),
              "sizing cuSOLVER's workspace");
        return length;
    };
    while (size > 1 &&
           static_cast<int64_t>(bytes_of<Entry>(workspace_for(size))) > free_bytes() / 2)
        size /= 2;
    const int length =
        std::max(workspace_for(size), workspace_for(static_cast<int>((count - 1) % size) + 1));
    const on_device<Entry> workspace = device_array<Entry>(std::max(length, 1));
    std::vector<int> outcomes(static_cast<size_t>(size));
    for (int64_t first = 0; first < count; first += size) {
        const int batch = static_cast<int>(std::min<int64_t>(size, count - first));
        check(solve(s.handle.get(), CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, n,
                    matrices + first * n * n, n, eigenvalues.get(), workspace.get(), length,
                    status.get(), s.settings.get(), batch),
              "cuSOLVER's batched eigensolver");
        copy(outcomes.data(), status.get(), batch, cudaMemcpyDeviceToHost, on);
        if (values)
            copy(values + first * n, eigenvalues.get(), static_cast<int64_t>(batch) * n,
                 cudaMemcpyDeviceToHost, on);
        VM_CHECK(cudaStreamSynchronize(on));
        for (int i = 0; i < batch; i++)
            if (outcomes[static_cast<size_t>(i)] != 0)
                fail(false, "cuSOLVER's batched eigensolver", "a matrix did not converge",
                     outcomes[static_cast<size_t>(i)]);
    }
}

bool open_solver(int device, void **handle, vm_fault *fault) {
    return guarded(fault, [&] {
        auto s = std::make_unique<solver>();
        cusolverDnHandle_t library = nullptr;
        syevjInfo_t settings = nullptr;
        VM_CHECK(cudaSetDevice(device));
        VM_CHECK(cusolverDnCreate(&library));
        s->handle.reset(library);
        VM_CHECK(cusolverDnCreateSyevjInfo(&settings));
        s->settings.reset(settings);
        *handle = s.release();
    });
}

void close_solver(void *handle) {
    delete static_cast<solver *>(handle);
}

bool deviators(void *handle, void *on, int64_t count, float *matrices, vm_fault *fault) {
    return guarded(fault, [&] {
        solve_all<float, float>(*static_cast<solver *>(handle), static_cast<cudaStream_t>(on),
                                VM_DEVIATORS, count, matrices, nullptr,
                                cusolverDnSsyevjBatched_bufferSize, cusolverDnSsyevjBatched);
    });
}

bool hermitian(void *handle, int64_t count, void *matrices, double *values, vm_fault *fault) {
    return guarded(fault, [&] {
        constexpr int64_t size = static_cast<int64_t>(VM_COMPONENTS) * VM_COMPONENTS;
        const stream queue = new_stream();
        for (int64_t first = 0; first < count; first += largest_batch) {
            const int64_t batch = std::min(largest_batch, count - first);
            auto *host = static_cast<cuDoubleComplex *>(matrices) + first * size;
            const on_device<cuDoubleComplex> device = upload(host, batch * size, queue.get());
            solve_all(*static_cast<solver *>(handle), queue.get(), VM_COMPONENTS, batch,
                      device.get(), values + first * VM_COMPONENTS,
                      cusolverDnZheevjBatched_bufferSize, cusolverDnZheevjBatched);
            copy(host, device.get(), batch * size, cudaMemcpyDeviceToHost, queue.get());
            VM_CHECK(cudaStreamSynchronize(queue.get()));
        }
    });
}

} // namespace
} // namespace vibmap

const vm_solver_module *vibmap_cusolver_module() {
    static const vm_solver_module module = {VM_MODULE_VERSION, vibmap::open_solver,
                                            vibmap::close_solver, vibmap::deviators,
                                            vibmap::hermitian};
    return &module;
}
