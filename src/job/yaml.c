/* YAML to a JSON tree, through libyaml's events so that depth and aliases can be limited. */
#include "job/document.h"

#include "core/json.h"

#include "core/limits.h"
#include "core/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <yaml.h>

enum { PATH_SIZE = 256, DEEPEST_LINE = 5 };

typedef struct {
    vm_context *ctx;
    const char *name;
    yaml_parser_t parser;
    yaml_event_t event;
    json_t *lines, *anchors;
    int64_t nodes;
} parser;

static long long line(const parser *p) {
    return (long long)p->event.start_mark.line + 1;
}

#define BAD(p, format, ...) VM_REFUSE((p)->ctx, "%s:%lld: " format, (p)->name, line(p), __VA_ARGS__)

static bool advance(parser *p) {
    yaml_event_delete(&p->event);
    if (yaml_parser_parse(&p->parser, &p->event))
        return true;
    if (p->parser.error == YAML_MEMORY_ERROR)
        return VM_NO_MEMORY(p->ctx);
    return VM_REFUSE(p->ctx,
                     "%s:%zu: this is not valid YAML: %s; check the brackets, quotes and "
                     "indentation (spaces, not tabs) here and just above",
                     p->name, p->parser.problem_mark.line + 1,
                     p->parser.problem ? p->parser.problem : "unknown problem");
}

static json_t *scalar(const yaml_event_t *event) {
    const char *text = (const char *)event->data.scalar.value;
    int64_t integer = 0;
    double number = 0;
    if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return json_string(text);
    if (!text[0] || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        return json_null();
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return json_boolean(strlen(text) == 4);
    if (vm_parse_integer(vm_span_of(text), &integer))
        return json_integer(integer);
    return vm_parse_number(vm_span_of(text), '.', false, &number) ? json_real(number)
                                                                  : json_string(text);
}

/* Counts a subtree that an alias is about to copy against the limits. */
static bool count_nodes(parser *p, json_t *value, int depth) {
    p->nodes += 1 + (int64_t)json_string_length(value) / 64;
    if (p->nodes > VM_MAX_YAML_NODES)
        return BAD(p, "more than %d values, with aliases expanded; put long tables in files",
                   VM_MAX_YAML_NODES);
    if (depth > VM_MAX_YAML_DEPTH)
        return BAD(p, "nested more than %d levels deep; check the brackets", VM_MAX_YAML_DEPTH);
    const char *key = NULL;
    json_t *child = NULL;
    json_object_foreach (value, key, child) {
        p->nodes += (int64_t)strlen(key) / 64;
        VM_TRY(count_nodes(p, child, depth + 1));
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        VM_TRY(count_nodes(p, json_array_get(value, i), depth + 1));
    return true;
}

static json_t *read_value(parser *p, const char *path, int depth);

static bool note_line(parser *p, const char *path, const char *key, int depth, char *child) {
    snprintf(child, PATH_SIZE, "%.180s%s%.64s", path, path[0] ? "." : "", key);
    for (char *c = child; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    if (!p->lines || depth >= DEEPEST_LINE)
        return true;
    return json_object_set_new_nocheck(p->lines, child, json_integer(line(p))) == 0 ||
           VM_NO_MEMORY(p->ctx);
}

static bool read_items(parser *p, json_t *list, const char *path, int depth) {
    while (advance(p) && p->event.type != YAML_SEQUENCE_END_EVENT) {
        char index[VM_NUMBER_SIZE];
        char child[PATH_SIZE];
        *vm_print_integer(index, (int64_t)json_array_size(list)) = '\0';
        VM_TRY(note_line(p, path, index, depth, child));
        if (json_array_append_new(list, read_value(p, child, depth + 1)))
            return VM_NO_MEMORY(p->ctx);
    }
    return vm_ok(p->ctx);
}

static bool read_members(parser *p, json_t *mapping, const char *path, int depth) {
    VM_SCRATCH(scratch);
    while (advance(p) && p->event.type != YAML_MAPPING_END_EVENT) {
        if (p->event.type != YAML_SCALAR_EVENT || p->event.data.scalar.length >= PATH_SIZE)
            return BAD(p, "%s", "a key must be a short name; check the colons");
        char child[PATH_SIZE];
        const char *key =
            vm_format(p->ctx, &scratch, "%s", (const char *)p->event.data.scalar.value);
        VM_TRY(key && note_line(p, path, key, depth, child));
        if (vm_member(mapping, key, NULL))
            return BAD(p, "'%s' is given twice; keep one", key);
        if (json_object_size(mapping) >= VM_MAX_YAML_KEYS)
            return BAD(p, "more than %d keys in one mapping; use fewer", VM_MAX_YAML_KEYS);
        VM_TRY(advance(p));
        if (json_object_set_new(mapping, key, read_value(p, child, depth + 1)))
            return VM_NO_MEMORY(p->ctx);
    }
    json_t *merged = json_object_get(mapping, "<<");
    if (json_is_object(merged) &&
        (json_object_update_missing(mapping, merged) || json_object_del(mapping, "<<")))
        return VM_NO_MEMORY(p->ctx);
    return vm_ok(p->ctx);
}

/* The value that starts at the current event, or NULL. */
static json_t *read_value(parser *p, const char *path, int depth) {
    yaml_event_type_t type = p->event.type;
    if (type == YAML_ALIAS_EVENT) {
        json_t *target = json_object_get(p->anchors, (const char *)p->event.data.alias.anchor);
        if (!target)
            (void)BAD(p, "the alias *%s has no anchor before it; define one with &",
                      p->event.data.alias.anchor);
        return target && count_nodes(p, target, depth) ? vm_copy_json(target) : NULL;
    }
    if (!count_nodes(p, NULL, depth))
        return NULL;
    bool single = type == YAML_SCALAR_EVENT;
    bool list = type == YAML_SEQUENCE_START_EVENT;
    const yaml_char_t *label =
        single ? p->event.data.scalar.anchor
               : (list ? p->event.data.sequence_start.anchor : p->event.data.mapping_start.anchor);
    char anchor[PATH_SIZE];
    snprintf(anchor, sizeof anchor, "%s", label ? (const char *)label : "");
    json_t *value = single ? scalar(&p->event) : (list ? json_array() : json_object());
    bool ok = value && (single || (list ? read_items : read_members)(p, value, path, depth));
    if (ok && (!anchor[0] || json_object_set(p->anchors, anchor, value) == 0))
        return value;
    json_decref(value);
    return NULL;
}

static bool read_stream(parser *p, vm_pool *pool, json_t **root) {
    *root = json_null();
    VM_TRY(advance(p));
    VM_TRY(advance(p));
    if (p->event.type == YAML_STREAM_END_EVENT)
        return true;
    VM_TRY(advance(p));
    *root = read_value(p, "", 0);
    VM_TRY(vm_own_json(p->ctx, pool, *root) && advance(p));
    VM_TRY(advance(p));
    return p->event.type == YAML_STREAM_END_EVENT ||
           BAD(p, "%s", "a second document starts here; keep one job in a file");
}

bool vm_parse_yaml(vm_context *ctx, vm_pool *pool, const char *name, vm_span text, json_t *lines,
                   json_t **root) {
    VM_SCRATCH(scratch);
    parser p = {.ctx = ctx, .name = name, .lines = lines, .anchors = json_object()};
    VM_TRY(vm_own_json(ctx, &scratch, p.anchors));
    if (!yaml_parser_initialize(&p.parser))
        return VM_NO_MEMORY(ctx);
    yaml_parser_set_input_string(&p.parser, (const unsigned char *)text.start, (size_t)text.length);
    bool ok = read_stream(&p, pool, root);
    yaml_event_delete(&p.event);
    yaml_parser_delete(&p.parser);
    return ok;
}
