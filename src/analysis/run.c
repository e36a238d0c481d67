/* The spectral map of one job. */
#include "analysis/plan.h"
#include "analysis/result.h"
#include "core/json.h"

#include <math.h>
#include <string.h>

typedef struct {
    int count;
    vm_column columns[VM_MAX_JOB_COLUMNS + 1];
    const vm_fields *fields;
} sink;

static bool collect(const vm_map_task *task, int thread, int64_t first, int count,
                    const float *rows, int64_t stride) {
    const vm_plan *plan = (const vm_plan *)task;
    const sink *to = plan->sink;
    const vm_chunk chunk = {first, count, rows, stride};
    double values[3 * VM_CHUNK];
    (void)thread;
    VM_TRY(vm_check_chunk(plan->ctx, plan, 0, &chunk));
    for (int c = 0; c < to->count; c++) {
        const vm_field *field = &to->fields->field[c];
        int n = vm_field_components(field);
        vm_merge(plan, 0, &to->columns[c], &chunk, values);
        if (field->wide)
            memcpy(field->wide + first, values, (size_t)count * sizeof *values);
        else
            for (int i = 0; i < n * count; i++)
                field->narrow[n * first + i] = (float)values[i];
    }
    return true;
}

bool vm_drop_unassessed(vm_context *ctx, vibmap_result *result) {
    const vm_spec *spec = &result->spec;
    int64_t points = spec->model->points.count;
    int64_t *rows = NULL;
    int64_t count = 0;
    while (count < points && !isnan(vm_field_value(result->fields.field, count)))
        count++;
    if (count == points)
        return true;
    count = 0;
    VM_NEW(ctx, &result->pool, rows, points);
    for (int64_t point = 0; point < points; point++)
        if (!isnan(vm_field_value(result->fields.field, point)))
            rows[count++] = point;
    vm_keep_rows(&result->fields, rows, count);
    return true;
}

int vm_lead_of(const vm_spec *spec, const double *peak) {
    vm_column columns[VM_MAX_JOB_COLUMNS];
    int lead = 0;
    for (int c = 1, count = vm_columns_of(spec, columns); c < count; c++) {
        bool criterion = columns[c].output >= VM_OUT_CRITERION &&
                         columns[c].output < VM_OUT_CRITERION + VM_CRITERIA;
        if (criterion ? lead == 0 || peak[c] > peak[lead]
                      : lead == 0 && columns[c].rule == VM_MINER_SUM)
            lead = c;
    }
    return lead;
}

void vm_set_lead(vibmap_result *result, const vm_field *lead) {
    result->lead = lead;
    result->hot_count = (int)VM_MIN(VM_HOT_SPOTS, result->fields.rows);
    vm_worst_rows(lead, result->fields.rows, result->hot_count, result->hot);
}

static void find_hot_spots(vm_context *ctx, vibmap_result *result, int count) {
    const vm_fields *fields = &result->fields;
    double peak[VM_MAX_JOB_COLUMNS] = {0};
    for (int c = 0; c < count; c++) {
        int64_t row = 0;
        if (fields->field[c].kind != VM_RATIO)
            continue;
        vm_worst_rows(&fields->field[c], fields->rows, 1, &row);
        peak[c] = vm_field_value(&fields->field[c], row);
    }
    vm_set_lead(result, &fields->field[vm_lead_of(&result->spec, peak)]);
    if (vm_field_value(&fields->field[0], result->hot[0]) == 0)
        vm_warn(ctx, "the load causes no alternating stress at the worst point; check its "
                     "direction, band and level");
    else if (result->spec.criteria)
        vm_check_peak_count(ctx, &result->spec,
                            vm_field_value(&fields->field[count], result->hot[0]));
}

static bool add_faces(vm_context *ctx, vibmap_result *result) {
    vm_fields *fields = &result->fields;
    if (!fields->model->face.data)
        return true;
    vm_field *face = vm_add_field(ctx, &result->pool, fields, VM_LABEL, false, "face");
    for (int64_t row = 0; face && row < fields->rows; row++)
        vm_field_set(face, row, vm_array_at(&fields->model->face, vm_row_point(fields, row), 0));
    return face != NULL;
}

bool vm_map_spec(vm_context *ctx, vm_backend *backend, vibmap_result *result) {
    VM_SCRATCH(scratch);
    const vm_spec *spec = &result->spec;
    vm_fields *fields = &result->fields;
    double start = vm_now();
    *fields = (vm_fields){.model = spec->model, .rows = spec->model->points.count};
    sink to = {.fields = fields};
    int count = vm_columns_of(spec, to.columns);
    to.columns[count] = vm_log_peaks_column;
    to.count = count + 1;
    for (int c = 0; c <= count; c++)
        VM_TRY(vm_add_field(ctx, c < count ? &result->pool : &scratch, fields, to.columns[c].kind,
                            vm_is_wide(&to.columns[c]), "%s", to.columns[c].name));
    vm_plan plan;
    VM_TRY(vm_check_assessed(ctx, spec) &&
           vm_make_plan(ctx, &scratch, backend, &spec, 1, false, &plan));
    plan.sink = &to;
    plan.task.collect = collect;
    plan.task.work.first = vm_share(ctx, fields->rows, ctx->rank);
    plan.task.work.count = vm_share(ctx, fields->rows, ctx->rank + 1) - plan.task.work.first;
    VM_TRY(backend->map(ctx, backend, &plan.task) && vm_gather_fields(ctx, fields, 0));
    json_t *timing = json_object_get(result->summary, "timing");
    vm_put_number(ctx, timing, "compute_s", vm_now() - start);
    if (plan.terms)
        vm_put_integer(ctx, timing, "terms", plan.terms);
    if (backend->kernel_seconds > 0)
        vm_put_number(ctx, timing, "kernel_s", backend->kernel_seconds);
    VM_TRY(vm_drop_unassessed(ctx, result));
    find_hot_spots(ctx, result, count);
    fields->count = count;
    return add_faces(ctx, result) && vm_ok(ctx);
}

bool vm_run(vm_context *ctx, const vm_document *document, vm_backend *backend,
            vibmap_result *result) {
    double start = vm_now();
    VM_TRY(vm_begin_summary(ctx, "run", backend, result) &&
           vm_read_spec(ctx, &result->pool, document, &(vm_model_cache){&result->pool, NULL},
                        &result->spec));
    vm_put_number(ctx, json_object_get(result->summary, "timing"), "read_s", vm_now() - start);
    return vm_map_spec(ctx, backend, result);
}
