/* A point's moment matrix from its modal stresses: S_k = (Psi L_k)(Psi L_k)', where M_k = L_k L_k'.
 *
 * L_k is lower triangular, which halves the work, and the product form keeps S_k positive
 * semidefinite in float32. It is stored as panels of VM_PANEL columns, each from its diagonal
 * down, a row after another. In a folded section, the rows of its stand-ins follow its own. */
#ifndef VM_MOMENTS_H
#define VM_MOMENTS_H

#include "stress.h"

/* VM_COLUMNS are accumulated at once: 24 running sums where there are 32 registers, 12 where 16.
 * The products of VM_BATCH columns are then summed together, since two would not repay a store. */
#if VM_LANES == 16 || VM_LANES == 1
#define VM_COLUMNS 4
#define VM_BATCH 4
#else
#define VM_COLUMNS 2
#define VM_BATCH 32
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

/* A factor, from its next panel on. */
typedef struct {
    const float *panel;
    int modes;
    const vm_folding *folding;
} vm_factor;

/* The stresses of the columns from `first` on. Columns are taken in order. */
VM_INLINE void vm_take_columns(const real *shapes, vm_factor *factor, int first,
                               real y[VM_COLUMNS][VM_COMPONENTS]) {
    const int64_t step = (int64_t)VM_COMPONENTS * VM_STRIDE;
    const int offset = (int)((unsigned)first % VM_PANEL);
    const float *row = factor->panel + (int64_t)offset * (VM_PANEL + 1);
    const real *own_end = shapes + factor->modes * step;
    const real *stand_ins = own_end;
    const real *end = own_end;
    if (VM_LANES > 1 && first < factor->folding->count * VM_SECTION) {
        const unsigned index = (unsigned)first / VM_SECTION;
        own_end = shapes + (index + 1) * step * VM_SECTION;
        stand_ins = shapes + factor->folding->sections[index].row * step;
        end = stand_ins + factor->folding->sections[index].rank * step;
    }
    VM_UNROLL
    for (int c = 0; c < VM_COLUMNS; c++, row += VM_PANEL)
        vm_add_mode(y, shapes + (first + c) * step, row, c + 1, c);
    const real *shape = shapes + (first + VM_COLUMNS) * step;
    shape = shape == own_end ? stand_ins : shape;
    VM_NO_UNROLL
    for (; shape < end; row += (int64_t)2 * VM_PANEL) {
        vm_add_mode(y, shape, row, VM_COLUMNS, -1);
        vm_add_mode(y, shape + step, row + VM_PANEL, VM_COLUMNS, -1);
        shape = shape + 2 * step == own_end ? stand_ins : shape + 2 * step;
    }
    if (offset + VM_COLUMNS == VM_PANEL)
        factor->panel = row - offset;
}

/* Adds the products of `count` stresses to rows `from` to `to` of the moment. Unless `whole`, those
 * of the pressure and the shears are left out: the published criteria read none. */
VM_INLINE void vm_add_products(real y[][VM_COMPONENTS], int count, int from, int to, bool whole,
                               vm_moment *s) {
    real sum[VM_PAIRS];
    VM_UNROLL
    for (int k = VM_PAIR(from, 0); k < VM_PAIR(to, 0); k++)
        sum[k] = s->c[k];
    VM_NO_UNROLL
    for (int first = 0; first < count; first += VM_COLUMNS) {
        VM_UNROLL
        for (int c = 0; c < VM_COLUMNS; c++) {
            VM_UNROLL
            for (int j = 0; j < to; j++) {
                VM_UNROLL
                for (int i = j < from ? from : j; i < to; i++)
                    if (whole || i < VM_PRESSURE || j < VM_FIRST_SHEAR || j == i)
                        sum[VM_PAIR(i, j)] += y[first + c][i] * y[first + c][j];
            }
        }
    }
    VM_UNROLL
    for (int k = VM_PAIR(from, 0); k < VM_PAIR(to, 0); k++)
        s->c[k] = sum[k];
}

/* `shapes` holds modes x 6 values. VM_AHEAD(modes) bytes at `ahead`, a third of the next
 * block's input, are fetched into the cache meanwhile. */
VM_ROUTINE void vm_modal_moment(const real *shapes, vm_factor factor, const char *ahead, bool whole,
                                vm_moment *s) {
    const int modes = factor.modes;
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        s->c[i] = real_of(0.0F);
    VM_NO_UNROLL
    for (int first = 0; first < modes; first += VM_BATCH) {
        const int count =
            VM_BATCH > VM_PANEL && modes - first < VM_BATCH ? modes - first : VM_BATCH;
        real batch[VM_BATCH][VM_COMPONENTS];
        VM_NO_UNROLL
        for (int at = 0; at < count; at += VM_COLUMNS) {
            real y[VM_COLUMNS][VM_COMPONENTS] = {{real_of(0.0F)}};
            vm_take_columns(shapes, &factor, first + at, y);
            VM_UNROLL
            for (int line = 0; line < VM_COLUMNS * VM_LANES / 8; line++, ahead += 64)
                real_prefetch(ahead);
            VM_UNROLL
            for (int i = 0; i < VM_COLUMNS * VM_COMPONENTS; i++)
                batch[at + i % VM_COLUMNS][i / VM_COLUMNS] = y[i % VM_COLUMNS][i / VM_COLUMNS];
        }
        /* In two halves, whose sums fit the registers. */
        vm_add_products(batch, count, 0, 4, true, s);
        if (whole)
            vm_add_products(batch, count, 4, VM_COMPONENTS, true, s);
        else
            vm_add_products(batch, count, 4, VM_COMPONENTS, false, s);
    }
}

#endif
