/* The points of a plate: the nodes of the base's lower face, x fastest, then those of its upper
 * face. */
#include "plate/plate.h"

enum { N = VM_ELEMENT_FREEDOMS };

static bool make_mesh(vm_context *ctx, vm_pool *pool, const vm_plate *plate, vm_model *model) {
    static const int corners[4] = {0, 1, 3, 2};
    int nodes = vm_plate_nodes(plate);
    int64_t cells = vm_plate_elements(plate);
    vm_mesh *mesh = NULL;
    VM_NEW(ctx, pool, mesh, 1);
    VM_NEW(ctx, pool, mesh->xyz, 6 * (int64_t)nodes);
    VM_NEW(ctx, pool, mesh->type, cells);
    VM_NEW(ctx, pool, mesh->start, cells + 1);
    VM_NEW(ctx, pool, mesh->connectivity, 8 * cells);
    model->points.count = mesh->nodes.count = 2 * (int64_t)nodes;
    mesh->cells.count = cells;
    for (int64_t i = 0; i < mesh->nodes.count; i++) {
        int64_t grid[2] = {i % nodes % (plate->elements[0] + 1),
                           i % nodes / (plate->elements[0] + 1)};
        for (int axis = 0; axis < 2; axis++)
            mesh->xyz[3 * i + axis] =
                (float)(plate->size[axis] * (double)grid[axis] / plate->elements[axis]);
        mesh->xyz[3 * i + 2] = i < nodes ? 0 : (float)plate->base.thickness;
    }
    for (int64_t cell = 0; cell < cells; cell++) {
        mesh->type[cell] = VM_HEXAHEDRON;
        mesh->start[cell + 1] = 8 * (cell + 1);
        for (int k = 0; k < 8; k++)
            mesh->connectivity[8 * cell + k] =
                vm_plate_node(plate, (int)cell, corners[k % 4]) + k / 4 * nodes;
    }
    model->mesh = mesh;
    return true;
}

/* A node's stress is the mean of its elements'. */
static double share_at(const vm_plate *plate, int node) {
    int i = node % (plate->elements[0] + 1);
    int j = node / (plate->elements[0] + 1);
    return (i % plate->elements[0] ? 0.5 : 1) * (j % plate->elements[1] ? 0.5 : 1);
}

bool vm_plate_surface(vm_context *ctx, vm_pool *pool, const vm_assembly *a, int count,
                      const double *vectors, vm_model *model) {
    const vm_plate *plate = a->plate;
    int64_t nodes = vm_plate_nodes(plate);
    float *stress = NULL;
    VM_TRY(make_mesh(ctx, pool, plate, model));
    VM_NEW(ctx, pool, stress, 2 * nodes * count * 3);
    for (int k = 0; k < 8; k++) {
        double rows[3][N];
        vm_plate_stress(plate, k % 4, k < 4 ? -1 : 1, rows);
        for (int element = 0; element < vm_plate_elements(plate); element++) {
            int equations[N];
            int node = vm_plate_node(plate, element, k % 4);
            vm_element_equations(a, element, equations);
            for (int64_t j = 0; j < 3 * (int64_t)count; j++) {
                double sum = 0;
                for (int i = 0; i < N; i++)
                    sum += equations[i] < 0
                               ? 0
                               : rows[j % 3][i] * vectors[j / 3 * a->count + equations[i]];
                stress[(k / 4 * nodes + node) * count * 3 + j] +=
                    (float)(share_at(plate, node) * sum);
            }
        }
    }
    model->coordinates = count;
    model->stress = vm_array_of_floats(model->name, stress, (int64_t[]){2 * nodes, count, 3, 0});
    vm_model_set_components(model, 3);
    return true;
}
