#include "core/array.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool vm_array_set_type(vm_context *ctx, vm_array *array, const char *dtype) {
    static const char *const known[] = {"f4", "f8", "c8", "c16", "i1", "i2", "i4",
                                        "i8", "u1", "u2", "u4",  "u8", "b1"};
    static const int bytes[] = {4, 8, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 1};
    const char *code = dtype[0] && strchr("<>=|", dtype[0]) ? dtype + 1 : dtype;
    for (int i = 0; i < VM_COUNT(known); i++) {
        if (strcmp(code, known[i]) != 0)
            continue;
        array->kind = code[0];
        array->bytes = bytes[i];
        array->swapped = dtype[0] == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<');
        return true;
    }
    return VM_REFUSE(
        ctx,
        "%s: values of type '%s' cannot be read; save float32, float64, complex or integer values",
        array->name, dtype);
}

int64_t vm_array_set_dense(vm_array *array, bool fortran) {
    int64_t size = array->bytes * vm_array_parts(array);
    for (int i = 0; i < array->dimensions; i++) {
        int axis = fortran ? i : array->dimensions - 1 - i;
        array->stride[axis] = size;
        if (__builtin_mul_overflow(size, array->shape[axis], &size))
            return -1;
    }
    return size;
}

vm_array vm_array_of_floats(const char *name, const float *data, const int64_t *shape) {
    vm_array array = {
        .name = name, .data = (const char *)data, .kind = 'f', .bytes = sizeof(float)};
    while (*shape)
        array.shape[array.dimensions++] = *shape++;
    vm_array_set_dense(&array, false);
    return array;
}

void vm_array_insert_axis(vm_array *array, int axis) {
    for (int i = array->dimensions++; i > axis; i--) {
        array->shape[i] = array->shape[i - 1];
        array->stride[i] = array->stride[i - 1];
    }
    array->shape[axis] = 1;
    array->stride[axis] = 0;
}

double vm_array_value(const vm_array *array, int64_t offset) {
    union {
        char raw[8];
        float f4;
        double f8;
        int8_t i1;
        int16_t i2;
        int32_t i4;
        int64_t i8;
    } v = {{0}};
    const char *from = array->data + offset;
    if (array->swapped)
        for (int i = 0; i < array->bytes; i++)
            v.raw[i] = from[array->bytes - 1 - i];
    else if (array->bytes == 4)
        memcpy(v.raw, from, 4);
    else if (array->bytes == 8)
        memcpy(v.raw, from, 8);
    else
        memcpy(v.raw, from, (size_t)array->bytes);
    if (array->kind == 'f' || array->kind == 'c')
        return array->bytes == 4 ? v.f4 : v.f8;
    double value = array->bytes == 1
                       ? v.i1
                       : (array->bytes == 2 ? v.i2 : (array->bytes == 4 ? v.i4 : (double)v.i8));
    return array->kind == 'u' && value < 0 ? value + ldexp(1, 8 * array->bytes) : value;
}

bool vm_array_is_plain(const vm_array *array, int axis) {
    vm_array dense = *array;
    vm_array_set_dense(&dense, false);
    for (int i = 0; i < array->dimensions; i++) {
        if (array->stride[i] % array->bytes != 0)
            return false;
        if (i >= axis && array->shape[i] > 1 && array->stride[i] != dense.stride[i])
            return false;
    }
    return !array->swapped && (array->kind == 'f' || array->kind == 'c') &&
           (uintptr_t)array->data % (uintptr_t)array->bytes == 0;
}

bool vm_array_to_doubles(vm_context *ctx, vm_pool *pool, const vm_array *array, double **values) {
    if (array->kind == 'c')
        return VM_REFUSE(ctx, "%s: the values are complex; save real ones", array->name);
    int64_t count = 1;
    for (int i = 0; i < array->dimensions; i++)
        count *= array->shape[i];
    VM_NEW(ctx, pool, *values, count);
    for (int64_t n = 0; n < count; n++) {
        int64_t offset = 0;
        int64_t rest = n;
        for (int i = array->dimensions - 1; i >= 0; i--) {
            offset += rest % array->shape[i] * array->stride[i];
            rest /= array->shape[i];
        }
        (*values)[n] = vm_array_value(array, offset);
        if (!isfinite((*values)[n]))
            return VM_REFUSE(ctx, "%s: value %lld is NaN or infinite; correct the export",
                             array->name, (long long)n + 1);
    }
    return true;
}

vm_shape_text vm_array_shape(const vm_array *array) {
    vm_shape_text shape = {"("};
    char *end = shape.text + 1;
    for (int i = 0; i < array->dimensions; i++)
        end += snprintf(end, 24, "%s%lld", i ? ", " : "", (long long)array->shape[i]);
    stpcpy(end, array->dimensions == 1 ? ",)" : ")");
    return shape;
}
