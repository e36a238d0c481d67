/* Text about a result file: what it holds, and a job to start from. */
#ifndef VM_DESCRIBE_H
#define VM_DESCRIBE_H

#include "core/pool.h"

bool vm_describe_file(vm_context *ctx, vm_pool *pool, const char *path, const char **text);

/* The job names the file as seen from `folder`. */
bool vm_starter_job(vm_context *ctx, vm_pool *pool, const char *path, const char *folder,
                    const char **text);

/* Refuses the result files of other solvers, and says what converts them. */
bool vm_check_native(vm_context *ctx, const char *path);

#endif
