/* The mesh in a .frd file. */
#include "io/frd.h"

#include "core/number.h"

#include <string.h>

/* CalculiX lists mid-side nodes as bottom, vertical, top; VTK as bottom, top, vertical. */
const vm_frd_element vm_frd_elements[VM_FRD_ELEMENT_CODES + 1] = {
    {0, {0}},
    {VM_HEXAHEDRON, {0, 1, 2, 3, 4, 5, 6, 7}},
    {VM_WEDGE, {0, 1, 2, 3, 4, 5}},
    {VM_TETRA, {0, 1, 2, 3}},
    {VM_HEXAHEDRON20, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17, 18, 19, 12, 13, 14, 15}},
    {VM_WEDGE15, {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 9, 10, 11}},
    {VM_TETRA10, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
    {VM_TRIANGLE, {0, 1, 2}},
    {VM_TRIANGLE6, {0, 1, 2, 3, 4, 5}},
    {VM_QUAD, {0, 1, 2, 3}},
    {VM_QUAD8, {0, 1, 2, 3, 4, 5, 6, 7}},
    {VM_LINE, {0, 1}},
    {VM_LINE3, {0, 1, 2}}};

typedef struct {
    int64_t id, code, material;
    int64_t node[VM_MAX_CELL_NODES];
} record;

/* The index has checked a binary block's codes and length. */
static void take_binary(vm_span *rest, record *element) {
    int32_t words[4 + VM_MAX_CELL_NODES];
    memcpy(words, rest->start, 16);
    int nodes = vm_cell_nodes(vm_frd_elements[words[1]].type);
    int64_t length = 16 + 4 * nodes;
    memcpy(words, rest->start, (size_t)length);
    *element = (record){.id = words[0], .code = words[1], .material = words[3]};
    for (int i = 0; i < nodes; i++)
        element->node[i] = words[4 + i];
    *rest = (vm_span){rest->start + length, rest->length - length};
}

static bool take_text(vm_span *rest, int width, record *element) {
    vm_span line;
    VM_TRY(vm_next_line(rest, &line) && vm_starts_with(line, " -1"));
    VM_TRY(vm_parse_integer(vm_columns(line, 4, 3 + width), &element->id) &&
           vm_parse_integer(vm_columns(line, 4 + width, 8 + width), &element->code));
    VM_TRY(element->code >= 1 && element->code <= VM_FRD_ELEMENT_CODES);
    if (!vm_parse_integer(vm_columns(line, 14 + width, 18 + width), &element->material))
        element->material = 0;
    int per_line = width == 5 ? 15 : 10;
    for (int i = 0, nodes = vm_cell_nodes(vm_frd_elements[element->code].type); i < nodes; i++) {
        int column = 4 + i % per_line * width;
        if (column == 4)
            VM_TRY(vm_next_line(rest, &line) && vm_starts_with(line, " -2"));
        VM_TRY(vm_parse_integer(vm_columns(line, column, column + width - 1), &element->node[i]));
    }
    return true;
}

static bool read_nodes(vm_context *ctx, vm_pool *pool, const vm_frd *frd, vm_mesh *mesh) {
    int64_t count = frd->nodes.count;
    int64_t *ids = NULL;
    VM_NEW(ctx, pool, ids, count);
    VM_NEW(ctx, pool, mesh->xyz, 3 * count);
    return vm_frd_read(ctx, frd, &frd->nodes, ids, mesh->xyz) &&
           vm_ids_init(ctx, pool, frd->path, ids, count, &mesh->nodes);
}

static bool read_elements(vm_context *ctx, vm_pool *pool, const vm_frd *frd, vm_mesh *mesh) {
    const vm_frd_block *block = &frd->elements;
    int width = block->format == VM_FRD_SHORT ? 5 : 10;
    int64_t *ids = NULL;
    VM_NEW(ctx, pool, ids, block->count);
    VM_NEW(ctx, pool, mesh->type, block->count);
    VM_NEW(ctx, pool, mesh->material, block->count);
    VM_NEW(ctx, pool, mesh->start, block->count + 1);
    VM_NEW(ctx, pool, mesh->connectivity,
           VM_MIN(block->count * VM_MAX_CELL_NODES, block->data.length));
    vm_span rest = block->data;
    int64_t first_id = vm_id_at(&mesh->nodes, 0);
    for (int64_t cell = 0; cell < block->count; cell++) {
        record element = {0};
        const char *position = block->format < VM_FRD_FLOAT ? rest.start : block->header;
        if (block->format >= VM_FRD_FLOAT)
            take_binary(&rest, &element);
        else if (!take_text(&rest, width, &element))
            return VM_FRD_BAD(ctx, frd, position, "this element is damaged or of an unknown type");
        const vm_frd_element *kind = &vm_frd_elements[element.code];
        int nodes = vm_cell_nodes(kind->type);
        for (int i = 0; i < nodes; i++) {
            int64_t id = element.node[kind->from[i]];
            int64_t node = vm_ids_find(&mesh->nodes, id, id - first_id);
            if (node < 0)
                return VM_FRD_BAD(ctx, frd, position,
                                  "an element uses a node that the file does not list");
            mesh->connectivity[mesh->start[cell] + i] = (int32_t)node;
        }
        ids[cell] = element.id;
        mesh->type[cell] = (uint8_t)kind->type;
        mesh->material[cell] = (int32_t)element.material;
        mesh->start[cell + 1] = mesh->start[cell] + nodes;
    }
    return vm_ids_init(ctx, pool, frd->path, ids, block->count, &mesh->cells);
}

bool vm_frd_mesh(vm_context *ctx, vm_pool *pool, const vm_frd *frd, vm_mesh **mesh) {
    *mesh = NULL;
    if (frd->nodes.count == 0 || frd->elements.count == 0)
        return true;
    VM_NEW(ctx, pool, *mesh, 1);
    return read_nodes(ctx, pool, frd, *mesh) && read_elements(ctx, pool, frd, *mesh);
}
