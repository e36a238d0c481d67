/* The map on a card. Tiles take turns on two streams, so that the host packs one and the bus
 * carries it while the other is computed. */
#include "backend/cuda/runtime.cuh"

#define VM_STRIDE VM_WARP
#define VM_USE_CURAND
#include "hypercube.h"
#include "map.h"

namespace vibmap {
namespace {

constexpr int matrix_size = VM_DEVIATORS * VM_DEVIATORS;

/* A tile in device memory. */
struct tile {
    const float *input;
    float *work, *rows, *matrices;
    int64_t values, stride;
    bool staged; /* otherwise there is no work area */
};

__device__ inline vm_point point_of(const tile &t, int64_t i) {
    return {t.input + lane_offset(i, t.values),
            t.work + (t.staged ? lane_offset(i, VM_WORK_SIZE) : 0),
            {t.rows + i, t.stride}};
}

__global__ void __launch_bounds__(block_threads, 1)
    fused(int64_t count, vm_program program, vm_pass pass, tile t) {
    int64_t i = thread_index();
    if (i < count)
        vm_fused_stage(&program, &pass, point_of(t, i), reinterpret_cast<const char *>(t.input));
}

__global__ void __launch_bounds__(block_threads, 1)
    moments(int64_t count, vm_program program, vm_pass pass, tile t, int first_order) {
    int64_t i = thread_index();
    if (i < count)
        vm_store_moments(&program, &pass, point_of(t, i), first_order);
}

/* A kernel a stage, so that each has the registers to itself. */
template <uint32_t stage>
__global__ void __launch_bounds__(block_threads, 1)
    later(int64_t count, vm_program program, vm_pass pass, tile t) {
    int64_t i = thread_index();
    if (i < count)
        vm_later_stage(&program, &pass, point_of(t, i), stage);
}

/* The matrices for cuSOLVER, which must not meet a NaN; the host finds those by the outputs. */
__global__ void __launch_bounds__(block_threads, 1) unpack(int64_t count, tile t) {
    int64_t i = thread_index();
    if (i >= count)
        return;
    vm_moment variance;
    real a[VM_DEVIATOR_PAIRS];
    vm_load_moment(point_of(t, i).work, VM_M0, &variance);
    vm_unit_deviator(&variance, a);
    VM_UNROLL
    for (int k = 0; k < matrix_size; k++) {
        real value = a[vm_pair(k / VM_DEVIATORS, k % VM_DEVIATORS)];
        t.matrices[i * matrix_size + k] = real_abs(value) <= 2.0F ? value : 0.0F;
    }
}

__global__ void __launch_bounds__(block_threads, 1)
    assess(int64_t count, vm_program program, vm_pass pass, tile t) {
    int64_t i = thread_index();
    if (i >= count)
        return;
    vm_moment m[VM_ENDURANCE_ORDERS];
    vm_basis basis;
    VM_UNROLL
    for (int order = 0; order < VM_ENDURANCE_ORDERS; order++)
        vm_load_moment(point_of(t, i).work, order, &m[order]);
    VM_UNROLL
    for (int k = 0; k < matrix_size; k++)
        basis.axis[k / VM_DEVIATORS][k % VM_DEVIATORS] = t.matrices[i * matrix_size + k];
    vm_assess(&program, &pass, point_of(t, i), m, &basis);
}

__global__ void __launch_bounds__(block_threads, 1)
    draw(int64_t count, vm_hypercube_spec h, float *table) {
    int64_t i = thread_index();
    if (i < count)
        table[static_cast<int64_t>(h.first) * VM_SAMPLE_SIZE + i] = vm_reliability_variate(
            h.seed, static_cast<uint32_t>(i), static_cast<uint32_t>(h.count));
}

/* The stream comes last, so that it is drained before the buffers go. */
struct slot {
    pinned<float> host_input, host_rows;
    on_device<float> input, work, rows, matrices;
    event started, finished;
    int64_t first = 0, count = 0; /* of the tile under way */
    stream queue;
};

void run_pass(const vm_program &program, const vm_pass &pass, const tile &t, int64_t count,
              cudaStream_t on, const vm_solver_module *module, void *solver) {
    if (module) {
        vm_fault fault{};
        launch(moments, count, on, program, pass, t, 0);
        launch(unpack, count, on, t);
        if (!module->deviators(solver, on, count, t.matrices, &fault))
            throw vm_fault(fault);
        launch(assess, count, on, program, pass, t);
    } else {
        launch(fused, count, on, program, pass, t);
        if (pass.orders >> VM_ENDURANCE_ORDERS)
            launch(moments, count, on, program, pass, t, static_cast<int>(VM_ENDURANCE_ORDERS));
    }
    if (pass.stages & VM_STAGE_REFINED)
        launch(later<VM_STAGE_REFINED>, count, on, program, pass, t);
    if (pass.stages & VM_STAGE_PLANES)
        launch(later<VM_STAGE_PLANES>, count, on, program, pass, t);
    if (pass.stages & VM_STAGE_LIFE)
        launch(later<VM_STAGE_LIFE>, count, on, program, pass, t);
    if (pass.stages & VM_STAGE_RELIABILITY)
        launch(later<VM_STAGE_RELIABILITY>, count, on, program, pass, t);
}

void finish(gpu &card, slot &s, const vm_pipe &pipe, int64_t stride) {
    float milliseconds = 0;
    if (s.count == 0)
        return;
    VM_CHECK(cudaStreamSynchronize(s.queue.get()));
    VM_CHECK(cudaEventElapsedTime(&milliseconds, s.started.get(), s.finished.get()));
    card.kernel_seconds += 1e-3 * milliseconds;
    go_on(pipe.drain(pipe.user, s.first, s.count, s.host_rows.get(), stride));
    s.count = 0;
}

int64_t whole_warps(int64_t points) {
    return (points + VM_WARP - 1) / VM_WARP * VM_WARP;
}

} // namespace

void check_code() {
    cudaFuncAttributes attributes{};
    VM_CHECK(cudaFuncGetAttributes(&attributes, fused));
}

void map(gpu &card, const vm_map_work &work, const vm_pipe &pipe, const vm_solver_module *module,
         void *solver) {
    /* A model that more work will use stays on the card if it takes under half of its memory. */
    const bool resident = work.identity != 0 && card.identity == work.identity;
    card.identity = 0;
    if (!resident)
        card.kept.reset();
    const int64_t all = whole_warps(work.count) * work.values;
    if (!resident && work.identity != 0 && 4 * all < free_bytes() / 2)
        card.kept = device_array<float>(all);

    stream setup = new_stream();
    on_device<float> factors = upload(work.program.factors, work.factor_count, setup.get());
    on_device<vm_case> cases = upload(work.program.cases, work.case_count, setup.get());
    on_device<float> samples =
        device_array<float>(static_cast<int64_t>(work.sample_count) * VM_SAMPLE_SIZE);
    for (int i = 0; i < work.hypercube_count; i++)
        launch(draw, static_cast<int64_t>(work.hypercubes[i].count) * VM_SAMPLE_SIZE, setup.get(),
               work.hypercubes[i], samples.get());
    VM_CHECK(cudaStreamSynchronize(setup.get()));
    const vm_program program = {work.program.modes, factors.get(), cases.get(), samples.get()};

    const bool staged = module || std::any_of(work.passes, work.passes + work.pass_count,
                                              [](const vm_pass &pass) { return pass.stages != 0; });
    const int64_t held = staged ? VM_WORK_SIZE : 0;
    const int64_t matrices = module ? matrix_size : 0;
    const int64_t budget = std::min<int64_t>(free_bytes() / 4, 64 << 20);
    const int64_t size = std::clamp<int64_t>(
        budget / (4 * (work.values + work.rows + held + matrices)) / VM_WARP * VM_WARP, VM_WARP,
        whole_warps(std::max<int64_t>(work.count, 1)));
    slot slots[2];
    int turn = 0;
    for (int64_t done = 0; done < work.count; done += size, turn ^= 1) {
        slot &s = slots[turn];
        if (!s.queue)
            s = slot{resident ? nullptr : pinned_array<float>(size * work.values),
                     pinned_array<float>(size * work.rows),
                     device_array<float>(card.kept ? 0 : size * work.values),
                     device_array<float>(size * held),
                     device_array<float>(size * work.rows),
                     device_array<float>(size * matrices),
                     new_event(),
                     new_event(),
                     0,
                     0,
                     new_stream()};
        finish(card, s, pipe, size);
        go_on(pipe.advance(pipe.user, static_cast<double>(done), static_cast<double>(work.count)));
        const int64_t count = std::min(size, work.count - done);
        float *input = card.kept ? card.kept.get() + done * work.values : s.input.get();
        cudaStream_t on = s.queue.get();
        if (!resident) {
            go_on(pipe.fill(pipe.user, work.first + done, count, s.host_input.get()));
            copy(input, s.host_input.get(), whole_warps(count) * work.values,
                 cudaMemcpyHostToDevice, on);
        }
        VM_CHECK(cudaEventRecord(s.started.get(), on));
        for (int i = 0; i < work.pass_count; i++)
            run_pass(
                program, work.passes[i],
                {input, s.work.get(), s.rows.get(), s.matrices.get(), work.values, size, staged},
                count, on, module, solver);
        VM_CHECK(cudaEventRecord(s.finished.get(), on));
        copy(s.host_rows.get(), s.rows.get(), size * work.rows, cudaMemcpyDeviceToHost, on);
        s.first = work.first + done;
        s.count = count;
    }
    finish(card, slots[turn], pipe, size);
    finish(card, slots[turn ^ 1], pipe, size);
    if (card.kept)
        card.identity = work.identity;
}

} // namespace vibmap
