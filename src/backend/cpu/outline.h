/* A segment's spans rounded to bytes, in the order in which screen.h reads them. */
#ifndef VM_OUTLINE_H
#define VM_OUTLINE_H

#include "simulation.h"

/* Two coordinates in two neighbouring spans: byte[span][coordinate]. */
typedef struct {
    uint8_t byte[2][2];
} vm_quad;

/* A sample is rounded to the nearest unit, and stored plus VM_OUTLINE_ZERO. A reach is rounded up,
 * to at most VM_OUTLINE_REACH. */
enum { VM_OUTLINE_ZERO = 128, VM_OUTLINE_REACH = 127 };

typedef struct {
    vm_quad sample[VM_SKETCH_SAMPLES];
} vm_sketch_quads;

/* A channel's margin is at most the length of its weights times `bend`, as a vector over the
 * coordinates, times the span's `bending` in 32768ths (by Cauchy and Schwarz). That is tighter
 * near a peak than the sum over the coordinates' margins, and takes one product. */
typedef struct {
    int64_t pairs;           /* of spans */
    int couples;             /* of coordinates; an odd one is coupled with zeros */
    float *unit, *bend;      /* of each coordinate */
    float sample_radius;     /* no sketched sample, as a vector over the coordinates, is longer */
    float reach_radius;      /* the same for reaches */
    int16_t *bending;        /* of each span */
    vm_quad *reach;          /* pairs x couples */
    vm_sketch_quads *sketch; /* pairs x couples */
} vm_outline;

/* The first and the last span of a segment have samples that do not count, and are in no pair. */
static inline int32_t vm_span_in(int64_t pair, int half) {
    return (int32_t)(2 * pair + 1 + half);
}

/* Fills an outline whose sizes are set and whose arrays are allocated and were zeroed once. */
void vm_draw_outline(const float *spans, int coordinates, vm_outline *outline);

#endif
