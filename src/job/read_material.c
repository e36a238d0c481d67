/* The keys material and materials. */
#include "job/spec.h"

#include "core/limits.h"

#include <math.h>
#include <string.h>

static bool optional_number(vm_node node, const char *key, double *value) {
    return !vm_key(node, key).json || vm_get_number(vm_key(node, key), VM_POSITIVE, value);
}

static bool read_slope(vm_node node, double *k) {
    VM_TRY(vm_require(node, "the curve's slope, as k in N * amplitude^k = C") &&
           vm_get_number(node, VM_ANY_SIGN, k));
    return (*k >= 1 && *k <= 40) || VM_BAD(node,
                                           "%g is not possible; give k of N * amplitude^k = C, "
                                           "from 1 to 40 (Basquin's exponent is -1/k)",
                                           *k);
}

/* The key that is used declares whether the stress is an amplitude or a range. */
static bool read_amplitude(vm_node node, double *amplitude) {
    int range = 0;
    VM_TRY(vm_one_of(node, VM_NAMES("amplitude", "range"), &range) &&
           vm_get_number(vm_key(node, range ? "range" : "amplitude"), VM_POSITIVE, amplitude));
    *amplitude /= 1 + range;
    return true;
}

static bool read_knee(vm_node node, vm_sn *sn) {
    int which = 0;
    double cycles = 0;
    VM_TRY(vm_check_keys(node, VM_NAMES("cycles", "amplitude", "range", "k")) &&
           vm_one_of(node, VM_NAMES("cycles", "amplitude", "range"), &which));
    VM_TRY(which == 0 ? vm_get_number(vm_key(node, "cycles"), VM_POSITIVE, &cycles)
                      : read_amplitude(node, &sn->knee));
    if (which == 0)
        sn->knee = vm_sn_amplitude(sn, cycles);
    return !vm_key(node, "k").json || read_slope(vm_key(node, "k"), &sn->k_below);
}

static bool read_sn(vm_node node, vm_sn *sn) {
    enum { CONSTANT, POINT, BASQUIN };
    int form = 0;
    int range = 0;
    double value = 0;
    double other = 0;
    VM_TRY(vm_check_keys(node, VM_NAMES("k", "C", "measure", "cycles", "amplitude", "range",
                                        "coefficient", "exponent", "knee")) &&
           vm_one_of(node, VM_NAMES("C", "cycles", "coefficient"), &form));
    if (form == CONSTANT) {
        VM_TRY(vm_check_keys(node, VM_NAMES("k", "C", "measure", "knee")) &&
               read_slope(vm_key(node, "k"), &sn->k) &&
               vm_get_number(vm_key(node, "C"), VM_POSITIVE, &value));
        VM_TRY(vm_get_choice_or_first(vm_key(node, "measure"), VM_NAMES("amplitude", "range"),
                                      &range));
        sn->log_c = log(value) - range * sn->k * M_LN2;
    } else if (form == POINT) {
        VM_TRY(vm_check_keys(node, VM_NAMES("k", "cycles", "amplitude", "range", "knee")) &&
               read_slope(vm_key(node, "k"), &sn->k));
        VM_TRY(vm_get_number(vm_key(node, "cycles"), VM_POSITIVE, &value) &&
               read_amplitude(node, &other));
        sn->log_c = log(value) + sn->k * log(other);
    } else {
        VM_TRY(vm_check_keys(node, VM_NAMES("coefficient", "exponent", "knee")) &&
               vm_get_number(vm_key(node, "coefficient"), VM_POSITIVE, &value) &&
               vm_get_number(vm_key(node, "exponent"), VM_ANY_SIGN, &other));
        if (other < -1 || other > -0.025)
            return VM_BAD(vm_key(node, "exponent"),
                          "%g is not possible; give b of amplitude = coefficient * (2 N)^b, from "
                          "-1 to -0.025",
                          other);
        sn->k = -1 / other;
        sn->log_c = sn->k * log(value) - M_LN2;
    }
    return !vm_key(node, "knee").json || read_knee(vm_key(node, "knee"), sn);
}

static bool needs(vm_node node, const char *key, bool needed, const char *user) {
    return !needed || vm_key(node, key).json ||
           VM_BAD(vm_key(node, key), "this key is missing, and %s needs it; add it", user);
}

static bool check_complete(vm_node node, const vm_spec *spec, const vm_material *m) {
    for (int k = 0; k < VM_CRITERIA; k++) {
        bool used = vm_has(spec->criteria, k);
        VM_TRY(needs(node, "fatigue_limit", used, vm_criterion_names[k]) &&
               needs(node, "torsion_limit", used && k != VM_MATSUBARA, vm_criterion_names[k]));
        VM_TRY(needs(node, "tensile_strength",
                     used && (k == VM_SINES || (k == VM_MATSUBARA && m->fracture_strength == 0)),
                     vm_criterion_names[k]));
    }
    bool tilted = spec->life.wanted && spec->life.stress == VM_CARPINTERI_SPAGNOLI;
    VM_TRY(needs(node, "sn", spec->life.wanted, "life") &&
           needs(node, "tensile_strength", spec->life.correction != VM_NO_CORRECTION,
                 "the mean correction"));
    return needs(node, "fatigue_limit", tilted, "carpinteri_spagnoli") &&
           needs(node, "torsion_limit", tilted, "carpinteri_spagnoli");
}

static bool check_possible(vm_node node, const vm_spec *spec, const vm_material *m) {
    double f = m->fatigue_limit;
    if (m->tensile_strength > 0 && f >= m->tensile_strength)
        return VM_BAD(vm_key(node, "fatigue_limit"),
                      "%g is not below the tensile strength, %g; check both and their units", f,
                      m->tensile_strength);
    if (m->fracture_strength > 0 && f >= m->fracture_strength)
        return VM_BAD(vm_key(node, "fracture_strength"),
                      "%g is not above the fatigue limit, %g; check both and their units",
                      m->fracture_strength, f);
    if (f > 0 && m->torsion_limit > f)
        return VM_BAD(vm_key(node, "torsion_limit"),
                      "%g is above the axial fatigue limit, %g, which no criterion here allows; "
                      "check whether they are swapped",
                      m->torsion_limit, f);
    if (spec->life.wanted && spec->life.method == VM_WIRSCHING_LIGHT &&
        (m->sn.k < 1.5 || m->sn.k > 28))
        return VM_BAD(vm_key(node, "sn"),
                      "Wirsching and Light's fit has no meaning at k = %g; choose another method",
                      m->sn.k);
    double sizes[] = {f, m->torsion_limit, m->tensile_strength,
                      m->sn.k > 0 ? vm_sn_amplitude(&m->sn, 1e6) : 0};
    for (int i = 0; i < VM_COUNT(sizes); i++) {
        double megapascals = sizes[i] * vm_unit_in_si(spec->units, VM_PRESSURE_LOAD) / 1e6;
        if (sizes[i] == 0 || (megapascals >= 5 && megapascals <= 5000))
            continue;
        vm_warn(node.ctx, "%s: %s of %g %s is unusual; check that it is in the job's units, %s",
                vm_place_of(node).text, i < 3 ? "a strength" : "at 1e6 cycles, an amplitude",
                sizes[i], spec->units->stress_name, spec->units->name);
        break;
    }
    return true;
}

/* A negative alpha makes tension look helpful. */
static void check_alphas(vm_context *ctx, const vm_spec *spec, const vm_material *m) {
    for (int k = VM_SINES; k < VM_CRITERIA; k++) {
        double alpha = vm_has(spec->criteria, k)
                           ? vm_criterion_line_of(m, (vm_criterion)k, spec->goodman_sines).alpha
                           : 0;
        bool affected = k != VM_SINES;
        for (int64_t point = 0; alpha < -1e-3 && !affected && spec->model->mean.data &&
                                point < spec->model->points.count;
             point++) {
            double mean[6];
            vm_model_mean(spec->model, point, mean);
            affected = mean[0] + mean[1] + mean[2] != 0 && (!m->member || m->member[point]);
        }
        if (alpha < -1e-3 && affected)
            vm_warn(ctx, "%s: alpha of %s is negative (%.3g), so tension lowers D%s", m->name,
                    vm_criterion_names[k], alpha,
                    k == VM_SINES ? "; the option 'sines_alpha: goodman' corrects that"
                                  : "; prefer another criterion for this ratio of limits");
    }
}

static bool read_material(vm_node node, const vm_spec *spec, vm_material *m) {
    VM_TRY(vm_check_keys(node, VM_NAMES("fatigue_limit", "torsion_limit", "tensile_strength",
                                        "fracture_strength", "sn")));
    VM_TRY(optional_number(node, "fatigue_limit", &m->fatigue_limit) &&
           optional_number(node, "torsion_limit", &m->torsion_limit));
    VM_TRY(optional_number(node, "tensile_strength", &m->tensile_strength) &&
           optional_number(node, "fracture_strength", &m->fracture_strength));
    VM_TRY((!vm_key(node, "sn").json || read_sn(vm_key(node, "sn"), &m->sn)) &&
           check_complete(node, spec, m));
    if (m->fracture_strength == 0)
        m->fracture_strength = 1.84 * m->tensile_strength;
    VM_TRY(check_possible(node, spec, m));
    check_alphas(node.ctx, spec, m);
    return true;
}

static bool find_region(vm_node node, const vm_model *model, vm_material *m) {
    const char *names[VM_MAX_MATERIALS + 1] = {0};
    for (int r = 0; r < model->region_count; r++) {
        names[r] = model->regions[r].name;
        if (strcasecmp(names[r], m->name) == 0)
            m->member = model->regions[r].member;
    }
    if (m->member)
        return true;
    if (!names[0] || !model->regions->member)
        return VM_BAD(node, "the model names no materials; use 'material' for all of it");
    char list[512];
    vm_join_names(names, list, sizeof list);
    return VM_BAD(node, "the model has no such material; did you mean '%s'? It has %s",
                  vm_nearest_name(m->name, names), list);
}

static int materials_in_use(const vm_model *model) {
    int count = 0;
    for (int r = 0; r < model->region_count; r++)
        count += model->regions[r].member &&
                 memchr(model->regions[r].member, 1, (size_t)model->points.count);
    return count;
}

bool vm_read_materials(vm_node root, vm_spec *spec) {
    int several = 0;
    vm_node node = vm_key(root, "materials");
    VM_TRY(vm_one_of(root, VM_NAMES("material", "materials"), &several));
    VM_NEW(root.ctx, root.pool, spec->materials,
           several ? (int64_t)json_object_size(node.json) : 1);
    if (!several) {
        spec->materials[spec->material_count++].name = "material";
        if (materials_in_use(spec->model) > 1)
            vm_warn(root.ctx,
                    "the model has %d materials, and one set of fatigue data was used for all; "
                    "give 'materials' to tell them apart",
                    materials_in_use(spec->model));
        return read_material(vm_key(root, "material"), spec, spec->materials);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (node.json, name, value) {
        vm_material m = {.name = name};
        VM_TRY(find_region(vm_key(node, name), spec->model, &m));
        if (json_is_null(value))
            continue;
        VM_TRY(read_material(vm_key(node, name), spec, &m));
        spec->materials[spec->material_count++] = m;
    }
    return spec->material_count > 0 ||
           VM_BAD(node,
                  "give at least one of the model's materials, as NAME: {fatigue_limit: ...}");
}
