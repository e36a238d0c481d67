#include "job/node.h"

#include "core/file.h"
#include "core/limits.h"
#include "core/number.h"
#include "io/npy.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

vm_node vm_root(vm_context *ctx, vm_pool *pool, const vm_document *document) {
    return (vm_node){.ctx = ctx, .pool = pool, .document = document, .json = document->root};
}

static vm_node child_of(vm_node node, const char *name, json_t *json) {
    vm_node child = node;
    child.parent = node.json;
    child.json = json_is_null(json) ? NULL : json;
    snprintf(child.path, sizeof child.path, "%.125s%s%.64s", node.path, node.path[0] ? "." : "",
             name);
    return child;
}

vm_node vm_key(vm_node node, const char *key) {
    vm_node child = child_of(node, key, vm_member(node.json, key, NULL));
    child.key = key;
    return child;
}

int vm_length(vm_node node) {
    return json_is_array(node.json) ? (int)json_array_size(node.json) : node.json != NULL;
}

vm_node vm_item(vm_node node, int index) {
    if (!json_is_array(node.json))
        return node;
    char name[VM_NUMBER_SIZE];
    *vm_print_integer(name, index) = '\0';
    return child_of(node, name, json_array_get(node.json, (size_t)index));
}

static bool store(vm_node node, json_t *value) {
    if (json_is_object(node.parent))
        return json_object_set_new(node.parent, node.key, value) == 0 || VM_NO_MEMORY(node.ctx);
    json_decref(value);
    return true;
}

vm_node vm_section(vm_node node, const char *key) {
    if (!vm_key(node, key).json)
        store(vm_key(node, key), json_object());
    return vm_key(node, key);
}

vm_place vm_place_of(vm_node node) {
    char path[sizeof node.path];
    for (size_t i = 0; i < sizeof path; i++)
        path[i] = (char)tolower((unsigned char)node.path[i]);
    json_int_t line = 0;
    bool set = false;
    for (char *dot = path + strlen(path); dot; dot = strrchr(path, '.')) {
        *dot = '\0';
        json_t *known = json_object_get(node.document->lines, path);
        set |= known && json_integer_value(known) == 0;
        line = line ? line : json_integer_value(known);
    }
    char number[VM_NUMBER_SIZE + 1] = "";
    if (line && !set)
        snprintf(number, sizeof number, ":%lld", (long long)line);
    vm_place place;
    snprintf(place.text, sizeof place.text, "%.512s%s%s%s%s", node.document->name, number,
             node.path[0] ? ": " : "", node.path, set ? " (as overridden)" : "");
    return place;
}

void vm_node_error(vm_node node, const char *format, ...) {
    char text[VM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    vm_set_error(node.ctx, VIBMAP_ERROR_INPUT, "%s: %s", vm_place_of(node).text, text);
}

bool vm_require(vm_node node, const char *what) {
    return node.json || VM_BAD(node, "this key is missing; give %s", what);
}

static int position_of(const char *name, const char *const *names) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(name, names[i]) == 0)
            return i;
    return -1;
}

bool vm_check_keys(vm_node node, const char *const *known) {
    char list[512];
    vm_join_names(known, list, sizeof list);
    VM_TRY(vm_require(node, list));
    if (!json_is_object(node.json))
        return VM_BAD(node, "expected keys with values; the keys here are %s", list);
    const char *key = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach_safe (node.json, next, key, value) {
        int index = position_of(key, known);
        int64_t digits = 0;
        if (index < 0 && json_is_null(value) && vm_parse_integer(vm_span_of(key), &digits))
            return VM_BAD(node,
                          "a stray '%s' suggests a decimal comma, which separates items inside "
                          "braces; write a decimal point",
                          key);
        if (index < 0)
            return VM_BAD(vm_key(node, key), "unknown key; did you mean '%s'? The keys here are %s",
                          vm_nearest_name(key, known), list);
        if (strcmp(key, known[index]) != 0 &&
            (json_object_set(node.json, known[index], value) || json_object_del(node.json, key)))
            return VM_NO_MEMORY(node.ctx);
    }
    return true;
}

bool vm_one_of(vm_node node, const char *const *keys, int *which) {
    int count = 0;
    *which = 0;
    for (int i = 0; keys[i]; i++)
        if (vm_key(node, keys[i]).json) {
            *which = i;
            count++;
        }
    char list[512];
    vm_join_names(keys, list, sizeof list);
    return count == 1 || VM_BAD(node, "give exactly one of %s", list);
}

bool vm_get_number(vm_node node, vm_sign sign, double *value) {
    VM_TRY(vm_require(node, "a number"));
    *value = json_number_value(node.json);
    if (json_is_string(node.json)) {
        vm_span text = vm_span_of(json_string_value(node.json));
        if (vm_could_be_grouped(text, ','))
            return VM_BAD(node,
                          "the comma in %s could be a decimal mark or separate thousands; write a "
                          "decimal point, or no comma",
                          text.start);
        if (!vm_parse_number(text, ',', true, value))
            return VM_BAD(
                node,
                "'%.*s' is not a finite number; write one such as 60 or 1.5e-3, without a unit",
                VM_SPAN(text));
    } else if (!json_is_number(node.json))
        return VM_BAD(node, "expected a single number, such as 60 or 1.5e-3");
    if (sign == VM_POSITIVE && *value <= 0)
        return VM_BAD(node, "%g is not possible; give a number above zero", *value);
    return sign != VM_NOT_NEGATIVE || *value >= 0 ||
           VM_BAD(node, "%g is negative; give zero or more", *value);
}

bool vm_get_number_or(vm_node node, vm_sign sign, double otherwise, double *value) {
    *value = otherwise;
    return node.json ? vm_get_number(node, sign, value) : store(node, json_real(otherwise));
}

bool vm_get_numbers(vm_node node, vm_sign sign, int count, double *values) {
    if (vm_length(node) != count)
        return VM_BAD(node, "expected a list of %d numbers, with decimal points, but found %d",
                      count, vm_length(node));
    for (int i = 0; i < count; i++)
        VM_TRY(vm_get_number(vm_item(node, i), sign, &values[i]));
    return true;
}

bool vm_get_integer(vm_node node, int64_t low, int64_t high, int64_t *value) {
    double number = 0;
    VM_TRY(vm_get_number(node, VM_ANY_SIGN, &number));
    bool whole = number == floor(number) && fabs(number) < 0x1p62;
    *value =
        json_is_integer(node.json) ? json_integer_value(node.json) : (whole ? (int64_t)number : 0);
    return (whole && *value >= low && *value <= high) ||
           VM_BAD(node, "%.15g is not possible; give a whole number from %lld to %lld", number,
                  (long long)low, (long long)high);
}

bool vm_get_integer_or(vm_node node, int64_t low, int64_t high, int64_t otherwise, int64_t *value) {
    *value = otherwise;
    return node.json ? vm_get_integer(node, low, high, value)
                     : store(node, json_integer(otherwise));
}

bool vm_get_flag(vm_node node, bool *value) {
    *value = json_is_true(node.json);
    return !node.json || json_is_boolean(node.json) || VM_BAD(node, "expected true or false");
}

bool vm_get_text(vm_node node, const char **text) {
    VM_TRY(vm_require(node, "a name"));
    if (!json_is_string(node.json) && !json_is_number(node.json))
        return VM_BAD(node, "expected a single name");
    *text = json_is_string(node.json)
                ? vm_format(node.ctx, node.pool, "%s", json_string_value(node.json))
                : vm_format(node.ctx, node.pool, "%.15g", json_number_value(node.json));
    return *text != NULL;
}

bool vm_get_choice(vm_node node, const char *const *names, int *index) {
    char list[512];
    const char *text = NULL;
    vm_join_names(names, stpcpy(list, "one of "), sizeof list - 8);
    VM_TRY(vm_require(node, list) && vm_get_text(node, &text));
    for (*index = 0; names[*index]; ++*index)
        if (vm_same_name(text, names[*index]) && text[0] != '-')
            return true;
    return VM_BAD(node, "'%s' is unknown; did you mean '%s'? Give %s", text,
                  vm_nearest_name(text, names), list);
}

bool vm_get_choice_or_first(vm_node node, const char *const *names, int *index) {
    *index = 0;
    return node.json ? vm_get_choice(node, names, index) : store(node, json_string(names[0]));
}

bool vm_get_path(vm_node node, const char **path) {
    const char *text = NULL;
    VM_TRY(vm_require(node, "a file's path") && vm_get_text(node, &text));
    *path = vm_join_path(node.ctx, node.pool, node.document->folder, text);
    return *path &&
           (vm_file_exists(*path) ||
            VM_BAD(node, "there is no file %s; paths are relative to the job file", *path));
}

bool vm_get_array(vm_node node, vm_array *array) {
    const char *name = json_string_value(node.json);
    for (int i = node.document->array_count - 1; name && i >= 0; i--)
        if (strcmp(name, node.document->arrays[i].name) == 0) {
            *array = node.document->arrays[i];
            return true;
        }
    const char *path = NULL;
    return vm_get_path(node, &path) && vm_read_npy(node.ctx, node.pool, path, array);
}

bool vm_check_shape(vm_node node, const vm_array *array, int dimensions, const int64_t *shape,
                    const char *meaning) {
    bool same = array->dimensions == dimensions;
    char expected[160] = "";
    char *end = expected;
    for (int i = 0; i < dimensions; i++) {
        same = same && array->shape[i] > 0 && (shape[i] < 0 || shape[i] == array->shape[i]);
        end = stpcpy(end, i ? ", " : "");
        end = shape[i] < 0 ? stpcpy(end, "n") : vm_print_integer(end, shape[i]);
    }
    *end = '\0';
    return same || VM_BAD(node, "%s has shape %s; give an array of shape %s, here (%s)",
                          array->name, vm_array_shape(array).text, meaning, expected);
}

bool vm_get_doubles(vm_node node, int dimensions, int64_t *shape, const char *meaning,
                    double **values) {
    vm_array array = {.name = "the list", .dimensions = 1, .shape = {vm_length(node), 1}};
    bool listed = json_is_array(node.json);
    if (listed && json_is_array(json_array_get(node.json, 0))) {
        array.dimensions = 2;
        array.shape[1] = vm_length(vm_item(node, 0));
    }
    VM_TRY((listed || vm_get_array(node, &array)) &&
           vm_check_shape(node, &array, dimensions, shape, meaning));
    memcpy(shape, array.shape, (size_t)dimensions * sizeof *shape);
    if (!listed)
        return vm_array_to_doubles(node.ctx, node.pool, &array, values);
    if (array.shape[0] * array.shape[1] > VM_MAX_YAML_NODES)
        return VM_BAD(node, "the rows differ in length; give a list of shape %s", meaning);
    VM_NEW(node.ctx, node.pool, *values, array.shape[0] * array.shape[1]);
    for (int i = 0; i < array.shape[0]; i++)
        VM_TRY(vm_get_numbers(vm_item(node, i), VM_ANY_SIGN, (int)array.shape[1],
                              *values + i * array.shape[1]));
    return true;
}
