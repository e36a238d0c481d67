#include "model/model.h"

#include "stress.h"

#include <string.h>

static const int plane_order[] = {0, 1, 3};

void vm_model_set_components(vm_model *model, int components) {
    model->components = components;
    for (int i = 0; i < components; i++)
        model->order[i] = components == 3 ? plane_order[i] : i;
}

void vm_to_invariant(double *stress) {
    double invariant[VM_COMPONENTS];
    VM_TO_INVARIANT(double, stress, invariant);
    memcpy(stress, invariant, sizeof invariant);
}

void vm_model_shape(const vm_model *model, int64_t point, int coordinate, double *stress) {
    const vm_array *a = &model->stress;
    memset(stress, 0, 6 * sizeof *stress);
    for (int i = 0; i < model->components; i++)
        stress[model->order[i]] =
            vm_array_value(a, point * a->stride[0] + coordinate * a->stride[1] + i * a->stride[2]);
}

void vm_model_mean(const vm_model *model, int64_t point, double *stress) {
    const vm_array *a = &model->mean;
    memset(stress, 0, 6 * sizeof *stress);
    for (int i = 0; a->data && i < a->shape[1]; i++)
        stress[a->shape[1] == 3 ? plane_order[i] : i] =
            vm_array_value(a, point * a->stride[0] + i * a->stride[1]);
}

int64_t vm_model_find_point(const vm_model *model, int64_t id) {
    if (!model->face.data)
        return vm_ids_find(&model->points, id, 0);
    for (int64_t point = 0; point < model->points.count; point++)
        if (vm_id_at(&model->points, point) == id)
            return point;
    return -1;
}

bool vm_model_points_of_mesh(vm_context *ctx, vm_pool *pool, const vm_model *model,
                             int32_t **points) {
    int64_t count = model->at_elements ? model->mesh->cells.count : model->mesh->nodes.count;
    VM_NEW(ctx, pool, *points, count);
    memset(*points, 0xff, (size_t)count * sizeof **points);
    for (int64_t i = 0; i < model->points.count; i++)
        (*points)[vm_model_in_mesh(model, i)] = (int32_t)i;
    return true;
}

bool vm_model_find_members(vm_context *ctx, vm_pool *pool, vm_model *model) {
    const vm_mesh *mesh = model->mesh;
    if (!mesh || !mesh->material) {
        model->region_count = 0;
        return true;
    }
    VM_SCRATCH(scratch);
    int32_t *point = NULL;
    VM_TRY(vm_model_points_of_mesh(ctx, &scratch, model, &point));
    for (int r = 0; r < model->region_count; r++) {
        vm_region *region = &model->regions[r];
        VM_NEW(ctx, pool, region->member, model->points.count);
        for (int64_t cell = 0; cell < mesh->cells.count; cell++) {
            if (mesh->material[cell] != region->number)
                continue;
            for (int64_t i = mesh->start[cell]; i < mesh->start[cell + 1]; i++) {
                int32_t at = point[model->at_elements ? cell : mesh->connectivity[i]];
                if (at >= 0)
                    region->member[at] = 1;
            }
        }
    }
    return true;
}
