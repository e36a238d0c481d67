/* An element's stress is the mean over its nodes. In a solid that spans the part's thickness, such
 * as an expanded shell, that mean would cancel the bending: there it is taken over the more
 * stressed of the opposite free faces. */
#include "model/model.h"

#include <math.h>
#include <string.h>

typedef struct {
    const vm_model *model;
    const int32_t *point; /* of each node */
} nodal;

/* Coordinate -1 is the mean stress. */
static void average(nodal from, const int32_t *nodes, int count, int coordinate, double *sum) {
    memset(sum, 0, 6 * sizeof *sum);
    for (int i = 0; i < count; i++) {
        double stress[6];
        if (coordinate < 0)
            vm_model_mean(from.model, from.point[nodes[i]], stress);
        else
            vm_model_shape(from.model, from.point[nodes[i]], coordinate, stress);
        for (int c = 0; c < 6; c++)
            sum[c] += stress[c] / count;
    }
}

/* The mean square stress under equal white noise in every mode. Bending stresses both faces
 * alike, and then the one in more static tension wins. */
static double severity(nodal from, const vm_face *face) {
    double stress[6];
    double sum = 0;
    for (int j = 0; j < from.model->coordinates; j++) {
        average(from, face->node, face->nodes, j, stress);
        for (int c = 0; c < 6; c++)
            sum += stress[c] * stress[c] / pow(from.model->modes.frequency[j], 3);
    }
    average(from, face->node, face->nodes, -1, stress);
    return stress[0] + stress[1] + stress[2] > 0 ? 1.02 * sum : sum;
}

static int choose_nodes(nodal from, int64_t cell, unsigned free_faces, int32_t *nodes) {
    const vm_mesh *mesh = from.model->mesh;
    int type = mesh->type[cell];
    int count = vm_cell_nodes(type);
    memcpy(nodes, mesh->connectivity + mesh->start[cell], (size_t)count * sizeof *nodes);
    int paired = type == VM_WEDGE || type == VM_WEDGE15 ? 2 : (vm_cell_faces(type) == 6 ? 6 : 0);
    double worst = -1;
    for (int f = 0; f < paired; f++) {
        if ((free_faces >> (f & ~1) & 3) != 3)
            continue;
        vm_face face = vm_cell_face(mesh, cell, f);
        double value = severity(from, &face);
        if (value <= worst)
            continue;
        worst = value;
        count = face.nodes;
        memcpy(nodes, face.node, (size_t)count * sizeof *nodes);
    }
    return count;
}

static bool has_stress(nodal from, int64_t cell) {
    const vm_mesh *mesh = from.model->mesh;
    for (int64_t i = mesh->start[cell]; i < mesh->start[cell + 1]; i++)
        VM_TRY(from.point[mesh->connectivity[i]] >= 0);
    return true;
}

bool vm_model_to_elements(vm_context *ctx, vm_pool *pool, vm_model *model) {
    VM_SCRATCH(scratch);
    const vm_mesh *mesh = model->mesh;
    int32_t *point = NULL;
    uint8_t *free_faces = NULL;
    int64_t *cells = NULL;
    int64_t *ids = NULL;
    VM_TRY(vm_model_points_of_mesh(ctx, &scratch, model, &point) &&
           vm_free_faces(ctx, &scratch, mesh, &free_faces));
    nodal from = {model, point};
    VM_NEW(ctx, pool, cells, mesh->cells.count);
    VM_NEW(ctx, pool, ids, mesh->cells.count);
    int64_t count = 0;
    for (int64_t cell = 0; cell < mesh->cells.count; cell++)
        if (has_stress(from, cell)) {
            ids[count] = vm_id_at(&mesh->cells, cell);
            cells[count++] = cell;
        }
    if (count == 0)
        return VM_REFUSE(ctx, "%s: no element has stress at all its nodes; use 'at: nodes'",
                         model->name);
    int modes = model->coordinates;
    float *shapes = NULL;
    float *mean = NULL;
    VM_NEW(ctx, pool, shapes, count * modes * 6);
    VM_NEW(ctx, pool, mean, count * 6);
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < count; i++) {
        int32_t nodes[VM_MAX_CELL_NODES];
        int used = choose_nodes(from, cells[i], free_faces[cells[i]], nodes);
        for (int j = -1; j < modes; j++) {
            double stress[6];
            average(from, nodes, used, j, stress);
            float *to = j < 0 ? mean + i * 6 : shapes + (i * modes + j) * 6;
            for (int c = 0; c < 6; c++)
                to[c] = (float)stress[c];
        }
    }
    model->stress = vm_array_of_floats(model->name, shapes, (int64_t[]){count, modes, 6, 0});
    if (model->mean.data)
        model->mean = vm_array_of_floats(model->name, mean, (int64_t[]){count, 6, 0});
    vm_model_set_components(model, 6);
    model->at_elements = true;
    model->in_mesh = cells;
    vm_warn(ctx, "element stresses are means over nodes, and read lower than the peaks at nodes; "
                 "use 'at: nodes' to sign off");
    return vm_ids_init(ctx, pool, model->name, ids, count, &model->points);
}
