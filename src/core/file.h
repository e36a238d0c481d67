/* Input files. */
#ifndef VM_FILE_H
#define VM_FILE_H

#include "core/text.h"

bool vm_file_exists(const char *path);

/* Maps a regular file read-only for the life of the pool. */
bool vm_map_file(vm_context *ctx, vm_pool *pool, const char *path, vm_span *bytes);

/* Brings mapped bytes into memory ahead of their use, unless they would crowd it. */
void vm_prefault(const vm_context *ctx, const void *start, int64_t bytes);

/* Reads and decodes a text file of at most `limit` bytes. */
bool vm_read_text(vm_context *ctx, vm_pool *pool, const char *path, int64_t limit, vm_span *text);

/* These return NULL after recording a failure. */
const char *vm_join_path(vm_context *ctx, vm_pool *pool, const char *folder, const char *path);
const char *vm_folder_of(vm_context *ctx, vm_pool *pool, const char *path);

/* `path` with another extension, such as ".dat"; in capitals if only that file exists. */
const char *vm_sibling(vm_context *ctx, vm_pool *pool, const char *path, const char *extension);

/* The number of the line that holds `position`, from 1. For messages: it scans the file. */
long long vm_line_number(vm_span file, const char *position);

#endif
