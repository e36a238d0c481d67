/* What the host asks of the time-domain kernels: plain data, the same on every back end. */
#ifndef VM_SIMULATION_H
#define VM_SIMULATION_H

#include "program.h"

typedef struct {
    float re, im;
} vm_complex;

/* A history is a run of independent segments, each the start of one FFT period. */
typedef struct {
    uint64_t seed;
    int32_t stream; /* events draw from different ones */
    int32_t coordinates, inputs;
    int64_t samples;           /* in a period: a multiple of VM_SPAN_STEP */
    int64_t first_line, lines; /* that carry power; never the first or the last of the FFT */
    int64_t segments;
    int64_t used; /* samples of each segment that count */
} vm_signal;

/* A span is VM_SPAN_STEP samples of one coordinate and a neighbour on each side; then its margin,
 * half their largest second difference; and its reach, which no parabola through three of them
 * passes. Spans are stored a time after another, each with every coordinate. */
enum {
    VM_SPAN_STEP = 16,
    VM_SPAN_SAMPLES = VM_SPAN_STEP + 2,
    VM_SKETCH_SAMPLES = VM_SPAN_SAMPLES / 2,
    VM_SPAN_MARGIN = VM_SPAN_SAMPLES,
    VM_SPAN_REACH,
    VM_SPAN_SIZE
};

#define VM_SECOND_DIFFERENCE(at) ((at)[1] - 2 * (at)[0] + (at)[-1])

/* A channel is a scalar stress: a point's input holds its weight on every coordinate. The first
 * VM_DEVIATORS are the deviator along its eigenvectors; channels for rainflow counting come last.
 */
typedef struct {
    int32_t peaks;   /* channels whose largest value is kept */
    int32_t counted; /* channels for rainflow counting */
    bool apart;      /* they are counted one by one; otherwise independent copies are summed */
    bool skip;       /* spans that cannot hold an extreme are passed over */
    vm_curve curve;  /* for the counted channels' own scale, with C = 1 */
} vm_channels;

enum { VM_MAX_CHANNELS = 20 };

/* A history's outputs at a point, each a row. The last are the counted channels' damages. */
enum { VM_TRACK_NORM, VM_TRACK_LOWEST, VM_TRACK_HIGHEST = VM_TRACK_LOWEST + VM_DEVIATORS };

#define VM_TRACK_DAMAGE(channels) (VM_TRACK_HIGHEST + (channels).peaks)
#define VM_TRACKS(channels)                                                                        \
    (VM_TRACK_DAMAGE(channels) + ((channels).apart ? (channels).counted : (channels).counted > 0))

/* Turning points that rainflow counting can hold open. More make the damage NaN. */
enum { VM_RAINFLOW_DEPTH = 512 };

#endif
