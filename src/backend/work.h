/* The work that a back end is given, as plain data that C and CUDA both read.
 *
 * Inputs come in blocks of interleaved points, as wide as the back end asks: value i of the point
 * in lane l is at block[i * width + l]. */
#ifndef VM_WORK_H
#define VM_WORK_H

#include "simulation.h"

/* A Latin hypercube in the program's table of samples. */
typedef struct {
    uint64_t seed;
    int32_t first, count;
} vm_hypercube_spec;

typedef struct {
    vm_program program; /* without its samples, which the back end draws */
    const vm_pass *passes;
    const vm_hypercube_spec *hypercubes;
    int32_t pass_count, case_count, hypercube_count, sample_count;
    int64_t factor_count;
    int32_t values, rows; /* of a point's input and output */
    int32_t stand_ins;    /* the most that a pass has */
    int64_t first, count; /* points */
    uint64_t identity; /* unless 0, work with the same one has the same input, which may be kept */
} vm_map_work;

typedef struct {
    vm_signal signal;
    vm_channels channels;
    const vm_complex *gains; /* lines x inputs x coordinates */
    int64_t histories;
    int64_t points;       /* a whole number of blocks */
    const float *weights; /* channels x coordinates for each point */
    float *tracks;        /* histories x VM_TRACKS x points */
    float *record;        /* NULL, or histories x coordinates x segments x used samples */
} vm_simulation_work;

static inline int64_t vm_weight_count(const vm_simulation_work *work) {
    return (int64_t)(work->channels.peaks + work->channels.counted) * work->signal.coordinates;
}

/* The spans of a segment that hold samples which count. */
static inline int64_t vm_used_spans(const vm_signal *signal) {
    return (signal->used + VM_SPAN_STEP - 1) / VM_SPAN_STEP;
}

/* Where a segment of one coordinate goes in the record. */
static inline float *vm_record_at(const vm_simulation_work *work, int64_t history,
                                  int64_t coordinate, int64_t segment) {
    return work->record +
           ((history * work->signal.coordinates + coordinate) * work->signal.segments + segment) *
               work->signal.used;
}

#endif
