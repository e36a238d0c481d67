/* The map on the CPU: each thread takes a chunk of points through every pass, a block at a time. */
#include "backend/backend.h"

#include "hypercube.h"

#include <omp.h>

static bool draw_samples(vm_context *ctx, vm_pool *pool, vm_map_work *work) {
    float *samples = NULL;
    VM_NEW(ctx, pool, samples, (int64_t)work->sample_count * VM_SAMPLE_SIZE);
    for (const vm_hypercube_spec *h = work->hypercubes;
         h < work->hypercubes + work->hypercube_count; h++) {
#pragma omp parallel for num_threads(ctx->threads)
        for (int i = 0; i < h->count * VM_SAMPLE_SIZE; i++)
            samples[(int64_t)h->first * VM_SAMPLE_SIZE + i] =
                vm_reliability_variate(h->seed, (uint32_t)i, (uint32_t)h->count);
    }
    work->program.samples = samples;
    return true;
}

static bool run_thread(vm_context *ctx, const vm_lanes *lanes, const vm_map_task *task,
                       const vm_map_work *work, int64_t chunk, atomic_llong *next) {
    VM_SCRATCH(scratch);
    VM_FLUSH_DENORMALS;
    int width = lanes->count;
    int64_t stride = chunk + width; /* not a power of two, which would alias in the cache */
    float *block = NULL;
    float *spare = NULL;
    float *held = NULL;
    float *rows = NULL;
    VM_NEW(ctx, &scratch, block, (work->values + (int64_t)VM_COMPONENTS * work->stand_ins) * width);
    VM_NEW(ctx, &scratch, spare, (int64_t)work->values * width);
    VM_NEW(ctx, &scratch, held, (int64_t)VM_WORK_SIZE * width);
    VM_NEW(ctx, &scratch, rows, work->rows * stride);
    /* Threads take long runs of chunks, so that each reads memory in order. */
    int64_t run = chunk * VM_MAX(1, VM_MIN(16, work->count / (chunk * 16 * ctx->threads)));
    for (int64_t from = 0; (from = atomic_fetch_add(next, run)) < work->count;)
        for (int64_t done = from; done < VM_MIN(from + run, work->count); done += chunk) {
            int64_t first = work->first + done;
            int count = (int)VM_MIN(chunk, work->count - done);
            VM_TRY(vm_advance(ctx, task->phase, (double)done, (double)work->count));
            for (int at = 0; at < count; at += width) {
                VM_TRY(
                    task->stage(task, first + at, VM_MIN(width, count - at), block, width, spare));
                lanes->map(work, block, held, rows + at, stride,
                           task->source ? task->source + (first + at + width) * task->source_stride
                                        : (const char *)block);
            }
            VM_TRY(task->collect(task, omp_get_thread_num(), first, count, rows, stride));
        }
    return true;
}

bool vm_cpu_map(vm_context *ctx, vm_backend *backend, const vm_map_task *task) {
    VM_SCRATCH(scratch);
    vm_map_work work = task->work;
    atomic_llong next = 0;
    VM_TRY(draw_samples(ctx, &scratch, &work));
    int64_t chunk = VM_CHUNK;
    while (chunk > VM_MAX_LANES &&
           (chunk * work.rows > 32768 || chunk * 32 * ctx->threads > work.count))
        chunk /= 2;
#pragma omp parallel num_threads(ctx->threads) if (work.count > chunk)
    run_thread(ctx, backend->lanes, task, &work, chunk, &next);
    return vm_ok(ctx);
}
