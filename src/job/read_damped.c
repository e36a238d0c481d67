/* Models with a viscoelastic part: sandwich_plate and reduced. */
#include "job/spec.h"

#include "core/limits.h"
#include "plate/plate.h"

#include <math.h>
#include <string.h>

static bool read_curve(vm_node node, int columns, const char *meaning, bool logarithmic,
                       vm_curve_table *table) {
    int64_t shape[2] = {-1, columns};
    double *v = NULL;
    VM_TRY(vm_get_table(node, shape, meaning, &v));
    *table = (vm_curve_table){(int)shape[0], columns, v};
    bool descending = v[0] > v[(shape[0] - 1) * columns];
    for (int64_t i = 0; descending && i < shape[0] / 2 * columns; i++) {
        double *other = &v[(shape[0] - 1 - i / columns) * columns + i % columns];
        double held = v[i];
        v[i] = *other;
        *other = held;
    }
    for (int64_t i = 0; i < shape[0] * columns; i++) {
        if (logarithmic && !(v[i] > 0))
            return VM_BAD(node, "row %lld holds %g; give values above zero",
                          (long long)(i / columns) + 1, v[i]);
        if (logarithmic)
            v[i] = log10(v[i]);
        if (i > 0 && i % columns == 0 && v[i] <= v[i - columns])
            return VM_BAD(
                node, "row %lld is repeated or out of order; sort the rows by their first column",
                (long long)(i / columns) + 1);
    }
    return shape[0] >= 2 || VM_BAD(node, "give at least two rows of %s", meaning);
}

static bool read_fractional(vm_node node, vm_modulus *m) {
    VM_TRY(
        vm_check_keys(node, VM_NAMES("relaxed", "glassy", "frequency", "alpha", "beta", "delta")));
    VM_TRY(vm_get_number(vm_key(node, "relaxed"), VM_POSITIVE, &m->relaxed) &&
           vm_get_number(vm_key(node, "glassy"), VM_POSITIVE, &m->glassy));
    VM_TRY(vm_get_number(vm_key(node, "frequency"), VM_POSITIVE, &m->corner) &&
           vm_get_number(vm_key(node, "alpha"), VM_POSITIVE, &m->alpha));
    VM_TRY(vm_get_number_or(vm_key(node, "delta"), VM_NOT_NEGATIVE, 0, &m->delta) &&
           (m->delta == 0 || vm_get_number(vm_key(node, "beta"), VM_POSITIVE, &m->beta)));
    return (m->glassy > m->relaxed && m->alpha <= 1 && m->beta <= 1) ||
           VM_BAD(node, "such a material would give out energy; make glassy larger than relaxed, "
                        "and alpha and beta at most 1");
}

static bool read_shift(vm_node node, vm_modulus *m) {
    int tabulated = 0;
    double range[2] = {-INFINITY, INFINITY};
    vm_node wlf = vm_key(node, "wlf");
    m->shifted = true;
    if (m->kind == VM_CONSTANT_MODULUS)
        return VM_BAD(node, "a constant modulus has nothing to shift; give a fractional model or a "
                            "table, or remove this key");
    VM_TRY(vm_check_keys(node, VM_NAMES("wlf", "table")) &&
           vm_one_of(node, VM_NAMES("wlf", "table"), &tabulated));
    if (tabulated) {
        VM_TRY(read_curve(vm_key(node, "table"), 2,
                          "(rows, 2): degrees Celsius and log10 of the shift", false, &m->shifts));
        m->coldest = m->shifts.values[0];
        m->hottest = m->shifts.values[2 * (int64_t)(m->shifts.rows - 1)];
        return true;
    }
    VM_TRY(vm_check_keys(wlf, VM_NAMES("c1", "c2", "reference", "range")) &&
           vm_get_number(vm_key(wlf, "c1"), VM_POSITIVE, &m->c1) &&
           vm_get_number(vm_key(wlf, "c2"), VM_POSITIVE, &m->c2));
    VM_TRY(vm_get_number(vm_key(wlf, "reference"), VM_ANY_SIGN, &m->reference) &&
           vm_require(vm_key(wlf, "range"),
                      "the temperatures for which the fit holds, as [coldest, hottest]"));
    VM_TRY(vm_get_numbers(vm_key(wlf, "range"), VM_ANY_SIGN, 2, range));
    m->coldest = range[0];
    m->hottest = range[1];
    return (range[0] > m->reference - m->c2 && range[1] >= range[0]) ||
           VM_BAD(vm_key(wlf, "range"),
                  "give [coldest, hottest], both above %g, where the WLF law is infinite",
                  m->reference - m->c2);
}

#define MODULUS_KEYS "shear_modulus", "loss_factor", "fractional", "table", "shift"

static bool read_modulus(vm_node node, vm_modulus *m) {
    int kind = 0;
    VM_TRY(vm_one_of(node, VM_NAMES("shear_modulus", "fractional", "table"), &kind));
    m->kind = (vm_modulus_kind)kind;
    m->place = vm_format(node.ctx, node.pool, "%s", vm_place_of(node).text);
    if (m->kind == VM_CONSTANT_MODULUS) {
        VM_TRY(vm_get_number(vm_key(node, "shear_modulus"), VM_POSITIVE, &m->relaxed) &&
               vm_get_number(vm_key(node, "loss_factor"), VM_NOT_NEGATIVE, &m->loss_factor));
        m->glassy = m->relaxed;
    } else if (vm_key(node, "loss_factor").json)
        return VM_BAD(vm_key(node, "loss_factor"),
                      "this key goes with a constant shear_modulus only; remove it");
    else if (m->kind == VM_FRACTIONAL_MODULUS)
        VM_TRY(read_fractional(vm_key(node, "fractional"), m));
    else {
        VM_TRY(read_curve(vm_key(node, "table"), 3,
                          "(rows, 3): Hz, storage modulus and loss factor", true, &m->table));
        m->relaxed = pow(10, m->table.values[1]);
        m->glassy = pow(10, m->table.values[3 * m->table.rows - 2]);
    }
    return m->place && (!vm_key(node, "shift").json || read_shift(vm_key(node, "shift"), m));
}

static bool read_layer(vm_node node, const vm_units *units, bool elastic, vm_layer *layer) {
    VM_TRY(vm_check_keys(node, elastic ? VM_NAMES("thickness", "density", "modulus", "poisson")
                                       : VM_NAMES("thickness", "density", MODULUS_KEYS)));
    VM_TRY(vm_get_number(vm_key(node, "thickness"), VM_POSITIVE, &layer->thickness) &&
           vm_get_number(vm_key(node, "density"), VM_POSITIVE, &layer->density));
    double density = layer->density * units->newtons / pow(units->metres, 4);
    if (density < 10 || density > 30000)
        vm_warn(node.ctx,
                "%s: %g is %.3g kg/m^3, which is unusual; check that it is in the job's units, %s",
                vm_place_of(vm_key(node, "density")).text, layer->density, density, units->name);
    if (!elastic)
        return true;
    VM_TRY(vm_get_number(vm_key(node, "modulus"), VM_POSITIVE, &layer->modulus) &&
           vm_get_number(vm_key(node, "poisson"), VM_ANY_SIGN, &layer->poisson));
    double gigapascals = layer->modulus * vm_unit_in_si(units, VM_PRESSURE_LOAD) / 1e9;
    if (gigapascals < 0.5 || gigapascals > 1500)
        vm_warn(node.ctx,
                "%s: %g is %.3g GPa, which is unusual; check that it is in the job's units, %s",
                vm_place_of(vm_key(node, "modulus")).text, layer->modulus, gigapascals,
                units->name);
    return (layer->poisson > -1 && layer->poisson <= 0.5) ||
           VM_BAD(vm_key(node, "poisson"),
                  "%g is not possible; give a ratio above -1 and up to 0.5", layer->poisson);
}

/* A patch covers the elements whose centres it holds. */
static bool read_patch(vm_node node, vm_plate *plate) {
    double range[2][2];
    int first[2];
    int last[2];
    VM_TRY(vm_check_keys(node, VM_NAMES("x", "y")));
    for (int axis = 0; axis < 2; axis++) {
        vm_node key = vm_key(node, axis ? "y" : "x");
        double step = plate->size[axis] / plate->elements[axis];
        VM_TRY(vm_get_numbers(key, VM_NOT_NEGATIVE, 2, range[axis]));
        if (range[axis][1] > plate->size[axis] * (1 + 1e-9) || range[axis][0] > range[axis][1])
            return VM_BAD(key, "give [from, to] within 0 and %g", plate->size[axis]);
        first[axis] = (int)lround(range[axis][0] / step);
        last[axis] = (int)lround(range[axis][1] / step);
        if (last[axis] <= first[axis])
            return VM_BAD(key, "this patch covers no element; widen it or refine the mesh");
        if (fabs(first[axis] * step - range[axis][0]) + fabs(last[axis] * step - range[axis][1]) >
            0.02 * step)
            vm_warn(node.ctx, "%s: the patch was moved to the nearest edges of elements, %g to %g",
                    vm_place_of(key).text, first[axis] * step, last[axis] * step);
    }
    for (int64_t j = first[1]; j < last[1]; j++)
        memset(plate->treated + j * plate->elements[0] + first[0], 1, (size_t)(last[0] - first[0]));
    return true;
}

static bool read_treatment(vm_node node, const vm_units *units, vm_plate *plate,
                           vm_modulus *modulus) {
    vm_node treatment = vm_key(node, "treatment");
    int full = vm_key(node, "core").json || vm_key(node, "cover").json;
    VM_NEW(node.ctx, node.pool, plate->treated, vm_plate_elements(plate));
    bool patches = json_is_array(treatment.json) || json_is_object(treatment.json);
    if (treatment.json && !patches)
        VM_TRY(vm_get_choice(treatment, VM_NAMES("none", "full"), &full));
    if (!full && !patches)
        return true;
    VM_TRY(read_layer(vm_key(node, "cover"), units, true, &plate->cover) &&
           read_layer(vm_key(node, "core"), units, false, &plate->core) &&
           read_modulus(vm_key(node, "core"), modulus));
    memset(plate->treated, !patches, (size_t)vm_plate_elements(plate));
    for (int i = 0; patches && i < vm_length(treatment); i++)
        VM_TRY(read_patch(vm_item(treatment, i), plate));
    return true;
}

static bool read_outline(vm_node node, vm_plate *plate) {
    static const char *const edges[] = {"x0", "x1", "y0", "y1", NULL};
    vm_node elements = vm_key(node, "elements");
    int64_t count[2] = {0};
    int64_t modes = 0;
    VM_TRY(vm_get_numbers(vm_key(node, "size"), VM_POSITIVE, 2, plate->size));
    if (vm_length(elements) != 2)
        return VM_BAD(elements, "give the numbers of elements along x and y, such as [16, 14]");
    for (int axis = 0; axis < 2; axis++)
        VM_TRY(vm_get_integer(vm_item(elements, axis), 1, VM_MAX_PLATE_ELEMENTS, &count[axis]));
    if (count[0] * count[1] > VM_MAX_PLATE_ELEMENTS)
        return VM_BAD(elements, "more than the limit of %d elements; use fewer",
                      VM_MAX_PLATE_ELEMENTS);
    VM_TRY(vm_check_keys(vm_key(node, "edges"), edges) &&
           vm_get_integer_or(vm_key(node, "modes"), 1, 500, 40, &modes));
    for (int i = 0; i < 4; i++)
        VM_TRY(vm_get_choice(vm_key(vm_key(node, "edges"), edges[i]),
                             VM_NAMES("free", "simple", "clamped"), &plate->edges[i]));
    plate->elements[0] = (int)count[0];
    plate->elements[1] = (int)count[1];
    plate->modes = (int)modes;
    return true;
}

bool vm_read_plate(vm_node node, const vm_spec *spec, vm_model *model) {
    vm_plate plate = {.place = vm_format(node.ctx, node.pool, "%s", vm_place_of(node).text)};
    vm_system *system = NULL;
    VM_NEW(node.ctx, node.pool, system, 1);
    VM_TRY(plate.place &&
           vm_check_keys(node, VM_NAMES("size", "elements", "edges", "base", "core", "cover",
                                        "treatment", "modes")) &&
           read_outline(node, &plate));
    VM_TRY(read_layer(vm_key(node, "base"), spec->units, true, &plate.base) &&
           read_treatment(node, spec->units, &plate, &system->modulus));
    for (const vm_event *event = spec->events; event < spec->events + spec->event_count; event++)
        for (const vm_input *input = event->inputs; input < event->inputs + event->input_count;
             input++) {
            int known = 0;
            while (known < system->load_count &&
                   !vm_same_action(&system->actions[known], &input->action))
                known++;
            if (known < system->load_count)
                continue;
            VM_GROW(node.ctx, node.pool, system->actions, system->load_count);
            system->actions[system->load_count++] = input->action;
        }
    model->name = "sandwich_plate";
    model->system = system;
    return vm_reduce_plate(node.ctx, node.pool, &plate, system, model);
}

static bool read_matrix(vm_node node, int n, double **matrix) {
    VM_TRY(vm_get_doubles(node, 2, (int64_t[]){n, n}, "(vectors, vectors)", matrix));
    double *a = *matrix;
    double largest = 0;
    for (int64_t i = 0; i < (int64_t)n * n; i++)
        largest = fmax(largest, fabs(a[i]));
    for (int64_t i = 0; i < (int64_t)n * n; i++)
        if (fabs(a[i] - a[i % n * n + i / n]) > 1e-6 * largest)
            return VM_BAD(
                node, "the matrix is not symmetric at row %lld, column %lld; give both triangles",
                (long long)(i / n) + 1, (long long)(i % n) + 1);
    return true;
}

bool vm_read_reduced(vm_node node, vm_model *model) {
    vm_node stress = vm_key(node, "stress");
    vm_system *system = NULL;
    double *mass = NULL;
    double *elastic = NULL;
    double *loads = NULL;
    VM_NEW(node.ctx, node.pool, system, 1);
    VM_TRY(vm_check_keys(node, VM_NAMES("mass", "stiffness", "viscoelastic", "loads", "stress",
                                        "core", VM_GEOMETRY_KEYS)) &&
           vm_get_shapes(stress, model) && vm_read_components(node, "stress", model));
    int n = system->size = system->trusted = model->coordinates;
    int64_t shape[2] = {n, -1};
    VM_TRY(read_matrix(vm_key(node, "mass"), n, &mass) &&
           read_matrix(vm_key(node, "stiffness"), n, &elastic) &&
           read_matrix(vm_key(node, "viscoelastic"), n, &system->viscous));
    VM_TRY(vm_check_keys(vm_key(node, "core"), VM_NAMES(MODULUS_KEYS)) &&
           read_modulus(vm_key(node, "core"), &system->modulus) &&
           vm_get_doubles(vm_key(node, "loads"), 2, shape, "(vectors, inputs)", &loads));
    system->load_count = (int)VM_MIN(shape[1], VM_MAX_MODES);
    VM_NEW(node.ctx, node.pool, system->loads, (int64_t)n * system->load_count);
    VM_NEW(node.ctx, node.pool, system->actions, system->load_count);
    for (int64_t k = 0; k < system->load_count; k++) {
        system->actions[k] = (vm_action){.application = VM_BY_NUMBER, .number = k};
        for (int j = 0; j < n; j++)
            system->loads[k * n + j] = loads[j * shape[1] + k];
    }
    model->system = system;
    return vm_system_to_modes(node.ctx, node.pool, vm_place_of(node).text, mass, elastic, system,
                              &model->modes.frequency);
}
