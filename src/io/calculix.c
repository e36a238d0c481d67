#include "io/calculix.h"

#include "core/file.h"
#include "core/limits.h"

#include <math.h>
#include <omp.h>
#include <string.h>

typedef struct {
    vm_frd frd;
    int64_t step;
    int count;
    const vm_frd_block **stress; /* of each mode */
} source;

static bool is_mode(const vm_frd_block *block, const char *name) {
    return block->kind == VM_FRD_MODE && strcmp(block->name, name) == 0;
}

/* Sets s->step, and its position among the file's modal steps. */
static bool choose_step(vm_context *ctx, source *s, int64_t wanted, int *ordinal) {
    const vm_frd *frd = &s->frd;
    int steps = 0;
    int64_t last = -1;
    for (int i = 0; i < frd->block_count; i++) {
        const vm_frd_block *block = &frd->blocks[i];
        if (block->kind != VM_FRD_MODE)
            continue;
        steps += block->step != last;
        last = block->step;
        if (wanted && block->step != wanted)
            continue;
        if (block->diameter >= 0)
            return VM_REFUSE(
                ctx,
                "%s: step %lld uses cyclic symmetry, whose complex modes (or *GREEN functions) "
                "cannot be mapped; solve the whole structure in a *FREQUENCY step",
                frd->path, (long long)block->step);
        if (!is_mode(block, "STRESS"))
            continue;
        if (s->step && s->step != block->step)
            return VM_REFUSE(
                ctx,
                "%s: steps %lld and %lld both hold modes with stress; choose one with model.step",
                frd->path, (long long)s->step, (long long)block->step);
        s->step = block->step;
        *ordinal = steps - 1;
    }
    if (s->step)
        return true;
    if (wanted)
        return VM_REFUSE(ctx,
                         "%s: step %lld has no modes with stress; 'vibmap info' lists the steps, "
                         "to choose model.step from",
                         frd->path, (long long)wanted);
    return VM_REFUSE(ctx, "%s: %s; solve a *FREQUENCY step with '*EL FILE' and 'S' in it",
                     frd->path, steps ? "the modes have no stress" : "it holds no modes");
}

static bool list_modes(vm_context *ctx, vm_pool *pool, source *s) {
    const vm_frd *frd = &s->frd;
    for (int i = 0; i < frd->block_count; i++) {
        const vm_frd_block *block = &frd->blocks[i];
        if (block->step != s->step)
            continue;
        if (is_mode(block, "STRESSI"))
            return VM_REFUSE(ctx, "%s: the modes of step %lld are complex; solve a *FREQUENCY step",
                             frd->path, (long long)s->step);
        if (!is_mode(block, "STRESS"))
            continue;
        if (s->count == VM_MAX_MODES)
            return VM_REFUSE(ctx, "%s: more than the limit of %d modes; solve for fewer", frd->path,
                             VM_MAX_MODES);
        bool alike = s->count == 0 || (block->count == s->stress[0]->count &&
                                       block->mode > s->stress[s->count - 1]->mode);
        if (block->components != 6 || block->count == 0 || !alike || block->value < 0 ||
            block->mode < 0 || block->mode > INT32_MAX)
            return VM_FRD_BAD(ctx, frd, block->header,
                              "this stress block is empty, repeated or unlike the others");
        s->stress = vm_grow(ctx, pool, s->stress, s->count, sizeof(const vm_frd_block *));
        VM_TRY(s->stress);
        s->stress[s->count++] = block;
    }
    return s->count > 0;
}

/* Reads the modes side by side, and the mesh beside them. */
static bool read_all(vm_context *ctx, vm_pool *pool, const source *s, float **values,
                     vm_model *model) {
    VM_SCRATCH(scratch);
    int64_t points = s->stress[0]->count;
    int threads = VM_MIN(ctx->threads, s->count + 1);
    int64_t *ids = NULL;
    int64_t *others = NULL;
    VM_NEW(ctx, pool, ids, points);
    VM_NEW(ctx, &scratch, others, threads * points);
    VM_NEW(ctx, pool, *values, s->count * points * 6);
    VM_TRY(vm_frd_read(ctx, &s->frd, s->stress[0], ids, NULL));
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int j = -1; j < s->count; j++) {
        int64_t *mine = others + omp_get_thread_num() * points;
        if (!vm_progress(ctx, "reading", (j + 1.0) / (s->count + 1)))
            continue;
        if (j < 0)
            vm_frd_mesh(ctx, pool, &s->frd, &model->mesh);
        else if (vm_frd_read(ctx, &s->frd, s->stress[j], mine, *values + j * points * 6) &&
                 memcmp(mine, ids, (size_t)points * sizeof *ids) != 0)
            vm_frd_error(ctx, &s->frd, s->stress[j]->header,
                         "this mode lists other nodes than the first");
    }
    VM_TRY(vm_ok(ctx) && vm_ids_init(ctx, pool, s->frd.path, ids, points, &model->points));
    if (!model->mesh)
        return true;
    VM_NEW(ctx, pool, model->in_mesh, points);
    for (int64_t i = 0, node = -1; i < points; i++) {
        model->in_mesh[i] = node = vm_ids_find(&model->mesh->nodes, ids[i], node + 1);
        if (node < 0)
            return VM_FRD_BAD(ctx, &s->frd, s->stress[0]->header,
                              "this block has a node that the mesh does not list");
    }
    if (points < model->mesh->nodes.count)
        vm_warn(ctx, "%s has stress at only %lld of its %lld nodes; the others are not assessed",
                s->frd.path, (long long)points, (long long)model->mesh->nodes.count);
    return true;
}

static double largest_stress(const float *values, int64_t count) {
    float largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = VM_MAX(largest, fabsf(values[i]));
    return largest;
}

/* Rigid-body modes lead the list, with no frequency and no stress to speak of. */
static int count_rigid_modes(const source *s, const float *values) {
    int64_t size = s->stress[0]->count * 6;
    const double top = s->stress[s->count - 1]->value;
    int rigid = 0;
    while (rigid < s->count && s->stress[rigid]->value <= VM_RIGID_RATIO * top &&
           (s->stress[rigid]->value == 0 ||
            largest_stress(values + rigid * size, size) <
                1e-6 * largest_stress(values + (s->count - 1) * size, size)))
        rigid++;
    return rigid;
}

static bool displacement(vm_context *ctx, const void *from, const char *place, int64_t node,
                         double *xyz) {
    const source *s = from;
    for (int j = 0; j < s->count; j++) {
        VM_SCRATCH(scratch);
        const vm_frd_block *block = s->frd.blocks;
        const vm_frd_block *end = block + s->frd.block_count;
        while (block < end && !(is_mode(block, "DISP") && block->step == s->step &&
                                block->mode == s->stress[j]->mode && block->components >= 3))
            block++;
        if (block == end)
            return VM_REFUSE(ctx,
                             "%s: a force needs the modes' displacements, which %s lacks; add "
                             "'*NODE FILE' with 'U' to the frequency step",
                             place, s->frd.path);
        int64_t *ids = NULL;
        float *values = NULL;
        VM_NEW(ctx, &scratch, ids, block->count);
        VM_NEW(ctx, &scratch, values, block->count * block->components);
        VM_TRY(vm_frd_read(ctx, &s->frd, block, ids, values));
        int64_t row = 0;
        while (row < block->count && ids[row] != node)
            row++;
        if (row == block->count)
            return VM_REFUSE(ctx,
                             "%s: %s has no displacement at node %lld; use the numbers in the "
                             ".frd, where shells and beams have new ones",
                             place, s->frd.path, (long long)node);
        for (int i = 0; i < 3; i++)
            xyz[3 * j + i] = values[row * block->components + i];
    }
    return true;
}

static bool read_mean(vm_context *ctx, vm_pool *pool, const vm_frd *frd, int64_t step,
                      vm_model *model) {
    VM_SCRATCH(scratch);
    const vm_frd_block *block = NULL;
    for (int i = 0; i < frd->block_count; i++) {
        const vm_frd_block *b = &frd->blocks[i];
        if (b->step == step && b->kind == VM_FRD_STATIC && b->components == 6 &&
            strcmp(b->name, "STRESS") == 0)
            block = b; /* the last increment */
    }
    if (!block)
        return VM_REFUSE(ctx,
                         "%s: step %lld is not a static step with stress; 'vibmap info' lists the "
                         "steps, to choose mean_stress.step from",
                         frd->path, (long long)step);
    int64_t *ids = NULL;
    float *values = NULL;
    float *mean = NULL;
    vm_ids rows;
    VM_NEW(ctx, &scratch, ids, block->count);
    VM_NEW(ctx, &scratch, values, block->count * 6);
    VM_NEW(ctx, pool, mean, model->points.count * 6);
    VM_TRY(vm_frd_read(ctx, frd, block, ids, values) &&
           vm_ids_init(ctx, &scratch, frd->path, ids, block->count, &rows));
    for (int64_t i = 0; i < model->points.count; i++) {
        int64_t row = vm_ids_find(&rows, vm_id_at(&model->points, i), i);
        if (row < 0)
            return VM_REFUSE(
                ctx,
                "%s: step %lld has no stress at node %lld; ask for the same nodes in both steps",
                frd->path, (long long)step, (long long)vm_id_at(&model->points, i));
        memcpy(mean + 6 * i, values + 6 * row, 6 * sizeof *mean);
    }
    model->mean = vm_array_of_floats(frd->path, mean, (int64_t[]){model->points.count, 6, 0});
    return true;
}

bool vm_read_calculix(vm_context *ctx, vm_pool *pool, const char *path, int64_t step,
                      int64_t mean_step, vm_model *model) {
    source *s = NULL;
    vm_span file;
    float *values = NULL;
    int ordinal = 0;
    VM_NEW(ctx, pool, s, 1);
    *model = (vm_model){.name = path, .kind = VM_SHAPES};
    VM_TRY(vm_map_file(ctx, pool, path, &file) && vm_frd_index(ctx, pool, path, file, &s->frd));
    VM_TRY(choose_step(ctx, s, step, &ordinal) && list_modes(ctx, pool, s) &&
           read_all(ctx, pool, s, &values, model));

    int64_t points = model->points.count;
    int rigid = count_rigid_modes(s, values);
    if (rigid == s->count)
        return VM_REFUSE(
            ctx, "%s: it has no elastic mode; support the structure, or solve for more modes",
            path);
    if (rigid)
        vm_warn(ctx,
                "%d rigid-body modes of %s were left out: the structure is not fully supported, "
                "and base motion cannot drive a free direction",
                rigid, path);
    s->stress += rigid;
    s->count -= rigid;
    model->coordinates = s->count;
    model->stress =
        vm_array_of_floats(path, values + rigid * points * 6, (int64_t[]){points, s->count, 6, 0});
    model->stress.stride[0] = 6 * sizeof(float);
    model->stress.stride[1] = points * model->stress.stride[0];
    vm_model_set_components(model, 6);
    model->regions = s->frd.materials;
    model->region_count = s->frd.material_count;
    model->modes = (vm_modes){.displacement = displacement, .source = s};
    VM_NEW(ctx, pool, model->modes.frequency, s->count);
    VM_NEW(ctx, pool, model->modes.number, s->count);
    for (int j = 0; j < s->count; j++) {
        if (s->stress[j]->value == 0)
            return VM_FRD_BAD(ctx, &s->frd, s->stress[j]->header,
                              "a mode of zero frequency follows elastic ones");
        model->modes.frequency[j] = s->stress[j]->value;
        model->modes.number[j] = (int)s->stress[j]->mode;
    }
    if (model->modes.number[0] > 1 + rigid)
        vm_warn(ctx,
                "%s starts at mode %d; the stress of the modes below it is missing from the map",
                path, model->modes.number[0]);
    vm_deck deck;
    VM_TRY(vm_check_elements(ctx, pool, model, &deck) &&
           vm_read_participation(ctx, pool, &deck, ordinal, model));
    return !mean_step || read_mean(ctx, pool, &s->frd, mean_step, model);
}
