/* A point's moment matrix from its modal stresses: S_k = (Psi L_k)(Psi L_k)', where M_k = L_k L_k'.
 *
 * L_k is lower triangular, which halves the work, and the product form keeps S_k positive
 * semidefinite in float32. It is stored as panels of VM_PANEL columns, each from its diagonal
 * down, a row after another. */
#ifndef VM_MOMENTS_H
#define VM_MOMENTS_H

#include "stress.h"

/* Columns accumulated at once: 24 running sums where there are 32 registers, 12 where 16. */
#if VM_LANES == 16 || VM_LANES == 1
#define VM_COLUMNS 4
#else
#define VM_COLUMNS 2
#endif

#define VM_AHEAD(modes) ((int64_t)8 * (modes)*VM_LANES)

/* Adds one mode to the first `columns` sums; the sum of column `fresh` starts here. */
VM_INLINE void vm_add_mode(real y[VM_COLUMNS][VM_COMPONENTS], const real *shape, const float *row,
                           int columns, int fresh) {
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++) {
        real stress = real_held(shape[(int64_t)i * VM_STRIDE]);
        VM_UNROLL
        for (int c = 0; c < columns; c++)
            y[c][i] = c == fresh ? stress * row[c] : y[c][i] + stress * row[c];
    }
}

/* The stresses of the columns from `first` on, whose panel is at `factor`. Returns the next ones'.
 */
VM_INLINE const float *vm_take_columns(const real *shapes, int modes, const float *factor,
                                       int first, real y[VM_COLUMNS][VM_COMPONENTS]) {
    const int64_t step = (int64_t)VM_COMPONENTS * VM_STRIDE;
    const int offset = first % VM_PANEL;
    const float *row = factor + (int64_t)offset * (VM_PANEL + 1);
    VM_UNROLL
    for (int c = 0; c < VM_COLUMNS; c++, row += VM_PANEL)
        vm_add_mode(y, shapes + (first + c) * step, row, c + 1, c);
    VM_NO_UNROLL
    for (const real *shape = shapes + (first + VM_COLUMNS) * step; shape < shapes + modes * step;
         shape += 2 * step, row += (int64_t)2 * VM_PANEL) {
        vm_add_mode(y, shape, row, VM_COLUMNS, -1);
        vm_add_mode(y, shape + step, row + VM_PANEL, VM_COLUMNS, -1);
    }
    return factor +
           (offset + VM_COLUMNS == VM_PANEL ? (int64_t)(modes - first + offset) * VM_PANEL : 0);
}

/* `shapes` holds modes x 6 values. VM_AHEAD(modes) bytes at `ahead`, a third of the next
 * block's input, are fetched into the cache meanwhile. Unless `whole`, the products of the pressure
 * and the shears are left at 0: the published criteria read none. */
VM_ROUTINE void vm_modal_moment(const real *shapes, int modes, const float *factor,
                                const char *ahead, bool whole, vm_moment *s) {
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        s->c[i] = real_of(0.0F);
    VM_NO_UNROLL
    for (int first = 0; first < modes; first += VM_COLUMNS) {
        real y[VM_COLUMNS][VM_COMPONENTS] = {{real_of(0.0F)}};
        factor = vm_take_columns(shapes, modes, factor, first, y);
        VM_UNROLL
        for (int line = 0; line < VM_COLUMNS * VM_LANES / 8; line++, ahead += 64)
            real_prefetch(ahead);
        VM_UNROLL
        for (int i = 0; i < VM_COMPONENTS; i++) {
            VM_UNROLL
            for (int j = 0; j <= i; j++) {
                if (!whole && i == VM_PRESSURE && j >= VM_FIRST_SHEAR && j < i)
                    continue;
                VM_UNROLL
                for (int c = 0; c < VM_COLUMNS; c++)
                    s->c[VM_PAIR(i, j)] += y[c][i] * y[c][j];
            }
        }
    }
}

#endif
