/* The state of one call into the library: its first error, its warnings and its progress.
 * Internal functions return false after recording a failure here. */
#ifndef VM_CONTEXT_H
#define VM_CONTEXT_H

#include "vibmap.h"

#include <jansson.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { VM_MESSAGE_SIZE = 2048 };

typedef struct {
    atomic_int status;
    char message[VM_MESSAGE_SIZE];
    json_t *warnings; /* an array of strings */
    vibmap_progress_fn progress;
    void *progress_user;
    pthread_t owner; /* the thread that called the library */
    int threads;
    int rank, ranks; /* of the processes that share the job; ranks is at least 1 */
    vibmap_broadcast_fn broadcast;
    void *broadcast_user;
} vm_context;

#define VM_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Records a failure unless there is one already. Any thread may call it. */
void vm_set_error(vm_context *ctx, vibmap_status status, const char *format, ...) VM_PRINTF(3, 4);

#define VM_FAIL(ctx, status, ...) (vm_set_error(ctx, status, __VA_ARGS__), false)
#define VM_REFUSE(ctx, ...) VM_FAIL(ctx, VIBMAP_ERROR_INPUT, __VA_ARGS__)
#define VM_NO_MEMORY(ctx)                                                                          \
    VM_FAIL(ctx, VIBMAP_ERROR_MEMORY, "out of memory; close other programs or use a smaller model")
#define VM_TRY(call)                                                                               \
    do {                                                                                           \
        if (!(call))                                                                               \
            return false;                                                                          \
    } while (0)

#define VM_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define VM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define VM_MAX(a, b) ((a) > (b) ? (a) : (b))

static inline int64_t vm_ceil_div(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

static inline bool vm_ok(const vm_context *ctx) {
    return atomic_load_explicit(&ctx->status, memory_order_relaxed) == VIBMAP_OK;
}

/* Adds a warning, once however often it is given. */
void vm_warn(vm_context *ctx, const char *format, ...) VM_PRINTF(2, 3);

/* Reports progress when called on the job's own thread. False once the job has failed or stopped.
 */
bool vm_progress(vm_context *ctx, const char *stage, double fraction);

/* Gives every process the bytes of process `root`. */
bool vm_broadcast(vm_context *ctx, void *data, int64_t bytes, int root);

/* Where the share of process `rank` starts, when they divide `count` items. */
static inline int64_t vm_share(const vm_context *ctx, int64_t count, int rank) {
    return count * rank / ctx->ranks;
}

/* Seconds on a monotonic clock. */
double vm_now(void);

#endif
