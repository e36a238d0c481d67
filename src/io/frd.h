/* CalculiX's .frd result files, ASCII or binary block by block. Opening one only indexes it. */
#ifndef VM_FRD_H
#define VM_FRD_H

#include "core/text.h"
#include "model/model.h"

typedef enum { VM_FRD_SHORT, VM_FRD_LONG, VM_FRD_FLOAT, VM_FRD_DOUBLE } vm_frd_format;

enum { VM_FRD_STATIC = 0, VM_FRD_MODE = 2 };

typedef struct {
    const char *header; /* where it starts in the file */
    vm_span data;
    int64_t count; /* of nodes or elements */
    vm_frd_format format;
    int components; /* stored for each node */
    char name[9];   /* such as STRESS */
    int64_t kind, step, mode, diameter;
    double value; /* a mode's frequency, or the time */
} vm_frd_block;

typedef struct {
    const char *path;
    vm_span file;
    vm_frd_block nodes, elements; /* with a count of 0 if absent */
    int block_count;
    vm_frd_block *blocks;
    int material_count;
    vm_region *materials;
} vm_frd;

bool vm_frd_index(vm_context *ctx, vm_pool *pool, const char *path, vm_span file, vm_frd *frd);

/* Reads a block of nodes or results: ids and, unless NULL, `components` values for each. */
bool vm_frd_read(vm_context *ctx, const vm_frd *frd, const vm_frd_block *block, int64_t *ids,
                 float *values);

/* Gives NULL if the file has no mesh. */
bool vm_frd_mesh(vm_context *ctx, vm_pool *pool, const vm_frd *frd, vm_mesh **mesh);

/* CalculiX's element codes, from 1: the VTK type and, for each VTK node, its place in the file. */
typedef struct {
    int type;
    uint8_t from[VM_MAX_CELL_NODES];
} vm_frd_element;

enum { VM_FRD_ELEMENT_CODES = 12 };
extern const vm_frd_element vm_frd_elements[VM_FRD_ELEMENT_CODES + 1];

/* Columns `first` to `last` of a line, counted from 1, as far as it reaches. */
static inline vm_span vm_columns(vm_span line, int first, int last) {
    int64_t start = VM_MIN(first - 1, line.length);
    return (vm_span){line.start + start, VM_MIN(last, line.length) - start};
}

void vm_frd_error(vm_context *ctx, const vm_frd *frd, const char *position, const char *problem);
#define VM_FRD_BAD(ctx, frd, position, problem) (vm_frd_error(ctx, frd, position, problem), false)

#endif
