/* The running extremes of a point's stresses over one segment of a history. */
#ifndef VM_EXTREMES_H
#define VM_EXTREMES_H

#include "outputs.h"
#include "simulation.h"

/* Adds a channel's samples in one span to y. */
VM_INLINE void vm_add_samples(const real *weights, const float *span, int coordinates, real *y) {
    VM_NO_UNROLL
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        real weight = weights[(int64_t)j * VM_STRIDE];
        VM_UNROLL
        for (int t = 0; t < VM_SPAN_SAMPLES; t++) y[t] += weight * span[t];
    }
}

/* The extreme of the parabola through three samples, of which the middle one is the extreme. */
VM_INLINE real vm_vertex(real before, real at, real after) {
    real slope = after - before;
    real bend = (at - before) + (at - after);
    return at + 0.125F * slope * slope * real_inverse(bend + real_copysign(real_of(VM_TINY), bend));
}

/* The largest of y over the first `count` samples of a span, and between them. */
VM_INLINE real vm_span_peak(const real *y, int count) {
    real before = y[0];
    real at = y[1];
    real after = y[2];
    VM_UNROLL
    for (int t = 2; t <= VM_SPAN_STEP; t++) {
        if (t > count) continue;
        real_mask higher = y[t] > at;
        before = real_select(higher, y[t - 1], before);
        at = real_select(higher, y[t], at);
        after = real_select(higher, y[t + 1], after);
    }
    return real_select((at >= before) & (at >= after), vm_vertex(before, at, after), at);
}

/* Every second sample of a channel in a span. Returns how far the channel can rise above or fall
 * below them: the others, and the parabolas through all, lie within half a second difference. */
VM_INLINE real vm_sketch(const real *weights, const float *span, int coordinates, real *y) {
    real margin = real_of(0.0F);
    VM_UNROLL
    for (int t = 0; t < VM_SKETCH_SAMPLES; t++) y[t] = real_of(0.0F);
    VM_NO_UNROLL
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        real weight = weights[(int64_t)j * VM_STRIDE];
        margin += real_abs(weight) * span[VM_SPAN_MARGIN];
        VM_UNROLL
        for (int t = 0; t < VM_SKETCH_SAMPLES; t++) y[t] += weight * span[(int64_t)2 * t];
    }
    return margin;
}

/* As a tree, whose branches the processor overlaps. */
#define VM_OF_NINE(pick, y) pick(pick(pick(pick((y)[0], (y)[1]), (y)[2]), pick(pick((y)[3], (y)[4]), (y)[5])), pick(pick((y)[6], (y)[7]), (y)[8]))

/* One span of a point's history, of which `count` samples count. */
typedef struct {
    const real *weights;
    const float *span;
    int coordinates, count;
} vm_stretch;

/* The largest of sign * channel, or with a sign of 0, of |d|. */
VM_ROUTINE real vm_stretch_peak(vm_stretch s, int channel, float sign) {
    real y[VM_SPAN_SAMPLES] = {real_of(0.0F)};
    if (sign != 0) vm_add_samples(s.weights + (int64_t)channel * s.coordinates * VM_STRIDE, s.span, s.coordinates, y);
    VM_NO_UNROLL
    for (int i = 0; i < (sign == 0 ? VM_DEVIATORS : 0); i++) {
        real d[VM_SPAN_SAMPLES] = {real_of(0.0F)};
        vm_add_samples(s.weights + (int64_t)i * s.coordinates * VM_STRIDE, s.span, s.coordinates, d);
        VM_UNROLL
        for (int t = 0; t < VM_SPAN_SAMPLES; t++) y[t] += d[t] * d[t];
    }
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_SAMPLES; t++) y[t] *= sign == 0 ? real_rsqrt(y[t] + VM_TINY) : real_of(sign);
    return vm_span_peak(y, s.count);
}

/* Looks at a span only if its bound could raise the track. The peak is capped at that bound, which
 * rounding alone could pass, so skipping changes no bit. */
VM_INLINE void vm_raise(real *track, real bound, bool skip, vm_stretch s, int channel, float sign) {
    if (!skip || real_any(bound > *track)) *track = real_max(*track, real_min(vm_stretch_peak(s, channel, sign), bound));
}

/* Tracks hold maxima: of |d|, of minus each deviator channel, and of each channel. */
VM_INLINE void vm_track_extremes(const vm_signal *signal, const vm_channels *channels, const real *weights, const float *spans, int64_t from, int64_t to, vm_outputs tracks) {
    const int n = signal->coordinates;
    VM_NO_UNROLL
    for (int64_t index = from; index < to; index++) {
        int64_t left = signal->used - index * VM_SPAN_STEP;
        vm_stretch s = {weights, spans + index * n * VM_SPAN_SIZE, n, left < VM_SPAN_STEP ? (int)left : VM_SPAN_STEP};
        real squares[VM_SKETCH_SAMPLES] = {real_of(0.0F)};
        real margins = real_of(0.0F);
        VM_NO_UNROLL
        for (int i = 0; i < channels->peaks; i++) {
            real y[VM_SKETCH_SAMPLES];
            real margin = vm_sketch(weights + (int64_t)i * n * VM_STRIDE, s.span, n, y);
            real highest = margin + VM_OF_NINE(real_max, y);
            if (i < VM_DEVIATORS) {
                margins += margin * margin;
                VM_UNROLL
                for (int t = 0; t < VM_SKETCH_SAMPLES; t++) squares[t] += y[t] * y[t];
                vm_raise(&tracks.rows[(VM_TRACK_LOWEST + i) * tracks.stride], margin - VM_OF_NINE(real_min, y), channels->skip, s, i, -1.0F);
            }
            vm_raise(&tracks.rows[(VM_TRACK_HIGHEST + i) * tracks.stride], highest, channels->skip, s, i, 1.0F);
        }
        vm_raise(&tracks.rows[VM_TRACK_NORM * tracks.stride], real_sqrt(VM_OF_NINE(real_max, squares)) + real_sqrt(margins), channels->skip, s, 0, 0.0F);
    }
}

/* What a track holds before the first segment. */
VM_INLINE float vm_track_start(const vm_channels *channels, int track) { return track < VM_TRACK_DAMAGE(*channels) ? -3e38F : 0.0F; }

#endif
