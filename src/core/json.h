/* Building and reading JSON. A failed allocation is recorded, and later calls pass over it. */
#ifndef VM_JSON_H
#define VM_JSON_H

#include "core/pool.h"

/* These take over `value`, and return it unless it could not be stored. */
json_t *vm_put_json(vm_context *ctx, json_t *object, const char *key, json_t *value);
json_t *vm_push_json(vm_context *ctx, json_t *array, json_t *value);

/* NULL unless the copy is whole: short of memory, json_deep_copy leaves members out. */
json_t *vm_copy_json(const json_t *json);

/* null for NaN and infinity, which JSON lacks. */
json_t *vm_json_number(double value);

/* The same, rounded as the tables print it. */
json_t *vm_json_rounded(double value);

/* Text that need not be UTF-8. */
json_t *vm_json_text(const char *text);

static inline void vm_put_number(vm_context *ctx, json_t *object, const char *key, double value) {
    vm_put_json(ctx, object, key, vm_json_number(value));
}
static inline void vm_put_integer(vm_context *ctx, json_t *object, const char *key, int64_t value) {
    vm_put_json(ctx, object, key, json_integer(value));
}
static inline void vm_put_text(vm_context *ctx, json_t *object, const char *key, const char *text) {
    vm_put_json(ctx, object, key, vm_json_text(text));
}

/* Infinity for null; "" for anything but a string. */
double vm_number_in(const json_t *object, const char *key);
const char *vm_text_in(const json_t *object, const char *key);

/* NULL after recording the failure. */
const char *vm_dump_json(vm_context *ctx, vm_pool *pool, const json_t *json, size_t flags);

#endif
