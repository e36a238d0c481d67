/* Named results at points of a model. */
#ifndef VM_FIELDS_H
#define VM_FIELDS_H

#include "model/model.h"

typedef enum {
    VM_STRESS,
    VM_RATIO, /* D or a Miner sum: 1 is the limit */
    VM_PROBABILITY,
    VM_SECONDS,   /* the one kind whose lowest value is the worst */
    VM_DIRECTION, /* three values a point */
    VM_LABEL      /* a whole number that names something */
} vm_field_kind;

/* Values are float64 where float32 would overflow, and float32 otherwise. */
typedef struct {
    char name[64];
    vm_field_kind kind;
    float *narrow;
    double *wide;
} vm_field;

enum { VM_MAX_FIELDS = 96 };

typedef struct {
    const vm_model *model; /* NULL if there are no rows */
    int64_t rows;
    int64_t *point; /* of each row, ascending; NULL if there is a row for every point */
    int count;
    vm_field field[VM_MAX_FIELDS];
} vm_fields;

static inline int vm_field_components(const vm_field *field) {
    return field->kind == VM_DIRECTION ? 3 : 1;
}
static inline double vm_field_value(const vm_field *field, int64_t i) {
    return field->wide ? field->wide[i] : field->narrow[i];
}
static inline void vm_field_set(const vm_field *field, int64_t i, double value) {
    if (field->wide)
        field->wide[i] = value;
    else
        field->narrow[i] = (float)value;
}
static inline char *vm_field_data(const vm_field *field) {
    return field->wide ? (char *)field->wide : (char *)field->narrow;
}
static inline int64_t vm_field_row_bytes(const vm_field *field) {
    return (int64_t)vm_field_components(field) * (field->wide ? 8 : 4);
}

/* Grows with the danger, for any kind of field. */
static inline double vm_severity(vm_field_kind kind, double value) {
    return kind == VM_SECONDS ? -value : value;
}

static inline int64_t vm_row_point(const vm_fields *fields, int64_t row) {
    return fields->point ? fields->point[row] : row;
}
static inline int64_t vm_row_id(const vm_fields *fields, int64_t row) {
    return vm_id_at(&fields->model->points, vm_row_point(fields, row));
}

/* A new field of zeros, or NULL after recording the failure. */
vm_field *vm_add_field(vm_context *ctx, vm_pool *pool, vm_fields *fields, vm_field_kind kind,
                       bool wide, const char *format, ...) VM_PRINTF(6, 7);

/* NULL if there is none. */
const vm_field *vm_find_field(const vm_fields *fields, const char *name);

/* The first rows with the lowest and the highest value, NaN aside. */
void vm_field_extremes(const vm_field *field, int64_t rows, int64_t *lowest, int64_t *highest);

/* Lists the `count` worst rows, worst first; `count` must not exceed `rows`. */
void vm_worst_rows(const vm_field *field, int64_t rows, int64_t count, int64_t *worst);

/* Keeps only these rows, which ascend. The list must outlive the fields. */
void vm_keep_rows(vm_fields *fields, int64_t *rows, int64_t count);

/* Gives every process all rows of the fields from `first` on, each having filled its share. */
bool vm_gather_fields(vm_context *ctx, const vm_fields *fields, int first);

/* The row at each node or cell of the mesh, or -1. */
bool vm_rows_of_mesh(vm_context *ctx, vm_pool *pool, const vm_fields *fields, int32_t **rows);

#endif
