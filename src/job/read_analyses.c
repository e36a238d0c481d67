/* The keys that say what to compute and to write. */
#include "job/spec.h"

#include "core/limits.h"

#include <string.h>

/* A list of names as bits; `otherwise` if the key is absent. */
static bool read_set(vm_node node, const char *const *names, unsigned otherwise, unsigned *set) {
    *set = node.json ? 0 : otherwise;
    for (int i = 0; i < vm_length(node); i++) {
        int index = 0;
        VM_TRY(vm_get_choice(vm_item(node, i), names, &index));
        *set |= 1U << index;
    }
    json_t *list = json_array();
    bool stored = json_object_set_new(node.parent, node.key, list) == 0;
    for (int i = 0; stored && names[i]; i++)
        if (vm_has(*set, i))
            stored = json_array_append_new(list, json_string(names[i])) == 0;
    return stored || VM_NO_MEMORY(node.ctx);
}

static bool read_switch(vm_node node, const char *key, const char *off, const char *on,
                        bool *value) {
    int index = 0;
    VM_TRY(vm_get_choice_or_first(vm_key(node, key), VM_NAMES(off, on), &index));
    *value = index;
    return true;
}

static bool read_options(vm_node node, vm_spec *spec) {
    VM_TRY(vm_check_keys(node, VM_NAMES("estimator", "s_max", "sines_alpha", "shear_weight")));
    return read_switch(node, "estimator", "davenport", "refined", &spec->refined) &&
           read_switch(node, "s_max", "axes", "planes", &spec->planes) &&
           read_switch(node, "sines_alpha", "published", "goodman", &spec->goodman_sines) &&
           read_switch(node, "shear_weight", "published", "squared", &spec->life.squared_weight);
}

static bool read_life(vm_node node, vm_spec *spec) {
    vm_life_settings *life = &spec->life;
    life->wanted = true;
    VM_TRY(vm_check_keys(node, VM_NAMES("stress", "method", "exposure", "mean_correction")));
    if (spec->model->mean.data && !vm_key(node, "mean_correction").json)
        vm_warn(
            node.ctx,
            "life ignores the mean stress; choose life.mean_correction (goodman, gerber or none)");
    VM_TRY(vm_get_choice_or_first(vm_key(node, "stress"), vm_equivalent_names, &life->stress) &&
           vm_get_choice_or_first(vm_key(node, "method"), vm_method_names, &life->method));
    return vm_get_choice_or_first(vm_key(node, "mean_correction"),
                                  VM_NAMES("none", "goodman", "gerber"), &life->correction) &&
           vm_get_number_or(vm_key(node, "exposure"), VM_POSITIVE, spec->cycle, &life->exposure);
}

/* Both faces of a shell go by one id, and are both taken. */
static bool read_points(vm_node node, const vm_model *model, vm_selection *selection) {
    for (int i = 0; i < vm_length(node); i++) {
        int64_t id = 0;
        VM_TRY(vm_get_integer(vm_item(node, i), 0, INT64_MAX, &id));
        int64_t point = vm_model_find_point(model, id);
        if (point < 0)
            return VM_BAD(vm_item(node, i), "the model has no point %lld; use an id from map.csv",
                          (long long)id);
        for (int64_t end = model->face.data ? model->points.count : point + 1; point < end;
             point++) {
            if (vm_id_at(&model->points, point) != id)
                continue;
            VM_GROW(node.ctx, node.pool, selection->point, selection->count);
            selection->point[selection->count++] = point;
        }
    }
    return true;
}

static bool read_monte_carlo(vm_node node, const vm_model *model, vm_monte_carlo *mc) {
    vm_node points = vm_key(node, "points");
    int all = 0;
    mc->skip = true;
    if (node.json)
        VM_TRY(
            vm_check_keys(node, VM_NAMES("histories", "seed", "points", "density", "export",
                                         "export_histories", "oversampling", "padding", "skip")));
    VM_TRY(vm_get_integer_or(vm_key(node, "histories"), 2, VM_MAX_HISTORIES, 100, &mc->histories) &&
           vm_get_integer_or(vm_key(node, "seed"), 0, INT64_MAX, 1, &mc->seed));
    VM_TRY(vm_get_integer_or(vm_key(node, "oversampling"), 4, 256, 10, &mc->oversampling) &&
           vm_get_number_or(vm_key(node, "padding"), VM_POSITIVE, 1, &mc->padding));
    if (mc->padding < 1 || mc->padding > 64)
        return VM_BAD(vm_key(node, "padding"), "%g is not possible; give a factor from 1 to 64",
                      mc->padding);
    if (vm_key(node, "skip").json)
        VM_TRY(vm_get_flag(vm_key(node, "skip"), &mc->skip));
    if (json_is_object(points.json))
        VM_TRY(vm_check_keys(points, VM_NAMES("worst")) &&
               vm_get_integer(vm_key(points, "worst"), 1, VM_MAX_POINTS, &mc->worst));
    else if (!points.json || json_is_string(points.json))
        VM_TRY(vm_get_choice_or_first(points, VM_NAMES("all"), &all));
    else if (vm_length(points) == 0)
        return VM_BAD(points, "the list is empty; give all, some ids, or {worst: 50}");
    else
        VM_TRY(read_points(points, model, &mc->points));
    return read_points(vm_key(node, "density"), model, &mc->density) &&
           read_points(vm_key(node, "export"), model, &mc->exported) &&
           vm_get_integer_or(vm_key(node, "export_histories"), 1, mc->histories, 1,
                             &mc->exported_histories);
}

static bool read_reliability(vm_node node, vm_spec *spec) {
    VM_TRY(vm_check_keys(node, VM_NAMES("samples", "seed", "limit_cov")) &&
           vm_get_integer_or(vm_key(node, "samples"), 2, VM_MAX_SAMPLES, 500,
                             &spec->reliability.samples));
    VM_TRY(vm_get_integer_or(vm_key(node, "seed"), 0, INT64_MAX, 1, &spec->reliability.seed) &&
           vm_get_number_or(vm_key(node, "limit_cov"), VM_NOT_NEGATIVE, 0.1,
                            &spec->reliability.limit_cov));
    if (spec->reliability.limit_cov > 0.3)
        return VM_BAD(
            vm_key(node, "limit_cov"),
            "at %g a normal limit is often negative; give up to 0.3, such as 0.1 for 10%%",
            spec->reliability.limit_cov);
    if (spec->refined)
        return VM_BAD(node, "reliability samples the semi-axes of the published estimate; remove "
                            "it, or use 'estimator: davenport'");
    return (spec->criteria & ~(1U << VM_MATAKE)) ||
           VM_BAD(node,
                  "reliability needs matsubara, sines or crossland among the criteria; add one");
}

/* A job for life alone needs no endurance limit. */
static bool has_limit(vm_node root) {
    const char *name = NULL;
    json_t *material = NULL;
    bool all = !vm_key(root, "material").json ||
               (vm_key(vm_key(root, "material"), "fatigue_limit").json &&
                vm_key(vm_key(root, "material"), "tensile_strength").json);
    json_object_foreach (vm_key(root, "materials").json, name, material)
        all = all && (json_is_null(material) || (vm_member(material, "fatigue_limit", NULL) &&
                                                 vm_member(material, "tensile_strength", NULL)));
    return all;
}

static bool read_outputs(vm_node root, unsigned *outputs) {
    return read_set(vm_key(root, "outputs"), VM_NAMES("csv", "vtu", "report", "npy", "png", "frd"),
                    1U << VM_CSV | 1U << VM_VTU | 1U << VM_REPORT, outputs);
}

bool vm_read_analyses(vm_node root, vm_spec *spec) {
    VM_TRY(read_options(vm_section(root, "options"), spec));
    for (const char *const *key = VM_NAMES("life", "reliability"); *key; key++)
        if (vm_member(root.json, *key, NULL))
            vm_section(root, *key);
    if (vm_key(root, "life").json)
        VM_TRY(read_life(vm_key(root, "life"), spec));
    VM_TRY(read_set(vm_key(root, "criteria"), vm_criterion_names,
                    !spec->life.wanted || has_limit(root) ? 1U << VM_MATSUBARA : 0,
                    &spec->criteria));
    VM_TRY(read_outputs(root, &spec->outputs));
    if (vm_has(spec->outputs, VM_FRD) && !spec->model->mesh)
        return VM_BAD(vm_key(root, "outputs"),
                      "a .frd needs a mesh, which this model lacks; remove it from the outputs");
    if (vm_key(root, "reliability").json)
        VM_TRY(read_reliability(vm_key(root, "reliability"), spec));
    return read_monte_carlo(vm_key(root, "monte_carlo"), spec->model, &spec->monte_carlo);
}
