/* Nodes and cells, with VTK's cell types and order of nodes. */
#ifndef VM_MESH_H
#define VM_MESH_H

#include "model/ids.h"

enum {
    VM_LINE = 3,
    VM_TRIANGLE = 5,
    VM_QUAD = 9,
    VM_TETRA = 10,
    VM_HEXAHEDRON = 12,
    VM_WEDGE = 13,
    VM_PYRAMID = 14,
    VM_LINE3 = 21,
    VM_TRIANGLE6 = 22,
    VM_QUAD8 = 23,
    VM_TETRA10 = 24,
    VM_HEXAHEDRON20 = 25,
    VM_WEDGE15 = 26,
    VM_MAX_CELL_NODES = 20,
    VM_MAX_CELL_FACES = 6,
    VM_MAX_FACE_NODES = 8
};

typedef struct {
    vm_ids nodes, cells;
    float *xyz;            /* three a node */
    uint8_t *type;         /* one a cell */
    int64_t *start;        /* cells + 1 positions in `connectivity` */
    int32_t *connectivity; /* positions of nodes */
    int32_t *material;     /* the solver's number for each cell, or NULL */
} vm_mesh;

/* 0 for a type that is not in the list above. */
int vm_cell_nodes(int type);
int vm_cell_dimension(int type);

/* A face's corners in turn, then the nodes between them if it has any. */
typedef struct {
    int corners, nodes;
    int32_t node[VM_MAX_FACE_NODES];
} vm_face;

/* A shell is its own single face. Faces 0 and 1 of a hexahedron or wedge are opposite, and so are
 * a hexahedron's 2 and 3, and 4 and 5. */
int vm_cell_faces(int type);
vm_face vm_cell_face(const vm_mesh *mesh, int64_t cell, int face);

/* For each cell, bit f is set if no other solid shares its face f. */
bool vm_free_faces(vm_context *ctx, vm_pool *pool, const vm_mesh *mesh, uint8_t **free_faces);

#endif
