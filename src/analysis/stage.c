/* From a model's arrays, in whatever layout they have, to the blocks that kernels read. */
#include "analysis/plan.h"

#include <string.h>

/* A point's modal stresses as float32, six a mode in the standard order. */
static void copy_shapes(const vm_model *model, int64_t point, bool plain, float *row) {
    const vm_array *a = &model->stress;
    const char *from = a->data + point * a->stride[0];
    int n = model->components;
    if (n < VM_COMPONENTS)
        memset(row, 0, (size_t)model->coordinates * VM_COMPONENTS * sizeof *row);
    for (int j = 0; j < model->coordinates; j++, from += a->stride[1], row += VM_COMPONENTS) {
        if (plain && a->bytes == 4)
            for (int i = 0; i < n; i++)
                row[model->order[i]] = ((const float *)from)[i];
        else if (plain)
            for (int i = 0; i < n; i++)
                row[model->order[i]] = (float)((const double *)from)[i];
        else
            for (int i = 0; i < n; i++)
                row[model->order[i]] = (float)vm_array_value(a, from - a->data + i * a->stride[2]);
    }
}

static void stage_shapes(const vm_plan *plan, const int64_t *points, float *block, int width,
                         float *scratch) {
    const vm_model *model = plan->model;
    const vm_array *a = &model->stress;
    int lanes = plan->lanes->count;
    int64_t values = (int64_t)model->coordinates * VM_COMPONENTS;
    bool standard = plan->standard;
    bool dense = standard && a->stride[1] == (int64_t)VM_COMPONENTS * a->bytes;
    const float *rows[VM_MAX_LANES];
    bool in_place = dense && a->bytes == 4;
    for (int lane = 0; in_place && lane < lanes; lane++)
        rows[lane] = (const float *)(a->data + points[lane] * a->stride[0]);
    for (int lane = 0; !in_place && lane < lanes; lane++) {
        const char *from = a->data + points[lane] * a->stride[0];
        float *row = scratch + lane * values;
        rows[lane] = row;
        if (dense)
            for (int64_t i = 0; i < values; i++)
                row[i] = (float)((const double *)from)[i];
        else if (standard && a->bytes == 4)
            for (int64_t j = 0; j < model->coordinates; j++)
                memcpy(row + j * VM_COMPONENTS, from + j * a->stride[1],
                       VM_COMPONENTS * sizeof *row);
        else
            copy_shapes(model, points[lane], plan->plain, row);
    }
    plan->lanes->pack(rows, (int)values, block + (int64_t)VM_COMPONENTS * width, width);
}

static bool stage_moments(const vm_plan *plan, const int64_t *points, int count, float *block,
                          int width, float *row) {
    const vm_map_work *work = &plan->task.work;
    for (int lane = 0; lane < plan->lanes->count; lane++) {
        for (int p = 0; lane < count && p < work->pass_count; p++)
            VM_TRY(vm_tabulated_moments(plan->ctx, &plan->tables[p], points[lane],
                                        row + work->passes[p].source));
        for (int64_t i = VM_COMPONENTS; i < work->values; i++)
            block[i * width + lane] = row[i];
    }
    return true;
}

static void stage_means(const vm_plan *plan, const int64_t *points, float *block, int width) {
    float means[VM_MAX_LANES][VM_COMPONENTS];
    const float *rows[VM_MAX_LANES];
    if (!plan->model->mean.data)
        return;
    for (int lane = 0; lane < plan->lanes->count; lane++) {
        double mean[VM_COMPONENTS];
        vm_model_mean(plan->model, points[lane], mean);
        for (int i = 0; i < VM_COMPONENTS; i++)
            means[lane][i] = (float)mean[i];
        rows[lane] = means[lane];
    }
    plan->lanes->pack(rows, VM_COMPONENTS, block, width);
}

bool vm_stage_points(const vm_map_task *task, int64_t first, int count, float *block, int width,
                     float *scratch) {
    const vm_plan *plan = (const vm_plan *)task;
    int64_t points[VM_MAX_LANES];
    /* Spare lanes repeat the last point. */
    for (int lane = 0; lane < VM_MAX_LANES; lane++)
        points[lane] = vm_plan_point(plan, first + VM_MIN(lane, count - 1));
    stage_means(plan, points, block, width);
    if (plan->model->kind != VM_SHAPES)
        return stage_moments(plan, points, count, block, width, scratch);
    stage_shapes(plan, points, block, width, scratch);
    return true;
}
