/* Running a job, and reading or writing its result. */
#include "api/call.h"

#include "analysis/result.h"
#include "io/describe.h"

#include <stdlib.h>
#include <string.h>

typedef enum { RUN, VALIDATE, SWEEP } analysis;

static bool analyse(vm_call *call, const vibmap_job *job, analysis kind, const char *folder,
                    vibmap_result *result) {
    vm_context *ctx = &call->ctx;
    vm_backend backend;
    VM_TRY(vm_open_backend(ctx, &call->pool, &job->options, &backend));
    if (kind == SWEEP)
        VM_TRY(vm_sweep(ctx, &job->document, &backend, folder, job->restart, result));
    else
        VM_TRY((kind == RUN ? vm_run : vm_validate)(ctx, &job->document, &backend, result));
    result->progress = job->progress;
    result->progress_user = job->progress_user;
    return vm_finish_result(ctx, result);
}

static vibmap_status make_result(const vibmap_job *job, analysis kind, const char *folder,
                                 vibmap_result **result) {
    vm_call call;
    if (result)
        *result = NULL;
    if (vm_enter(&call, job) && VM_GIVEN(&call, job) && VM_GIVEN(&call, result)) {
        vibmap_result *made = calloc(1, sizeof *made);
        if ((made || VM_NO_MEMORY(&call.ctx)) && analyse(&call, job, kind, folder, made))
            *result = made;
        else
            vibmap_result_destroy(made);
    }
    return vm_leave(&call);
}

vibmap_status vibmap_run(const vibmap_job *job, vibmap_result **result) {
    return make_result(job, RUN, NULL, result);
}
vibmap_status vibmap_validate(const vibmap_job *job, vibmap_result **result) {
    return make_result(job, VALIDATE, NULL, result);
}
vibmap_status vibmap_sweep(const vibmap_job *job, const char *folder, vibmap_result **result) {
    return make_result(job, SWEEP, folder, result);
}

void vibmap_result_destroy(vibmap_result *result) {
    if (result)
        vm_pool_release(&result->pool);
    free(result);
}

vibmap_status vibmap_result_write(const vibmap_result *result, const char *folder) {
    vm_call call;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, result) && VM_GIVEN(&call, folder)) {
        call.ctx.threads = result->threads;
        call.ctx.progress = result->progress;
        call.ctx.progress_user = result->progress_user;
        vm_write_result(&call.ctx, result, folder);
    }
    return vm_leave(&call);
}

const char *vibmap_result_summary(const vibmap_result *result) {
    return result->summary_text;
}
const char *vibmap_result_text(const vibmap_result *result) {
    return result->text;
}

int vibmap_result_warning_count(const vibmap_result *result) {
    return (int)json_array_size(json_object_get(result->summary, "warnings"));
}
const char *vibmap_result_warning(const vibmap_result *result, int index) {
    return json_string_value(
        json_array_get(json_object_get(result->summary, "warnings"), (size_t)index));
}

int64_t vibmap_result_failed_cases(const vibmap_result *result) {
    return json_integer_value(json_object_get(json_object_get(result->summary, "sweep"), "failed"));
}

static bool copy_cases(vm_call *call, const vibmap_result *result, char **text) {
    vm_text_stream stream;
    const char *made = NULL;
    VM_TRY(vm_open_text(&call->ctx, &stream));
    for (int i = 0; i < result->attachment_count; i++) {
        const vm_attachment *a = &result->attachments[i];
        if (strcmp(a->name, "cases.csv") == 0)
            a->write(&call->ctx, a->content, stream.file);
    }
    return vm_close_text(&call->ctx, &call->pool, &stream, &made) && vm_hand_over(call, made, text);
}

vibmap_status vibmap_result_cases(const vibmap_result *result, char **text) {
    vm_call call;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, result) && VM_GIVEN(&call, text))
        copy_cases(&call, result, text);
    return vm_leave(&call);
}

int64_t vibmap_result_points(const vibmap_result *result) {
    return result->fields.rows;
}

void vibmap_result_ids(const vibmap_result *result, int64_t *ids) {
    for (int64_t row = 0; row < result->fields.rows; row++)
        ids[row] = vm_row_id(&result->fields, row);
}

int vibmap_result_field_count(const vibmap_result *result) {
    return result->fields.count;
}

const char *vibmap_result_field_name(const vibmap_result *result, int index) {
    return index >= 0 && index < result->fields.count ? result->fields.field[index].name : NULL;
}

int vibmap_result_field_components(const vibmap_result *result, const char *name) {
    const vm_field *field = vm_find_field(&result->fields, name);
    return field ? vm_field_components(field) : 0;
}

vibmap_status vibmap_result_field(const vibmap_result *result, const char *name, double *values) {
    vm_call call;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, result) && VM_GIVEN(&call, name) &&
        VM_GIVEN(&call, values)) {
        const vm_field *field = vm_find_field(&result->fields, name);
        if (!field)
            vm_set_error(&call.ctx, VIBMAP_ERROR_INPUT,
                         "the result has no field '%s'; ask for it in the job", name);
        for (int64_t i = 0; field && i < result->fields.rows * vm_field_components(field); i++)
            values[i] = vm_field_value(field, i);
    }
    return vm_leave(&call);
}

vibmap_status vibmap_info(const char *path, char **text) {
    vm_call call;
    const char *made = NULL;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, path) && VM_GIVEN(&call, text) &&
        vm_describe_file(&call.ctx, &call.pool, path, &made))
        vm_hand_over(&call, made, text);
    return vm_leave(&call);
}

vibmap_status vibmap_starter_job(const char *path, const char *folder, char **text) {
    vm_call call;
    const char *made = NULL;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, path) && VM_GIVEN(&call, text) &&
        vm_starter_job(&call.ctx, &call.pool, path, folder ? folder : ".", &made))
        vm_hand_over(&call, made, text);
    return vm_leave(&call);
}

vibmap_status vibmap_devices(char **text) {
    vm_call call;
    const char *made = NULL;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, text) &&
        vm_describe_backends(&call.ctx, &call.pool, &made))
        vm_hand_over(&call, made, text);
    return vm_leave(&call);
}
