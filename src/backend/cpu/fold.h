/* Writes the stand-ins of a block, as its vm_folding lays down. */
#ifndef VM_FOLD_H
#define VM_FOLD_H

#include "moments.h"

VM_ROUTINE void vm_fold(const vm_folding *folding, real *shapes) {
    const int64_t step = VM_COMPONENTS;
    const int32_t *kept = folding->sources;
    const float *weights = folding->weights;
    for (int s = folding->count - 1; s >= 0; s--) {
        const vm_folded section = folding->sections[s];
        const int32_t *dropped = kept + section.rank;
        for (real *to = shapes + section.row * step; kept < dropped; kept += 2, to += 2 * step) {
            real y[VM_COLUMNS][VM_COMPONENTS];
            VM_UNROLL
            for (int i = 0; i < 2 * VM_COMPONENTS; i++)
                y[i % 2][i / 2] = shapes[kept[i % 2] * step + i / 2] * weights[i % 2];
            weights += 2;
            VM_NO_UNROLL
            for (int j = 0; j < section.dropped; j += 2, weights += 4) {
                vm_add_mode(y, shapes + dropped[j] * step, weights, 2, -1);
                vm_add_mode(y, shapes + dropped[j + 1] * step, weights + 2, 2, -1);
            }
            VM_UNROLL
            for (int i = 0; i < 2 * VM_COMPONENTS; i++)
                to[i % 2 * step + i / 2] = y[i % 2][i / 2];
        }
        kept += section.dropped;
    }
}

#endif
