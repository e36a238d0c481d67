/* Finds the few spans of a segment that can hold an extreme, by sums of bytes.
 *
 * A vector holds four times as many bytes as floats. Their sums bound each track in each span, from
 * above and below, by the same reach, sketch and margin as in extremes.h. The bounds allow for all
 * rounding, so the tracks end exactly as they would from every sample. */
#ifndef VM_SCREEN_H
#define VM_SCREEN_H

#include "backend/cpu/rounding.h"
#include "backend/cpu/shortlist.h"

typedef struct {
    const vm_outline *outline;
    int peaks;
    vm_shortlist list;
    vm_rounded channel[VM_MAX_CHANNELS];
    twin
        gain[VM_DEVIATORS]; /* twice the square of a channel's unit over that of |d|, in 65536ths */
    twin last[VM_MAX_CHANNELS];        /* the final samples of a channel's latest sketch */
    int64_t sketched[VM_MAX_CHANNELS]; /* the pair of that sketch */
    twin norm_bend;
    real norm_slack;
    int credit; /* the sketches that reaches have spared of late, less one a pair for their cost */
} vm_screen;

/* The unit of |d| is VM_NORM_UNIT times the largest of its channels', so that five of them fit.
 * Its square is counted in 32768s, and rounding down takes less than VM_SQUARES_LOST from it. */
#define VM_NORM_UNIT 2.25F
enum { VM_SQUARES_LOST = 9 };

/* The margin of |d| in a span of the greatest bending. It needs the largest singular value of the
 * channels' weights, which the fourth root of the sum of their fourth powers bounds. */
VM_INLINE real vm_norm_margin(const vm_screen *s, real inverse_unit) {
    const vm_block *block = &s->list.block;
    real sum = real_of(0.0F);
    for (int64_t a = 0; a < VM_DEVIATORS; a++)
        for (int64_t b = 0; b <= a; b++) {
            real product = real_of(0.0F);
            for (int j = 0; j < block->coordinates; j++)
                product += (block->weights[a * block->coordinates + j] * s->outline->bend[j] *
                            inverse_unit) *
                           (block->weights[b * block->coordinates + j] * s->outline->bend[j] *
                            inverse_unit);
            sum += (a == b ? 1.0F : 2.0F) * product * product;
        }
    return real_sqrt(real_sqrt(sum));
}

VM_INLINE void vm_prepare_norm(vm_screen *s) {
    real unit = real_of(0.0F);
    for (int i = 0; i < VM_DEVIATORS; i++)
        unit = real_max(unit, VM_NORM_UNIT * s->channel[i].unit);
    real inverse = vm_inverse_or_zero(unit);
    real slacks = real_of(0.0F);
    for (int i = 0; i < VM_DEVIATORS; i++) {
        real share = s->channel[i].unit * inverse;
        real gain = 2 * 65536 * share * share;
        real slack = twin_half(s->channel[i].slack, 0) * share;
        s->gain[i] = twin_join(gain, gain);
        slacks += slack * slack;
    }
    s->list.unit[VM_TRACK_NORM] = unit;
    s->norm_bend = vm_bend_of(vm_norm_margin(s, inverse));
    /* VM_TINY under the exact root takes up to its own root from |d|. */
    s->norm_slack = real_sqrt(slacks) + sqrtf(VM_TINY) * inverse + 3.0F;
}

VM_INLINE void vm_prepare_screen(vm_screen *s, twin *room) {
    vm_shortlist *list = &s->list;
    const int n = list->block.coordinates;
    for (int i = 0; i < s->peaks; i++, room += (int64_t)2 * s->outline->couples) {
        s->sketched[i] = INT64_MIN;
        s->channel[i].weights = room;
        s->channel[i].sizes = room + s->outline->couples;
        vm_round_channel(list->block.weights + (int64_t)i * n, n, s->outline, &s->channel[i]);
    }
    vm_prepare_norm(s);
    for (int track = VM_TRACK_LOWEST; track < list->tracks; track++) {
        list->unit[track] = s->channel[vm_channel_of(track)].unit;
        list->floor[track] = twin_join(real_of(INT16_MIN), real_of(INT16_MIN));
    }
}

VM_INLINE twin vm_square_in_norm(const vm_screen *s, int channel, twin x) {
    return twin_high_product(twin_high_product(x, x), s->gain[channel]);
}

VM_INLINE void vm_screen_reaches(const vm_screen *s, int64_t pair, int first, int count,
                                 twin *reach) {
    const vm_quad *quad = s->outline->reach + pair * s->outline->couples;
    VM_UNROLL
    for (int i = 0; i < count; i++)
        reach[i] = s->channel[first + i].reach_slack;
    VM_NO_UNROLL
    for (int j = 0; j < s->outline->couples; j++) {
        VM_UNROLL
        for (int i = 0; i < count; i++)
            reach[i] += twin_dot(quad + j, s->channel[first + i].sizes[j]);
    }
}

VM_INLINE void vm_sum_samples(const vm_screen *s, int64_t pair, const vm_rounded *c, int from,
                              int to, twin *y) {
    const vm_sketch_quads *quads = s->outline->sketch + pair * s->outline->couples;
    VM_UNROLL
    for (int t = from; t < to; t++)
        y[t] = c->start + twin_dot(&quads->sample[t], c->weights[0]);
    VM_NO_UNROLL
    for (int j = 1; j < s->outline->couples; j++) {
        VM_UNROLL
        for (int t = from; t < to; t++)
            y[t] += twin_dot(&quads[j].sample[t], c->weights[j]);
    }
}

/* Every second sample of a channel in a pair of spans. A span starts where the one before ends. */
VM_INLINE void vm_screen_sketch(vm_screen *s, int64_t pair, int channel, twin *y) {
    vm_sum_samples(s, pair, &s->channel[channel], 1, VM_SKETCH_SAMPLES, y);
    if (s->sketched[channel] == pair - 1)
        y[0] = twin_between(s->last[channel], y[VM_SKETCH_SAMPLES - 1]);
    else
        vm_sum_samples(s, pair, &s->channel[channel], 0, 1, y);
    s->sketched[channel] = pair;
    s->last[channel] = y[VM_SKETCH_SAMPLES - 1];
}

VM_INLINE twin vm_screen_margin(const vm_screen *s, int64_t pair, twin bend) {
    return vm_margin_at(bend, twin_at(s->outline->bending + 2 * pair));
}

/* In each span of the pair, the track's highest value lies between `reached` and `bound`. */
VM_INLINE int vm_offer(vm_screen *s, int count, int64_t pair, int track, twin reached, twin bound) {
    twin floor = twin_max(s->list.floor[track], reached);
    s->list.floor[track] = floor;
    return vm_list(&s->list, count, (uint32_t)(pair * VM_MAX_EXTREMES + track), bound, floor);
}

VM_INLINE int vm_offer_norm(vm_screen *s, int count, int64_t pair, twin squares) {
    twin margin = vm_screen_margin(s, pair, s->norm_bend);
    real reached = real_floor_at(real_sqrt(32768 * twin_larger(squares)) - s->norm_slack, 0.0F);
    real bound[2];
    VM_UNROLL
    for (int half = 0; half < 2; half++) {
        real root = real_sqrt(32768 * twin_half(squares + VM_SQUARES_LOST, half));
        bound[half] = real_min(root + twin_half(margin, half) + s->norm_slack, real_of(INT16_MAX));
    }
    return vm_offer(s, count, pair, VM_TRACK_NORM, twin_join(reached, reached),
                    twin_join(bound[0], bound[1]));
}

/* Returns a bit for each channel of the deviator that its reach does not rule out, and one more if
 * |d| is not ruled out. */
VM_INLINE uint32_t vm_gate_deviator(vm_screen *s, int64_t pair) {
    const twin *floor = s->list.floor;
    twin reach[VM_DEVIATORS];
    twin reaches = VM_SQUARES_LOST + (twin){0};
    vm_screen_reaches(s, pair, 0, VM_DEVIATORS, reach);
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++)
        reaches += vm_square_in_norm(s, i, reach[i]);
    if (twin_any_above(reaches, 2 * twin_high_product(floor[VM_TRACK_NORM], floor[VM_TRACK_NORM])))
        return ~0U;
    uint32_t open = 0;
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++)
        open |= (uint32_t)twin_any_above(
                    reach[i], twin_min(floor[VM_TRACK_LOWEST + i], floor[VM_TRACK_HIGHEST + i]))
                << i;
    s->credit += VM_DEVIATORS - __builtin_popcount(open);
    return open;
}

VM_INLINE int vm_screen_deviator(vm_screen *s, int count, int64_t pair, bool gated) {
    const uint32_t open = gated ? vm_gate_deviator(s, pair) : ~0U;
    if (!open)
        return count;
    twin squares[VM_SKETCH_SAMPLES] = {{0}};
    VM_UNROLL
    for (int i = 0; i < VM_DEVIATORS; i++) {
        if (!(open >> i & 1))
            continue;
        const vm_rounded *c = &s->channel[i];
        twin y[VM_SKETCH_SAMPLES];
        vm_screen_sketch(s, pair, i, y);
        twin margin = vm_screen_margin(s, pair, c->bend) + c->slack;
        twin lowest = VM_OF_NINE(twin_min, y);
        twin highest = VM_OF_NINE(twin_max, y);
        count = vm_offer(s, count, pair, VM_TRACK_LOWEST + i, -lowest - c->slack, margin - lowest);
        count =
            vm_offer(s, count, pair, VM_TRACK_HIGHEST + i, highest - c->slack, highest + margin);

        VM_UNROLL
        for (int t = 0; t < VM_SKETCH_SAMPLES; t++)
            squares[t] += vm_square_in_norm(s, i, y[t]);
    }
    return open >> VM_DEVIATORS ? vm_offer_norm(s, count, pair, VM_OF_NINE(twin_max, squares))
                                : count;
}

VM_INLINE int vm_screen_scalars(vm_screen *s, int count, int64_t pair, int first, int channels,
                                bool gated) {
    twin reach[3] = {{0}};
    if (gated)
        vm_screen_reaches(s, pair, first, channels, reach);
    VM_UNROLL
    for (int i = 0; i < channels; i++) {
        int track = VM_TRACK_HIGHEST + first + i;
        if (gated && !twin_any_above(reach[i], s->list.floor[track])) {
            s->credit++;
            continue;
        }
        const vm_rounded *c = &s->channel[first + i];
        twin y[VM_SKETCH_SAMPLES];
        vm_screen_sketch(s, pair, first + i, y);
        twin margin = vm_screen_margin(s, pair, c->bend) + c->slack;
        twin highest = VM_OF_NINE(twin_max, y);
        count = vm_offer(s, count, pair, track, highest - c->slack, highest + margin);
    }
    return count;
}

/* Raises the tracks by every pair of the outline. Among many equal modes reaches rule out nothing,
 * and are then tried only now and again. */
VM_INLINE void vm_screen_pairs(vm_screen *s) {
    int count = 0;
    for (int64_t pair = 0; pair < s->outline->pairs; pair++) {
        if (pair % 64 == 0)
            vm_raise_floors(&s->list);
        if (pair % 16 == 0 && s->credit <= 0)
            s->credit = 1;
        const bool gated = s->credit > 0;
        s->credit = (s->credit > 64 ? 64 : s->credit) - gated;
        count = vm_screen_deviator(s, vm_make_room(&s->list, count), pair, gated);
        int channel = VM_DEVIATORS;
        for (; channel + 3 <= s->peaks; channel += 3)
            count = vm_screen_scalars(s, count, pair, channel, 3, gated);
        for (; channel < s->peaks; channel++)
            count = vm_screen_scalars(s, count, pair, channel, 1, gated);
    }
    vm_settle(&s->list, count);
}

#endif
