/* The CUDA module's edge. */
#include "backend/cuda/runtime.cuh"

using namespace vibmap;

namespace {

bool count_devices(int *devices, vm_fault *fault) {
    *devices = 0; // a failing call leaves it unwritten
    return guarded(fault, [&] {
        VM_CHECK(cudaGetDeviceCount(devices));
        if (*devices == 0)
            throw vm_fault{false,
                           "the driver reports no card; check nvidia-smi and CUDA_VISIBLE_DEVICES"};
    });
}

bool describe(int device, char *name, int size, vm_fault *fault) {
    return guarded(fault, [&] {
        cudaDeviceProp card{};
        VM_CHECK(cudaGetDeviceProperties(&card, device));
        snprintf(name, static_cast<size_t>(size), "%s, sm_%d%d, %.1f GB", card.name, card.major,
                 card.minor, static_cast<double>(card.totalGlobalMem) / 1e9);
        if (card.major * 10 + card.minor < 75)
            fail(false, name, "sm_75 or newer is needed", 0);
    });
}

bool open_gpu(int device, void **handle, vm_fault *fault) {
    return guarded(fault, [&] {
        VM_CHECK(cudaSetDevice(device));
        check_code();
        *handle = new gpu{device, 0, 0, nullptr};
    });
}

void close_gpu(void *handle) {
    delete static_cast<gpu *>(handle);
}

bool run_map(void *handle, const vm_map_work *work, const vm_pipe *pipe,
             const vm_solver_module *module, void *solver, vm_fault *fault) {
    return guarded(fault, [&] {
        VM_CHECK(cudaSetDevice(static_cast<gpu *>(handle)->device));
        map(*static_cast<gpu *>(handle), *work, *pipe, module, solver);
    });
}

bool run_simulation(void *handle, const vm_simulation_work *work, const vm_pipe *pipe,
                    vm_fault *fault) {
    return guarded(fault, [&] {
        VM_CHECK(cudaSetDevice(static_cast<gpu *>(handle)->device));
        simulate(*work, *pipe);
    });
}

double kernel_seconds(void *handle) {
    return static_cast<gpu *>(handle)->kernel_seconds;
}

} // namespace

const vm_cuda_module *vibmap_cuda_module() {
    static const vm_cuda_module module = {VM_MODULE_VERSION, count_devices, describe,
                                          open_gpu,          close_gpu,     run_map,
                                          run_simulation,    kernel_seconds};
    return &module;
}
