#include "core/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

struct vm_pool_entry {
    struct vm_pool_entry *older;
    void *item;
    void (*release)(void *);
};

void vm_pool_release(vm_pool *pool) {
    while (pool->newest) {
        struct vm_pool_entry *entry = pool->newest;
        pool->newest = entry->older;
        entry->release(entry->item);
        free(entry);
    }
}

void vm_release_nested(void *pool) {
    vm_pool_release(pool);
}

bool vm_own(vm_context *ctx, vm_pool *pool, void *item, void (*release)(void *)) {
    if (!item)
        return VM_NO_MEMORY(ctx);
    struct vm_pool_entry *entry = malloc(sizeof *entry);
    if (!entry) {
        release(item);
        return VM_NO_MEMORY(ctx);
    }
    *entry = (struct vm_pool_entry){pool->newest, item, release};
    pool->newest = entry;
    return true;
}

static void release_json(void *json) {
    json_decref(json);
}

bool vm_own_json(vm_context *ctx, vm_pool *pool, json_t *json) {
    return vm_own(ctx, pool, json, release_json);
}

void *vm_alloc(vm_context *ctx, vm_pool *pool, int64_t count, size_t size) {
    size_t bytes = 0;
    bool possible =
        count >= 0 && !__builtin_mul_overflow((size_t)count, size, &bytes) && bytes < SIZE_MAX / 4;
    /* Large blocks come zeroed from the system, and huge pages spare them most page faults. */
    bool large = bytes >= HUGE_PAGE;
    void *block = NULL;
    if (possible && large)
        block = calloc(1, bytes + (size_t)2 * HUGE_PAGE);
    else if (possible && posix_memalign(&block, ALIGNMENT, VM_MAX(bytes, 1)) != 0)
        block = NULL;
    if (!block) {
        vm_set_error(
            ctx, VIBMAP_ERROR_MEMORY,
            "out of memory: %.0f MB more were needed; close other programs or use a smaller model",
            (double)count * (double)size / 1e6);
        return NULL;
    }
    if (!vm_own(ctx, pool, block, free))
        return NULL;
    if (!large)
        return memset(block, 0, bytes);
    char *start = (char *)block + (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    madvise(start, (bytes + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return start;
}

void *vm_grow(vm_context *ctx, vm_pool *pool, void *items, int64_t count, size_t size) {
    const int64_t least = 8;
    if (count > 0 && (count < least || (count & (count - 1)) != 0))
        return items;
    void *larger = vm_alloc(ctx, pool, VM_MAX(2 * count, least), size);
    if (larger && count > 0)
        memcpy(larger, items, (size_t)count * size);
    return larger;
}

char *vm_format(vm_context *ctx, vm_pool *pool, const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    return vm_own(ctx, pool, text, free) ? text : NULL;
}

bool vm_open_text(vm_context *ctx, vm_text_stream *stream) {
    *stream = (vm_text_stream){0};
    stream->file = open_memstream(&stream->text, &stream->size);
    return stream->file || VM_NO_MEMORY(ctx);
}

bool vm_close_text(vm_context *ctx, vm_pool *pool, vm_text_stream *stream, const char **text) {
    bool whole = !ferror(stream->file);
    whole = fclose(stream->file) == 0 && whole;
    *text = stream->text;
    return vm_own(ctx, pool, stream->text, free) && (whole || VM_NO_MEMORY(ctx)) && vm_ok(ctx);
}
