/* The key model: its kind, mean stress and damping. */
#include "job/spec.h"

#include "core/file.h"
#include "io/calculix.h"
#include "io/describe.h"

#include <math.h>

/* A key that may stand under model or beside it. */
static bool beside_model(vm_node root, const char *key, vm_node *node) {
    *node = vm_key(vm_key(root, "model"), key);
    if (node->json && vm_key(root, key).json)
        return VM_BAD(*node, "this key is given both under model and beside it; keep one");
    if (!node->json)
        *node = vm_key(root, key);
    return true;
}

static bool read_calculix(vm_node node, vm_node mean, vm_model *model) {
    const char *path = NULL;
    int64_t step = 0;
    int64_t mean_step = 0;
    if (vm_key(node, "step").json)
        VM_TRY(vm_get_integer(vm_key(node, "step"), 1, INT32_MAX, &step));
    if (json_is_object(mean.json))
        VM_TRY(vm_check_keys(mean, VM_NAMES("step")) &&
               vm_get_integer(vm_key(mean, "step"), 1, INT32_MAX, &mean_step));
    VM_TRY(vm_get_path(vm_key(node, "calculix"), &path) && vm_check_native(node.ctx, path) &&
           vm_read_calculix(node.ctx, node.pool, path, step, mean_step, model));
    if (!vm_key(node, "participation").json)
        return true;
    model->modes.participation_warning = NULL;
    return vm_get_doubles(vm_key(node, "participation"), 2, (int64_t[]){model->coordinates, 3},
                          "(modes, 3)", &model->modes.participation);
}

static bool read_mean(vm_node node, vm_model *model) {
    vm_array *mean = &model->mean;
    if (json_is_array(node.json)) {
        double values[6];
        float *uniform = NULL;
        VM_NEW(node.ctx, node.pool, uniform, 6);
        VM_TRY(vm_get_numbers(node, VM_ANY_SIGN, 6, values));
        for (int i = 0; i < 6; i++)
            uniform[i] = (float)values[i];
        *mean = vm_array_of_floats("mean_stress", uniform, (int64_t[]){model->points.count, 6, 0});
        mean->stride[0] = 0;
        return true;
    }
    VM_TRY(vm_get_array(node, mean));
    if (mean->dimensions == 1)
        vm_array_insert_axis(mean, 0);
    if (mean->kind == 'c')
        return VM_BAD(node, "%s is complex; save real stresses", mean->name);
    return vm_check_shape(node, mean, 2,
                          (int64_t[]){model->points.count, mean->shape[1] == 3 ? 3 : 6},
                          "(points, 6 or 3)");
}

static bool read_kind(vm_node node, vm_node mean, const vm_spec *spec, vm_model *model) {
    enum { CALCULIX, MODES, PSD, FRF, HISTORY, PLATE, REDUCED };
    static const char *const kinds[] = {"calculix", "modes",          "psd",     "frf",
                                        "history",  "sandwich_plate", "reduced", NULL};
    int kind = 0;
    VM_TRY(vm_one_of(node, kinds, &kind));
    if (kind == CALCULIX)
        return read_calculix(node, mean, model);
    for (const char *const *key = VM_NAMES("step", "participation"); *key; key++)
        if (vm_key(node, *key).json)
            return VM_BAD(vm_key(node, *key),
                          "here this key belongs to a calculix model only; move it or remove it");
    if (json_is_object(mean.json))
        return VM_BAD(mean,
                      "only a calculix model has steps; give a .npy file of shape (points, 6)");
    vm_node part = vm_key(node, kinds[kind]);
    model->kind = kind == FRF ? VM_FRF : (kind == PSD || kind == HISTORY ? VM_PSD : VM_SHAPES);
    switch (kind) {
    case MODES:
        return vm_read_modes(part, model);
    case HISTORY:
        return vm_read_history(part, model);
    case PLATE:
        return vm_read_plate(part, spec, model);
    case REDUCED:
        return vm_read_reduced(part, model);
    default:
        return vm_read_tabulated(part, spec->units, model);
    }
}

bool vm_read_model(vm_node root, const vm_spec *spec, vm_model *model) {
    vm_node mean;
    vm_node at;
    int elements = 0;
    VM_TRY(beside_model(root, "mean_stress", &mean) && beside_model(root, "at", &at) &&
           vm_get_choice_or_first(at, VM_NAMES("nodes", "elements"), &elements));
    VM_TRY(read_kind(vm_key(root, "model"), mean, spec, model));
    /* An array of means may be given for the nodes or, at elements, for the elements. */
    bool means_later = false;
    if (mean.json && !json_is_object(mean.json)) {
        vm_array array = {0};
        if (elements && model->mesh && !json_is_array(mean.json))
            VM_TRY(vm_get_array(mean, &array));
        means_later = array.dimensions == 2 && array.shape[0] != model->points.count;
        VM_TRY(means_later || read_mean(mean, model));
    }
    if (model->system)
        VM_TRY(vm_add_static_stress(root.ctx, root.pool, spec->events, model));
    if (elements && model->mesh) {
        if (model->kind != VM_SHAPES || model->face.data ||
            (model->region_count && !model->mesh->material))
            return VM_BAD(at, "these arrays cannot be averaged over elements; use 'at: nodes'");
        VM_TRY(vm_model_to_elements(root.ctx, root.pool, model));
    }
    VM_TRY(!means_later || read_mean(mean, model));
    const vm_array *stress = &model->stress;
    if (root.ctx->ranks == 1 && stress->stride[0] > 0)
        vm_prefault(root.ctx, stress->data, stress->shape[0] * stress->stride[0]);
    return !model->mesh || !model->mesh->material ||
           vm_model_find_members(root.ctx, root.pool, model);
}

static bool read_damping(vm_node node, const vm_model *model, double *ratio) {
    int n = model->coordinates;
    double rayleigh[2];
    if (json_is_object(node.json)) {
        VM_TRY(vm_check_keys(node, VM_NAMES("rayleigh")) &&
               vm_get_numbers(vm_key(node, "rayleigh"), VM_NOT_NEGATIVE, 2, rayleigh));
        for (int j = 0; j < n; j++) {
            double omega = 2 * M_PI * model->modes.frequency[j];
            ratio[j] = 0.5 * (rayleigh[0] / omega + rayleigh[1] * omega);
        }
        return true;
    }
    if (vm_length(node) != 1 && vm_length(node) != n)
        return VM_BAD(node, "there are %d ratios for %d modes; give one for all, or one for each",
                      vm_length(node), n);
    for (int j = 0; j < n; j++) {
        vm_node item = vm_item(node, vm_length(node) == 1 ? 0 : j);
        if (j > 0 && vm_length(node) == 1)
            ratio[j] = ratio[0];
        else
            VM_TRY(vm_get_number(item, VM_NOT_NEGATIVE, &ratio[j]));
        if (ratio[j] >= 1)
            return VM_BAD(item,
                          "%g is critical damping or more; give a ratio, such as 0.02 for 2%%",
                          ratio[j]);
    }
    if (ratio[0] >= 0.5)
        vm_warn(node.ctx, "%s: %g means %g%% of critical damping, which few structures have",
                vm_place_of(node).text, ratio[0], 100 * ratio[0]);
    return true;
}

bool vm_read_dynamics(vm_node root, vm_spec *spec) {
    const vm_model *model = spec->model;
    vm_node damping = vm_key(vm_key(root, "model"), "damping");
    vm_node temperature = vm_key(vm_key(root, "model"), "temperature");
    vm_dynamics *dynamics = &spec->dynamics;
    double celsius = 0;
    double top = 0;
    dynamics->shift = 1;
    if (vm_is_viscoelastic(model) && model->system->modulus.shifted)
        VM_TRY(vm_require(temperature, "the core's temperature in degrees Celsius") &&
               vm_get_number(temperature, VM_ANY_SIGN, &celsius) &&
               vm_modulus_shift(root.ctx, &model->system->modulus, celsius, &dynamics->shift));
    else if (temperature.json && (!model->system || vm_is_viscoelastic(model)))
        return VM_BAD(temperature, "nothing in this model depends on temperature; give the core a "
                                   "shift, or remove this key");
    for (int e = 0; model->kind == VM_FRF && e < spec->event_count; e++)
        for (const vm_input *input = spec->events[e].inputs;
             input < spec->events[e].inputs + spec->events[e].input_count; input++) {
            if (input->action.number >= model->stress.shape[2])
                return VM_REFUSE(root.ctx,
                                 "%s: %s has only %lld inputs; give a load for each, in order, or "
                                 "choose with 'input:'",
                                 input->place, model->name, (long long)model->stress.shape[2]);
            if (spec->event_count == 1 && spec->events->input_count < model->stress.shape[2])
                vm_warn(root.ctx, "only %d of the %lld inputs of %s are loaded",
                        spec->events->input_count, (long long)model->stress.shape[2], model->name);
        }
    if (model->kind != VM_SHAPES)
        return !damping.json ||
               VM_BAD(damping, "this model's stresses include their damping; remove this key");
    dynamics->place = vm_format(root.ctx, root.pool, "%s", vm_place_of(damping).text);
    VM_NEW(root.ctx, root.pool, dynamics->damping, model->coordinates);
    if (damping.json || !vm_is_viscoelastic(model))
        VM_TRY(vm_require(damping, "a damping ratio, such as 0.02") &&
               read_damping(damping, model, dynamics->damping));
    for (int e = 0; e < spec->event_count; e++) {
        double low = 0;
        double high = 0;
        vm_event_band(&spec->events[e], &low, &high);
        top = fmax(top, high);
    }
    return vm_find_resonances(root.ctx, root.pool, model, 1.5 * top, dynamics);
}
