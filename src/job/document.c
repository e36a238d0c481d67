#include "job/document.h"

#include "core/json.h"

#include "core/number.h"

#include <ctype.h>
#include <string.h>

json_t *vm_member(json_t *object, const char *key, const char **written) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (object, name, value) {
        if (strcasecmp(name, key) != 0)
            continue;
        if (written)
            *written = name;
        return value;
    }
    return NULL;
}

/* Steps into `key`, storing `value` there if it is given, or a mapping if there is nothing. */
static bool descend(vm_context *ctx, const char *path, json_t **at, const char *key,
                    const json_t *value) {
    int64_t index = 0;
    bool numbered = vm_parse_integer(vm_span_of(key), &index);
    if (json_is_array(*at)) {
        int64_t size = (int64_t)json_array_size(*at);
        if (!numbered || index < 0 || index > size || (index == size && !value))
            return VM_REFUSE(ctx,
                             "cannot set %s: '%s' is not a position in that list; use 0 to %lld",
                             path, key, (long long)size - 1);
        if (value && (index < size ? json_array_set_new(*at, (size_t)index, vm_copy_json(value))
                                   : json_array_append_new(*at, vm_copy_json(value))))
            return VM_NO_MEMORY(ctx);
        *at = json_array_get(*at, (size_t)index);
        return true;
    }
    if (!json_is_object(*at))
        return VM_REFUSE(
            ctx, "cannot set %s: the key before '%s' holds a single value; set that key as a whole",
            path, key);
    json_t *child = vm_member(*at, key, &key);
    if (value || !child || json_is_null(child)) {
        child = value ? vm_copy_json(value) : json_object();
        if (!child)
            return VM_NO_MEMORY(ctx);
        if (json_object_set_new(*at, key, child))
            return VM_NO_MEMORY(ctx);
    }
    *at = child;
    return true;
}

bool vm_document_set(vm_context *ctx, vm_document *document, const char *path,
                     const json_t *value) {
    VM_SCRATCH(scratch);
    char *rest = vm_format(ctx, &scratch, "%s", path);
    char *lower = vm_format(ctx, &scratch, "%s", path);
    VM_TRY(rest && lower);
    vm_make_printable(rest);
    vm_make_printable(lower);
    json_t *at = document->root;
    while (rest) {
        const char *key = strsep(&rest, ".");
        if (!key[0])
            return VM_REFUSE(
                ctx, "cannot set '%s': write the key as names joined by dots, such as load.0.scale",
                path);
        /* The keys of a sweep are dotted paths themselves. */
        if (rest && at == vm_member(vm_member(document->root, "sweep", NULL), "grid", NULL)) {
            rest[-1] = '.';
            rest = NULL;
        }
        VM_TRY(descend(ctx, path, &at, key, rest ? NULL : value));
    }
    for (char *c = lower; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    /* Line 0 marks a value that did not come from the file. */
    return json_object_set_new(document->lines, lower, json_integer(0)) == 0 || VM_NO_MEMORY(ctx);
}

bool vm_document_copy(vm_context *ctx, vm_pool *pool, const vm_document *from, vm_document *to) {
    *to = *from;
    to->root = vm_copy_json(from->root);
    VM_TRY(vm_own_json(ctx, pool, to->root));
    to->lines = vm_copy_json(from->lines);
    VM_TRY(vm_own_json(ctx, pool, to->lines));
    to->name = vm_format(ctx, pool, "%s", from->name);
    to->folder = vm_format(ctx, pool, "%s", from->folder);
    VM_NEW(ctx, pool, to->arrays, from->array_count);
    for (int i = 0; i < from->array_count; i++) {
        to->arrays[i] = from->arrays[i];
        to->arrays[i].name = vm_format(ctx, pool, "%s", from->arrays[i].name);
    }
    return vm_ok(ctx);
}
