#include "model/fields.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

vm_field *vm_add_field(vm_context *ctx, vm_pool *pool, vm_fields *fields, vm_field_kind kind,
                       bool wide, const char *format, ...) {
    vm_field *field = &fields->field[fields->count];
    *field = (vm_field){.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(field->name, sizeof field->name, format, arguments);
    va_end(arguments);
    void *values = vm_alloc(ctx, pool, fields->rows * vm_field_components(field),
                            wide ? sizeof(double) : sizeof(float));
    if (!values)
        return NULL;
    if (wide)
        field->wide = values;
    else
        field->narrow = values;
    fields->count++;
    return field;
}

const vm_field *vm_find_field(const vm_fields *fields, const char *name) {
    for (int i = 0; i < fields->count; i++)
        if (strcmp(fields->field[i].name, name) == 0)
            return &fields->field[i];
    return NULL;
}

void vm_field_extremes(const vm_field *field, int64_t rows, int64_t *lowest, int64_t *highest) {
    int64_t first = 0;
    while (first + 1 < rows && isnan(vm_field_value(field, first)))
        first++;
    double low = vm_field_value(field, first);
    double high = low;
    *lowest = *highest = first;
    for (int64_t i = first; i < rows; i++) {
        double value = vm_field_value(field, i);
        if (__builtin_expect(value < low, 0)) {
            low = value;
            *lowest = i;
        }
        if (__builtin_expect(value > high, 0)) {
            high = value;
            *highest = i;
        }
    }
}

/* Of equal rows the later is the milder. */
static bool milder(const vm_field *field, int64_t a, int64_t b) {
    double first = vm_severity(field->kind, vm_field_value(field, a));
    double second = vm_severity(field->kind, vm_field_value(field, b));
    return first < second || (first == second && a > b);
}

/* Restores a heap whose mildest row is on top, below position `at`. */
static void sift(const vm_field *field, int64_t *heap, int64_t count, int64_t at) {
    for (int64_t child = 2 * at + 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && milder(field, heap[child + 1], heap[child]);
        if (!milder(field, heap[child], heap[at]))
            return;
        int64_t row = heap[at];
        heap[at] = heap[child];
        heap[child] = row;
    }
}

void vm_worst_rows(const vm_field *field, int64_t rows, int64_t count, int64_t *worst) {
    for (int64_t i = count - 1; i >= 0; i--) {
        worst[i] = i;
        sift(field, worst, count, i);
    }
    for (int64_t row = count; row < rows && count > 0; row++) {
        double bar = vm_severity(field->kind, vm_field_value(field, worst[0]));
        while (row < rows && !(vm_severity(field->kind, vm_field_value(field, row)) > bar))
            row++;
        if (row < rows)
            worst[0] = row;
        sift(field, worst, count, 0);
    }
    while (count-- > 1) {
        int64_t row = worst[0];
        worst[0] = worst[count];
        worst[count] = row;
        sift(field, worst, count, 0);
    }
}

void vm_keep_rows(vm_fields *fields, int64_t *rows, int64_t count) {
    for (int f = 0; f < fields->count; f++) {
        char *data = vm_field_data(&fields->field[f]);
        int64_t bytes = vm_field_row_bytes(&fields->field[f]);
        for (int64_t i = 0; i < count; i++)
            memmove(data + i * bytes, data + rows[i] * bytes, (size_t)bytes);
    }
    for (int64_t i = 0; i < count; i++)
        rows[i] = vm_row_point(fields, rows[i]);
    fields->point = rows;
    fields->rows = count;
}

bool vm_gather_fields(vm_context *ctx, const vm_fields *fields, int first) {
    for (const vm_field *field = fields->field + first; field < fields->field + fields->count;
         field++)
        for (int rank = 0; rank < ctx->ranks; rank++) {
            int64_t from = vm_share(ctx, fields->rows, rank) * vm_field_row_bytes(field);
            VM_TRY(vm_broadcast(
                ctx, vm_field_data(field) + from,
                vm_share(ctx, fields->rows, rank + 1) * vm_field_row_bytes(field) - from, rank));
        }
    return true;
}

bool vm_rows_of_mesh(vm_context *ctx, vm_pool *pool, const vm_fields *fields, int32_t **rows) {
    const vm_model *model = fields->model;
    int64_t count = model->at_elements ? model->mesh->cells.count : model->mesh->nodes.count;
    VM_NEW(ctx, pool, *rows, count);
    memset(*rows, 0xff, (size_t)count * sizeof **rows);
    for (int64_t row = 0; row < fields->rows; row++)
        (*rows)[vm_model_in_mesh(model, vm_row_point(fields, row))] = (int32_t)row;
    return true;
}
