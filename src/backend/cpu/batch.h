/* The exact peaks of single points in single spans, a vector of them at a time.
 *
 * Each is summed with its span's values in the lanes, in the same order as in extremes.h. A full
 * batch is then transposed, so that the formulas there apply, and give the same bits. */
#ifndef VM_BATCH_H
#define VM_BATCH_H

#include "backend/cpu/transpose.h"
#include "extremes.h"

#include <string.h>

enum { VM_PIECES = (VM_SPAN_SIZE + VM_LANES - 1) / VM_LANES, VM_ABREAST = VM_LANES == 4 ? 2 : 4 };

/* A block of points under one segment. */
typedef struct {
    const real *weights;
    const float *spans;
    int coordinates;
    real *tracks;
} vm_block;

/* Either all of them are of |d|, or none. */
typedef struct {
    int count;
    int32_t span[VM_LANES], track[VM_LANES], point[VM_LANES];
} vm_batch;

/* Of any track but that of |d|. */
VM_INLINE int vm_channel_of(int track) {
    return track - (track < VM_TRACK_HIGHEST ? VM_TRACK_LOWEST : VM_TRACK_HIGHEST);
}

/* Where a vector of a span's values starts; the last overlaps the one before. */
VM_INLINE int vm_piece_start(int piece) {
    return piece + 1 < VM_PIECES ? piece * VM_LANES : VM_SPAN_SIZE - VM_LANES;
}

/* The samples, margin and reach of VM_ABREAST members of the batch, from `first` on. Several sums
 * at once hide each other's latency. `channel` is that of all, or -1 for each one's own. */
VM_INLINE void vm_sum_spans(const vm_block *block, const vm_batch *batch, int first, int channel,
                            real sums[VM_ABREAST][VM_PIECES]) {
    const int64_t n = block->coordinates;
    const float *weights[VM_ABREAST];
    const float *values[VM_ABREAST];
    real_mask keep = ~(real_mask){0}; /* all but the sign, for the two bounds */
    keep[VM_SPAN_MARGIN - vm_piece_start(VM_PIECES - 1)] = INT32_MAX;
    keep[VM_SPAN_REACH - vm_piece_start(VM_PIECES - 1)] = INT32_MAX;
    VM_UNROLL
    for (int k = 0; k < VM_ABREAST; k++) {
        int own = channel < 0 ? vm_channel_of(batch->track[first + k]) : channel;
        weights[k] = (const float *)(block->weights + own * n) + batch->point[first + k];
        values[k] = block->spans + batch->span[first + k] * n * VM_SPAN_SIZE;
        VM_UNROLL
        for (int i = 0; i < VM_PIECES; i++)
            sums[k][i] = real_of(0.0F);
    }
    VM_NO_UNROLL
    for (int64_t j = 0; j < n; j++) {
        VM_UNROLL
        for (int k = 0; k < VM_ABREAST; k++) {
            real weight = real_of(weights[k][j * VM_LANES]);
            VM_UNROLL
            for (int i = 0; i < VM_PIECES; i++) {
                real piece;
                memcpy(&piece, values[k] + j * VM_SPAN_SIZE + vm_piece_start(i), sizeof piece);
                sums[k][i] +=
                    (i + 1 < VM_PIECES ? weight : (real)((real_mask)weight & keep)) * piece;
            }
        }
    }
}

/* For |d|, the sums of the channels' squares. */
VM_INLINE void vm_sum_batch(const vm_block *block, const vm_batch *batch, bool norm,
                            real pieces[VM_PIECES][VM_LANES]) {
    const int channels = norm ? VM_DEVIATORS : 1;
    VM_NO_UNROLL
    for (int first = 0; first < VM_LANES; first += VM_ABREAST) {
        VM_NO_UNROLL
        for (int channel = 0; channel < channels; channel++) {
            real sums[VM_ABREAST][VM_PIECES];
            vm_sum_spans(block, batch, first, norm ? channel : -1, sums);
            VM_UNROLL
            for (int at = 0; at < VM_ABREAST * VM_PIECES; at++) {
                real sum = sums[at / VM_PIECES][at % VM_PIECES];
                real *to = &pieces[at % VM_PIECES][first + at / VM_PIECES];
                *to = norm ? (channel ? *to : real_of(0.0F)) + sum * sum : sum;
            }
        }
    }
}

/* Raises the tracks, and empties the batch. */
VM_INLINE void vm_run_batch(const vm_block *block, vm_batch *batch, bool norm) {
    real pieces[VM_PIECES][VM_LANES];
    real sign = real_of(1.0F);
    for (int k = batch->count; k < VM_LANES; k++) {
        batch->span[k] = batch->point[k] = 0;
        batch->track[k] = VM_TRACK_HIGHEST;
    }
    vm_sum_batch(block, batch, norm, pieces);
    real_mask tracks;
    memcpy(&tracks, batch->track, sizeof tracks);
    sign = real_select(tracks < VM_TRACK_HIGHEST, -sign, sign);
    real values[VM_SPAN_SIZE];
    VM_UNROLL
    for (int i = 0; i < VM_PIECES; i++) {
        real_transpose(pieces[i]);
        VM_UNROLL
        for (int k = 0; k < VM_LANES; k++)
            values[vm_piece_start(i) + k] = pieces[i][k];
    }
    real even[VM_SKETCH_SAMPLES];
    real odd[VM_SKETCH_SAMPLES];
    VM_UNROLL
    for (int64_t t = 0; t < VM_SKETCH_SAMPLES; t++) {
        even[t] = norm ? values[2 * t] : sign * values[2 * t];
        odd[t] = norm ? values[2 * t + 1] : sign * values[2 * t + 1];
    }
    vm_bounds b = {values[VM_SPAN_REACH], values[VM_SPAN_MARGIN]};
    real peak = norm ? vm_norm_peak(even, odd, vm_roots_of(b), VM_SPAN_STEP)
                     : vm_channel_peak(even, odd, 1, b, VM_SPAN_STEP);
    for (int k = 0; k < batch->count; k++) {
        float *track = (float *)&block->tracks[batch->track[k]] + batch->point[k];
        *track = *track > peak[k] ? *track : peak[k];
    }
    batch->count = 0;
}

VM_ROUTINE void vm_flush_batch(const vm_block *block, vm_batch *batch, bool norm) {
    if (norm)
        vm_run_batch(block, batch, true);
    else
        vm_run_batch(block, batch, false);
}

VM_INLINE void vm_add_to_batch(const vm_block *block, vm_batch *batch, int32_t span, int track,
                               int point) {
    batch->span[batch->count] = span;
    batch->track[batch->count] = track;
    batch->point[batch->count] = point;
    if (++batch->count == VM_LANES)
        vm_flush_batch(block, batch, track == VM_TRACK_NORM);
}

#endif
