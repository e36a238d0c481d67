#include "job/spec.h"

#include "core/json.h"

#include <math.h>

const char *const vm_job_keys[] = {
    "format",      "title",    "units",       "model",       "mean_stress", "at",       "load",
    "correlation", "duration", "duty_cycle",  "material",    "materials",   "criteria", "options",
    "outputs",     "life",     "monte_carlo", "reliability", "sweep",       NULL};
const char *const vm_criterion_names[] = {"matsubara", "sines", "crossland", "matake", NULL};
const char *const vm_equivalent_names[] = {"von_mises", "carpinteri_spagnoli", "max_normal",
                                           "max_shear", "projection",          NULL};
const char *const vm_method_names[] = {
    "tovo_benasciutti_075", "tovo_benasciutti", "dirlik",    "narrow_band", "wirsching_light",
    "zhao_baker",           "lalanne",          "steinberg", NULL};

static bool read_units(vm_node root, vm_spec *spec) {
    int system = 0;
    VM_TRY(vm_get_choice(
        vm_key(root, "units"),
        VM_NAMES(vm_unit_systems[0].name, vm_unit_systems[1].name, vm_unit_systems[2].name),
        &system));
    spec->units = &vm_unit_systems[system];
    return true;
}

static bool read_format(vm_node node) {
    int64_t format = 0;
    if (!node.json)
        return true;
    VM_TRY(vm_get_integer(node, 1, INT32_MAX, &format));
    return format <= VM_JOB_FORMAT ||
           VM_BAD(node,
                  "this job has format %lld, and this release reads up to %d; use a newer vibmap",
                  (long long)format, VM_JOB_FORMAT);
}

/* The warnings and refusals that come from a load and a model together. */
static bool check_band(vm_context *ctx, const vm_spec *spec, const vm_event *event) {
    const vm_model *model = spec->model;
    double low = 0;
    double high = 0;
    if (model->kind != VM_SHAPES)
        return true;
    vm_event_band(event, &low, &high);
    double highest = 0;
    double lowest = INFINITY;
    for (int j = 0; j < (model->system ? model->system->trusted : model->coordinates); j++) {
        highest = fmax(highest, spec->dynamics.frequency[j]);
        lowest = fmin(lowest, spec->dynamics.frequency[j]);
    }
    if (high > highest)
        vm_warn(ctx,
                "the load's band reaches %g Hz, past the highest mode at %.5g Hz; the stress of "
                "the modes in between is missing, so solve for more modes",
                high, highest);
    if (high < lowest && !model->system)
        vm_warn(ctx,
                "every mode lies above the load's band, which ends at %g Hz; the response is "
                "quasi-static, and modes that were left out add to it",
                high);
    return !vm_is_viscoelastic(model) ||
           vm_modulus_covers(ctx, &model->system->modulus, spec->dynamics.shift, low, high);
}

bool vm_read_spec(vm_context *ctx, vm_pool *pool, const vm_document *document,
                  vm_model_cache *cache, vm_spec *spec) {
    *spec = (vm_spec){0};
    VM_TRY(vm_document_copy(ctx, pool, document, &spec->document));
    vm_node root = vm_root(ctx, pool, &spec->document);
    VM_TRY(read_format(vm_key(root, "format")));
    VM_TRY(vm_check_keys(root, vm_job_keys));
    VM_TRY(vm_check_keys(vm_key(root, "model"),
                         VM_NAMES("calculix", "modes", "psd", "frf", "history", "sandwich_plate",
                                  "reduced", "damping", "temperature", "step", "participation",
                                  "mean_stress", "at")));
    VM_TRY(read_units(root, spec) && vm_read_events(root, spec));
    for (int e = 0; e < spec->event_count; e++)
        spec->cycle += spec->events[e].duration;
    if (!cache->model) {
        vm_model *model = NULL;
        VM_NEW(ctx, cache->pool, model, 1);
        VM_TRY(vm_read_model(vm_root(ctx, cache->pool, &spec->document), spec, model));
        cache->model = model;
    }
    spec->model = cache->model;
    VM_TRY(vm_read_dynamics(root, spec) && vm_read_analyses(root, spec) &&
           vm_read_materials(root, spec));
    for (int e = 0; e < spec->event_count; e++)
        VM_TRY(check_band(ctx, spec, &spec->events[e]));
    return vm_ok(ctx);
}

static void drop_key(json_t *object, const char *key) {
    if (vm_member(object, key, &key))
        json_object_del(object, key);
}

/* Leaves of a load only where it acts, and its mean. */
static void drop_spectra(json_t *load) {
    for (size_t i = 0; i < VM_MAX(json_array_size(load), 1); i++)
        for (const char *const *key = VM_NAMES("psd", "scale", "column"); *key; key++)
            drop_key(json_is_array(load) ? json_array_get(load, i) : load, *key);
}

json_t *vm_model_identity(const vm_document *document) {
    json_t *model = vm_member(document->root, "model", NULL);
    /* A reduced basis and its static stress depend on where the loads act. */
    bool loaded = vm_member(model, "sandwich_plate", NULL) || vm_member(model, "reduced", NULL);
    static const char *const keys[] = {"model", "units", "mean_stress", "at", "load", "duty_cycle"};
    json_t *identity = json_object();
    for (int i = 0; i < VM_COUNT(keys) - (loaded ? 0 : 2); i++) {
        json_t *value = vm_member(document->root, keys[i], NULL);
        if (value && json_object_set_new(identity, keys[i], vm_copy_json(value)) != 0) {
            json_decref(identity);
            return NULL;
        }
    }
    drop_key(json_object_get(identity, "model"), "damping");
    drop_key(json_object_get(identity, "model"), "temperature");
    drop_spectra(json_object_get(identity, "load"));
    return identity;
}
