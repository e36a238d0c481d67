/* The curves that the report plots. */
#include "report/report.h"

#include "core/json.h"
#include "response/tabulated.h"

#include <math.h>

enum { SPOTS = 3, MOST_EVENTS = 6, MOST_VERTICES = 1200 };

/* A long curve keeps the highest point of each group of lines. */
static json_t *curve_of(vm_context *ctx, int64_t count, const double *frequency,
                        const double *level, double scale) {
    json_t *curve = json_array();
    int64_t group = vm_ceil_div(count, MOST_VERTICES);
    for (int64_t first = 0; first < count; first += group) {
        int64_t best = first;
        for (int64_t i = first; i < VM_MIN(first + group, count); i++)
            if (level[i] > level[best])
                best = i;
        json_t *pair = vm_push_json(ctx, curve, json_array());
        vm_push_json(ctx, pair, vm_json_rounded(frequency[best]));
        vm_push_json(ctx, pair, vm_json_rounded(scale * level[best]));
    }
    return curve;
}

static bool add_load(vm_context *ctx, const vm_input *input, json_t *entry) {
    VM_SCRATCH(scratch);
    enum { STEPS = 8 }; /* along a segment, since a linear one is curved on logarithmic axes */
    const vm_spectrum *psd = &input->psd;
    int64_t count = (int64_t)(psd->count - 1) * STEPS + 1;
    double *frequency = NULL;
    double *level = NULL;
    VM_NEW(ctx, &scratch, frequency, count);
    VM_NEW(ctx, &scratch, level, count);
    for (int64_t i = 0; i < count; i++) {
        const vm_breakpoint *p = &psd->points[i / STEPS];
        frequency[i] =
            i % STEPS ? p->frequency + (p[1].frequency - p->frequency) * (double)(i % STEPS) / STEPS
                      : p->frequency;
        level[i] = i % STEPS ? vm_spectrum_at(psd, frequency[i]) : p->level;
    }
    vm_put_text(ctx, entry, "input", input->label);
    vm_put_text(ctx, entry, "unit", input->unit ? input->unit->name : "model units^2/Hz");
    return vm_put_json(ctx, entry, "curve", curve_of(ctx, count, frequency, level, input->scale)) !=
           NULL;
}

typedef struct {
    int64_t point;
    double *shapes; /* deviators */
    double *level;  /* of von Mises, at each line */
    double *share;  /* of each coordinate in the variance */
} spot;

/* A coordinate's share is its covariance with the whole stress, so the shares add up to 1. */
static void add_line(const spot *s, int64_t n, int inputs, const double complex *y, int64_t line,
                     double weight) {
    for (int k = 0; k < inputs; k++, y += n)
        for (int c = 0; c < VM_DEVIATORS; c++) {
            double complex d = 0;
            for (int64_t j = 0; j < n; j++)
                d += s->shapes[6 * j + c] * y[j];
            for (int64_t j = 0; j < n; j++)
                s->share[j] += weight * s->shapes[6 * j + c] *
                               (creal(d) * creal(y[j]) + cimag(d) * cimag(y[j]));
            s->level[line] += 3 * (creal(d) * creal(d) + cimag(d) * cimag(d));
        }
}

static bool modal_levels(vm_context *ctx, vm_pool *pool, const vm_spec *spec, const vm_event *event,
                         int count, spot *spots, vm_grid *grid) {
    enum { PIECE = 256 };
    int64_t n = spec->model->coordinates;
    vm_transfer transfer;
    double complex *response = NULL;
    VM_TRY(vm_transfer_init(ctx, pool, spec->model, &spec->dynamics, event, &transfer) &&
           vm_make_grid(ctx, pool, &spec->dynamics, event, grid));
    VM_NEW(ctx, pool, response, PIECE * n * event->input_count);
    for (spot *s = spots; s < spots + count; s++) {
        VM_NEW(ctx, pool, s->shapes, 6 * n);
        VM_NEW(ctx, pool, s->share, n);
        VM_NEW(ctx, pool, s->level, grid->count);
        for (int64_t j = 0; j < n; j++) {
            vm_model_shape(spec->model, s->point, (int)j, s->shapes + 6 * j);
            vm_to_invariant(s->shapes + 6 * j);
        }
    }
    for (int64_t line = 0; line < grid->count; line++) {
        if (line % PIECE == 0)
            VM_TRY(vm_transfer_lines(ctx, &transfer, VM_MIN(PIECE, grid->count - line),
                                     grid->frequency + line, 0, response));
        for (int i = 0; i < count; i++)
            add_line(&spots[i], n, event->input_count,
                     response + line % PIECE * n * event->input_count, line, grid->weight[line]);
    }
    return true;
}

static bool tabulated_levels(vm_context *ctx, vm_pool *pool, const vm_spec *spec,
                             const vm_event *event, int count, spot *spots, vm_grid *grid) {
    vm_tabulation table;
    *grid = (vm_grid){spec->model->lines, spec->model->frequency, NULL};
    VM_TRY(vm_tabulation_init(ctx, pool, spec->model, event, 0, NULL, &table));
    for (spot *s = spots; s < spots + count; s++) {
        VM_NEW(ctx, pool, s->level, grid->count);
        for (int64_t line = 0; line < grid->count; line++) {
            double complex matrix[36];
            vm_psd_line(&table, s->point, line, matrix);
            s->level[line] = vm_von_mises_density(matrix);
        }
    }
    return true;
}

static bool add_event(vm_context *ctx, const vibmap_result *result, const vm_event *event,
                      json_t *entry) {
    VM_SCRATCH(scratch);
    const vm_model *model = result->spec.model;
    int count = VM_MIN(SPOTS, result->hot_count);
    spot spots[SPOTS] = {{0}};
    vm_grid grid;
    vm_put_text(ctx, entry, "name", event->name);
    json_t *loads = vm_put_json(ctx, entry, "loads", json_array());
    for (int i = 0; i < event->input_count; i++)
        VM_TRY(add_load(ctx, &event->inputs[i], vm_push_json(ctx, loads, json_object())));
    for (int i = 0; i < count; i++)
        spots[i].point = vm_row_point(&result->fields, result->hot[i]);
    VM_TRY((model->kind == VM_SHAPES ? modal_levels : tabulated_levels)(
        ctx, &scratch, &result->spec, event, count, spots, &grid));
    json_t *list = vm_put_json(ctx, entry, "spots", json_array());
    for (const spot *s = spots; s < spots + count; s++) {
        json_t *item = vm_push_json(ctx, list, json_object());
        double total = 0;
        vm_put_integer(ctx, item, "id", vm_id_at(&model->points, s->point));
        vm_put_json(
            ctx, item, "curve",
            curve_of(ctx, grid.count, grid.frequency, s->level, event->level * event->level));
        json_t *shares = vm_put_json(ctx, item, "shares", json_array());
        /* Reduced matrices come in coordinates that are not modes. */
        int modes =
            !s->share || (model->system && model->system->to_model) ? 0 : model->coordinates;
        for (int j = 0; j < modes; j++)
            total += s->share[j];
        for (int j = 0; total > 0 && j < modes; j++)
            vm_push_json(ctx, shares, vm_json_rounded(s->share[j] / total));
    }
    return vm_ok(ctx);
}

bool vm_add_spectra(vm_context *ctx, const vibmap_result *result, json_t *data) {
    json_t *events = vm_put_json(ctx, data, "events", json_array());
    for (int e = 0; !result->job && e < VM_MIN(result->spec.event_count, MOST_EVENTS); e++)
        VM_TRY(add_event(ctx, result, &result->spec.events[e],
                         vm_push_json(ctx, events, json_object())));
    return vm_ok(ctx);
}
