/* The spectral map against the time-domain one, over the points that have both. */
#include "analysis/validate.h"

#include "core/json.h"

#include <math.h>
#include <string.h>

static void compare_field(vm_context *ctx, const vm_fields *fields, const vm_field *spectral,
                          const vm_field *time, json_t *entry) {
    int64_t peak[2] = {-1, -1};
    int64_t count = 0;
    double sum = 0;
    double largest = 0;
    for (int64_t row = 0; row < fields->rows; row++) {
        double values[2] = {vm_field_value(spectral, row), vm_field_value(time, row)};
        if (isnan(values[1]))
            continue;
        for (int i = 0; i < 2; i++)
            if (peak[i] < 0 || values[i] > vm_field_value(i ? time : spectral, peak[i]))
                peak[i] = row;
        sum += fabs(values[0] - values[1]);
        largest = fmax(largest, fabs(values[0] - values[1]));
        count++;
    }
    vm_put_number(ctx, entry, "spectral_peak", vm_field_value(spectral, peak[0]));
    vm_put_integer(ctx, entry, "spectral_peak_id", vm_row_id(fields, peak[0]));
    vm_put_number(ctx, entry, "time_peak", vm_field_value(time, peak[1]));
    vm_put_number(ctx, entry, "time_peak_se", vm_field_value(time + 1, peak[1]));
    vm_put_integer(ctx, entry, "time_peak_id", vm_row_id(fields, peak[1]));
    /* Mirror images, such as a plate's two faces, share the spectral peak. */
    vm_put_json(
        ctx, entry, "same_point",
        json_boolean(fabs(vm_field_value(spectral, peak[1]) - vm_field_value(spectral, peak[0])) <=
                     1e-5 * fabs(vm_field_value(spectral, peak[0]))));
    vm_put_number(ctx, entry, "mean_difference", sum / (double)count);
    vm_put_number(ctx, entry, "largest_difference", largest);

    /* Spectral over time, less 1, where the time-domain value is above a tenth of its peak. */
    double low = INFINITY;
    double high = -INFINITY;
    sum = 0;
    count = 0;
    for (int64_t row = 0; row < fields->rows; row++) {
        if (!(vm_field_value(time, row) > 0.1 * fabs(vm_field_value(time, peak[1]))))
            continue;
        double error = vm_field_value(spectral, row) / vm_field_value(time, row) - 1;
        low = fmin(low, error);
        high = fmax(high, error);
        sum += error;
        count++;
    }
    json_t *relative = vm_put_json(ctx, entry, "relative_error", json_object());
    vm_put_integer(ctx, relative, "points", count);
    vm_put_number(ctx, relative, "min", low);
    vm_put_number(ctx, relative, "mean", count ? sum / (double)count : NAN);
    vm_put_number(ctx, relative, "max", high);
}

/* A histogram of sorted samples, scaled to unit area. */
static void add_density(vm_context *ctx, const double *samples, int64_t count, json_t *entry) {
    int bins = (int)fmin(ceil(2 * cbrt((double)count)), 60);
    double width = fmax(samples[count - 1] - samples[0], 1e-9) / bins;
    json_t *edges = vm_put_json(ctx, entry, "edges", json_array());
    json_t *density = vm_put_json(ctx, entry, "density", json_array());
    int64_t next = 0;
    vm_push_json(ctx, edges, vm_json_number(samples[0]));
    for (int bin = 1; bin <= bins; bin++) {
        int64_t first = next;
        while (next < count && (bin == bins || samples[next] < samples[0] + bin * width))
            next++;
        vm_push_json(ctx, edges, vm_json_number(samples[0] + bin * width));
        vm_push_json(ctx, density, vm_json_number((double)(next - first) / (double)count / width));
    }
}

void vm_compare_maps(const vm_validation *v, const vm_fields *fields, json_t *summary) {
    vm_context *ctx = v->ctx;
    json_t *compared = vm_put_json(ctx, summary, "fields", json_object());
    for (const vm_field *time = fields->field; time < fields->field + fields->count; time++) {
        const vm_field *spectral = strncmp(time->name, "mc_", 3) == 0 && time->kind != VM_SECONDS
                                       ? vm_find_field(fields, time->name + 3)
                                       : NULL;
        if (spectral)
            compare_field(ctx, fields, spectral, time,
                          vm_put_json(ctx, compared, spectral->name, json_object()));
    }
    json_t *densities = vm_put_json(ctx, summary, "densities", json_array());
    for (int i = 0; i < v->density_count; i++) {
        const char *name = vm_criterion_names[v->density_quantity - VM_MC_CRITERION];
        json_t *entry = vm_push_json(ctx, densities, json_object());
        int64_t row = 0;
        while (vm_row_point(fields, row) != vm_row_point(&v->fields, v->density_row[i]))
            row++;
        vm_put_integer(ctx, entry, "id", vm_row_id(fields, row));
        vm_put_text(ctx, entry, "field", name);
        vm_put_number(ctx, entry, "spectral", vm_field_value(vm_find_field(fields, name), row));
        vm_put_number(
            ctx, entry, "mean",
            vm_field_value(&v->fields.field[v->field_of[v->density_quantity]], v->density_row[i]));
        add_density(ctx, v->density_samples + i * v->spec->monte_carlo.histories,
                    v->spec->monte_carlo.histories, entry);
    }
}
