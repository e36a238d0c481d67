#include "core/context.h"

#include "core/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

void vm_set_error(vm_context *ctx, vibmap_status status, const char *format, ...) {
    int expected = VIBMAP_OK;
    if (!atomic_compare_exchange_strong(&ctx->status, &expected, (int)status))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(ctx->message, sizeof ctx->message, format, arguments);
    va_end(arguments);
    vm_make_printable(ctx->message);
}

void vm_warn(vm_context *ctx, const char *format, ...) {
    char text[VM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    vm_make_printable(text);
#pragma omp critical(vm_warn)
    {
        bool known = false;
        for (size_t i = 0; i < json_array_size(ctx->warnings); i++)
            known |= strcmp(json_string_value(json_array_get(ctx->warnings, i)), text) == 0;
        if (!known && json_array_append_new(ctx->warnings, json_string(text)) != 0)
            (void)VM_NO_MEMORY(ctx);
    }
}

bool vm_progress(vm_context *ctx, const char *stage, double fraction) {
    if (ctx->progress && pthread_equal(pthread_self(), ctx->owner) && vm_ok(ctx) &&
        ctx->progress(stage, fraction, ctx->progress_user))
        return VM_FAIL(ctx, VIBMAP_INTERRUPTED, "interrupted; earlier results are unchanged");
    return vm_ok(ctx);
}

bool vm_broadcast(vm_context *ctx, void *data, int64_t bytes, int root) {
    if (ctx->ranks == 1 || bytes == 0 ||
        ctx->broadcast(data, bytes, root, ctx->broadcast_user) == 0)
        return true;
    return VM_FAIL(
        ctx, VIBMAP_ERROR_BACKEND,
        "process %d could not be reached; check the launcher's log and run the job again", root);
}

double vm_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
