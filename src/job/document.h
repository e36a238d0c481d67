/* A job as a tree of JSON values, with the lines they came from. */
#ifndef VM_DOCUMENT_H
#define VM_DOCUMENT_H

#include "core/array.h"
#include "core/text.h"

typedef struct {
    const char *name;   /* of the file, for messages */
    const char *folder; /* that paths are relative to */
    json_t *root;
    json_t *lines;    /* line numbers by dotted path, in lower case */
    vm_array *arrays; /* lent by the caller, named "array:NAME" */
    int array_count;
} vm_document;

/* Parses YAML into a tree owned by the pool. `lines` may be NULL. */
bool vm_parse_yaml(vm_context *ctx, vm_pool *pool, const char *name, vm_span text, json_t *lines,
                   json_t **root);

/* The member of a mapping whose key is `key` in either case, and that key as written. */
json_t *vm_member(json_t *object, const char *key, const char **written);

/* Puts a copy of `value` at a dotted path, creating mappings on the way. */
bool vm_document_set(vm_context *ctx, vm_document *document, const char *path, const json_t *value);

/* A copy whose tree can be changed, and which does not depend on the original. */
bool vm_document_copy(vm_context *ctx, vm_pool *pool, const vm_document *from, vm_document *to);

#endif
