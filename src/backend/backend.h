/* The processors that run the kernels, behind one table. */
#ifndef VM_BACKEND_H
#define VM_BACKEND_H

#include "backend/cpu/lanes.h"
#include "core/pool.h"

#include <complex.h>

typedef enum { VM_AUTO, VM_CPU, VM_CUDA } vm_backend_kind;

typedef struct {
    int backend; /* a vm_backend_kind */
    int isa;     /* a position in vm_isa_names */
    int threads; /* 0: as many as there are cores */
    int device;  /* -1: by the process's rank */
    bool cusolver;
} vm_run_options;

/* A part of a longer stage, for progress. */
typedef struct {
    const char *name;
    double from, to;
} vm_phase;

static inline bool vm_advance(vm_context *ctx, vm_phase phase, double done, double total) {
    return vm_progress(ctx, phase.name, phase.from + (phase.to - phase.from) * done / total);
}

typedef struct vm_map_task vm_map_task;

/* The callbacks run on several threads at once, and record their own failures. */
struct vm_map_task {
    vm_map_work work;
    vm_phase phase;
    /* Puts the input of up to lanes->count points into a block; `scratch` has room for that too.
     * Values that are always zero are not written, so the block must start as zeros. */
    bool (*stage)(const vm_map_task *task, int64_t first, int count, float *block, int width,
                  float *scratch);
    /* Where the points' stresses lie in memory, for prefetching. */
    const char *source;
    int64_t source_stride;
    /* Takes up to VM_CHUNK points' outputs: row r starts at rows[r * stride]. */
    bool (*collect)(const vm_map_task *task, int thread, int64_t first, int count,
                    const float *rows, int64_t stride);
};

enum { VM_CHUNK = 256 };

typedef struct vm_backend vm_backend;

struct vm_backend {
    const char *name;
    char device[300];
    const vm_lanes *lanes; /* the host's vector kernels, which every back end uses for staging */
    int width;             /* of its blocks */
    bool folds;            /* it can keep a point's stand-ins at hand; see vm_folding */
    bool (*map)(vm_context *ctx, vm_backend *backend, const vm_map_task *task);
    bool (*simulate)(vm_context *ctx, vm_backend *backend, const vm_simulation_work *work,
                     vm_phase phase);
    /* Replaces `count` Hermitian 6 x 6 matrices by their eigenvectors; `values` ascend. */
    bool (*eigen)(vm_context *ctx, vm_backend *backend, int64_t count, double complex *matrices,
                  double *values);
    double kernel_seconds; /* of the maps so far, by the card's own clock */
    void *state;
};

extern const char *const vm_isa_names[];

bool vm_open_backend(vm_context *ctx, vm_pool *pool, const vm_run_options *options,
                     vm_backend *backend);

/* Lines for `vibmap devices`. */
bool vm_describe_backends(vm_context *ctx, vm_pool *pool, const char **text);

/* ---- For the back ends themselves ---- */

bool vm_open_cpu(vm_context *ctx, int isa, vm_backend *backend);

/* Turns an open CPU back end into the CUDA one. If there is no card or no module, it sets `why` and
 * leaves the back end as it is. */
bool vm_open_cuda(vm_context *ctx, vm_pool *pool, const vm_run_options *options,
                  vm_backend *backend, const char **why);

/* A line for each card, or why there is none. */
bool vm_describe_cuda(vm_context *ctx, vm_pool *pool, const char **text);

bool vm_cpu_map(vm_context *ctx, vm_backend *backend, const vm_map_task *task);
bool vm_cpu_simulate(vm_context *ctx, vm_backend *backend, const vm_simulation_work *work,
                     vm_phase phase);

/* Denormal numbers are a hundred times slower, and far below anything that matters here. Returns
 * the thread's earlier mode, for vm_restore_denormals. */
unsigned vm_flush_denormals(void);
void vm_restore_denormals(const unsigned *mode);
#define VM_FLUSH_DENORMALS                                                                         \
    __attribute__((cleanup(vm_restore_denormals), unused)) const unsigned vm_mode =                \
        vm_flush_denormals()

#endif
