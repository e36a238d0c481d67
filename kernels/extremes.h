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

/* The largest of sign * y over the first `count` samples of a span, and between them. */
VM_INLINE real vm_span_peak(const real *y, float sign, int count) {
    real before = sign * y[0];
    real at = sign * y[1];
    real after = sign * y[2];
    VM_UNROLL
    for (int t = 2; t <= VM_SPAN_STEP; t++) {
        if (t > count) continue;
        real_mask higher = sign * y[t] > at;
        before = real_select(higher, sign * y[t - 1], before);
        at = real_select(higher, sign * y[t], at);
        after = real_select(higher, sign * y[t + 1], after);
    }
    return real_select((at >= before) & (at >= after), vm_vertex(before, at, after), at);
}

/* The interval that holds a channel over a span. */
VM_INLINE void vm_channel_bounds(const real *weights, const float *span, int coordinates, real *low, real *high) {
    real centre = real_of(0.0F);
    real radius = real_of(0.0F);
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        real weight = weights[(int64_t)j * VM_STRIDE];
        centre += weight * span[VM_SPAN_CENTRE];
        radius += real_abs(weight) * span[VM_SPAN_RADIUS];
    }
    *low = centre - radius;
    *high = centre + radius;
}

/* Raises a track to a span's peak. Capping that at its bound makes skipping change no bit. */
VM_INLINE void vm_raise(real *track, real peak, real bound) { *track = real_max(*track, real_min(peak, bound)); }

/* Updates one channel's tracks, and adds its squares to `norm` if that is wanted. */
VM_INLINE void vm_track_channel(const real *weights, const float *span, int coordinates, int count, real low, real high, real *lowest, real *highest, bool always, bool squares, real *norm) {
    bool up = always || real_any(high > *highest);
    bool down = lowest && (always || real_any(-low > *lowest));
    if (!up && !down && !squares) return;
    real y[VM_SPAN_SAMPLES] = {real_of(0.0F)};
    vm_add_samples(weights, span, coordinates, y);
    if (up) vm_raise(highest, vm_span_peak(y, 1.0F, count), high);
    if (down) vm_raise(lowest, vm_span_peak(y, -1.0F, count), -low);
    if (!squares) return;
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_SAMPLES; t++) norm[t] += y[t] * y[t];
}

/* Tracks hold maxima: of |d|, of minus each deviator channel, and of each channel. */
VM_INLINE void vm_track_extremes(const vm_signal *s, const vm_channels *channels, const real *weights, const float *spans, int64_t from, int64_t to, vm_outputs tracks) {
    const int64_t step = (int64_t)s->coordinates * VM_STRIDE;
    real *longest = &tracks.rows[VM_TRACK_NORM * tracks.stride];
    VM_NO_UNROLL
    for (int64_t index = from; index < to; index++) {
        const float *span = spans + index * s->coordinates * VM_SPAN_SIZE;
        int64_t left = s->used - index * VM_SPAN_STEP;
        int count = left < VM_SPAN_STEP ? (int)left : VM_SPAN_STEP;
        real low[VM_DEVIATORS];
        real high[VM_DEVIATORS];
        real bound = real_of(0.0F);
        VM_UNROLL
        for (int i = 0; i < VM_DEVIATORS; i++) {
            vm_channel_bounds(weights + i * step, span, s->coordinates, &low[i], &high[i]);
            bound += real_max(low[i] * low[i], high[i] * high[i]);
        }
        bound = real_sqrt(bound);
        bool squares = !channels->skip || real_any(bound > *longest);
        real norm[VM_SPAN_SAMPLES] = {real_of(0.0F)};
        VM_UNROLL
        for (int i = 0; i < VM_DEVIATORS; i++)
            vm_track_channel(weights + i * step, span, s->coordinates, count, low[i], high[i], &tracks.rows[(VM_TRACK_LOWEST + i) * tracks.stride],
                             &tracks.rows[(VM_TRACK_HIGHEST + i) * tracks.stride], !channels->skip, squares, norm);
        if (squares) {
            VM_UNROLL
            for (int t = 0; t < VM_SPAN_SAMPLES; t++) norm[t] *= real_rsqrt(norm[t] + VM_TINY);
            vm_raise(longest, vm_span_peak(norm, 1.0F, count), bound);
        }
        VM_NO_UNROLL
        for (int i = VM_DEVIATORS; i < channels->peaks; i++) {
            vm_channel_bounds(weights + i * step, span, s->coordinates, &low[0], &high[0]);
            vm_track_channel(weights + i * step, span, s->coordinates, count, low[0], high[0], (real *)0, &tracks.rows[(VM_TRACK_HIGHEST + i) * tracks.stride], !channels->skip, false, norm);
        }
    }
}

/* What a track holds before the first segment. */
VM_INLINE float vm_track_start(const vm_channels *channels, int track) { return track < VM_TRACK_DAMAGE(*channels) ? -3e38F : 0.0F; }

#endif
