/* Below a section, the rows of a factor describe modes away from resonance. These vary smoothly
 * with frequency, so a few rows give all the others to rounding. QR with column pivoting finds them
 * (an interpolative decomposition), and each section builds on the choice for the next.
 *
 * Every row is divided by its length in the first factor, so that a weak mode is kept as exactly as
 * a strong one, and stand-ins are of the size of the stress. */
#include "response/folding.h"

#include "core/linalg.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_HELD = 128 };

/* All sections together, with the rounding of their sums, may move a row by this many times what
 * one neglects. */
enum { TOLERATED = 8 };

typedef struct {
    vm_context *ctx;
    vm_triangles factors;
    int modes;      /* padded */
    double *length; /* factors x modes */
    double *error;  /* the same, squared */
    int count;
    vm_stand_in held[MOST_HELD]; /* they give every mode from the cut on */
    double *share[2];            /* held x modes: of each in a mode's row; and a spare */
    double *matrix;              /* the held rows, factored */
    int height;
    lapack_int order[MOST_HELD]; /* of the held rows, from 1; those to keep come first */
    vm_folded *sections;
    int32_t *sources;
    float *weights;
    vm_stand_in *stand_ins;
    int rows;
    int64_t source_count, weight_count;
} folder;

static double scale_of(const folder *f, int mode) {
    return f->length[mode] > 0 ? 1 / f->length[mode] : 0;
}

static double scaled_at(const folder *f, int index, int mode, int column) {
    return vm_triangle_at(f->factors, index, mode, column) * scale_of(f, mode);
}

static void measure_rows(folder *f) {
    for (int64_t k = 0; k < f->factors.count; k++)
        for (int mode = 0; mode < f->factors.n; mode++)
            f->length[k * f->modes + mode] = cblas_dnrm2(
                mode + 1, f->factors.values + k * f->factors.n * f->factors.n + mode, f->factors.n);
}

static void hold_modes(folder *f, int from, int to) {
    for (int mode = from; mode < to; mode++) {
        double *share = f->share[0] + (int64_t)f->count * f->modes;
        memset(share, 0, (size_t)f->modes * sizeof *share);
        share[mode] = 1;
        f->held[f->count++] = (vm_stand_in){mode, mode, scale_of(f, mode)};
    }
}

/* Counts the held rows that the columns before `cut` need, and solves for the others. */
static bool rank_held(folder *f, int cut, int *rank) {
    f->height = VM_MAX(cut * f->factors.count, f->count);
    memset(f->matrix, 0, (size_t)f->height * (size_t)f->count * sizeof *f->matrix);
    for (int k = 0; k < f->factors.count; k++) {
        double weight = 0; /* makes the shortest row of this factor count in full */
        for (int mode = cut; mode < f->factors.n; mode++)
            weight = fmax(weight, f->length[mode] / f->length[k * f->modes + mode]);
        for (int j = 0; j < f->count; j++)
            for (int column = 0; column < cut; column++)
                f->matrix[j * f->height + k * cut + column] =
                    weight * f->held[j].scale *
                    vm_triangle_at(f->factors, k, f->held[j].mode, column);
    }
    double reflectors[MOST_HELD];
    double work[3 * MOST_HELD + 1];
    memset(f->order, 0, sizeof f->order);
    VM_TRY(
        vm_lapack_ok(f->ctx, "dgeqp3",
                     LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, f->height, f->count, f->matrix,
                                         f->height, f->order, reflectors, work, VM_COUNT(work))));
    /* Kernels take rows in twos; one that only fills a pair is used if it adds anything. */
    int used = 0;
    while (used < f->count &&
           fabs(f->matrix[used * f->height + used]) > (used % 2 ? 1e-4 : 1) * f->factors.neglected)
        used++;
    *rank = used + used % 2;
    double *others = f->matrix + (int64_t)*rank * f->height;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, used,
                f->count - *rank, 1, f->matrix, f->height, others, f->height);
    for (int j = 0; used < *rank && j < f->count - *rank; j++)
        others[j * f->height + used] = 0;
    return true;
}

/* The weight that gives a held row the size of a stand-in. */
static double size_of(const folder *f, vm_stand_in held) {
    return held.row < f->modes ? f->length[held.mode] : 1;
}

/* Makes stand-ins of the first `rank` rows in the order, and adds the other rows to them. */
static void fold_held(folder *f, int rank, int first_row, vm_folded *section) {
    const int64_t modes = f->modes;
    vm_stand_in *made = f->stand_ins + f->rows;
    *section = (vm_folded){first_row + f->rows, rank, f->count - rank};
    for (int j = 0; j < f->count; j++)
        f->sources[f->source_count++] = f->held[f->order[j] - 1].row;
    for (int64_t i = 0; i < rank; i++) {
        float *weights = f->weights + f->weight_count + i / 2 * 2 * (1 + section->dropped) + i % 2;
        double *share = f->share[1] + i * modes;
        made[i] = f->held[f->order[i] - 1];
        weights[0] = (float)size_of(f, made[i]);
        made[i].row = first_row + f->rows++;
        memcpy(share, f->share[0] + (f->order[i] - 1) * modes, (size_t)modes * sizeof *share);
        for (int64_t j = rank; j < f->count; j++) {
            double part = f->matrix[j * f->height + i];
            weights[2 * (1 + j - rank)] = (float)(part * size_of(f, f->held[f->order[j] - 1]));
            cblas_daxpy(f->modes, part, f->share[0] + (f->order[j] - 1) * modes, 1, share, 1);
        }
    }
    f->weight_count += (int64_t)rank * (1 + section->dropped);
    f->count = rank;
    memcpy(f->held, made, (size_t)rank * sizeof *made);
    memcpy(f->share[0], f->share[1], (size_t)(rank * modes) * sizeof *f->share[0]);
}

/* Compares the section before `cut`, as the stand-ins give it, with the factors. */
static bool stays_exact(folder *f, int cut) {
    bool exact = true;
    for (int k = 0; k < f->factors.count; k++) {
        double *error = f->error + (int64_t)k * f->modes;
        for (int column = cut - VM_SECTION; column < cut; column++) {
            double entry[MOST_HELD];
            for (int j = 0; j < f->count; j++)
                entry[j] = scaled_at(f, k, f->held[j].mode, column);
            for (int mode = cut; mode < f->factors.n; mode++) {
                double left = scaled_at(f, k, mode, column);
                double size = 0;
                for (int j = 0; j < f->count; j++) {
                    left -= f->share[0][j * f->modes + mode] * entry[j];
                    size += fabs(f->share[0][j * f->modes + mode] * entry[j]);
                }
                error[mode] += pow(fabs(left) + FLT_EPSILON * size, 2);
            }
        }
        for (int mode = cut; mode < f->factors.n; mode++)
            exact &= sqrt(error[mode]) <= TOLERATED * f->factors.neglected *
                                              f->length[k * f->modes + mode] * scale_of(f, mode);
    }
    return exact;
}

static bool make_room(vm_pool *pool, vm_pool *scratch, folder *f) {
    int64_t most = VM_MIN(f->modes, MOST_HELD);
    int64_t sections = f->modes / VM_SECTION;
    int64_t rows = (int64_t)f->factors.count * f->modes;
    VM_NEW(f->ctx, scratch, f->length, rows);
    VM_NEW(f->ctx, scratch, f->error, rows);
    VM_NEW(f->ctx, scratch, f->share[0], most * f->modes);
    VM_NEW(f->ctx, scratch, f->share[1], most * f->modes);
    VM_NEW(f->ctx, scratch, f->matrix, most * rows);
    VM_NEW(f->ctx, pool, f->sections, sections);
    VM_NEW(f->ctx, pool, f->sources, sections * most);
    VM_NEW(f->ctx, pool, f->weights, (sections + f->modes) * most);
    VM_NEW(f->ctx, pool, f->stand_ins, sections * most);
    return true;
}

bool vm_choose_folding(vm_context *ctx, vm_pool *pool, vm_triangles factors, int first_row,
                       vm_folding *folding, const vm_stand_in **stand_ins) {
    VM_SCRATCH(scratch);
    folder f = {.ctx = ctx, .factors = factors, .modes = vm_padded_modes(factors.n)};
    *folding = (vm_folding){0};
    if (f.modes <= 2 * VM_SECTION)
        return true;
    VM_TRY(make_room(pool, &scratch, &f));
    measure_rows(&f);
    int sections = 0;
    int64_t saved = 0; /* products */
    for (int cut = (f.modes - 1) / VM_SECTION * VM_SECTION; cut > 0; cut -= VM_SECTION) {
        int rank = 0;
        if (f.count + VM_SECTION > MOST_HELD)
            return true;
        hold_modes(&f, cut, VM_MIN(cut + VM_SECTION, f.modes));
        VM_TRY(rank_held(&f, cut, &rank));
        /* To write a stand-in costs about as much as two products. */
        int gain = (f.modes - cut - rank) * VM_SECTION * factors.count - 2 * rank;
        if (!sections && gain <= rank)
            continue;
        sections = VM_MAX(sections, cut / VM_SECTION);
        saved += gain;
        fold_held(&f, rank, first_row, &f.sections[cut / VM_SECTION - 1]);
        if (!stays_exact(&f, cut))
            return true;
    }
    if (saved > f.weight_count)
        *folding = (vm_folding){sections, f.rows, f.weight_count, f.sections, f.sources, f.weights};
    *stand_ins = f.stand_ins;
    return true;
}
