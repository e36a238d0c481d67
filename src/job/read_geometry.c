/* What a model made of arrays may say about its points: ids, faces, a mesh and materials. */
#include "job/spec.h"

#include "core/limits.h"

#include <math.h>

static bool get_shaped(vm_node node, int64_t rows, int columns, const char *meaning,
                       vm_array *array) {
    return vm_get_array(node, array) &&
           vm_check_shape(node, array, columns ? 2 : 1, (int64_t[]){rows, columns}, meaning);
}

static bool whole_number(vm_node node, const vm_array *array, int64_t row, int64_t limit,
                         int64_t *value) {
    double number = vm_array_at(array, row, 0);
    if (!(number >= 0 && number < (double)limit && number == floor(number)))
        return VM_BAD(node, "value %lld of %s is %g; give whole numbers from 0 to %lld",
                      (long long)row + 1, array->name, number, (long long)limit - 1);
    *value = (int64_t)number;
    return true;
}

static bool read_ids(vm_node node, vm_model *model) {
    vm_array array;
    int64_t *ids = NULL;
    int64_t count = model->points.count;
    VM_TRY(get_shaped(node, count, 0, "(points)", &array));
    VM_NEW(node.ctx, node.pool, ids, count);
    for (int64_t i = 0; i < count; i++)
        VM_TRY(whole_number(node, &array, i, (int64_t)1 << 53, &ids[i]));
    model->points.id = ids;
    return model->face.data ||
           vm_ids_init(node.ctx, node.pool, array.name, ids, count, &model->points);
}

static bool read_cells(vm_node node, vm_mesh *mesh) {
    vm_array types;
    vm_array connectivity;
    int64_t value = 0;
    VM_TRY(get_shaped(vm_key(node, "types"), -1, 0, "(cells)", &types));
    int64_t cells = mesh->cells.count = types.shape[0];
    VM_NEW(node.ctx, node.pool, mesh->type, cells);
    VM_NEW(node.ctx, node.pool, mesh->start, cells + 1);
    for (int64_t i = 0; i < cells; i++) {
        VM_TRY(whole_number(vm_key(node, "types"), &types, i, 256, &value));
        if (!vm_cell_nodes((int)value))
            return VM_BAD(
                vm_key(node, "types"),
                "cell %lld has the unknown type %lld; give VTK's linear or quadratic types",
                (long long)i + 1, (long long)value);
        mesh->type[i] = (uint8_t)value;
        mesh->start[i + 1] = mesh->start[i] + vm_cell_nodes((int)value);
    }
    VM_TRY(get_shaped(vm_key(node, "connectivity"), mesh->start[cells], 0,
                      "(nodes of every cell in turn)", &connectivity));
    VM_NEW(node.ctx, node.pool, mesh->connectivity, mesh->start[cells]);
    for (int64_t i = 0; i < mesh->start[cells]; i++) {
        VM_TRY(whole_number(vm_key(node, "connectivity"), &connectivity, i, mesh->nodes.count,
                            &value));
        mesh->connectivity[i] = (int32_t)value;
    }
    return true;
}

static bool read_mesh(vm_node node, vm_model *model) {
    vm_array xyz;
    vm_mesh *mesh = NULL;
    VM_TRY(vm_check_keys(node, VM_NAMES("xyz", "types", "connectivity")) &&
           get_shaped(vm_key(node, "xyz"), model->points.count, 3, "(points, 3)", &xyz));
    VM_NEW(node.ctx, node.pool, mesh, 1);
    VM_NEW(node.ctx, node.pool, mesh->xyz, 3 * model->points.count);
    mesh->nodes = model->points;
    for (int64_t i = 0; i < 3 * model->points.count; i++) {
        mesh->xyz[i] = (float)vm_array_at(&xyz, i / 3, i % 3);
        if (!isfinite(mesh->xyz[i]))
            return VM_BAD(vm_key(node, "xyz"),
                          "point %lld is at NaN or infinity; correct the export",
                          (long long)i / 3 + 1);
    }
    model->mesh = mesh;
    return read_cells(node, mesh);
}

static bool read_regions(vm_node node, vm_model *model) {
    const char *name = NULL;
    json_t *value = NULL;
    if (!json_is_object(node.json) || json_object_size(node.json) > VM_MAX_MATERIALS)
        return VM_BAD(node, "give up to %d materials, each as NAME: mask.npy", VM_MAX_MATERIALS);
    VM_NEW(node.ctx, node.pool, model->regions, (int64_t)json_object_size(node.json));
    json_object_foreach (node.json, name, value) {
        vm_array mask;
        vm_region *region = &model->regions[model->region_count++];
        region->name = vm_format(node.ctx, node.pool, "%s", name);
        VM_TRY(region->name &&
               get_shaped(vm_key(node, name), model->points.count, 0, "(points)", &mask));
        VM_NEW(node.ctx, node.pool, region->member, model->points.count);
        for (int64_t i = 0; i < model->points.count; i++)
            region->member[i] = vm_array_at(&mask, i, 0) != 0;
    }
    return true;
}

bool vm_read_geometry(vm_node node, vm_model *model) {
    if (vm_key(node, "faces").json)
        VM_TRY(get_shaped(vm_key(node, "faces"), model->points.count, 0, "(points)", &model->face));
    if (vm_key(node, "ids").json)
        VM_TRY(read_ids(vm_key(node, "ids"), model));
    if (vm_key(node, "mesh").json)
        VM_TRY(read_mesh(vm_key(node, "mesh"), model));
    return !vm_key(node, "regions").json || read_regions(vm_key(node, "regions"), model);
}
