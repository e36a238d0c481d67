/* The keys load, correlation, duration and duty_cycle. */
#include "job/spec.h"

#include "core/file.h"
#include "core/limits.h"
#include "core/linalg.h"
#include "io/load_table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* x, -z, or a vector. Gives its name too. */
static bool read_direction(vm_node node, double *direction, const char **name) {
    if (json_is_array(node.json)) {
        VM_TRY(vm_get_numbers(node, VM_ANY_SIGN, 3, direction));
        double length = hypot(hypot(direction[0], direction[1]), direction[2]);
        if (length == 0)
            return VM_BAD(node,
                          "this vector is zero; give x, y, z or a direction such as [1, 1, 0]");
        *name = vm_format(node.ctx, node.pool, "[%g, %g, %g]", direction[0], direction[1],
                          direction[2]);
        for (int i = 0; i < 3; i++)
            direction[i] /= length;
        return *name != NULL;
    }
    VM_TRY(vm_require(node, "x, y or z") && vm_get_text(node, name));
    const char *axis = *name + (**name == '-' || **name == '+');
    int index = tolower((unsigned char)axis[0]) - 'x';
    if (index < 0 || index > 2 || axis[1])
        return VM_BAD(node, "'%s' is not a direction; give x, y, z, or a vector such as [1, 1, 0]",
                      *name);
    direction[index] = **name == '-' ? -1 : 1;
    return true;
}

static bool read_force(vm_node node, vm_input *input) {
    vm_action *action = &input->action;
    const char *direction = "z";
    int at_position = 0;
    VM_TRY(vm_check_keys(node, VM_NAMES("node", "position", "direction")) &&
           vm_one_of(node, VM_NAMES("node", "position"), &at_position));
    if (at_position && !vm_key(node, "direction").json)
        action->direction[2] = 1;
    else
        VM_TRY(read_direction(vm_key(node, "direction"), action->direction, &direction));
    action->application = at_position ? VM_AT_POSITION : VM_AT_NODE;
    if (at_position)
        VM_TRY(vm_get_numbers(vm_key(node, "position"), VM_ANY_SIGN, 2, action->position));
    else
        VM_TRY(vm_get_integer(vm_key(node, "node"), 0, INT64_MAX, &action->number));
    input->label = at_position ? vm_format(node.ctx, node.pool, "force %s at (%g, %g)", direction,
                                           action->position[0], action->position[1])
                               : vm_format(node.ctx, node.pool, "force %s at node %lld", direction,
                                           (long long)action->number);
    return input->label != NULL;
}

/* Gives VM_QUANTITIES as the quantity of an input that may have any. */
static bool read_action(vm_node node, bool numbered, int index, vm_input *input,
                        vm_quantity *quantity) {
    static const char *const kinds[] = {"base", "force", "pressure", NULL};
    const char *direction = "";
    int kind = VM_QUANTITIES;
    if (!numbered || vm_key(node, "base").json || vm_key(node, "force").json ||
        vm_key(node, "pressure").json)
        VM_TRY(vm_one_of(node, kinds, &kind));
    *quantity = (vm_quantity)kind;
    if (kind == VM_FORCE)
        VM_TRY(read_force(vm_key(node, "force"), input));
    else if (kind == VM_PRESSURE_LOAD && json_is_true(vm_key(node, "pressure").json))
        input->action.direction[2] = -1;
    else if (kind != VM_QUANTITIES)
        VM_TRY(read_direction(vm_key(node, kinds[kind]), input->action.direction, &direction));
    if (kind == VM_PRESSURE_LOAD)
        input->action.application = VM_ON_SURFACE;
    if (kind == VM_ACCELERATION || kind == VM_PRESSURE_LOAD)
        input->label = vm_format(node.ctx, node.pool, "%s %s", kinds[kind], direction);
    if (!numbered)
        return !vm_key(node, "input").json ||
               VM_BAD(vm_key(node, "input"),
                      "only frf and reduced models number their inputs; remove this key");
    int64_t number = 0;
    VM_TRY(vm_get_integer_or(vm_key(node, "input"), 1, VM_MAX_MODES, index + 1, &number));
    input->action = (vm_action){.application = VM_BY_NUMBER, .number = number - 1};
    if (!input->label)
        input->label = vm_format(node.ctx, node.pool, "input %lld", (long long)number);
    return true;
}

static bool read_breakpoints(vm_node node, vm_spectrum *psd) {
    psd->count = vm_length(node);
    if (psd->count < 2)
        return VM_BAD(node, "give at least two breakpoints, such as [[20, 0.01], [2000, 0.01]]");
    VM_NEW(node.ctx, node.pool, psd->points, psd->count);
    for (int i = 0; i < psd->count; i++) {
        vm_node row = vm_item(node, i);
        vm_breakpoint *point = &psd->points[i];
        if (vm_length(row) != 2)
            return VM_BAD(row,
                          "expected [frequency, level], with decimal points, but found %d values",
                          vm_length(row));
        const char *text = json_string_value(vm_item(row, 1).json);
        point->place = i;
        point->is_slope = text && vm_parse_slope(text, (int64_t)strlen(text), &point->level);
        VM_TRY(vm_get_number(vm_item(row, 0), VM_ANY_SIGN, &point->frequency) &&
               (point->is_slope || vm_get_number(vm_item(row, 1), VM_ANY_SIGN, &point->level)));
    }
    const char *prefix = vm_format(node.ctx, node.pool, "%s.", vm_place_of(node).text);
    return prefix && vm_spectrum_finish(node.ctx, prefix, psd);
}

/* The built-in profile that the key names, or -1. */
static int profile_of(vm_node node) {
    const char *name = json_string_value(node.json);
    for (int i = 0; name && vm_profile_names[i]; i++)
        if (vm_same_name(name, vm_profile_names[i]))
            return i;
    return -1;
}

static bool read_psd(vm_node load, vm_input *input) {
    vm_node node = vm_key(load, "psd");
    const char *path = NULL;
    int64_t column = 0;
    vm_span text;
    VM_TRY(vm_require(node, "breakpoints, a table's path or a built-in name"));
    if (json_is_array(node.json))
        return read_breakpoints(node, &input->psd);
    if (profile_of(node) >= 0)
        return vm_spectrum_of_profile(node.ctx, node.pool, profile_of(node), &input->psd);
    VM_TRY(vm_get_text(node, &path));
    const char *name = path;
    path = vm_join_path(node.ctx, node.pool, node.document->folder, name);
    if (path && !vm_file_exists(path) && !strpbrk(name, "./")) {
        char names[256];
        vm_join_names(vm_profile_names, names, sizeof names);
        return VM_BAD(
            node,
            "'%s' is neither a file nor a built-in profile; did you mean '%s'? The profiles are %s",
            name, vm_nearest_name(name, vm_profile_names), names);
    }
    if (vm_key(load, "column").json)
        VM_TRY(vm_get_integer(vm_key(load, "column"), 2, 256, &column));
    return vm_get_path(node, &path) &&
           vm_read_text(node.ctx, node.pool, path, VM_MAX_TEXT_BYTES, &text) &&
           vm_parse_load_table(node.ctx, node.pool, path, text, (int)column, input->unit,
                               &input->psd);
}

/* Forces and pressures are in the model's units unless the job says otherwise; g is never assumed.
 */
static bool read_unit(vm_node load, vm_quantity quantity, vm_input *input) {
    static const char *const examples[] = {"g^2/Hz or (m/s^2)^2/Hz", "N^2/Hz or lbf^2/Hz",
                                           "Pa^2/Hz, MPa^2/Hz or psi^2/Hz",
                                           "g^2/Hz, N^2/Hz or Pa^2/Hz"};
    vm_node node = vm_key(load, "unit");
    bool built_in = profile_of(vm_key(load, "psd")) >= 0;
    const char *text = vm_psd_units[0].name;
    if (!node.json && !built_in)
        return quantity != VM_ACCELERATION || vm_require(node, examples[quantity]);
    if (node.json)
        VM_TRY(vm_get_text(node, &text));
    input->unit = vm_find_psd_unit(text);
    if (built_in &&
        (input->unit != vm_psd_units || quantity == VM_FORCE || quantity == VM_PRESSURE_LOAD))
        return VM_BAD(
            node,
            "the built-in profiles are base accelerations in g^2/Hz; use 'base' and that unit");
    return (input->unit && (quantity == VM_QUANTITIES || input->unit->quantity == quantity)) ||
           VM_BAD(node, "'%s' is not a unit of this load; give one such as %s", text,
                  examples[quantity]);
}

static bool read_input(vm_node node, const vm_spec *spec, bool numbered, int index,
                       vm_input *input) {
    vm_quantity quantity = VM_QUANTITIES;
    VM_TRY(vm_check_keys(node, VM_NAMES("base", "force", "pressure", "input", "unit", "psd",
                                        "column", "scale", "mean")));
    VM_TRY(read_action(node, numbered, index, input, &quantity) &&
           read_unit(node, quantity, input) && read_psd(node, input));
    VM_TRY(vm_get_number_or(vm_key(node, "scale"), VM_NOT_NEGATIVE, 1, &input->scale));
    if (vm_key(node, "mean").json)
        VM_TRY(vm_get_number(vm_key(node, "mean"), VM_ANY_SIGN, &input->mean));
    double amplitude =
        input->unit ? input->unit->in_si / vm_unit_in_si(spec->units, input->unit->quantity) : 1;
    input->gain = amplitude * amplitude;
    input->mean *= amplitude;
    input->place = vm_format(node.ctx, node.pool, "%s", vm_place_of(node).text);
    return vm_ok(node.ctx);
}

static bool read_correlation(vm_node node, vm_event *event) {
    int64_t n = event->input_count;
    double deficit = 0;
    VM_NEW(node.ctx, node.pool, event->mixing, n * n);
    for (int i = 0; i < n; i++)
        event->mixing[i * n + i] = 1;
    for (int i = 0; i < vm_length(node); i++) {
        vm_node item = vm_item(node, i);
        vm_node pair = vm_key(item, "inputs");
        int64_t a = 0;
        int64_t b = 0;
        double coherence = 0;
        double phase = 0;
        VM_TRY(vm_check_keys(item, VM_NAMES("inputs", "coherence", "phase")));
        if (vm_length(pair) != 2)
            return VM_BAD(
                pair, "give two positions in the list of loads, counted from 0, such as [0, 1]");
        VM_TRY(vm_get_integer(vm_item(pair, 0), 0, n - 1, &a) &&
               vm_get_integer(vm_item(pair, 1), 0, n - 1, &b));
        VM_TRY(vm_get_number(vm_key(item, "coherence"), VM_NOT_NEGATIVE, &coherence) &&
               vm_get_number_or(vm_key(item, "phase"), VM_ANY_SIGN, 0, &phase));
        if (coherence > 1)
            return VM_BAD(vm_key(item, "coherence"),
                          "%g is not possible; give the magnitude-squared coherence, from 0 to 1",
                          coherence);
        if (event->mixing[a * n + b] != 0)
            return VM_BAD(pair, "give two different loads, and each pair once");
        event->mixing[a * n + b] = sqrt(coherence) * cexp(I * phase * M_PI / 180);
        event->mixing[b * n + a] = conj(event->mixing[a * n + b]);
    }
    VM_TRY(vm_hermitian_root(node.ctx, (int)n, event->mixing, &deficit));
    return deficit < 1e-6 || VM_BAD(node, "no signals can have these coherences and phases "
                                          "together; give every pair, with phases that add up");
}

static bool read_event(vm_node node, vm_node model, const vm_spec *spec, vm_event *event) {
    vm_node load = vm_key(node, "load");
    bool unloaded = vm_key(model, "psd").json || vm_key(model, "history").json;
    event->level = 1;
    VM_TRY(vm_require(vm_key(node, "duration"), "the load's duration in seconds") &&
           vm_get_number(vm_key(node, "duration"), VM_POSITIVE, &event->duration));
    if (unloaded)
        return !(load.json || vm_key(node, "correlation").json) ||
               VM_BAD(load, "this model holds stresses already and takes no load; remove the load");
    event->input_count = vm_length(load);
    if (event->input_count < 1 || event->input_count > VM_MAX_INPUTS)
        return VM_BAD(load, "give 1 to %d loads, such as {base: z, psd: navmat_p9492}",
                      VM_MAX_INPUTS);
    VM_NEW(node.ctx, node.pool, event->inputs, event->input_count);
    double largest = 0;
    for (int i = 0; i < event->input_count; i++) {
        vm_input *input = &event->inputs[i];
        VM_TRY(read_input(vm_item(load, i), spec,
                          vm_key(model, "frf").json || vm_key(model, "reduced").json, i, input));
        largest = fmax(largest, input->scale);
        if (input->mean != 0 && (node.path[0] || !(vm_key(model, "sandwich_plate").json ||
                                                   vm_key(model, "reduced").json)))
            return VM_BAD(vm_key(vm_item(load, i), "mean"),
                          "a mean load needs a sandwich_plate or reduced model, and no duty cycle; "
                          "give mean_stress instead");
    }
    if (largest == 0)
        vm_warn(node.ctx, "%s: every load has a scale of 0", vm_place_of(load).text);
    else
        event->level = sqrt(largest);
    for (int i = 0; largest > 0 && i < event->input_count; i++)
        event->inputs[i].gain *= event->inputs[i].scale / largest;
    for (int i = 0; largest == 0 && i < event->input_count; i++)
        event->inputs[i].gain = 0;
    return !vm_key(node, "correlation").json ||
           read_correlation(vm_key(node, "correlation"), event);
}

bool vm_read_events(vm_node root, vm_spec *spec) {
    vm_node cycle = vm_key(root, "duty_cycle");
    spec->event_count = cycle.json ? vm_length(cycle) : 1;
    if (spec->event_count < 1 || spec->event_count > VM_MAX_EVENTS)
        return VM_BAD(cycle, "give 1 to %d events, each with a load and a duration", VM_MAX_EVENTS);
    VM_NEW(root.ctx, root.pool, spec->events, spec->event_count);
    spec->events->name = "load";
    if (!cycle.json)
        return read_event(root, vm_key(root, "model"), spec, spec->events);
    for (const char *const *key = VM_NAMES("load", "duration", "correlation"); *key; key++)
        if (vm_key(root, *key).json)
            return VM_BAD(vm_key(root, *key),
                          "the job has a duty cycle; give this key in each of its events instead");
    for (int e = 0; e < spec->event_count; e++) {
        vm_node node = vm_item(cycle, e);
        vm_event *event = &spec->events[e];
        VM_TRY(vm_check_keys(node, VM_NAMES("name", "load", "duration", "correlation")));
        event->name = vm_format(root.ctx, root.pool, "event %d", e + 1);
        VM_TRY((!vm_key(node, "name").json || vm_get_text(vm_key(node, "name"), &event->name)) &&
               read_event(node, vm_key(root, "model"), spec, event));
    }
    return vm_ok(root.ctx);
}
