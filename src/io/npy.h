/* NumPy's .npy format, versions 1 to 3. */
#ifndef VM_NPY_H
#define VM_NPY_H

#include "core/array.h"
#include "core/text.h"

#include <stdio.h>

/* By its name or its first bytes. */
bool vm_is_npy(const char *path, vm_span bytes);

bool vm_parse_npy(vm_context *ctx, const char *name, vm_span bytes, vm_array *array);

/* Maps the file; nothing but its header is read. */
bool vm_read_npy(vm_context *ctx, vm_pool *pool, const char *path, vm_array *array);

/* Starts an array of up to three axes. `type` is such as "f4". */
void vm_write_npy_header(FILE *file, const char *type, int dimensions, const int64_t *shape);

#endif
