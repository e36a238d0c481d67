/* Time histories on a card: cuRAND's words, a batched cuFFT, then a thread for each point of each
 * history. Only the extremes and damages come back. */
#include "backend/cuda/runtime.cuh"

#include <cufft.h>

#define VM_STRIDE VM_WARP
#define VM_USE_CURAND
#include "rainflow.h"
#include "synthesis.h"

namespace vibmap {
namespace {

using vibmap::check; // NOLINT(misc-unused-using-decls): the overload below would hide it

void check(cufftResult status, const char *what) {
    if (status != CUFFT_SUCCESS)
        fail(status == CUFFT_ALLOC_FAILED, what, "cuFFT reports an error", status);
}

/* A batch of histories in device memory. */
struct batch {
    vm_signal signal;
    vm_channels channels;
    int64_t points, weight_count;
    const vm_complex *gains;
    const float *weights;
    vm_complex *spectra;
    float *series, *spans, *tracks, *open;
};

__host__ __device__ inline int64_t bins_of(const vm_signal &s) {
    return s.samples / 2 + 1;
}
__host__ __device__ inline int64_t span_floats(const vm_signal &s) {
    return s.samples / VM_SPAN_STEP * s.coordinates * VM_SPAN_SIZE;
}

__global__ void __launch_bounds__(block_threads, 1)
    draw(int64_t count, batch b, int64_t first_history, int64_t segment) {
    int64_t i = thread_index();
    if (i >= count)
        return;
    int64_t history = i / b.signal.lines;
    vm_add_line(&b.signal, b.gains, first_history + history, segment,
                b.signal.first_line + i % b.signal.lines,
                b.spectra + history * b.signal.coordinates * bins_of(b.signal), bins_of(b.signal));
}

__global__ void __launch_bounds__(block_threads, 1) cut(int64_t count, batch b) {
    int64_t i = thread_index();
    if (i >= count)
        return;
    int64_t spans = b.signal.samples / VM_SPAN_STEP;
    int64_t row = i / spans;
    int64_t span = i % spans;
    vm_make_span(b.series + row * b.signal.samples, b.signal.samples, span,
                 b.spans + row / b.signal.coordinates * span_floats(b.signal) +
                     (span * b.signal.coordinates + row % b.signal.coordinates) * VM_SPAN_SIZE);
}

__global__ void __launch_bounds__(block_threads, 1) clear(int64_t count, batch b) {
    int64_t i = thread_index();
    if (i < count)
        b.tracks[i] =
            vm_track_start(&b.channels, static_cast<int>(i / b.points % VM_TRACKS(b.channels)));
}

/* A warp's threads share their history, so each span is read once for all of them. */
__device__ inline vm_outputs tracks_of(const batch &b, int64_t i) {
    return {b.tracks + i / b.points * VM_TRACKS(b.channels) * b.points + i % b.points, b.points};
}
__device__ inline const float *weights_of(const batch &b, int64_t i) {
    return b.weights + lane_offset(i % b.points, b.weight_count);
}
__device__ inline const float *spans_of(const batch &b, int64_t i) {
    return b.spans + i / b.points * span_floats(b.signal);
}

__global__ void __launch_bounds__(block_threads, 1)
    extremes(int64_t count, batch b, int64_t from, int64_t to) {
    int64_t i = thread_index();
    if (i < count)
        vm_track_extremes(&b.signal, &b.channels, weights_of(b, i), spans_of(b, i), from, to,
                          tracks_of(b, i));
}

__global__ void __launch_bounds__(block_threads, 1) rainflow(int64_t count, batch b) {
    int64_t i = thread_index();
    if (i < count)
        vm_track_damage(&b.signal, &b.channels, weights_of(b, i), spans_of(b, i),
                        b.open + lane_offset(i, VM_RAINFLOW_DEPTH), VM_WARP, tracks_of(b, i));
}

class inverse_fft {
  public:
    inverse_fft() {
        VM_CHECK(cufftCreate(&handle));
    }
    inverse_fft(const inverse_fft &) = delete;
    inverse_fft &operator=(const inverse_fft &) = delete;
    ~inverse_fft() {
        cufftDestroy(handle);
    }

    void plan(long long samples, long long rows, cudaStream_t on) const {
        size_t workspace = 0;
        VM_CHECK(cufftMakePlanMany64(handle, 1, &samples, nullptr, 1, samples / 2 + 1, nullptr, 1,
                                     samples, CUFFT_C2R, rows, &workspace));
        VM_CHECK(cufftSetStream(handle, on));
    }

    /* This overwrites the spectra too. */
    void run(const batch &b) const {
        VM_CHECK(cufftExecC2R(handle, reinterpret_cast<cufftComplex *>(b.spectra), b.series));
    }

  private:
    cufftHandle handle = 0;
};

/* Histories at once: enough threads to fill a card, within half of its free memory. */
int64_t batch_size(const vm_simulation_work &work) {
    const vm_signal &s = work.signal;
    const int64_t transform =
        (2 * bins_of(s) + s.samples) * s.coordinates; /* and as much again for cuFFT's workspace */
    const int64_t each = 4 * (2 * transform + span_floats(s) +
                              work.points * (VM_TRACKS(work.channels) +
                                             (work.channels.counted ? VM_RAINFLOW_DEPTH : 0)));
    const int64_t room = free_bytes();
    if (each > room) {
        vm_fault fault{true, ""};
        snprintf(fault.text, sizeof fault.text,
                 "one history needs %.0f MB on the card, which has %.0f MB free",
                 static_cast<double>(each) / 1e6, static_cast<double>(room) / 1e6);
        throw vm_fault(fault);
    }
    const int64_t most = std::clamp<int64_t>(
        std::min<int64_t>(room / 2 / each, 1 + (1 << 19) / std::max<int64_t>(work.points, 1)), 1,
        work.histories);
    const int64_t batches = (work.histories + most - 1) / most;
    return (work.histories + batches - 1) / batches;
}

void reduce(const batch &b, int64_t histories, cudaStream_t on) {
    constexpr int64_t spans_at_once =
        2048; /* keeps a launch short, for cards that also drive a screen */
    const int64_t spans = vm_used_spans(&b.signal);
    launch(cut, histories * span_floats(b.signal) / VM_SPAN_SIZE, on, b);
    for (int64_t from = 0; from < spans && b.channels.peaks > 0; from += spans_at_once)
        launch(extremes, histories * b.points, on, b, from, std::min(from + spans_at_once, spans));
    if (b.channels.counted > 0)
        launch(rainflow, histories * b.points, on, b);
}

} // namespace

void simulate(const vm_simulation_work &work, const vm_pipe &pipe) {
    const vm_signal &s = work.signal;
    const stream queue = new_stream();
    cudaStream_t on = queue.get();
    const on_device<vm_complex> gains = upload(work.gains, s.lines * s.inputs * s.coordinates, on);
    const on_device<float> weights = upload(work.weights, work.points * vm_weight_count(&work), on);
    const int64_t size = batch_size(work);
    const int64_t track_count = VM_TRACKS(work.channels) * work.points;
    const on_device<vm_complex> spectra =
        device_array<vm_complex>(size * s.coordinates * bins_of(s));
    const on_device<float> series = device_array<float>(size * s.coordinates * s.samples);
    const on_device<float> spans = device_array<float>(size * span_floats(s));
    const on_device<float> tracks = device_array<float>(size * track_count);
    const on_device<float> open =
        device_array<float>(work.channels.counted ? size * work.points * VM_RAINFLOW_DEPTH : 0);
    const inverse_fft fft;
    fft.plan(s.samples, size * s.coordinates, on);
    const batch b = {s,           work.channels, work.points,   vm_weight_count(&work),
                     gains.get(), weights.get(), spectra.get(), series.get(),
                     spans.get(), tracks.get(),  open.get()};
    for (int64_t first = 0; first < work.histories; first += size) {
        const int64_t histories = std::min(size, work.histories - first);
        launch(clear, histories * track_count, on, b);
        for (int64_t segment = 0; segment < s.segments; segment++) {
            go_on(pipe.advance(pipe.user,
                               static_cast<double>(first * s.segments + histories * segment),
                               static_cast<double>(work.histories * s.segments)));
            VM_CHECK(cudaMemsetAsync(b.spectra, 0,
                                     bytes_of<vm_complex>(size * s.coordinates * bins_of(s)), on));
            launch(draw, histories * s.lines, on, b, first, segment);
            fft.run(b);
            for (int64_t row = 0; work.record && row < histories * s.coordinates; row++)
                copy(vm_record_at(&work, first + row / s.coordinates, row % s.coordinates, segment),
                     b.series + row * s.samples, s.used, cudaMemcpyDeviceToHost, on);
            if (work.points > 0)
                reduce(b, histories, on);
            if (work.points > 0 && segment + 1 == s.segments)
                copy(work.tracks + first * track_count, b.tracks, histories * track_count,
                     cudaMemcpyDeviceToHost, on);
            VM_CHECK(cudaStreamSynchronize(on));
        }
    }
}

} // namespace vibmap
