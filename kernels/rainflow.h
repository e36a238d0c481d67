/* Rainflow counting (ASTM E1049) without bins; the residue counts as half cycles. */
#ifndef VM_RAINFLOW_H
#define VM_RAINFLOW_H

#include "extremes.h"

/* Adds a channel's samples in one span to y. */
VM_INLINE void vm_add_samples(const real *weights, const float *span, int coordinates, real *y) {
    VM_NO_UNROLL
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        real weight = weights[(int64_t)j * VM_STRIDE];
        VM_UNROLL
        for (int t = 0; t < VM_SPAN_SAMPLES; t++)
            y[t] += weight * span[t];
    }
}

typedef struct {
    float *open; /* turning points that have not closed a cycle, `stride` apart */
    int64_t stride;
    int depth;
    double damage; /* for C = 1 */
} vm_counter;

VM_INLINE void vm_count_range(vm_counter *counter, vm_curve curve, float range, float cycles) {
    float amplitude = 0.5F * range;
    if (amplitude >= curve.knee)
        counter->damage += cycles * powf(amplitude, curve.k);
    else if (curve.k_below > 0)
        counter->damage += cycles * expf(curve.k * logf(curve.knee) +
                                         curve.k_below * logf(amplitude / curve.knee));
}

/* Takes the next value. It need not be a turning point: one that continues a rise or fall replaces
 * the last. */
VM_ROUTINE void vm_count_value(vm_counter *counter, vm_curve curve, float value) {
    float *open = counter->open;
    int64_t s = counter->stride;
    int n = counter->depth;
    if (n > 0 && value == open[(n - 1) * s])
        return;
    if (n > 1 && (value > open[(n - 1) * s]) == (open[(n - 1) * s] > open[(n - 2) * s]))
        n--;
    while (n > 1) {
        float range = fabsf(open[(n - 1) * s] - open[(n - 2) * s]);
        if (fabsf(value - open[(n - 1) * s]) < range)
            break;
        /* A range that holds the starting point is half a cycle, and the start moves on. */
        vm_count_range(counter, curve, range, n == 2 ? 0.5F : 1.0F);
        if (n == 2)
            open[0] = open[s];
        n = n == 2 ? 1 : n - 2;
    }
    if (n == VM_RAINFLOW_DEPTH) {
        counter->damage = NAN;
        n = 0;
    }
    open[n * s] = value;
    counter->depth = n + 1;
}

VM_INLINE double vm_count_residue(vm_counter *counter, vm_curve curve) {
    for (int i = 1; i < counter->depth; i++)
        vm_count_range(
            counter, curve,
            fabsf(counter->open[i * counter->stride] - counter->open[(i - 1) * counter->stride]),
            0.5F);
    return counter->damage;
}

/* Counts the sum of `copies` channels over a segment, into `damage`. Each is read at another time
 * in the period, which makes them independent, so that the sum has the sum of their PSDs.
 * `open` has room for VM_RAINFLOW_DEPTH values of each lane, `stride` apart. */
VM_INLINE void vm_count_segment(const vm_signal *s, vm_curve curve, const real *weights, int copies,
                                /* NOLINTNEXTLINE(readability-non-const-parameter) */
                                const float *spans, float *open, int64_t stride, float *damage) {
    const int64_t period = s->samples / VM_SPAN_STEP;
    vm_counter counter[VM_LANES];
    for (int lane = 0; lane < VM_LANES; lane++) {
        vm_counter empty = {open + lane, stride, 0, 0};
        counter[lane] = empty;
    }
    for (int64_t first = 0; first < s->used; first += VM_SPAN_STEP) {
        real y[VM_SPAN_SAMPLES] = {real_of(0.0F)};
        for (int i = 0; i < copies; i++) {
            int64_t index = (first / VM_SPAN_STEP + i * (period / copies)) % period;
            vm_add_samples(weights + (int64_t)i * s->coordinates * VM_STRIDE,
                           spans + index * s->coordinates * VM_SPAN_SIZE, s->coordinates, y);
        }
        VM_UNROLL
        for (int t = 1; t <= VM_SPAN_STEP; t++) {
            bool end = first + t == 1 || first + t == s->used;
            real_mask turns = (y[t] - y[t - 1]) * (y[t] - y[t + 1]) > 0.0F;
            turns |= (y[t] == y[t + 1]) & (y[t] != y[t - 1]);
            if (first + t > s->used || !(end || real_any(turns)))
                continue;
            real value = end ? y[t] : vm_vertex(y[t - 1], y[t], y[t + 1]);
            for (uint32_t lanes = end ? (1U << VM_LANES) - 1 : real_lanes(turns); lanes;
                 lanes &= lanes - 1)
                vm_count_value(&counter[real_first_lane(lanes)], curve,
                               real_lane(value, real_first_lane(lanes)));
        }
    }
    for (int lane = 0; lane < VM_LANES; lane++)
        damage[lane] += (float)vm_count_residue(&counter[lane], curve);
}

/* Every count of one point's segment. */
VM_INLINE void vm_track_damage(const vm_signal *s, const vm_channels *channels, const real *weights,
                               const float *spans, float *open, int64_t stride, vm_outputs tracks) {
    for (int i = 0; i < VM_TRACKS(*channels) - VM_TRACK_DAMAGE(*channels); i++)
        vm_count_segment(s, channels->curve,
                         weights + (int64_t)(channels->peaks + i) * s->coordinates * VM_STRIDE,
                         channels->apart ? 1 : channels->counted, spans, open, stride,
                         (float *)&tracks.rows[(VM_TRACK_DAMAGE(*channels) + i) * tracks.stride]);
}

#endif
