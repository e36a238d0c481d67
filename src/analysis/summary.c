/* The content of summary.json; docs/outputs.md describes it. */
#include "analysis/result.h"

#include "core/json.h"
#include "response/transfer.h"

#include <math.h>

bool vm_begin_summary(vm_context *ctx, const char *command, const vm_backend *backend,
                      vibmap_result *result) {
    json_t *summary = result->summary = json_object();
    VM_TRY(vm_own_json(ctx, &result->pool, summary));
    result->threads = ctx->threads;
    vm_put_integer(ctx, summary, "format", VM_SUMMARY_FORMAT);
    vm_put_text(ctx, summary, "version", vibmap_version());
    vm_put_text(ctx, summary, "command", command);
    vm_put_text(ctx, summary, "backend", backend->name);
    vm_put_text(ctx, summary, "device", backend->device);
    vm_put_integer(ctx, summary, "processes", ctx->ranks);
    vm_put_json(ctx, summary, "timing", json_object());
    return vm_ok(ctx);
}

static json_t *value_at(vm_context *ctx, const vm_field *field, int64_t row) {
    if (field->kind != VM_DIRECTION)
        return vm_json_number(vm_field_value(field, row));
    json_t *vector = json_array();
    for (int i = 0; i < 3; i++)
        vm_push_json(ctx, vector, vm_json_rounded(vm_field_value(field, 3 * row + i)));
    return vector;
}

static void add_fields(vm_context *ctx, const vm_fields *fields, json_t *all) {
    int64_t lowest[VM_MAX_FIELDS];
    int64_t highest[VM_MAX_FIELDS];
#pragma omp parallel for num_threads(ctx->threads) if (fields->rows > 10000)
    for (int f = 0; f < fields->count; f++)
        vm_field_extremes(&fields->field[f], fields->rows, &lowest[f], &highest[f]);
    for (int f = 0; f < fields->count; f++) {
        const vm_field *field = &fields->field[f];
        if (field->kind == VM_DIRECTION || field->kind == VM_LABEL)
            continue;
        json_t *entry = vm_put_json(ctx, all, field->name, json_object());
        vm_put_number(ctx, entry, "max", vm_field_value(field, highest[f]));
        vm_put_integer(ctx, entry, "max_id", vm_row_id(fields, highest[f]));
        vm_put_number(ctx, entry, "min", vm_field_value(field, lowest[f]));
        vm_put_integer(ctx, entry, "min_id", vm_row_id(fields, lowest[f]));
    }
}

static void add_hot_spots(vm_context *ctx, const vibmap_result *result, json_t *list) {
    const vm_fields *fields = &result->fields;
    const vm_model *model = fields->model;
    for (int i = 0; i < result->hot_count; i++) {
        int64_t row = result->hot[i];
        json_t *spot = vm_push_json(ctx, list, json_object());
        vm_put_integer(ctx, spot, "id", vm_row_id(fields, row));
        json_t *position = model->mesh && !model->at_elements
                               ? vm_put_json(ctx, spot, "position", json_array())
                               : NULL;
        for (int axis = 0; position && axis < 3; axis++)
            vm_push_json(
                ctx, position,
                vm_json_rounded(
                    model->mesh
                        ->xyz[3 * vm_model_in_mesh(model, vm_row_point(fields, row)) + axis]));
        for (int f = 0; f < fields->count; f++)
            vm_put_json(ctx, spot, fields->field[f].name, value_at(ctx, &fields->field[f], row));
    }
}

/* Each criterion and the Miner sum pass up to 1. */
static void add_verdict(vm_context *ctx, const vibmap_result *result, json_t *verdict) {
    const json_t *fields = json_object_get(result->summary, "fields");
    json_t *failing = json_array();
    for (int k = 0; k <= VM_CRITERIA; k++) {
        const char *name = k < VM_CRITERIA ? vm_criterion_names[k] : "damage";
        if (json_object_get(fields, name) && vm_number_in(json_object_get(fields, name), "max") > 1)
            vm_push_json(ctx, failing, json_string(name));
    }
    vm_put_json(ctx, verdict, "passes",
                result->lead->kind == VM_RATIO ? json_boolean(json_array_size(failing) == 0)
                                               : json_null());
    vm_put_json(ctx, verdict, "failing", failing);
    vm_put_text(ctx, verdict, "field", result->lead->name);
    int64_t over = 0;
    for (int64_t row = 0; result->lead->kind == VM_RATIO && row < result->fields.rows; row++)
        over += vm_field_value(result->lead, row) > 1;
    vm_put_integer(ctx, verdict, "points_over_1", over);
}

static void add_modes(vm_context *ctx, const vm_spec *spec, json_t *summary) {
    const vm_model *model = spec->model;
    const vm_modes *modes = &model->modes;
    json_t *list = vm_put_json(ctx, summary, "modes", json_array());
    double captured[3] = {0};
    for (int j = 0; j < (model->system ? model->system->trusted : model->coordinates); j++) {
        json_t *mode = vm_push_json(ctx, list, json_object());
        vm_put_integer(ctx, mode, "number", modes->number ? modes->number[j] : j + 1);
        vm_put_number(ctx, mode, "frequency", spec->dynamics.frequency[j]);
        vm_put_number(ctx, mode, "damping", spec->dynamics.ratio[j]);
        if (model->system)
            vm_put_number(ctx, mode, "loss_factor", 2 * spec->dynamics.ratio[j]);
        json_t *masses =
            modes->participation ? vm_put_json(ctx, mode, "effective_mass", json_array()) : NULL;
        for (int i = 0; masses && i < 3; i++) {
            captured[i] += pow(modes->participation[3 * j + i], 2);
            vm_push_json(ctx, masses, vm_json_rounded(pow(modes->participation[3 * j + i], 2)));
        }
    }
    json_t *mass =
        modes->participation ? vm_put_json(ctx, summary, "effective_mass", json_object()) : NULL;
    for (int i = 0; mass && i < 3; i++) {
        json_t *axis = vm_put_json(ctx, mass, (char[]){(char)('x' + i), 0}, json_object());
        vm_put_number(ctx, axis, "captured", captured[i]);
        vm_put_number(ctx, axis, "fraction",
                      modes->total_mass[i] > 0 ? captured[i] / modes->total_mass[i] : NAN);
    }
}

static void add_loads(vm_context *ctx, const vm_spec *spec, json_t *list) {
    for (const vm_event *event = spec->events; event < spec->events + spec->event_count; event++) {
        VM_SCRATCH(scratch);
        vm_grid grid = {.count = spec->model->lines};
        if (spec->model->kind == VM_SHAPES)
            vm_make_grid(ctx, &scratch, &spec->dynamics, event, &grid);
        for (const vm_input *input = event->inputs; input < event->inputs + event->input_count;
             input++) {
            json_t *load = vm_push_json(ctx, list, json_object());
            double rms = sqrt(input->scale * vm_spectrum_area(&input->psd));
            vm_put_text(ctx, load, "event", event->name);
            vm_put_text(ctx, load, "input", input->label);
            vm_put_number(ctx, load, "duration", event->duration);
            vm_put_number(ctx, load, "rms", rms);
            vm_put_text(ctx, load, "rms_unit", input->unit ? input->unit->rms_name : "RMS");
            if (input->unit && input->unit->quantity == VM_ACCELERATION)
                vm_put_number(ctx, load, "grms", rms * input->unit->in_si / vm_psd_units[0].in_si);
            vm_put_integer(ctx, load, "lines", grid.count);
        }
    }
}

/* One point of each curve, as it was understood. */
static void add_curves(vm_context *ctx, const vm_spec *spec, json_t *list) {
    for (const vm_material *m = spec->materials; m < spec->materials + spec->material_count; m++) {
        json_t *curve = vm_push_json(ctx, list, json_object());
        double cycles = m->sn.knee > vm_sn_amplitude(&m->sn, 1e6)
                            ? exp(m->sn.log_c - m->sn.k * log(m->sn.knee))
                            : 1e6;
        vm_put_text(ctx, curve, "material", m->name);
        vm_put_number(ctx, curve, "k", m->sn.k);
        vm_put_number(ctx, curve, "cycles", cycles);
        vm_put_number(ctx, curve, "amplitude", vm_sn_amplitude(&m->sn, cycles));
        if (m->sn.knee > 0)
            vm_put_number(ctx, curve, "knee_amplitude", m->sn.knee);
    }
}

static void add_notes(vm_context *ctx, const vm_spec *spec, json_t *list) {
    if (spec->life.wanted && spec->life.stress == VM_CARPINTERI_SPAGNOLI &&
        !spec->life.squared_weight)
        vm_push_json(ctx, list,
                     json_string("Carpinteri-Spagnoli's published shear weight returns only 72% of "
                                 "a uniaxial variance at t/f = 0.63, which is 3.3 times the life "
                                 "at k = 7.2; 'shear_weight: squared' returns 95%."));
    if (vm_has(spec->criteria, VM_MATSUBARA) && !spec->planes)
        vm_push_json(
            ctx, list,
            json_string("Matsubara's S_max is taken along the model's axes, as published, and can "
                        "be larger on another plane; 's_max: planes' searches them all."));
}

bool vm_finish_result(vm_context *ctx, vibmap_result *result) {
    const vm_spec *spec = &result->spec;
    json_t *summary = result->summary;
    vm_put_integer(ctx, summary, "points", result->fields.rows);
    add_fields(ctx, &result->fields, vm_put_json(ctx, summary, "fields", json_object()));
    vm_put_text(ctx, summary, "stress_unit", spec->units->stress_name);
    if (result->lead) {
        vm_put_text(ctx, summary, "at",
                    result->fields.model->at_elements
                        ? "elements"
                        : (result->fields.model->mesh ? "nodes" : "points"));
        vm_put_integer(ctx, summary, "points_left_out",
                       result->fields.model->points.count - result->fields.rows);
        add_verdict(ctx, result, vm_put_json(ctx, summary, "verdict", json_object()));
        add_hot_spots(ctx, result, vm_put_json(ctx, summary, "hot_spots", json_array()));
    }
    /* The cases of a sweep each have their own. */
    if (!result->job) {
        add_loads(ctx, spec, vm_put_json(ctx, summary, "loads", json_array()));
        add_modes(ctx, spec, summary);
        if (spec->life.wanted)
            add_curves(ctx, spec, vm_put_json(ctx, summary, "sn_curves", json_array()));
    }
    add_notes(ctx, spec, vm_put_json(ctx, summary, "notes", json_array()));
    vm_put_json(ctx, summary, "warnings", json_incref(ctx->warnings));
    vm_put_json(ctx, summary, "job", json_incref(result->job ? result->job : spec->document.root));
    VM_TRY(vm_ok(ctx));
    result->summary_text = vm_dump_json(ctx, &result->pool, summary, VM_SUMMARY_STYLE);
    return result->summary_text && vm_render_text(ctx, result);
}

bool vm_attach(vm_context *ctx, vibmap_result *result, vm_attachment attachment) {
    VM_GROW(ctx, &result->pool, result->attachments, result->attachment_count);
    result->attachments[result->attachment_count++] = attachment;
    return attachment.name != NULL;
}
