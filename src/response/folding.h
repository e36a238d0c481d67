/* Chooses a few stresses that stand in for all later modes, section by section. */
#ifndef VM_FOLDING_H
#define VM_FOLDING_H

#include "core/pool.h"
#include "program.h"

/* Lower triangular factors of n x n, column-major, one after another. */
typedef struct {
    int n, count;
    const double *values;
    double neglected; /* what a section may leave out of a row, as a fraction of its length */
} vm_triangles;

static inline int vm_padded_modes(int modes) {
    return (int)vm_ceil_div(modes, VM_PANEL) * VM_PANEL;
}

/* Zero for a mode that is only padding. */
static inline double vm_triangle_at(vm_triangles t, int64_t index, int row, int column) {
    return row < t.n && column <= row ? t.values[(index * t.n + column) * t.n + row] : 0;
}

/* A row of a block, and what it takes from the factors: that of `mode`, times `scale`. */
typedef struct {
    int row, mode;
    double scale;
} vm_stand_in;

/* Leaves `folding` without sections unless it saves work and keeps the factors as exact as asked.
 * The stand-ins take the rows from `first_row` on, and are listed in that order. */
bool vm_choose_folding(vm_context *ctx, vm_pool *pool, vm_triangles factors, int first_row,
                       vm_folding *folding, const vm_stand_in **stand_ins);

#endif
