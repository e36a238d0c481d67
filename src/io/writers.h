/* The formats that fields are written in. Each takes a vm_fields, and suits vm_output_file. */
#ifndef VM_WRITERS_H
#define VM_WRITERS_H

#include "model/fields.h"

#include <stdio.h>

bool vm_write_csv(vm_context *ctx, const void *content, FILE *file);
bool vm_write_vtu(vm_context *ctx, const void *content, FILE *file);
bool vm_write_frd(vm_context *ctx, const void *content, FILE *file);

/* One field of them, or their ids if `field` is NULL. */
typedef struct {
    const vm_fields *fields;
    const vm_field *field;
} vm_field_choice;
bool vm_write_npy_field(vm_context *ctx, const void *choice, FILE *file);

/* A cell of text, quoted where needed. One that a spreadsheet would run gets an apostrophe in
 * front. */
void vm_write_csv_text(FILE *file, const char *text);

/* Formats items `from` to `to` at `out`, and returns the end. */
typedef char *(*vm_format_fn)(const void *source, int64_t from, int64_t to, char *out);

/* Writes `count` items in order, formatted side by side in groups of a multiple of three. Each
 * takes at most `size` bytes. */
bool vm_write_items(vm_context *ctx, FILE *file, int64_t count, int64_t size, vm_format_fn format,
                    const void *source);

/* Encodes bytes as base64, and returns the end. */
char *vm_base64(const void *data, int64_t bytes, char *out);

#endif
