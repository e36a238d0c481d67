/* Finds a card and the modules, and feeds them from the host's threads. */
#include "backend/backend.h"

#include "backend/cuda/module.h"
#include "core/module.h"

#include <omp.h>

typedef struct {
    const vm_cuda_module *module;
    const vm_solver_module *solver_module;
    void *gpu, *solver;
    int device;
    bool cusolver;
} state;

typedef struct {
    vm_context *ctx;
    const vm_lanes *lanes;
    const vm_map_task *task;
    vm_phase phase;
} feeder;

static bool failed(vm_context *ctx, const vm_fault *fault) {
    return VM_FAIL(ctx, fault->memory ? VIBMAP_ERROR_MEMORY : VIBMAP_ERROR_BACKEND,
                   "CUDA: %s; %s, or use --backend cpu", fault->text,
                   fault->memory ? "free the card's memory" : "check the card and its driver");
}

/* NULL, with the reason in the fault, if there is nothing to run on. */
static const vm_cuda_module *find_module(int *devices, vm_fault *fault) {
    /* Looking for the driver takes under a millisecond; loading the module, much longer. */
    if (!secure_getenv("VIBMAP_MODULES") && !dlopen("libcuda.so.1", RTLD_LAZY)) {
        snprintf(fault->text, sizeof fault->text,
                 "no NVIDIA driver (libcuda.so.1) is installed; install one for a GPU");
        return NULL;
    }
    const vm_cuda_module *module =
        vm_load_module(vm_isa_names, "cuda", fault->text, sizeof fault->text);
    if (module && module->version != VM_MODULE_VERSION)
        snprintf(fault->text, sizeof fault->text,
                 "the CUDA module is from another release; install vibmap again");
    else if (module && module->count(devices, fault))
        return module;
    return NULL;
}

static bool fill_blocks(const feeder *f, int64_t first, int64_t count, float *blocks,
                        atomic_llong *next) {
    VM_SCRATCH(scratch);
    VM_FLUSH_DENORMALS;
    int64_t values = f->task->work.values;
    int lanes = f->lanes->count;
    float *spare = NULL;
    VM_NEW(f->ctx, &scratch, spare, values * lanes);
    for (int64_t from = 0; (from = atomic_fetch_add(next, VM_CHUNK)) < count;)
        for (int64_t at = from; at < VM_MIN(from + VM_CHUNK, count); at += lanes)
            VM_TRY(f->task->stage(f->task, first + at, (int)VM_MIN(lanes, count - at),
                                  blocks + at / VM_WARP * VM_WARP * values + at % VM_WARP, VM_WARP,
                                  spare));
    return true;
}

static bool fill(void *user, int64_t first, int64_t count, float *blocks) {
    const feeder *f = user;
    atomic_llong next = 0;
#pragma omp parallel num_threads(f->ctx->threads)
    fill_blocks(f, first, count, blocks, &next);
    return vm_ok(f->ctx);
}

static bool drain(void *user, int64_t first, int64_t count, const float *rows, int64_t stride) {
    const feeder *f = user;
#pragma omp parallel for num_threads(f->ctx->threads)
    for (int64_t at = 0; at < count; at += VM_CHUNK)
        f->task->collect(f->task, omp_get_thread_num(), first + at,
                         (int)VM_MIN(VM_CHUNK, count - at), rows + at, stride);
    return vm_ok(f->ctx);
}

static bool advance(void *user, double done, double total) {
    const feeder *f = user;
    return vm_advance(f->ctx, f->phase, done, total);
}

static bool open_solver(vm_context *ctx, state *s) {
    vm_fault fault = {0};
    if (s->solver)
        return true;
    s->solver_module = vm_load_module(vm_isa_names, "cusolver", fault.text, sizeof fault.text);
    if (s->solver_module && s->solver_module->version != VM_MODULE_VERSION)
        return VM_FAIL(ctx, VIBMAP_ERROR_BACKEND,
                       "the cuSOLVER module is from another release; install vibmap again");
    return (s->solver_module && s->solver_module->open(s->device, &s->solver, &fault)) ||
           failed(ctx, &fault);
}

static bool map(vm_context *ctx, vm_backend *backend, const vm_map_task *task) {
    state *s = backend->state;
    feeder f = {ctx, backend->lanes, task, task->phase};
    vm_fault fault = {0};
    VM_TRY(!s->cusolver || open_solver(ctx, s));
    VM_TRY(s->module->map(s->gpu, &task->work, &(vm_pipe){fill, drain, advance, &f},
                          s->cusolver ? s->solver_module : NULL, s->solver, &fault) ||
           failed(ctx, &fault));
    backend->kernel_seconds = s->module->kernel_seconds(s->gpu);
    return true;
}

static bool simulate(vm_context *ctx, vm_backend *backend, const vm_simulation_work *work,
                     vm_phase phase) {
    const state *s = backend->state;
    feeder f = {.ctx = ctx, .phase = phase};
    vm_fault fault = {0};
    return s->module->simulate(s->gpu, work, &(vm_pipe){.advance = advance, .user = &f}, &fault) ||
           failed(ctx, &fault);
}

static bool eigen(vm_context *ctx, vm_backend *backend, int64_t count, double complex *matrices,
                  double *values) {
    state *s = backend->state;
    vm_fault fault = {0};
    return open_solver(ctx, s) &&
           (s->solver_module->hermitian(s->solver, count, matrices, values, &fault) ||
            failed(ctx, &fault));
}

static void close_state(void *item) {
    state *s = item;
    if (s->solver)
        s->solver_module->close(s->solver);
    s->module->close(s->gpu);
}

/* Processes on one machine take its cards in turn. */
static int local_rank(const vm_context *ctx) {
    const char *text = secure_getenv("OMPI_COMM_WORLD_LOCAL_RANK");
    if (!text)
        text = secure_getenv("SLURM_LOCALID");
    return ctx->ranks > 1 && text ? (int)(strtoul(text, NULL, 10) % 65536) : ctx->rank;
}

bool vm_open_cuda(vm_context *ctx, vm_pool *pool, const vm_run_options *options,
                  vm_backend *backend, const char **why) {
    vm_fault fault = {0};
    int devices = 0;
    state *s = NULL;
    char name[sizeof backend->device];
    VM_NEW(ctx, pool, s, 1);
    s->module = find_module(&devices, &fault);
    s->cusolver = options->cusolver;
    s->device = options->device >= 0 ? options->device : local_rank(ctx) % VM_MAX(devices, 1);
    if (s->module && s->device >= devices)
        return VM_REFUSE(
            ctx, "there is no CUDA device %d; choose from 0 to %d, which 'vibmap devices' lists",
            s->device, devices - 1);
    if (!s->module || !s->module->describe(s->device, name, sizeof name, &fault))
        return (*why = vm_format(ctx, pool, "%s", fault.text)) != NULL;
    VM_TRY((s->module->open(s->device, &s->gpu, &fault) || failed(ctx, &fault)) &&
           vm_own(ctx, pool, s, close_state));
    *backend = (vm_backend){.name = "cuda",
                            .lanes = backend->lanes,
                            .width = VM_WARP,
                            .map = map,
                            .simulate = simulate,
                            .eigen = eigen,
                            .state = s};
    memcpy(backend->device, name, sizeof name);
    return true;
}

bool vm_describe_cuda(vm_context *ctx, vm_pool *pool, const char **text) {
    vm_fault fault = {0};
    int devices = 0;
    const vm_cuda_module *module = find_module(&devices, &fault);
    *text = module ? "" : vm_format(ctx, pool, "cuda    not usable: %s\n", fault.text);
    for (int device = 0; module && *text && device < devices; device++) {
        char name[300];
        bool usable = module->describe(device, name, sizeof name, &fault);
        *text = vm_format(ctx, pool, "%scuda %-2d %s: %s\n", *text, device,
                          usable ? "usable" : "not usable", usable ? name : fault.text);
    }
    return *text != NULL;
}
