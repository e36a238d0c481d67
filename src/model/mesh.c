#include "model/mesh.h"

#include <string.h>

typedef struct {
    int dimension, corners, faces;
    const char *face[VM_MAX_CELL_FACES]; /* corners, as digits */
    const char *edges;                   /* the ends of each mid-side node's edge, in VTK's order */
} cell_shape;

static const cell_shape *shape_of(int type) {
    static const cell_shape none = {0};
    static const cell_shape shapes[] = {
        {1, 2, 0, {NULL}, "01"},
        {2, 3, 1, {"012"}, "011220"},
        {2, 4, 1, {"0123"}, "01122330"},
        {3, 4, 4, {"021", "013", "123", "203"}, "011220031323"},
        {3, 8, 6, {"0321", "4567", "0154", "2376", "1265", "3047"}, "011223304556677404152637"},
        {3, 6, 5, {"012", "354", "0341", "1452", "2530"}, "011220344553031425"},
        {3, 5, 5, {"0321", "014", "124", "234", "304"}, ""}};
    static const int linear[] = {VM_LINE,       VM_TRIANGLE, VM_QUAD,   VM_TETRA,
                                 VM_HEXAHEDRON, VM_WEDGE,    VM_PYRAMID};
    if (type >= VM_LINE3 && type <= VM_WEDGE15)
        return &shapes[type - VM_LINE3];
    for (int i = 0; i < VM_COUNT(linear); i++)
        if (type == linear[i])
            return &shapes[i];
    return &none;
}

int vm_cell_nodes(int type) {
    const cell_shape *shape = shape_of(type);
    return shape->corners + (type >= VM_LINE3 && shape->edges ? (int)strlen(shape->edges) / 2 : 0);
}

int vm_cell_dimension(int type) {
    return shape_of(type)->dimension;
}

int vm_cell_faces(int type) {
    return shape_of(type)->faces;
}

static vm_face corners_of(const vm_mesh *mesh, int64_t cell, int index) {
    vm_face face = {0};
    for (const char *c = shape_of(mesh->type[cell])->face[index]; *c; c++)
        face.node[face.corners++] = mesh->connectivity[mesh->start[cell] + *c - '0'];
    face.nodes = face.corners;
    return face;
}

vm_face vm_cell_face(const vm_mesh *mesh, int64_t cell, int face) {
    const cell_shape *shape = shape_of(mesh->type[cell]);
    vm_face result = corners_of(mesh, cell, face);
    for (int i = 0; mesh->type[cell] >= VM_LINE3 && i < result.corners; i++) {
        char a = shape->face[face][i];
        char b = shape->face[face][(i + 1) % result.corners];
        const char *edge = shape->edges;
        while (!(edge[0] == a && edge[1] == b) && !(edge[0] == b && edge[1] == a))
            edge += 2;
        result.node[result.nodes++] =
            mesh->connectivity[mesh->start[cell] + shape->corners + (edge - shape->edges) / 2];
    }
    return result;
}

/* A face is known by its lowest corner, under which it is filed, and a sum over all its corners. */
typedef struct {
    uint64_t print;
    int64_t owner; /* 8 * cell + face */
} filed_face;

static int32_t identify(const vm_mesh *mesh, int64_t cell, const char *corners, uint64_t *print) {
    int32_t lowest = INT32_MAX;
    *print = 0;
    for (; *corners; corners++) {
        int32_t node = mesh->connectivity[mesh->start[cell] + *corners - '0'];
        uint64_t mixed = ((uint64_t)node + 1) * 0x9e3779b97f4a7c15ULL;
        *print += (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9ULL;
        lowest = VM_MIN(lowest, node);
    }
    return lowest;
}

/* Counts the solids' faces under each node, or with `faces` given, files them from the back. */
static void file_faces(const vm_mesh *mesh, int64_t *first, filed_face *faces) {
    for (int64_t cell = 0; cell < mesh->cells.count; cell++) {
        const cell_shape *shape = shape_of(mesh->type[cell]);
        for (int f = 0; shape->dimension == 3 && f < shape->faces; f++) {
            uint64_t print = 0;
            int32_t node = identify(mesh, cell, shape->face[f], &print);
            if (faces)
                faces[--first[node]] = (filed_face){print, 8 * cell + f};
            else
                first[node]++;
        }
    }
}

bool vm_free_faces(vm_context *ctx, vm_pool *pool, const vm_mesh *mesh, uint8_t **free_faces) {
    VM_SCRATCH(scratch);
    int64_t *first = NULL;
    filed_face *faces = NULL;
    VM_NEW(ctx, pool, *free_faces, mesh->cells.count);
    VM_NEW(ctx, &scratch, first, mesh->nodes.count + 1);
    file_faces(mesh, first, NULL);
    for (int64_t node = 0; node < mesh->nodes.count; node++)
        first[node + 1] += first[node];
    VM_NEW(ctx, &scratch, faces, first[mesh->nodes.count]);
    file_faces(mesh, first, faces);
    for (int64_t cell = 0; cell < mesh->cells.count; cell++)
        (*free_faces)[cell] = (uint8_t)((1U << vm_cell_faces(mesh->type[cell])) - 1);
    for (int64_t node = 0; node < mesh->nodes.count; node++)
        for (int64_t i = first[node]; i < first[node + 1]; i++)
            for (int64_t j = first[node]; j < i; j++)
                if (faces[i].print == faces[j].print) {
                    (*free_faces)[faces[i].owner / 8] &= (uint8_t) ~(1U << faces[i].owner % 8);
                    (*free_faces)[faces[j].owner / 8] &= (uint8_t) ~(1U << faces[j].owner % 8);
                }
    return true;
}
