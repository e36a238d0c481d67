#include "cuda_runtime.h"

#include <sanitizer/asan_interface.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <set>
#include <vector>

struct CUstream_st {
    std::vector<std::function<void()>> waiting;
};
struct CUevent_st {
    bool reached = false;
};

dim3 blockIdx, blockDim, threadIdx;

namespace {

using Blocks = std::map<const char *, size_t>;
using Lock = std::lock_guard<std::recursive_mutex>;

std::recursive_mutex mutex;
Blocks device_blocks, pinned_blocks;
std::set<cudaStream_t> streams;

bool holds(const Blocks &blocks, const void *data, size_t bytes) {
    const Lock lock(mutex);
    auto after = blocks.upper_bound(static_cast<const char *>(data));
    return after != blocks.begin() && static_cast<const char *>(data) + bytes <=
                                          std::prev(after)->first + std::prev(after)->second;
}

void drain(cudaStream_t stream) {
    const Lock lock(mutex);
    shim::require(streams.count(stream) == 1, "the stream exists");
    if (stream->waiting.empty())
        return;
    for (const auto &[start, bytes] : device_blocks)
        ASAN_UNPOISON_MEMORY_REGION(start, bytes);
    for (const auto &work : stream->waiting)
        work();
    stream->waiting.clear();
    for (const auto &[start, bytes] : device_blocks)
        ASAN_POISON_MEMORY_REGION(start, bytes);
}

size_t used_bytes() {
    size_t sum = 0;
    for (const auto &block : device_blocks)
        sum += block.second;
    return sum;
}

cudaError_t allocate(Blocks &blocks, void **data, size_t bytes) {
    const Lock lock(mutex);
    if (shim::injected() ||
        (&blocks == &device_blocks && used_bytes() + bytes > shim::controls().memory))
        return cudaErrorMemoryAllocation;
    *data = memset(new char[bytes], 0xff, bytes);
    blocks[static_cast<char *>(*data)] = bytes;
    shim::controls().live++;
    if (&blocks == &device_blocks)
        ASAN_POISON_MEMORY_REGION(*data, bytes);
    return cudaSuccess;
}

// Freeing waits for the whole device, as it does on a card.
cudaError_t release(Blocks &blocks, void *data) {
    const Lock lock(mutex);
    for (cudaStream_t stream : streams)
        drain(stream);
    shim::require(blocks.erase(static_cast<char *>(data)) == 1,
                  "memory is freed once, by the call that matches its allocation");
    shim::controls().live--;
    delete[] static_cast<char *>(data);
    return cudaSuccess;
}

template <class Work> cudaError_t attempt(Work work) {
    const Lock lock(mutex);
    if (shim::injected())
        return cudaErrorLaunchFailure;
    work();
    return cudaSuccess;
}

} // namespace

namespace shim {

Controls &controls() {
    static Controls state;
    return state;
}

bool injected() {
    const Lock lock(mutex);
    return ++controls().calls == controls().failing_call;
}

void require(bool holds, const char *precondition) {
    if (holds)
        return;
    fprintf(stderr, "CUDA precondition broken: %s\n", precondition);
    abort();
}

bool on_device(const void *data, size_t bytes) {
    return holds(device_blocks, data, bytes);
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
    const Lock lock(mutex);
    require(streams.count(stream) == 1, "work goes to a stream that exists");
    stream->waiting.push_back(std::move(work));
}

cudaError_t launch(const cudaLaunchConfig_t &config, std::function<void()> thread) {
    require(config.gridDim.x >= 1 && config.gridDim.x <= INT32_MAX && config.blockDim.x >= 1 &&
                config.blockDim.x <= 1024,
            "the grid and its blocks are within limits");
    return attempt([&] {
        enqueue(config.stream,
                [config, thread = std::move(thread), backwards = controls().launches++ % 2] {
                    const uint64_t count = uint64_t{config.gridDim.x} * config.blockDim.x;
                    blockDim = config.blockDim;
                    for (uint64_t i = 0; i < count; i++) {
                        const uint64_t index = backwards ? count - 1 - i : i;
                        blockIdx.x = static_cast<unsigned>(index / blockDim.x);
                        threadIdx.x = static_cast<unsigned>(index % blockDim.x);
                        thread();
                    }
                });
    });
}

} // namespace shim

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory" : "injected failure";
}
cudaError_t cudaGetLastError() {
    return cudaSuccess;
}
cudaError_t cudaGetDeviceCount(int *count) {
    return attempt([&] { *count = shim::controls().devices; });
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *card, int /*device*/) {
    return attempt([&] { *card = {"test shim", shim::controls().memory, 7, 5}; });
}
cudaError_t cudaSetDevice(int device) {
    return device < shim::controls().devices ? attempt([&] { shim::controls().device = device; })
                                             : cudaErrorInvalidDevice;
}
cudaError_t cudaMemGetInfo(size_t *unused, size_t *total) {
    return attempt([&] {
        *total = shim::controls().memory;
        *unused = *total - used_bytes();
    });
}
cudaError_t cudaMalloc(void **data, size_t bytes) {
    return allocate(device_blocks, data, bytes);
}
cudaError_t cudaMallocHost(void **data, size_t bytes) {
    return allocate(pinned_blocks, data, bytes);
}
cudaError_t cudaFree(void *data) {
    return release(device_blocks, data);
}
cudaError_t cudaFreeHost(void *data) {
    return release(pinned_blocks, data);
}
cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned /*flags*/) {
    return attempt([&] {
        streams.insert(*stream = new CUstream_st);
        shim::controls().live++;
    });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    const Lock lock(mutex);
    const bool busy = !stream->waiting.empty();
    drain(stream);
    return busy ? attempt([] {}) : cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    const Lock lock(mutex);
    drain(stream);
    streams.erase(stream);
    shim::controls().live--;
    delete stream;
    return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t *event) {
    return attempt([&] { *event = new CUevent_st; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    event->reached = false;
    return attempt([&] { shim::enqueue(stream, [event] { event->reached = true; }); });
}

// There is no card to time, so no time passes.
cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end) {
    shim::require(start->reached && end->reached, "both events have been reached");
    return attempt([&] { *milliseconds = 0; });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    delete event;
    return cudaSuccess;
}

// Only pinned memory is copied later: other host memory is read at once, or written before
// returning.
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    const bool up = kind == cudaMemcpyHostToDevice;
    shim::require(shim::on_device(up ? to : from, bytes) && !shim::on_device(up ? from : to, 1),
                  "a copy's direction matches its pointers");
    return attempt([&] {
        const bool pinned = holds(pinned_blocks, up ? from : to, bytes);
        (up ? shim::controls().uploaded : shim::controls().downloaded) +=
            static_cast<int64_t>(bytes);
        if (up && !pinned)
            shim::enqueue(stream,
                          [to, held = std::vector<char>(static_cast<const char *>(from),
                                                        static_cast<const char *>(from) + bytes)] {
                              memcpy(to, held.data(), held.size());
                          });
        else
            shim::enqueue(stream, [=] { memcpy(to, from, bytes); });
        if (!up && !pinned)
            drain(stream);
    });
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    shim::require(shim::on_device(to, bytes), "cudaMemsetAsync is given device memory");
    return attempt([&] { shim::enqueue(stream, [=] { memset(to, value, bytes); }); });
}
