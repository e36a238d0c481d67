/* The summary as a few lines for a terminal. */
#include "analysis/result.h"

#include "core/json.h"

#include <math.h>
#include <string.h>

static long long integer_in(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

static void print_inputs(FILE *out, const json_t *summary) {
    const json_t *modes = json_object_get(summary, "modes");
    const json_t *mass = json_object_get(summary, "effective_mass");
    const json_t *item = NULL;
    size_t i = 0;
    if (json_object_get(summary, "at"))
        fprintf(out, "Model    %lld %s", integer_in(summary, "points"), vm_text_in(summary, "at"));
    if (json_array_size(modes))
        fprintf(out, ", %zu modes from %.5g to %.5g Hz", json_array_size(modes),
                vm_number_in(json_array_get(modes, 0), "frequency"),
                vm_number_in(json_array_get(modes, json_array_size(modes) - 1), "frequency"));
    if (json_object_get(summary, "at"))
        fputc('\n', out);
    for (int axis = 0; mass && axis < 3; axis++) {
        item = json_object_get(mass, (char[]){(char)('x' + axis), 0});
        fprintf(out, "%s%c ", axis ? ", " : "Mass     effective mass captured: ", 'x' + axis);
        if (isfinite(vm_number_in(item, "fraction")))
            fprintf(out, "%.1f%%", 100 * vm_number_in(item, "fraction"));
        else
            fprintf(out, "%.4g", vm_number_in(item, "captured"));
        if (axis == 2)
            fputc('\n', out);
    }
    json_array_foreach (json_object_get(summary, "loads"), i, item) {
        bool named = strcmp(vm_text_in(item, "event"), "load") != 0;
        fprintf(out, "%-8s %s%s%s, %.4g %s", i ? "" : "Load",
                named ? vm_text_in(item, "event") : "", named ? ": " : "",
                vm_text_in(item, "input"), vm_number_in(item, "rms"), vm_text_in(item, "rms_unit"));
        if (json_object_get(item, "grms") && strcmp(vm_text_in(item, "rms_unit"), "Grms") != 0)
            fprintf(out, " (%.4g Grms)", vm_number_in(item, "grms"));
        fprintf(out, " for %g s\n", vm_number_in(item, "duration"));
    }
    json_array_foreach (json_object_get(summary, "sn_curves"), i, item)
        fprintf(out, "%-8s %s: an amplitude of %.4g %s lasts %.4g cycles, k = %.4g\n",
                i ? "" : "S-N", vm_text_in(item, "material"), vm_number_in(item, "amplitude"),
                vm_text_in(summary, "stress_unit"), vm_number_in(item, "cycles"),
                vm_number_in(item, "k"));
}

/* The fields of the table of worst points: no statistics, which would not fit. */
static bool is_shown(const vibmap_result *result, const vm_field *field) {
    if (field == result->lead || field == result->fields.field || field->kind == VM_LABEL ||
        field->kind == VM_PROBABILITY)
        return true;
    for (int k = 0; k < VM_CRITERIA; k++)
        if (strcmp(field->name, vm_criterion_names[k]) == 0)
            return true;
    return strcmp(field->name, "life") == 0 || strcmp(field->name, "damage") == 0;
}

static void print_hot_spots(FILE *out, const vibmap_result *result) {
    const vm_fields *fields = &result->fields;
    fprintf(out, "\nWorst points (stress in %s)\n", vm_text_in(result->summary, "stress_unit"));
    for (int i = -1; i < VM_MIN(result->hot_count, 5); i++) {
        if (i < 0)
            fprintf(out, "%10s", "id");
        else
            fprintf(out, "%10lld", (long long)vm_row_id(fields, result->hot[i]));
        for (const vm_field *field = fields->field; field < fields->field + fields->count;
             field++) {
            int width = 2 + VM_MAX(9, (int)strlen(field->name));
            if (is_shown(result, field) && i < 0)
                fprintf(out, "%*s", width, field->name);
            else if (is_shown(result, field))
                fprintf(out, "%*.4g", width, vm_field_value(field, result->hot[i]));
        }
        fputc('\n', out);
    }
}

static void print_verdict(FILE *out, const vibmap_result *result) {
    const json_t *verdict = json_object_get(result->summary, "verdict");
    const json_t *fields = json_object_get(result->summary, "fields");
    const json_t *lead = json_object_get(fields, result->lead->name);
    const json_t *life = json_object_get(fields, "life");
    const json_t *passes = json_object_get(verdict, "passes");
    fprintf(out, "\nVerdict  %s: %s peaks at %.4g, at id %lld",
            json_is_null(passes)
                ? "none asked for"
                : (json_is_true(passes) ? "PASS, no crack expected" : "FAIL, a crack is expected"),
            result->lead->name, vm_number_in(lead, "max"), integer_in(lead, "max_id"));
    if (integer_in(verdict, "points_over_1"))
        fprintf(out, "; it is above 1 at %lld of %lld points", integer_in(verdict, "points_over_1"),
                integer_in(result->summary, "points"));
    if (life)
        fprintf(out, "\n         shortest life %.4g s, at id %lld; damage %.4g",
                vm_number_in(life, "min"), integer_in(life, "min_id"),
                vm_number_in(json_object_get(fields, "damage"), "max"));
    fputc('\n', out);
}

static void print_validation(FILE *out, const json_t *validation) {
    const char *name = NULL;
    const json_t *item = NULL;
    fprintf(out,
            "\nSpectral against time domain: %lld histories at %lld points\n%14s %10s %10s %9s "
            "%10s %10s %12s\n",
            integer_in(validation, "histories"), integer_in(validation, "points"), "peak of",
            "spectral", "time", "+/-", "same point", "mean diff", "largest diff");
    json_object_foreach (json_object_get(validation, "fields"), name, item)
        fprintf(out, "%14s %10.4g %10.4g %9.2g %10s %10.3g %12.3g\n", name,
                vm_number_in(item, "spectral_peak"), vm_number_in(item, "time_peak"),
                vm_number_in(item, "time_peak_se"),
                json_is_true(json_object_get(item, "same_point")) ? "yes" : "no",
                vm_number_in(item, "mean_difference"), vm_number_in(item, "largest_difference"));
    fprintf(out, "Run time: spectral %.3g s, time domain %.3g s\n",
            vm_number_in(validation, "spectral_s"), vm_number_in(validation, "time_s"));
}

static void print_sweep(FILE *out, const json_t *sweep) {
    const json_t *item = NULL;
    size_t i = 0;
    fprintf(out, "Sweep    %lld cases, %lld failed", integer_in(sweep, "cases"),
            integer_in(sweep, "failed"));
    if (integer_in(sweep, "resumed"))
        fprintf(out, ", %lld taken from the checkpoint", integer_in(sweep, "resumed"));
    if (json_array_size(json_object_get(sweep, "ranking")))
        fprintf(out, "\n\nRanking by the peak of %s, best first\n%6s %8s %10s",
                vm_text_in(sweep, "field"), "rank", "case", "peak");
    fputc('\n', out);
    json_array_foreach (json_object_get(sweep, "ranking"), i, item) {
        long long rank = integer_in(item, "rank");
        long long ranked = integer_in(sweep, "cases") - integer_in(sweep, "failed");
        if (ranked > 10 && rank > 5 && rank + 3 <= ranked)
            continue;
        if (ranked > 10 && rank == ranked - 2)
            fprintf(out, "%6s\n", "...");
        fprintf(out, "%6lld %8lld %10.4g  %s\n", rank, integer_in(item, "case"),
                vm_number_in(item, "peak"), vm_text_in(item, "label"));
    }
    json_array_foreach (json_object_get(sweep, "effects"), i, item)
        fprintf(out, "%s%10.3g  %s\n",
                i ? "" : "\nEffect on the peak: the range of its means over a factor's levels\n",
                vm_number_in(item, "range"), vm_text_in(item, "key"));
    json_array_foreach (json_object_get(sweep, "failures"), i, item)
        if (i < 5)
            fprintf(out, "%scase %lld failed: %s\n", i ? "" : "\n", integer_in(item, "case"),
                    vm_text_in(item, "error"));
}

bool vm_render_text(vm_context *ctx, vibmap_result *result) {
    const json_t *summary = result->summary;
    const json_t *sweep = json_object_get(summary, "sweep");
    vm_text_stream stream;
    VM_TRY(vm_open_text(ctx, &stream));
    FILE *out = stream.file;
    print_inputs(out, summary);
    fprintf(out, "Ran on   %s (%s) in %.3g s\n", vm_text_in(summary, "backend"),
            vm_text_in(summary, "device"),
            vm_number_in(json_object_get(summary, "timing"), "compute_s"));
    if (sweep)
        print_sweep(out, sweep);
    else
        print_hot_spots(out, result);
    if (json_object_get(summary, "validation"))
        print_validation(out, json_object_get(summary, "validation"));
    if (!sweep)
        print_verdict(out, result);
    return vm_close_text(ctx, &result->pool, &stream, &result->text);
}
