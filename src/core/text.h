/* Text as people save it: encodings, lines and names. */
#ifndef VM_TEXT_H
#define VM_TEXT_H

#include "core/pool.h"

/* A run of characters that is not terminated. */
typedef struct {
    const char *start;
    int64_t length;
} vm_span;

/* For printing a span, cut to a readable length, with "%.*s". */
#define VM_SPAN(span) (int)VM_MIN((span).length, 60), (span).start

vm_span vm_span_of(const char *text);
vm_span vm_trim(vm_span span);
bool vm_starts_with(vm_span span, const char *prefix);
bool vm_contains(vm_span span, const char *part);

/* Takes the next line, without its LF or CRLF, off `rest`. False at the end. */
bool vm_next_line(vm_span *rest, vm_span *line);

/* Converts UTF-8, UTF-16 or Windows-1252 to terminated UTF-8 with LF line ends and no byte-order
 * mark. `name` is for messages. */
bool vm_decode_text(vm_context *ctx, vm_pool *pool, const char *name, vm_span bytes, vm_span *text);

/* Replaces control characters and invalid UTF-8 with '?'. */
void vm_make_printable(char *text);

/* Compares letters and digits only, in either case. */
bool vm_same_name(const char *a, const char *b);

/* The closest of a NULL-terminated list of names, by edit distance. */
const char *vm_nearest_name(const char *name, const char *const *names);

/* Writes a NULL-terminated list as "a, b, c". */
void vm_join_names(const char *const *names, char *out, size_t size);

#endif
