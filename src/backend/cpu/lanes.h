/* The kernels for one instruction set. lanes.c is compiled once for each. */
#ifndef VM_LANES_H
#define VM_LANES_H

#include "backend/cpu/outline.h"
#include "backend/work.h"

enum { VM_MAX_LANES = 16 };

/* Adds weight[k * lines + line] * values to sums[k * VM_LINE_VALUES + i] for `orders` values of k,
 * over `lines` dense lines of `count` numbers; `lowest` is lowered to the least of each number. */
enum { VM_LINE_VALUES = 72 };
typedef void (*vm_line_sum_fn)(const void *values, bool wide, int count, int64_t lines,
                               const double *weight, int orders, double *sums, double *lowest);

enum { VM_LIST_SIZE = 6144 };

/* A segment's outline, and a thread's room for screening it. */
typedef struct {
    vm_outline outline;
    float *rounded;  /* 2 x peaks x couples vectors */
    float *bounds;   /* VM_LIST_SIZE vectors */
    uint32_t *names; /* VM_LIST_SIZE */
} vm_screening;

typedef struct {
    const char *name;
    int count;
    /* Interleaves `values` floats from each of `count` rows into a block, a stress after another,
     * and turns each stress into the invariant basis. */
    void (*pack)(const float *const *rows, int values, float *block, int width);
    /* Every pass for one block, whose `input` is followed by room for its stand-ins. `work` holds
     * VM_WORK_SIZE vectors. */
    void (*map)(const vm_map_work *map, float *input, float *work, float *rows, int64_t stride,
                const char *ahead);
    /* Spans `from` to `to` of a segment, for one block. */
    void (*extremes)(const vm_simulation_work *work, const float *weights, const float *spans,
                     int64_t from, int64_t to, float *tracks);
    /* The same for a whole segment, looking only where its outline leaves room for an extreme. */
    void (*screen)(const vm_simulation_work *work, const float *weights, const float *spans,
                   const vm_screening *screening, float *tracks);
    /* A whole segment, for one block. `open` holds VM_RAINFLOW_DEPTH vectors. */
    void (*rainflow)(const vm_simulation_work *work, const float *weights, const float *spans,
                     float *open, float *tracks);
    vm_line_sum_fn sum_lines;
} vm_lanes;

extern const vm_lanes vm_lanes_16, vm_lanes_8, vm_lanes_4;

#endif
