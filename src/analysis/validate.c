/* The Monte-Carlo reference: chooses the points and takes them through the back end in tiles. */
#include "analysis/validate.h"

#include "core/json.h"
#include "life.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { TILE_BYTES = 256 << 20, PROBE_VALUES = VM_PROBES * VM_PROBE_ROWS };

/* Points of one material, under one event. */
typedef struct {
    vm_validation *v;
    int event, material;
    const vm_case *c;
    int64_t count;
    const int64_t *rows;
    int64_t *points;
    float *probes;
    vm_phase phase;
} tile;

static bool keep_probes(const vm_map_task *task, int thread, int64_t first, int count,
                        const float *rows, int64_t stride) {
    const tile *t = ((const vm_plan *)task)->sink;
    (void)thread;
    for (int i = 0; i < count; i++)
        for (int k = 0; k < PROBE_VALUES; k++)
            t->probes[(first + i) * PROBE_VALUES + k] =
                rows[(t->c->row[VM_OUT_PROBES] + k) * stride + i];
    return true;
}

/* Counted stresses are divided by the amplitude that lasts a million cycles, so that their powers
 * stay within float32. */
static double counting_unit(const tile *t) {
    return vm_sn_amplitude(&t->v->spec->materials[t->material].sn, 1e6);
}

static void weigh_point(const tile *t, int64_t index, const vm_simulation_work *work, int width,
                        float *weights) {
    const vm_channels *channels = &work->channels;
    int count = channels->peaks + channels->counted;
    int64_t n = work->signal.coordinates;
    double probes[VM_MAX_CHANNELS][VM_COMPONENTS] = {{0}};
    for (int c = 0; c < count; c++)
        vm_channel_probe(&t->v->layout, t->probes + index * PROBE_VALUES, c, probes[c]);
    double counted = channels->counted ? t->c->level / counting_unit(t) : 0;
    for (int j = 0; j < n; j++) {
        double shape[VM_COMPONENTS];
        vm_source_shape(t->v->spec->model, t->points[index], j, shape);
        vm_to_invariant(shape);
        for (int c = 0; c < count; c++) {
            double sum = 0;
            for (int i = 0; i < VM_COMPONENTS; i++)
                sum += probes[c][i] * shape[i];
            weights[(c * n + j) * width] =
                (float)(sum * (c < channels->peaks ? t->c->level : counted));
        }
    }
}

/* Simulates `count` points of the tile from `first` on, which share the source. */
static bool simulate(const tile *t, const vm_source *source, int64_t first, int64_t count) {
    VM_SCRATCH(scratch);
    const vm_validation *v = t->v;
    vm_context *ctx = v->ctx;
    int width = v->backend->width;
    vm_simulation_work work = {.signal = source->signal,
                               .channels = v->layout.channels,
                               .gains = source->gains,
                               .histories = v->spec->monte_carlo.histories,
                               .points = vm_ceil_div(count, width) * width};
    work.channels.curve = t->c->life.curve;
    if (work.channels.counted)
        work.channels.curve.knee /= (float)counting_unit(t);
    float *weights = NULL;
    double *samples = NULL;
    VM_NEW(ctx, &scratch, weights, work.points * vm_weight_count(&work));
    VM_NEW(ctx, &scratch, work.tracks, work.histories * VM_TRACKS(work.channels) * work.points);
    VM_NEW(ctx, &scratch, samples, ctx->threads * work.histories);
    work.weights = weights;
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < count; i++)
        weigh_point(t, first + i, &work, width,
                    weights + i / width * width * vm_weight_count(&work) + i % width);
    double span = (t->phase.to - t->phase.from) / (double)t->count;
    VM_TRY(v->backend->simulate(ctx, v->backend, &work,
                                (vm_phase){t->phase.name, t->phase.from + span * (double)first,
                                           t->phase.from + span * (double)(first + count)}));
    double per_second = 1e-6 * vm_event_share(v->spec, t->event) /
                        (source->step * (double)((work.signal.used - 1) * work.signal.segments));
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < count; i++)
        vm_take_statistics(v,
                           &(vm_sampled){t->rows[first + i], t->c,
                                         t->probes + (first + i) * PROBE_VALUES, work.tracks + i,
                                         work.points, per_second},
                           samples + omp_get_thread_num() * work.histories);
    return vm_ok(ctx);
}

/* `shared` is the source of a model of shapes. */
static bool run_tile(tile t, vm_plan *plan, const vm_source *shared) {
    VM_SCRATCH(scratch);
    vm_validation *v = t.v;
    VM_NEW(v->ctx, &scratch, t.points, t.count);
    VM_NEW(v->ctx, &scratch, t.probes, t.count * PROBE_VALUES);
    for (int64_t i = 0; i < t.count; i++)
        t.points[i] = vm_row_point(&v->fields, t.rows[i]);
    vm_plan own = *plan;
    own.points = t.points;
    own.sink = &t;
    own.task.collect = keep_probes;
    own.task.source = NULL;
    own.task.work.count = t.count;
    own.task.phase = (vm_phase){t.phase.name, t.phase.from, t.phase.from};
    VM_TRY(v->backend->map(v->ctx, v->backend, &own.task));
    if (shared)
        return simulate(&t, shared, 0, t.count);
    for (int64_t i = 0; i < t.count; i++) {
        VM_SCRATCH(pool);
        vm_source source;
        VM_TRY(vm_make_source(v->ctx, &pool, v->backend, v->spec, t.event, t.points[i],
                              vm_copies_of(v), &source) &&
               simulate(&t, &source, i, 1));
    }
    return true;
}

static bool run_event(tile all, vm_plan *plan) {
    VM_SCRATCH(scratch);
    const vm_validation *v = all.v;
    const vm_channels *channels = &v->layout.channels;
    bool modal = v->spec->model->kind == VM_SHAPES;
    vm_source source;
    VM_TRY(!modal || vm_make_source(v->ctx, &scratch, v->backend, v->spec, all.event, 0,
                                    vm_copies_of(v), &source));
    int64_t each =
        4 * (PROBE_VALUES + v->spec->monte_carlo.histories * VM_TRACKS(*channels) +
             (int64_t)(channels->peaks + channels->counted) * v->spec->model->coordinates);
    int64_t size = VM_MIN(VM_MAX(TILE_BYTES / each / 32, 1) * 32, 32768);
    double span = (all.phase.to - all.phase.from) / (double)all.count;
    for (int64_t first = 0; first < all.count; first += size) {
        tile t = all;
        t.rows += first;
        t.count = VM_MIN(size, all.count - first);
        t.phase.from += span * (double)first;
        t.phase.to = t.phase.from + span * (double)t.count;
        VM_TRY(run_tile(t, plan, modal ? &source : NULL));
    }
    return true;
}

static bool run_all(vm_validation *v) {
    VM_SCRATCH(scratch);
    vm_context *ctx = v->ctx;
    const vm_spec *spec = v->spec;
    vm_plan plan;
    int64_t *rows = NULL;
    double parts = spec->material_count * spec->event_count;
    VM_NEW(ctx, &scratch, rows, v->fields.rows);
    VM_TRY(vm_make_plan(ctx, &scratch, v->backend, &spec, 1, true, &plan));
    for (int m = 0; m < spec->material_count; m++) {
        int64_t count = 0;
        for (int64_t row = vm_share(ctx, v->fields.rows, ctx->rank);
             row < vm_share(ctx, v->fields.rows, ctx->rank + 1); row++)
            if (!spec->materials[m].member ||
                spec->materials[m].member[vm_row_point(&v->fields, row)])
                rows[count++] = row;
        for (int e = 0; count > 0 && e < spec->event_count; e++) {
            int part = m * spec->event_count + e;
            VM_TRY(run_event((tile){v, e, m, vm_plan_case(&plan, 0, e, m), count, rows,
                                    .phase = {"histories", part / parts, (part + 1) / parts}},
                             &plan));
        }
        vm_take_life(v);
    }
    for (int i = 0; i < v->density_count; i++) {
        int owner = 0;
        while (vm_share(ctx, v->fields.rows, owner + 1) <= v->density_row[i])
            owner++;
        VM_TRY(vm_broadcast(ctx, v->density_samples + i * spec->monte_carlo.histories,
                            spec->monte_carlo.histories * (int64_t)sizeof(double), owner));
    }
    return vm_gather_fields(ctx, &v->fields, 0);
}

enum { CHOSEN = 1, DENSITY = 2 };

/* Marks the model's points. Unless the job names others, the three worst chosen ones get a density.
 */
static bool mark_points(vm_context *ctx, const vibmap_result *result, uint8_t *marks) {
    VM_SCRATCH(scratch);
    const vm_monte_carlo *mc = &result->spec.monte_carlo;
    const vm_fields *map = &result->fields;
    int64_t *worst = NULL;
    int64_t count = VM_MIN(mc->worst, map->rows);
    VM_NEW(ctx, &scratch, worst, count);
    vm_worst_rows(result->lead, map->rows, count, worst);
    for (int64_t i = 0; i < count; i++)
        marks[vm_row_point(map, worst[i])] = CHOSEN;
    for (int64_t row = 0; !mc->worst && !mc->points.count && row < map->rows; row++)
        marks[vm_row_point(map, row)] = CHOSEN;
    for (int i = 0; i < mc->points.count + mc->density.count; i++) {
        int64_t point =
            i < mc->points.count ? mc->points.point[i] : mc->density.point[i - mc->points.count];
        if (!vm_is_assessed(&result->spec, point))
            return VM_REFUSE(ctx,
                             "%s: monte_carlo: point %lld has no fatigue data; choose another, or "
                             "add its material",
                             result->spec.document.name,
                             (long long)vm_id_at(&map->model->points, point));
        marks[point] |=
            i < mc->points.count && (mc->density.count || i >= 3) ? CHOSEN : CHOSEN | DENSITY;
    }
    for (int i = 0; !mc->density.count && !mc->points.count && i < VM_MIN(3, result->hot_count);
         i++)
        if (marks[vm_row_point(map, result->hot[i])])
            marks[vm_row_point(map, result->hot[i])] |= DENSITY;
    return true;
}

static bool choose_points(vm_pool *pool, const vibmap_result *result, vm_validation *v) {
    vm_context *ctx = v->ctx;
    int64_t points = v->spec->model->points.count;
    uint8_t *marks = NULL;
    VM_NEW(ctx, pool, marks, points);
    VM_TRY(mark_points(ctx, result, marks));
    v->density_quantity = -1;
    for (int k = 0; k < VM_CRITERIA; k++)
        if (strcmp(result->lead->name, vm_criterion_names[k]) == 0)
            v->density_quantity = VM_MC_CRITERION + k;
    VM_NEW(ctx, pool, v->fields.point, points);
    for (int64_t point = 0; point < points; point++) {
        if (marks[point] & DENSITY && v->density_quantity >= 0) {
            VM_GROW(ctx, pool, v->density_row, v->density_count);
            v->density_row[v->density_count++] = v->fields.rows;
        }
        if (marks[point])
            v->fields.point[v->fields.rows++] = point;
    }
    VM_NEW(ctx, pool, v->density_samples, v->density_count * v->spec->monte_carlo.histories);
    return true;
}

/* Adds the fields to the map's, with NaN at the points that were not chosen. */
static bool join_fields(const vm_validation *v, vibmap_result *result) {
    vm_fields *map = &result->fields;
    for (const vm_field *from = v->fields.field; from < v->fields.field + v->fields.count; from++) {
        const vm_field *to = vm_add_field(v->ctx, &result->pool, map, from->kind,
                                          from->wide != NULL, "%s", from->name);
        VM_TRY(to);
        for (int64_t row = 0, next = 0; row < map->rows; row++)
            vm_field_set(to, row,
                         next < v->fields.rows && v->fields.point[next] == vm_row_point(map, row)
                             ? vm_field_value(from, next++)
                             : NAN);
    }
    return true;
}

bool vm_validate(vm_context *ctx, const vm_document *document, vm_backend *backend,
                 vibmap_result *result) {
    VM_SCRATCH(scratch);
    VM_TRY(vm_run(ctx, document, backend, result));
    const vm_spec *spec = &result->spec;
    double start = vm_now();
    vm_validation v = {
        .ctx = ctx, .backend = backend, .spec = spec, .fields = {.model = spec->model}};
    json_t *timing = json_object_get(result->summary, "timing");
    json_t *summary = vm_put_json(ctx, result->summary, "validation", json_object());
    vm_put_text(ctx, result->summary, "command", "validate");
    v.layout.channels.counted = spec->life.wanted ? vm_life_probes(spec->life.stress) : 0;
    VM_TRY(choose_points(&scratch, result, &v) && vm_prepare_validation(&scratch, &v) &&
           vm_export_histories(&v, result, summary) && run_all(&v) && join_fields(&v, result));
    vm_put_integer(ctx, summary, "histories", spec->monte_carlo.histories);
    vm_put_integer(ctx, summary, "seed", spec->monte_carlo.seed);
    vm_put_integer(ctx, summary, "points", v.fields.rows);
    vm_put_number(ctx, summary, "spectral_s", vm_number_in(timing, "compute_s"));
    vm_put_number(ctx, summary, "time_s", vm_now() - start);
    vm_put_number(ctx, timing, "compute_s", vm_number_in(timing, "compute_s") + vm_now() - start);
    vm_compare_maps(&v, &result->fields, summary);
    return vm_ok(ctx);
}
