/* Owns memory and other resources, and releases them together, newest first. */
#ifndef VM_POOL_H
#define VM_POOL_H

#include "core/context.h"

#include <stdio.h>

typedef struct {
    struct vm_pool_entry *newest;
} vm_pool;

void vm_pool_release(vm_pool *pool);

/* The same, for vm_own, so that one pool can hold another. */
void vm_release_nested(void *pool);

/* Declares a pool that is released when its scope ends. */
#define VM_SCRATCH(name) vm_pool name __attribute__((cleanup(vm_pool_release))) = {0}

/* Zeroed memory aligned for any vector, or NULL after recording the failure. */
void *vm_alloc(vm_context *ctx, vm_pool *pool, int64_t count, size_t size);

/* Points `pointer` at `count` new items, or returns false from the calling function. */
#define VM_NEW(ctx, pool, pointer, count)                                                          \
    do {                                                                                           \
        (pointer) = vm_alloc(ctx, pool, count, sizeof *(pointer));                                 \
        if (!(pointer))                                                                            \
            return false;                                                                          \
    } while (0)

/* Hands `item` to the pool. On failure, a NULL item included, it is released at once. */
bool vm_own(vm_context *ctx, vm_pool *pool, void *item, void (*release)(void *));
bool vm_own_json(vm_context *ctx, vm_pool *pool, json_t *json);

/* Returns `items`, or a larger copy, with room for count + 1 of them. */
void *vm_grow(vm_context *ctx, vm_pool *pool, void *items, int64_t count, size_t size);

/* Makes room for pointer[count] in an array that has grown one item at a time from empty. */
#define VM_GROW(ctx, pool, pointer, count)                                                         \
    do {                                                                                           \
        (pointer) = vm_grow(ctx, pool, pointer, count, sizeof *(pointer));                         \
        if (!(pointer))                                                                            \
            return false;                                                                          \
    } while (0)

/* A formatted string, or NULL after recording the failure. */
char *vm_format(vm_context *ctx, vm_pool *pool, const char *format, ...) VM_PRINTF(3, 4);

/* Text printed to a stream. vm_close_text gives it to the pool, or records the failure. */
typedef struct {
    FILE *file;
    char *text;
    size_t size;
} vm_text_stream;
bool vm_open_text(vm_context *ctx, vm_text_stream *stream);
bool vm_close_text(vm_context *ctx, vm_pool *pool, vm_text_stream *stream, const char **text);

#endif
