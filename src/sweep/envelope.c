/* The worst value of each field at each point, over the cases, and the case that gives it. */
#include "sweep/sweep.h"

#include <math.h>

static bool add_pair(vm_context *ctx, vm_pool *pool, vm_fields *envelope, const char *name,
                     vm_field_kind kind, bool wide) {
    const vm_field *field = vm_add_field(ctx, pool, envelope, kind, wide, "%s", name);
    for (int64_t row = 0; field && row < envelope->rows; row++)
        vm_field_set(field, row, NAN);
    return field && vm_add_field(ctx, pool, envelope, VM_LABEL, false, "%s_case", name);
}

bool vm_make_envelope(vm_context *ctx, vm_pool *pool, const vm_spec *spec, vm_fields *envelope) {
    vm_column columns[VM_MAX_JOB_COLUMNS];
    *envelope =
        (vm_fields){.model = spec->model, .rows = spec->model ? spec->model->points.count : 0};
    for (int c = 0, count = spec->model ? vm_columns_of(spec, columns) : 0; c < count; c++)
        VM_TRY(columns[c].kind == VM_DIRECTION ||
               add_pair(ctx, pool, envelope, columns[c].name, columns[c].kind,
                        vm_is_wide(&columns[c])));
    return true;
}

bool vm_copy_envelope(vm_context *ctx, vm_pool *pool, const vm_fields *from, vm_fields *envelope) {
    *envelope = (vm_fields){.model = from->model, .rows = from->rows};
    for (const vm_field *field = from->field; field < from->field + from->count; field += 2)
        VM_TRY(add_pair(ctx, pool, envelope, field->name, field->kind, field->wide != NULL));
    return true;
}

static inline void raise_row(const vm_field *field, int64_t row, double value, float number) {
    double held = vm_severity(field->kind, vm_field_value(field, row));
    double given = vm_severity(field->kind, field->wide ? value : (float)value);
    if (given < held || isnan(given) || (given == held && number > field[1].narrow[row]))
        return;
    vm_field_set(field, row, value);
    field[1].narrow[row] = number;
}

void vm_raise_envelope(const vm_field *field, int64_t first, int count, const double *values,
                       int64_t number) {
    const vm_field pair[2] = {field[0], field[1]};
    for (int i = 0; i < count; i++)
        raise_row(pair, first + i, values[i], (float)number);
}

void vm_merge_envelope(const vm_fields *from, const vm_fields *to) {
    for (int f = 0; f < to->count; f += 2)
        for (int64_t row = 0; row < to->rows; row++)
            raise_row(&to->field[f], row, vm_field_value(&from->field[f], row),
                      from->field[f + 1].narrow[row]);
}
