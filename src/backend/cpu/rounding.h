/* A channel's weights rounded to bytes, with bounds on all that rounding can do to its sums.
 *
 * With v the weights in the channel's and the outline's units, W their rounded values and z a
 * sample, the sum over the rounded sample differs from the true one by at most
 * |(v - W) . z| + sum |W| / 2. */
#ifndef VM_ROUNDING_H
#define VM_ROUNDING_H

#include "backend/cpu/twin.h"

enum { VM_LARGEST_WEIGHT = 64, VM_LARGEST_MARGIN = 16000 };

typedef struct {
    twin *weights, *sizes;   /* for each couple of coordinates: W, and |W| */
    twin start;              /* cancels VM_OUTLINE_ZERO */
    twin slack, reach_slack; /* the most by which a sample and a reach can be off */
    twin bend;               /* see vm_margin_at */
    real unit;               /* the stress of 1 in a sum; 0 if the channel is always 0 */
} vm_rounded;

/* The two norms of a vector over the coordinates. */
typedef struct {
    real sum, squares;
} vm_norms;

VM_INLINE void vm_add_to_norms(vm_norms *norms, real x) {
    norms->sum += real_abs(x);
    norms->squares += x * x;
}

/* The most that such a vector makes of samples or reaches within that radius. */
VM_INLINE real vm_largest_sum(vm_norms norms, float radius) {
    return real_min((float)VM_OUTLINE_REACH * norms.sum, radius * real_sqrt(norms.squares));
}

/* More than float32's rounding does to a sum, here or in the exact ones, in the channel's unit. */
VM_INLINE float vm_fuzz(int coordinates) {
    return 4 + (float)coordinates / 64;
}

VM_INLINE real vm_inverse_or_zero(real x) {
    return real_select(x > 0.0F, 1.0F / x, real_of(0.0F));
}

/* From the margin in a span of the greatest bending. */
VM_INLINE twin vm_bend_of(real margin) {
    return twin_join(2 * margin + 1.0F, 2 * margin + 1.0F);
}

/* Rounds down, which the slack allows for. */
VM_INLINE twin vm_margin_at(twin bend, twin bending) {
    return twin_high_product(bend, bending);
}

/* Chooses the finest unit that keeps weights within a byte, and any sum with its margin and its
 * slack within 16 bits. */
VM_INLINE void vm_choose_unit(const real *weights, int coordinates, const vm_outline *outline,
                              vm_rounded *to) {
    real largest = real_of(0.0F);
    for (int j = 0; j < coordinates; j++)
        largest = real_max(largest, real_abs(weights[j] * outline->unit[j]));
    real size = real_select(largest > 0.0F, real_floor_at(largest, VM_TINY), largest);
    real inverse = vm_inverse_or_zero(size);
    vm_norms norms = {real_of(0.0F), real_of(0.0F)};
    vm_norms bends = norms;
    for (int j = 0; j < coordinates; j++) {
        vm_add_to_norms(&norms, weights[j] * outline->unit[j] * inverse);
        vm_add_to_norms(&bends, weights[j] * outline->bend[j] * inverse);
    }
    /* Rounding moves a weight by at most a half, and by at most its size. That counts twice: in the
     * sum, and in the slack. */
    const float n = (float)coordinates;
    const float most = INT16_MAX - 2 * vm_fuzz(coordinates);
    float room = fmaxf(most - sqrtf(n) * outline->reach_radius - n / 2, most / 3);
    real margin = real_sqrt(bends.squares);
    real needed = vm_largest_sum(norms, outline->reach_radius) + norms.sum + margin;
    real unit = real_floor_at(real_max(needed / room, margin / (float)VM_LARGEST_MARGIN),
                              1.0F / VM_LARGEST_WEIGHT);
    to->unit = size * unit;
    to->bend = vm_bend_of(margin / unit);
}

VM_INLINE void vm_round_channel(const real *weights, int coordinates, const vm_outline *outline,
                                vm_rounded *to) {
    vm_choose_unit(weights, coordinates, outline, to);
    real inverse = vm_inverse_or_zero(to->unit);
    vm_norms errors = {real_of(0.0F), real_of(0.0F)};
    real_mask total = {0};
    real_mask total_size = {0};
    for (int couple = 0; couple < outline->couples; couple++) {
        real_mask bytes = {0};
        real_mask sizes = {0};
        for (int j = 2 * couple; j < 2 * couple + 2 && j < coordinates; j++) {
            real exact = weights[j] * outline->unit[j] * inverse;
            real_mask size = __builtin_convertvector(real_abs(exact) + 0.5F, real_mask);
            real rounded = real_copysign(__builtin_convertvector(size, real), exact);
            real_mask weight = __builtin_convertvector(rounded, real_mask);
            vm_add_to_norms(&errors, exact - rounded);
            total += weight;
            total_size += size;
            bytes |= (weight & 0xff) << j % 2 * 8;
            sizes |= size << j % 2 * 8;
        }
        to->weights[couple] = twin_of(bytes, bytes);
        to->sizes[couple] = twin_of(sizes, sizes);
    }
    to->start = twin_of(total, total) * (uint16_t)-VM_OUTLINE_ZERO;
    real slack = vm_largest_sum(errors, outline->sample_radius) +
                 0.5F * __builtin_convertvector(total_size, real) + vm_fuzz(coordinates);
    real reach_slack = vm_largest_sum(errors, outline->reach_radius) + vm_fuzz(coordinates);
    to->slack = twin_join(slack, slack);
    to->reach_slack = twin_join(reach_slack, reach_slack);
}

#endif
