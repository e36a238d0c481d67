#include "api/call.h"

#include "core/linalg.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local char last_error[VM_MESSAGE_SIZE];
static pthread_once_t once = PTHREAD_ONCE_INIT;
static locale_t plain;

static void start(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    json_object_seed(0);
    vm_linalg_start();
}

bool vm_enter(vm_call *call, const vibmap_job *job) {
    pthread_once(&once, start);
    *call = (vm_call){.ctx = {.owner = pthread_self(),
                              .threads = omp_get_max_threads(),
                              .ranks = 1,
                              .warnings = json_array()},
                      .outer = uselocale(plain)};
    vm_context *ctx = &call->ctx;
    if (job) {
        if (job->options.threads)
            ctx->threads = job->options.threads;
        ctx->progress = job->progress;
        ctx->progress_user = job->progress_user;
        ctx->rank = job->rank;
        ctx->ranks = job->ranks;
        ctx->broadcast = job->broadcast;
        ctx->broadcast_user = job->broadcast_user;
    }
    return vm_own_json(ctx, &call->pool, ctx->warnings);
}

vibmap_status vm_leave(vm_call *call) {
    vm_pool_release(&call->pool);
    uselocale(call->outer);
    if (!vm_ok(&call->ctx))
        memcpy(last_error, call->ctx.message, sizeof last_error);
    return (vibmap_status)atomic_load(&call->ctx.status);
}

bool vm_hand_over(vm_call *call, const char *text, char **copy) {
    *copy = strdup(text);
    return *copy || VM_NO_MEMORY(&call->ctx);
}

const char *vibmap_version(void) {
    return VIBMAP_VERSION;
}

const char *vibmap_last_error(void) {
    return last_error;
}

void vibmap_free(char *text) {
    free(text);
}
