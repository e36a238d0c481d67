/* Models made of arrays: modes, psd, frf and history. */
#include "job/spec.h"

#include "core/file.h"
#include "core/limits.h"
#include "io/table.h"
#include "model/welch.h"

#include <math.h>
#include <string.h>

static bool read_order(vm_node node, vm_model *model) {
    static const char *const names[] = {"xx", "yy", "zz", "xy", "yz", "xz", "yx", "zy", "zx", NULL};
    unsigned seen = 0;
    if (vm_length(node) != model->components)
        return VM_BAD(node, "give %d names, one for each component of %s", model->components,
                      model->name);
    for (int i = 0; i < model->components; i++) {
        VM_TRY(vm_get_choice(vm_item(node, i), names, &model->order[i]));
        if (model->order[i] >= 6)
            model->order[i] -= 3;
        if (vm_has(seen, model->order[i]))
            return VM_BAD(vm_item(node, i), "this component is named twice; name each once");
        seen |= 1U << model->order[i];
    }
    return true;
}

bool vm_read_components(vm_node node, const char *key, vm_model *model) {
    const vm_array *stress = &model->stress;
    int64_t components = stress->shape[stress->dimensions - 1];
    model->name = stress->name;
    if (components != 6 && components != 3)
        return VM_BAD(vm_key(node, key),
                      "%s has shape %s; its last axis must hold 6 stresses (xx, yy, zz, xy, yz, "
                      "xz) or 3 (xx, yy, xy)",
                      stress->name, vm_array_shape(stress).text);
    if (stress->shape[0] > VM_MAX_POINTS)
        return VM_BAD(vm_key(node, key), "more than the limit of %d points; split the model",
                      VM_MAX_POINTS);
    model->points.count = stress->shape[0];
    vm_model_set_components(model, (int)components);
    return (!vm_key(node, "order").json || read_order(vm_key(node, "order"), model)) &&
           vm_read_geometry(node, model);
}

typedef struct {
    const vm_model *model;
    vm_array values; /* (points, modes, 3) */
} displacements;

static bool displacement(vm_context *ctx, const void *source, const char *place, int64_t node,
                         double *xyz) {
    const displacements *d = source;
    int64_t point = d->model->at_elements ? vm_ids_find(&d->model->mesh->nodes, node, 0)
                                          : vm_model_find_point(d->model, node);
    if (point < 0)
        return VM_REFUSE(ctx, "%s: the model has no point %lld; use one of its ids", place,
                         (long long)node);
    for (int i = 0; i < 3 * d->values.shape[1]; i++) {
        xyz[i] =
            vm_array_value(&d->values, point * d->values.stride[0] + i / 3 * d->values.stride[1] +
                                           i % 3 * d->values.stride[2]);
        if (!isfinite(xyz[i]))
            return VM_REFUSE(
                ctx, "%s: the displacement of point %lld is NaN or infinite; load another point",
                d->values.name, (long long)node);
    }
    return true;
}

static bool read_excitation(vm_node node, vm_model *model) {
    vm_modes *modes = &model->modes;
    modes->no_participation = "the model has none; give model.modes.participation";
    if (vm_key(node, "participation").json)
        VM_TRY(vm_get_doubles(vm_key(node, "participation"), 2, (int64_t[]){model->coordinates, 3},
                              "(modes, 3)", &modes->participation));
    if (vm_key(node, "total_mass").json)
        VM_TRY(vm_get_number(vm_key(node, "total_mass"), VM_POSITIVE, &modes->total_mass[0]));
    modes->total_mass[1] = modes->total_mass[2] = modes->total_mass[0];
    if (!vm_key(node, "displacement").json)
        return true;
    displacements *source = NULL;
    VM_NEW(node.ctx, node.pool, source, 1);
    source->model = model;
    modes->source = source;
    modes->displacement = displacement;
    return vm_get_array(vm_key(node, "displacement"), &source->values) &&
           vm_check_shape(vm_key(node, "displacement"), &source->values, 3,
                          (int64_t[]){model->points.count, model->coordinates, 3},
                          "(points, modes, 3)");
}

bool vm_get_shapes(vm_node stress, vm_model *model) {
    VM_TRY(vm_get_array(stress, &model->stress) &&
           vm_check_shape(stress, &model->stress, 3, (int64_t[]){-1, -1, -1},
                          "(points, modes, 6 or 3)"));
    if (model->stress.kind == 'c')
        return VM_BAD(stress, "%s is complex; give real normal modes, or use an frf model",
                      model->stress.name);
    if (model->stress.shape[1] > VM_MAX_MODES)
        return VM_BAD(
            stress,
            "more than the limit of %d modes; check that the shape is (points, modes, 6 or 3)",
            VM_MAX_MODES);
    model->coordinates = (int)model->stress.shape[1];
    return true;
}

bool vm_read_modes(vm_node node, vm_model *model) {
    VM_TRY(vm_check_keys(node, VM_NAMES("stress", "frequencies", "participation", "displacement",
                                        "total_mass", VM_GEOMETRY_KEYS)) &&
           vm_get_shapes(vm_key(node, "stress"), model));
    VM_TRY(vm_read_components(node, "stress", model) &&
           vm_get_doubles(vm_key(node, "frequencies"), 1, (int64_t[]){model->coordinates},
                          "(modes)", &model->modes.frequency));
    for (int j = 0; j < model->coordinates; j++)
        if (!(model->modes.frequency[j] > 0 && model->modes.frequency[j] < 1e12))
            return VM_BAD(
                vm_key(node, "frequencies"),
                "mode %d is at %g Hz; give frequencies above zero, without rigid-body modes", j + 1,
                model->modes.frequency[j]);
    return read_excitation(node, model);
}

/* Descending lines are turned round, by reading the array backwards. */
static bool read_lines(vm_node node, vm_model *model) {
    vm_array *stress = &model->stress;
    int64_t n = model->lines = stress->shape[1];
    if (n < 2 || n > VM_MAX_LINES)
        return VM_BAD(node, "%s has %lld frequency lines; give 2 to %d", model->name, (long long)n,
                      VM_MAX_LINES);
    VM_TRY(vm_get_doubles(node, 1, (int64_t[]){n}, "(lines)", &model->frequency));
    double *f = model->frequency;
    bool descending = f[0] > f[n - 1];
    for (int64_t i = 0; i < n; i++)
        if (f[i] < 0 || (i > 0 && (descending ? f[i] >= f[i - 1] : f[i] <= f[i - 1])))
            return VM_BAD(node,
                          "line %lld, at %g Hz, is negative, repeated or out of order; give a "
                          "one-sided spectrum sorted by frequency",
                          (long long)i + 1, f[i]);
    if (!descending)
        return true;
    for (int64_t i = 0; i < n / 2; i++) {
        double first = f[i];
        f[i] = f[n - 1 - i];
        f[n - 1 - i] = first;
    }
    stress->data += (n - 1) * stress->stride[1];
    stress->stride[1] = -stress->stride[1];
    return true;
}

bool vm_read_tabulated(vm_node node, const vm_units *units, vm_model *model) {
    bool frf = model->kind == VM_FRF;
    const char *key = frf ? "stress" : "matrix";
    vm_array *stress = &model->stress;
    int per_g = 0;
    VM_TRY(
        vm_check_keys(node, VM_NAMES(key, "frequencies", VM_GEOMETRY_KEYS, frf ? "per" : NULL)) &&
        vm_get_array(vm_key(node, key), stress));
    if (!frf && stress->dimensions == 3)
        vm_array_insert_axis(stress, 0);
    VM_TRY(vm_check_shape(
        vm_key(node, key), stress, 4,
        (int64_t[]){-1, -1, frf || stress->dimensions != 4 ? -1 : stress->shape[3], -1},
        frf ? "(points, lines, inputs, 6 or 3)" : "([points,] lines, 6, 6) or 3 x 3"));
    if (frf)
        VM_TRY(vm_get_choice_or_first(vm_key(node, "per"), VM_NAMES("model_unit", "g"), &per_g));
    model->input_unit = per_g ? vm_psd_units[0].in_si / vm_unit_in_si(units, VM_ACCELERATION) : 1;
    return vm_read_components(node, key, model) && read_lines(vm_key(node, "frequencies"), model);
}

static bool is_array_name(vm_node node) {
    const char *name = json_string_value(node.json);
    return !name || strncmp(name, "array:", 6) == 0 || strcasestr(name, ".npy");
}

bool vm_get_table(vm_node node, int64_t *shape, const char *meaning, double **values) {
    if (is_array_name(node))
        return vm_get_doubles(node, 2, shape, meaning, values);
    const char *path = NULL;
    vm_span text;
    VM_TRY(vm_get_path(node, &path) &&
           vm_read_text(node.ctx, node.pool, path, VM_MAX_TEXT_BYTES, &text));
    vm_array found = {.name = path, .dimensions = 2};
    VM_TRY(vm_parse_number_table(node.ctx, node.pool, path, text, found.shape, values) &&
           vm_check_shape(node, &found, 2, shape, meaning));
    memcpy(shape, found.shape, 2 * sizeof *shape);
    return true;
}

bool vm_read_history(vm_node node, vm_model *model) {
    vm_node key = vm_key(node, "stress");
    vm_array *stress = &model->stress;
    double rate = 0;
    int64_t segment = 0;
    VM_TRY(vm_check_keys(node, VM_NAMES("stress", "rate", "segment", VM_GEOMETRY_KEYS)));
    VM_TRY(vm_require(vm_key(node, "rate"), "the samples a second") &&
           vm_get_number(vm_key(node, "rate"), VM_POSITIVE, &rate));
    if (is_array_name(key))
        VM_TRY(vm_get_array(key, stress));
    else {
        double *values = NULL;
        *stress = (vm_array){.kind = 'f', .bytes = 8, .dimensions = 2, .shape = {-1, -1}};
        VM_TRY(vm_get_path(key, &stress->name) &&
               vm_get_table(key, stress->shape, "(samples, 6 or 3)", &values));
        stress->data = (const char *)values;
        vm_array_set_dense(stress, false);
    }
    if (stress->dimensions == 2)
        vm_array_insert_axis(stress, 0);
    VM_TRY(vm_check_shape(key, stress, 3, (int64_t[]){-1, -1, -1}, "([points,] samples, 6 or 3)") &&
           vm_read_components(node, "stress", model));
    if (stress->kind == 'c' || stress->shape[1] < 64)
        return VM_BAD(key, "give at least 64 samples of real stresses");
    int64_t usual = 16;
    while (usual * 32 <= stress->shape[1] && usual < 16384)
        usual *= 2;
    VM_TRY(vm_get_integer_or(vm_key(node, "segment"), 16, VM_MIN(stress->shape[1], VM_MAX_LINES),
                             usual, &segment));
    return vm_welch(node.ctx, node.pool, rate, (int)segment, model);
}
