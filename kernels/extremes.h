/* The running extremes of a point's stresses over one segment of a history. */
#ifndef VM_EXTREMES_H
#define VM_EXTREMES_H

#include "outputs.h"
#include "simulation.h"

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
        if (t > count)
            continue;
        real_mask higher = y[t] > at;
        before = real_select(higher, y[t - 1], before);
        at = real_select(higher, y[t], at);
        after = real_select(higher, y[t + 1], after);
    }
    return real_select((at >= before) & (at >= after), vm_vertex(before, at, after), at);
}

/* One span of a point's history, of which `count` samples count. */
typedef struct {
    const real *weights;
    const float *span;
    int coordinates, count;
    bool skip;
} vm_stretch;

/* What a channel can do within a span, from what its coordinates do. */
typedef struct {
    real reach;  /* its largest size */
    real margin; /* how far it can rise above, or fall below, every second sample */
} vm_bounds;

VM_INLINE const real *vm_weights_of(vm_stretch s, int channel) {
    return s.weights + (int64_t)channel * s.coordinates * VM_STRIDE;
}

VM_INLINE void vm_find_bounds(vm_stretch s, int first, int count, vm_bounds *bounds) {
    const float *span = s.span;
    VM_UNROLL
    for (int i = 0; i < count; i++)
        bounds[i].reach = bounds[i].margin = real_of(0.0F);
    VM_NO_UNROLL
    for (int j = 0; j < s.coordinates; j++, span += VM_SPAN_SIZE) {
        VM_UNROLL
        for (int i = 0; i < count; i++) {
            real size = real_abs(vm_weights_of(s, first + i)[(int64_t)j * VM_STRIDE]);
            bounds[i].reach += size * span[VM_SPAN_REACH];
            bounds[i].margin += size * span[VM_SPAN_MARGIN];
        }
    }
}

/* Every second sample of a channel, from sample `first`. */
VM_INLINE void vm_sketch(vm_stretch s, int channel, int first, real *y) {
    const real *weights = vm_weights_of(s, channel);
    const float *span = s.span;
    VM_UNROLL
    for (int t = 0; t < VM_SKETCH_SAMPLES; t++)
        y[t] = real_of(0.0F);
    VM_NO_UNROLL
    for (int j = 0; j < s.coordinates; j++, span += VM_SPAN_SIZE) {
        real weight = weights[(int64_t)j * VM_STRIDE];
        VM_UNROLL
        for (int t = 0; t < VM_SKETCH_SAMPLES; t++)
            y[t] += weight * span[2 * t + first];
    }
}

/* As a tree, whose branches the processor overlaps. */
#define VM_OF_NINE(pick, y)                                                                        \
    pick(pick(pick(pick((y)[0], (y)[1]), (y)[2]), pick(pick((y)[3], (y)[4]), (y)[5])),             \
         pick(pick((y)[6], (y)[7]), (y)[8]))

VM_INLINE real vm_highest(const real *y, float sign) {
    return sign > 0 ? VM_OF_NINE(real_max, y) : -VM_OF_NINE(real_min, y);
}

/* A span is looked at only if its bound could raise the track. Peaks are capped at the bounds,
 * which rounding alone could pass, so skipping changes no bit. */
VM_INLINE bool vm_may_raise(vm_stretch s, real bound, real track) {
    return !s.skip || real_any(bound > track);
}

/* Once every sample is known, a parabola can add only a quarter of the margin. */
VM_INLINE real vm_channel_bound(const real *even, const real *odd, float sign, vm_bounds b) {
    real highest = vm_highest(even, sign);
    return real_min(real_min(highest + b.margin, b.reach),
                    real_max(highest, vm_highest(odd, sign)) + 0.25F * b.margin);
}

/* The peak of sign * channel, from its even and its odd samples. */
VM_INLINE real vm_channel_peak(const real *even, const real *odd, float sign, vm_bounds b,
                               int count) {
    real y[VM_SPAN_SAMPLES];
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_SAMPLES; t++)
        y[t] = sign * (t % 2 ? odd[t / 2] : even[t / 2]);
    return real_min(vm_span_peak(y, count), vm_channel_bound(even, odd, sign, b));
}

/* The bounds of |d|, from the sums of the squares of its channels'. */
VM_INLINE vm_bounds vm_roots_of(vm_bounds squares) {
    vm_bounds b = {real_sqrt(squares.reach), real_sqrt(squares.margin)};
    return b;
}

VM_INLINE real vm_norm_bound(const real *even, vm_bounds b) {
    return real_min(real_sqrt(vm_highest(even, 1)) + b.margin, b.reach);
}

/* The peak of |d|, from the even and the odd samples of its square. */
VM_INLINE real vm_norm_peak(const real *even, const real *odd, vm_bounds b, int count) {
    real y[VM_SPAN_SAMPLES];
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_SAMPLES; t++) {
        real square = t % 2 ? odd[t / 2] : even[t / 2];
        y[t] = square * real_rsqrt(square + VM_TINY);
    }
    return real_min(vm_span_peak(y, count), vm_norm_bound(even, b));
}

/* Raises the track of sign * channel, given its sketch. */
VM_INLINE void vm_raise_channel(real *track, vm_stretch s, int channel, float sign,
                                const real *even, vm_bounds b) {
    if (!vm_may_raise(s, vm_highest(even, sign) + b.margin, *track))
        return;
    real odd[VM_SKETCH_SAMPLES];
    vm_sketch(s, channel, 1, odd);
    if (vm_may_raise(s, vm_channel_bound(even, odd, sign, b), *track))
        *track = real_max(*track, vm_channel_peak(even, odd, sign, b, s.count));
}

/* Raises the track of |d|, given the sketch of its square. */
VM_INLINE void vm_raise_norm(real *track, vm_stretch s, const real *even, vm_bounds b) {
    if (!vm_may_raise(s, vm_norm_bound(even, b), *track))
        return;
    real odd[VM_SKETCH_SAMPLES] = {real_of(0.0F)};
    VM_NO_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real d[VM_SKETCH_SAMPLES];
        vm_sketch(s, i, 1, d);
        VM_UNROLL
        for (int t = 0; t < VM_SKETCH_SAMPLES; t++)
            odd[t] += d[t] * d[t];
    }
    *track = real_max(*track, vm_norm_peak(even, odd, b, s.count));
}

VM_INLINE real *vm_track(vm_outputs tracks, int track) {
    return &tracks.rows[track * tracks.stride];
}

VM_INLINE void vm_track_deviator(vm_stretch s, vm_outputs tracks) {
    vm_bounds bounds[VM_DEVIATORS];
    vm_bounds norm = {real_of(0.0F), real_of(0.0F)};
    vm_find_bounds(s, 0, VM_DEVIATORS, bounds);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        norm.reach += bounds[i].reach * bounds[i].reach;
        norm.margin += bounds[i].margin * bounds[i].margin;
    }
    norm = vm_roots_of(norm);
    bool whole = vm_may_raise(s, norm.reach, *vm_track(tracks, VM_TRACK_NORM));
    real squares[VM_SKETCH_SAMPLES] = {real_of(0.0F)};
    VM_EACH
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real *lowest = vm_track(tracks, VM_TRACK_LOWEST + i);
        real *highest = vm_track(tracks, VM_TRACK_HIGHEST + i);
        real y[VM_SKETCH_SAMPLES];
        if (!whole && !vm_may_raise(s, bounds[i].reach, real_min(*lowest, *highest)))
            continue;
        vm_sketch(s, i, 0, y);
        VM_UNROLL
        for (int t = 0; t < VM_SKETCH_SAMPLES; t++)
            squares[t] += y[t] * y[t];
        vm_raise_channel(lowest, s, i, -1.0F, y, bounds[i]);
        vm_raise_channel(highest, s, i, 1.0F, y, bounds[i]);
    }
    if (whole)
        vm_raise_norm(vm_track(tracks, VM_TRACK_NORM), s, squares, norm);
}

VM_INLINE void vm_track_scalars(vm_stretch s, int first, int count, vm_outputs tracks) {
    vm_bounds bounds[3];
    vm_find_bounds(s, first, count, bounds);
    VM_EACH
    for (int i = 0; i < count; i++) {
        real *highest = vm_track(tracks, VM_TRACK_HIGHEST + first + i);
        real y[VM_SKETCH_SAMPLES];
        if (!vm_may_raise(s, bounds[i].reach, *highest))
            continue;
        vm_sketch(s, first + i, 0, y);
        vm_raise_channel(highest, s, first + i, 1.0F, y, bounds[i]);
    }
}

/* Tracks hold maxima: of |d|, of minus each deviator channel, and of each channel. */
VM_INLINE void vm_track_extremes(const vm_signal *signal, const vm_channels *channels,
                                 const real *weights, const float *spans, int64_t from, int64_t to,
                                 vm_outputs tracks) {
    const int n = signal->coordinates;
    VM_NO_UNROLL
    for (int64_t index = from; index < to; index++) {
        int64_t left = signal->used - index * VM_SPAN_STEP;
        vm_stretch s = {weights, spans + index * n * VM_SPAN_SIZE, n,
                        left < VM_SPAN_STEP ? (int)left : VM_SPAN_STEP, channels->skip};
        vm_track_deviator(s, tracks);
        int channel = VM_DEVIATORS;
        for (; channel + 3 <= channels->peaks; channel += 3)
            vm_track_scalars(s, channel, 3, tracks);
        for (; channel < channels->peaks; channel++)
            vm_track_scalars(s, channel, 1, tracks);
    }
}

/* What a track holds before the first segment. */
VM_INLINE float vm_track_start(const vm_channels *channels, int track) {
    return track < VM_TRACK_DAMAGE(*channels) ? -3e38F : 0.0F;
}

#endif
