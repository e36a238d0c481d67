#include "core/json.h"

#include "core/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *vm_put_json(vm_context *ctx, json_t *object, const char *key, json_t *value) {
    return json_object_set_new(object, key, value) == 0 || VM_NO_MEMORY(ctx) ? value : NULL;
}

json_t *vm_push_json(vm_context *ctx, json_t *array, json_t *value) {
    return json_array_append_new(array, value) == 0 || VM_NO_MEMORY(ctx) ? value : NULL;
}

json_t *vm_copy_json(const json_t *json) {
    json_t *copy = json_deep_copy(json);
    if (json_equal(copy, json))
        return copy;
    json_decref(copy);
    return NULL;
}

json_t *vm_json_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *vm_json_rounded(double value) {
    char text[VM_NUMBER_SIZE];
    if (isfinite(value))
        vm_parse_number((vm_span){text, vm_print_number(text, value) - text}, '.', false, &value);
    return vm_json_number(value);
}

json_t *vm_json_text(const char *text) {
    char *copy = strdup(text);
    if (copy)
        vm_make_printable(copy);
    json_t *json = json_string(copy);
    free(copy);
    return json;
}

double vm_number_in(const json_t *object, const char *key) {
    return json_is_number(json_object_get(object, key))
               ? json_number_value(json_object_get(object, key))
               : INFINITY;
}

const char *vm_text_in(const json_t *object, const char *key) {
    return json_is_string(json_object_get(object, key))
               ? json_string_value(json_object_get(object, key))
               : "";
}

const char *vm_dump_json(vm_context *ctx, vm_pool *pool, const json_t *json, size_t flags) {
    char *text = json_dumps(json, flags | JSON_ENCODE_ANY);
    return vm_own(ctx, pool, text, free) ? text : NULL;
}
