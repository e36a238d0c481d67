/* The pairs of spans that may still raise a track of a block.
 *
 * A track's floor is a value that it is known to reach. A pair stays listed while one of its
 * bounds passes the floor of some point. Both are in the track's unit. */
#ifndef VM_SHORTLIST_H
#define VM_SHORTLIST_H

#include "backend/cpu/batch.h"
#include "backend/cpu/lanes.h"
#include "backend/cpu/twin.h"

enum { VM_MAX_EXTREMES = 32, VM_CROWD = 4 };
_Static_assert(VM_MAX_EXTREMES >= VM_TRACK_HIGHEST + VM_MAX_CHANNELS, "a name must hold any track");

typedef struct {
    vm_block block;
    int tracks;
    twin *bounds;    /* room for VM_LIST_SIZE */
    uint32_t *names; /* the same; each is pair * VM_MAX_EXTREMES + track */
    twin floor[VM_MAX_EXTREMES];
    real unit[VM_MAX_EXTREMES]; /* 0 where the track is always 0 */
} vm_shortlist;

/* Lets each span of a pair profit from the other, and both from the exact tracks. */
VM_ROUTINE void vm_raise_floors(vm_shortlist *list) {
    for (int track = 0; track < list->tracks; track++) {
        real exact = list->block.tracks[track] / list->unit[track] - 1.01F;
        /* A bound may be cut off at INT16_MAX, and must then pass. */
        real floor =
            real_clamp(real_max(exact, twin_larger(list->floor[track])), INT16_MIN, INT16_MAX - 1);
        floor = real_select(list->unit[track] > 0.0F, floor, real_of(INT16_MAX));
        list->floor[track] = twin_join(floor, floor);
    }
}

/* Returns the new length of the list. It grows without a branch, which would often be guessed
 * wrong. */
VM_INLINE int vm_list(const vm_shortlist *list, int count, uint32_t name, twin bound, twin floor) {
    list->bounds[count] = bound;
    list->names[count] = name;
    return count + twin_any_above(bound, floor);
}

VM_ROUTINE int vm_thin(vm_shortlist *list, int count) {
    int kept = 0;
    vm_raise_floors(list);
    for (int i = 0; i < count; i++)
        kept = vm_list(list, kept, list->names[i], list->bounds[i],
                       list->floor[list->names[i] % VM_MAX_EXTREMES]);
    return kept;
}

/* Raises a track of every point by a span. */
VM_ROUTINE void vm_look_with_all(const vm_block *block, int64_t span, int track) {
    vm_stretch s = {block->weights, block->spans + span * block->coordinates * VM_SPAN_SIZE,
                    block->coordinates, VM_SPAN_STEP, true};
    if (track == VM_TRACK_NORM) {
        vm_track_deviator(s, (vm_outputs){block->tracks, 1});
        return;
    }
    int channel = vm_channel_of(track);
    vm_bounds bounds;
    real y[VM_SKETCH_SAMPLES];
    vm_find_bounds(s, channel, 1, &bounds);
    vm_sketch(s, channel, 0, y);
    vm_raise_channel(&block->tracks[track], s, channel, track < VM_TRACK_HIGHEST ? -1.0F : 1.0F, y,
                     bounds);
}

/* Raises the tracks by every listed span of every point whose bound passes `bar`, and strikes it
 * off. Bytes rule out little where a channel's modes cancel; the points of a span then cost least
 * together. */
VM_ROUTINE void vm_look(const vm_shortlist *list, int count, const twin *bar) {
    vm_batch batches[2] = {{0}};
    for (int i = 0; i < count; i++) {
        int track = (int)(list->names[i] % VM_MAX_EXTREMES);
        int64_t pair = list->names[i] / VM_MAX_EXTREMES;
        uint32_t left = twin_lanes_above(list->bounds[i], bar[track]);
        list->bounds[i] = twin_unless_above(list->bounds[i], bar[track]);
        for (int half = 0; half < 2; half++) {
            uint32_t points = ((1U << VM_LANES) - 1) << half * VM_LANES;
            if (__builtin_popcount(left & points) >= VM_CROWD) {
                vm_look_with_all(&list->block, vm_span_in(pair, half), track);
                left &= ~points;
            }
        }
        for (; left; left &= left - 1) {
            int lane = __builtin_ctz(left);
            vm_add_to_batch(&list->block, &batches[track == VM_TRACK_NORM],
                            vm_span_in(pair, lane / VM_LANES), track, lane % VM_LANES);
        }
    }
    vm_flush_batch(&list->block, &batches[0], false);
    vm_flush_batch(&list->block, &batches[1], true);
}

/* Empties the list into the tracks. Each point's best spans come first, and rule out most others.
 */
VM_ROUTINE void vm_settle(vm_shortlist *list, int count) {
    twin best[VM_MAX_EXTREMES];
    count = vm_thin(list, count);
    memcpy(best, list->floor, sizeof best);
    for (int i = 0; i < count; i++) {
        twin *bar = &best[list->names[i] % VM_MAX_EXTREMES];
        *bar = twin_max(*bar, list->bounds[i] - 1);
    }
    for (int track = 0; track < list->tracks; track++) {
        real bar = 0.75F * twin_larger(best[track]) + 0.25F * twin_larger(list->floor[track]);
        best[track] = twin_join(bar, bar);
    }
    vm_look(list, count, best);
    vm_look(list, vm_thin(list, count), list->floor);
}

/* Leaves room for every track of one more pair. */
VM_INLINE int vm_make_room(vm_shortlist *list, int count) {
    if (count <= VM_LIST_SIZE - VM_MAX_EXTREMES)
        return count;
    count = vm_thin(list, count);
    if (count <= VM_LIST_SIZE / 2)
        return count;
    vm_settle(list, count);
    return 0;
}

#endif
