/* Writing a set of files so that a failure, or a kill, leaves the earlier ones whole: all are made
 * in a hidden folder, and renamed into place only once every one is complete. */
#ifndef VM_OUTPUT_H
#define VM_OUTPUT_H

#include "core/pool.h"

#include <stdio.h>

typedef struct {
    vm_context *ctx;
    const char *folder;
    int handle, staging; /* descriptors of the folder and of the hidden one */
    json_t *names;       /* of the files written so far */
} vm_output;

/* Creates a folder and its parents. */
bool vm_make_folder(vm_context *ctx, const char *path);

/* Waits for any other writer of the folder. Releasing the pool discards what was not committed. */
bool vm_output_open(vm_context *ctx, vm_pool *pool, const char *folder, vm_output **output);

/* `name` may have one folder in front. Errors of the stream are found here, so `write` need not
 * check. */
bool vm_output_file(vm_output *output, const char *name,
                    bool (*write)(vm_context *ctx, const void *content, FILE *file),
                    const void *content);

/* Moves the files into place in their order, and removes those of `earlier` that were not replaced.
 */
bool vm_output_commit(vm_output *output, const json_t *earlier);

/* A `write` for a string. */
bool vm_write_string(vm_context *ctx, const void *text, FILE *file);

#define VM_UNWRITABLE(ctx, folder, name)                                                           \
    VM_FAIL(ctx, VIBMAP_ERROR_OUTPUT,                                                              \
            "%s/%s: cannot be written (%m); free some space, or choose a folder that you may "     \
            "write to",                                                                            \
            folder, name)

#endif
