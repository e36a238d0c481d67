/* A strided view of numbers that live elsewhere: in a mapped file, or in a caller's memory. */
#ifndef VM_ARRAY_H
#define VM_ARRAY_H

#include "core/pool.h"

enum { VM_MAX_DIMENSIONS = 5 };

typedef struct {
    const char *name; /* for messages */
    const char *data; /* NULL if there is no array */
    char kind;        /* as NumPy has them: 'f' real, 'c' complex, 'i' or 'u' integer */
    int bytes;        /* of a real number, or of each part of a complex one */
    bool swapped;     /* in the other byte order */
    int dimensions;
    int64_t shape[VM_MAX_DIMENSIONS], stride[VM_MAX_DIMENSIONS]; /* strides in bytes */
} vm_array;

/* Sets kind, bytes and swapped from a NumPy type string such as "<f4". */
bool vm_array_set_type(vm_context *ctx, vm_array *array, const char *dtype);

/* Sets the strides of a dense array in C or Fortran order. Returns its bytes, or -1 on overflow. */
int64_t vm_array_set_dense(vm_array *array, bool fortran);

/* A dense view of float32 values; `shape` ends with a 0. */
vm_array vm_array_of_floats(const char *name, const float *data, const int64_t *shape);

/* Inserts an axis of length 1 before `axis`. */
void vm_array_insert_axis(vm_array *array, int axis);

/* The real number, or real part, at a byte offset; add `bytes` for the imaginary part. */
double vm_array_value(const vm_array *array, int64_t offset);

static inline int64_t vm_array_parts(const vm_array *array) {
    return array->kind == 'c' ? 2 : 1;
}

/* True if the axes from `axis` on are dense, aligned, in C order and in this machine's byte order.
 */
bool vm_array_is_plain(const vm_array *array, int axis);

/* The same by index, for an array of one or two axes. */
static inline double vm_array_at(const vm_array *array, int64_t row, int64_t column) {
    return vm_array_value(array, row * array->stride[0] + column * array->stride[1]);
}

/* Copies all of a small real array, in C order. Refuses NaN and infinity. */
bool vm_array_to_doubles(vm_context *ctx, vm_pool *pool, const vm_array *array, double **values);

typedef struct {
    char text[128];
} vm_shape_text;

/* The shape as NumPy prints it. */
vm_shape_text vm_array_shape(const vm_array *array);

#endif
