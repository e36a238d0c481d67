/* The two modules that are loaded only where there is a driver. Linking CUDA's libraries into the
 * program would cost every start 400 ms, most of it cuSOLVER's, which therefore has its own. */
#ifndef VM_CUDA_MODULE_H
#define VM_CUDA_MODULE_H

#include "backend/work.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Changes whenever this file or the work's layout does. */
enum { VM_MODULE_VERSION = 1, VM_WARP = 32, VM_FAULT_SIZE = 512 };

/* Why a call returned false. The text is empty if a callback stopped it. */
typedef struct {
    bool memory;
    char text[VM_FAULT_SIZE];
} vm_fault;

/* The host's side of a tile's trip; each returns false to stop. */
typedef struct {
    bool (*fill)(void *user, int64_t first, int64_t count, float *blocks);
    bool (*drain)(void *user, int64_t first, int64_t count, const float *rows, int64_t stride);
    bool (*advance)(void *user, double done, double total);
    void *user;
} vm_pipe;

typedef struct {
    int version;
    bool (*open)(int device, void **solver, vm_fault *fault);
    void (*close)(void *solver);
    /* Replaces real 5 x 5 matrices on the device by their eigenvectors, after the stream's earlier
     * work. */
    bool (*deviators)(void *solver, void *stream, int64_t count, float *matrices, vm_fault *fault);
    /* The same for complex 6 x 6 ones on the host. */
    bool (*hermitian)(void *solver, int64_t count, void *matrices, double *values, vm_fault *fault);
} vm_solver_module;

typedef struct {
    int version;
    bool (*count)(int *devices, vm_fault *fault);
    /* False for a card that the module has no code for. */
    bool (*describe)(int device, char *name, int size, vm_fault *fault);
    bool (*open)(int device, void **gpu, vm_fault *fault);
    void (*close)(void *gpu);
    /* With a solver, it takes the place of the fused eigensolve. */
    bool (*map)(void *gpu, const vm_map_work *work, const vm_pipe *pipe,
                const vm_solver_module *module, void *solver, vm_fault *fault);
    bool (*simulate)(void *gpu, const vm_simulation_work *work, const vm_pipe *pipe,
                     vm_fault *fault);
    /* Seconds that the map's kernels have run on the card, by its own clock. */
    double (*kernel_seconds)(void *gpu);
} vm_cuda_module;

__attribute__((visibility("default"))) const vm_cuda_module *vibmap_cuda_module(void);
__attribute__((visibility("default"))) const vm_solver_module *vibmap_cusolver_module(void);

#ifdef __cplusplus
}
#endif

#endif
