#include "core/file.h"

#include <ctype.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

bool vm_file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

enum { PIECE = 32 << 20 };

typedef struct {
    vm_span bytes;
    int threads;
} mapped;

/* Mapping and unmapping take a while for each page, so every core helps. */
static void advise(int threads, vm_span pages, int advice) {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int64_t at = 0; at < pages.length; at += PIECE)
        madvise((void *)(pages.start + at), (size_t)VM_MIN(PIECE, pages.length - at), advice);
}

static void unmap(void *item) {
    const mapped *mapping = item;
    if (mapping->bytes.length > PIECE)
        advise(mapping->threads, mapping->bytes, MADV_DONTNEED);
    munmap((void *)mapping->bytes.start, (size_t)mapping->bytes.length);
}

bool vm_map_file(vm_context *ctx, vm_pool *pool, const char *path, vm_span *bytes) {
    mapped *mapping = NULL;
    VM_NEW(ctx, pool, mapping, 1);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return VM_REFUSE(ctx, "%s: cannot be opened (%m); check the path and its permissions",
                         path);
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) {
        bool empty = S_ISREG(status.st_mode);
        close(descriptor);
        return VM_REFUSE(ctx,
                         empty ? "%s: the file is empty; write or copy it again"
                               : "%s: this is not a regular file; name a file",
                         path);
    }
    void *start = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_SHARED, descriptor, 0);
    if (start == MAP_FAILED)
        vm_set_error(ctx, VIBMAP_ERROR_MEMORY,
                     "%s: cannot be mapped into memory (%m); raise the limit on address space",
                     path);
    close(descriptor);
    VM_TRY(start != MAP_FAILED);
    *bytes = (vm_span){start, status.st_size};
    *mapping = (mapped){*bytes, VM_MAX(ctx->threads, 1)};
    return vm_own(ctx, pool, mapping, unmap);
}

void vm_prefault(const vm_context *ctx, const void *start, int64_t bytes) {
    enum {
        POPULATE_READ = 22 /* MADV_POPULATE_READ; kernels before 5.14 refuse it, harmlessly */
    };
    long page = sysconf(_SC_PAGESIZE);
    if (bytes < PIECE || bytes / page > sysconf(_SC_PHYS_PAGES) / 2)
        return;
    const char *first = (const char *)start - (uintptr_t)start % (uintptr_t)page;
    advise(ctx->threads, (vm_span){first, bytes}, POPULATE_READ);
}

bool vm_read_text(vm_context *ctx, vm_pool *pool, const char *path, int64_t limit, vm_span *text) {
    VM_SCRATCH(scratch);
    vm_span bytes;
    VM_TRY(vm_map_file(ctx, &scratch, path, &bytes));
    if (bytes.length > limit)
        return VM_REFUSE(ctx,
                         "%s: larger than the limit of %lld MB for this kind of file; check that "
                         "it is the right one",
                         path, (long long)limit >> 20);
    return vm_decode_text(ctx, pool, path, bytes, text);
}

const char *vm_join_path(vm_context *ctx, vm_pool *pool, const char *folder, const char *path) {
    bool alone = path[0] == '/' || strcmp(folder, ".") == 0;
    char *joined = vm_format(ctx, pool, "%s%s%s", alone ? "" : folder, alone ? "" : "/", path);
    /* A path typed on Windows. */
    if (joined && strchr(path, '\\') && !vm_file_exists(joined))
        for (char *c = joined + strlen(joined) - strlen(path); *c; c++)
            if (*c == '\\')
                *c = '/';
    return joined;
}

const char *vm_folder_of(vm_context *ctx, vm_pool *pool, const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? vm_format(ctx, pool, "%.*s", VM_MAX((int)(slash - path), 1), path) : ".";
}

const char *vm_sibling(vm_context *ctx, vm_pool *pool, const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    int stem = dot && !strchr(dot, '/') ? (int)(dot - path) : (int)strlen(path);
    char *lower = vm_format(ctx, pool, "%.*s%s", stem, path, extension);
    char *upper = lower ? vm_format(ctx, pool, "%s", lower) : NULL;
    if (!upper)
        return NULL;
    for (char *c = upper + stem; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    return !vm_file_exists(lower) && vm_file_exists(upper) ? upper : lower;
}

long long vm_line_number(vm_span file, const char *position) {
    long long number = 1;
    for (const char *c = file.start; c < position; c++)
        number += *c == '\n';
    return number;
}
