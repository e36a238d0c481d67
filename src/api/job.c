#include "api/call.h"

#include "core/file.h"
#include "core/limits.h"
#include "core/number.h"

#include <stdlib.h>
#include <string.h>

static bool fill_job(vm_context *ctx, vibmap_job *job, const char *path, const char *text,
                     const char *folder) {
    VM_SCRATCH(scratch);
    vm_document *document = &job->document;
    vm_span content;
    job->options.device = -1;
    job->ranks = 1;
    document->name = vm_format(ctx, &job->pool, "%s", path ? path : "job");
    document->folder = path ? vm_folder_of(ctx, &job->pool, path)
                            : vm_format(ctx, &job->pool, "%s", folder && *folder ? folder : ".");
    document->lines = json_object();
    VM_TRY(vm_own_json(ctx, &job->pool, document->lines) && vm_ok(ctx));
    VM_TRY(path ? vm_read_text(ctx, &scratch, path, VM_MAX_JOB_BYTES, &content)
                : vm_decode_text(ctx, &scratch, "job", vm_span_of(text), &content));
    VM_TRY(
        vm_parse_yaml(ctx, &job->pool, document->name, content, document->lines, &document->root));
    return json_is_object(document->root) ||
           VM_REFUSE(ctx,
                     "%s:1: a job is a list of keys, such as 'units: mm-t-s'; 'vibmap init' writes "
                     "one to start from",
                     document->name);
}

static bool make_job(vm_context *ctx, const char *path, const char *text, const char *folder,
                     vibmap_job **job) {
    *job = calloc(1, sizeof **job);
    if (!*job)
        return VM_NO_MEMORY(ctx);
    if (fill_job(ctx, *job, path, text, folder))
        return true;
    vibmap_job_destroy(*job);
    *job = NULL;
    return false;
}

vibmap_status vibmap_job_load(const char *path, vibmap_job **job) {
    vm_call call;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, job) && VM_GIVEN(&call, path))
        make_job(&call.ctx, path, NULL, NULL, job);
    return vm_leave(&call);
}

vibmap_status vibmap_job_parse(const char *text, const char *folder, vibmap_job **job) {
    vm_call call;
    if (vm_enter(&call, NULL) && VM_GIVEN(&call, job) && VM_GIVEN(&call, text))
        make_job(&call.ctx, NULL, text, folder, job);
    return vm_leave(&call);
}

void vibmap_job_destroy(vibmap_job *job) {
    if (job)
        vm_pool_release(&job->pool);
    free(job);
}

vibmap_status vibmap_job_set(vibmap_job *job, const char *key, const char *value) {
    vm_call call;
    json_t *parsed = NULL;
    if (vm_enter(&call, job) && VM_GIVEN(&call, job) && VM_GIVEN(&call, key) &&
        VM_GIVEN(&call, value) &&
        vm_parse_yaml(&call.ctx, &call.pool, key, vm_span_of(value), NULL, &parsed))
        vm_document_set(&call.ctx, &job->document, key, parsed);
    return vm_leave(&call);
}

static bool choose(vm_context *ctx, const char *name, const char *value, const char *const *names,
                   int *index) {
    char list[128];
    for (int i = 0; names[i]; i++)
        if (strcasecmp(value, names[i]) == 0) {
            *index = i;
            return true;
        }
    vm_join_names(names, list, sizeof list);
    return VM_REFUSE(ctx, "%s: '%s' is unknown; did you mean '%s'? Give one of %s", name, value,
                     vm_nearest_name(value, names), list);
}

static bool count(vm_context *ctx, const char *name, const char *value, int low, int *number) {
    int64_t parsed = 0;
    if (!vm_parse_integer(vm_span_of(value), &parsed) || parsed < low || parsed > VM_MAX_THREADS)
        return VM_REFUSE(ctx, "%s: '%s' is not possible; give a whole number from %d to %d", name,
                         value, low, VM_MAX_THREADS);
    *number = (int)parsed;
    return true;
}

static bool set_option(vm_context *ctx, vibmap_job *job, const char *name, const char *value) {
    enum { BACKEND, THREADS, DEVICE, EIGENSOLVER, ISA, RESTART };
    int option = 0;
    int index = 0;
    VM_TRY(choose(
        ctx, "option", name,
        (const char *[]){"backend", "threads", "device", "eigensolver", "isa", "restart", NULL},
        &option));
    switch (option) {
    case BACKEND:
        return choose(ctx, name, value, (const char *[]){"auto", "cpu", "cuda", NULL},
                      &job->options.backend);
    case THREADS:
        return count(ctx, name, value, 1, &job->options.threads);
    case DEVICE:
        return count(ctx, name, value, 0, &job->options.device);
    case ISA:
        return choose(ctx, name, value, vm_isa_names, &job->options.isa);
    default:
        VM_TRY(choose(ctx, name, value,
                      option == RESTART ? (const char *[]){"no", "yes", NULL}
                                        : (const char *[]){"jacobi", "cusolver", NULL},
                      &index));
    }
    *(option == RESTART ? &job->restart : &job->options.cusolver) = index;
    return true;
}

vibmap_status vibmap_job_set_option(vibmap_job *job, const char *name, const char *value) {
    vm_call call;
    if (vm_enter(&call, job) && VM_GIVEN(&call, job) && VM_GIVEN(&call, name) &&
        VM_GIVEN(&call, value))
        set_option(&call.ctx, job, name, value);
    return vm_leave(&call);
}

static bool lend(vm_context *ctx, vibmap_job *job, const char *name, const void *data,
                 const char *dtype, int dimensions, const int64_t *shape, const int64_t *strides) {
    vm_array array = {.name = vm_format(ctx, &job->pool, "array:%s", name),
                      .data = data,
                      .dimensions = dimensions};
    VM_TRY(array.name && vm_array_set_type(ctx, &array, dtype));
    if (dimensions < 1 || dimensions > VM_MAX_DIMENSIONS - 1)
        return VM_REFUSE(ctx, "%s: it has %d axes; give 1 to %d", array.name, dimensions,
                         VM_MAX_DIMENSIONS - 1);
    memcpy(array.shape, shape, (size_t)dimensions * sizeof *shape);
    if (vm_array_set_dense(&array, false) < 0)
        return VM_REFUSE(ctx, "%s: the shape %s is not possible; check it", array.name,
                         vm_array_shape(&array).text);
    if (strides)
        memcpy(array.stride, strides, (size_t)dimensions * sizeof *strides);
    vm_array *arrays =
        vm_grow(ctx, &job->pool, job->document.arrays, job->document.array_count, sizeof array);
    VM_TRY(arrays);
    arrays[job->document.array_count++] = array;
    job->document.arrays = arrays;
    return true;
}

vibmap_status vibmap_job_set_array(vibmap_job *job, const char *name, const void *data,
                                   const char *dtype, int dimensions, const int64_t *shape,
                                   const int64_t *strides) {
    vm_call call;
    if (vm_enter(&call, job) && VM_GIVEN(&call, job) && VM_GIVEN(&call, name) &&
        VM_GIVEN(&call, data) && VM_GIVEN(&call, dtype) && VM_GIVEN(&call, shape))
        lend(&call.ctx, job, name, data, dtype, dimensions, shape, strides);
    return vm_leave(&call);
}

void vibmap_job_set_progress(vibmap_job *job, vibmap_progress_fn callback, void *user) {
    job->progress = callback;
    job->progress_user = user;
}

vibmap_status vibmap_job_set_team(vibmap_job *job, int rank, int size,
                                  vibmap_broadcast_fn broadcast, void *user) {
    vm_call call;
    if (vm_enter(&call, job) && VM_GIVEN(&call, job) && VM_GIVEN(&call, broadcast) &&
        ((rank >= 0 && rank < size) ||
         VM_REFUSE(&call.ctx, "rank %d is not one of %d; count from 0", rank, size))) {
        job->rank = rank;
        job->ranks = size;
        job->broadcast = broadcast;
        job->broadcast_user = user;
    }
    return vm_leave(&call);
}
