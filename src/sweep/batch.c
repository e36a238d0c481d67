/* Cases that share a model, as one task: a tile of points meets them all while it is in the cache.
 */
#include "sweep/sweep.h"

#include "core/json.h"

#include <math.h>
#include <string.h>

bool vm_open_trial(const vm_context *ctx, vm_pool *pool, vm_context *trial) {
    *trial = (vm_context){.warnings = json_array(),
                          .progress = ctx->progress,
                          .progress_user = ctx->progress_user,
                          .owner = ctx->owner,
                          .threads = ctx->threads,
                          .ranks = 1};
    return vm_own_json(trial, pool, trial->warnings);
}

bool vm_is_case_failure(vm_context *ctx, const vm_context *trial) {
    vibmap_status status = (vibmap_status)atomic_load(&trial->status);
    return status == VIBMAP_ERROR_INPUT || status == VIBMAP_ERROR_NUMERIC ||
           VM_FAIL(ctx, status, "%s", trial->message);
}

bool vm_read_case(vm_context *trial, vm_pool *pool, const vm_cases *cases, int64_t index,
                  vm_model_cache *cache, vm_spec *spec) {
    VM_SCRATCH(scratch);
    vm_document document;
    return vm_case_document(trial, &scratch, cases, index, &document) &&
           vm_read_spec(trial, pool, &document, cache, spec);
}

/* The extremes of a column. */
typedef struct {
    double high, low, log_peaks;
    int64_t highest, lowest; /* points, counted from 1; 0 before the first */
} extremes;

typedef struct {
    int64_t index;
    vm_spec spec;
    json_t *warnings;
    int count;
    vm_column columns[VM_MAX_JOB_COLUMNS];
    const vm_field *envelope[VM_MAX_JOB_COLUMNS];
} member;

typedef struct {
    vm_sweep_state *sweep;
    uint64_t identity;
    int64_t mesh;
    vm_phase phase;
    const vm_fields *envelope;
    FILE *records;
    member *members;
    extremes *found; /* threads x members x VM_MAX_JOB_COLUMNS */
} batch;

static void combine(extremes *e, const extremes *other) {
    if (other->highest && (!e->highest || other->high > e->high ||
                           (other->high == e->high && other->highest < e->highest))) {
        e->high = other->high;
        e->highest = other->highest;
        e->log_peaks = other->log_peaks;
    }
    if (other->lowest && (!e->lowest || other->low < e->low ||
                          (other->low == e->low && other->lowest < e->lowest))) {
        e->low = other->low;
        e->lowest = other->lowest;
    }
}

static void scan(const vm_plan *plan, int s, const vm_column *column, const vm_chunk *chunk,
                 const double *values, extremes *e) {
    extremes own = {.high = e->highest ? e->high : -INFINITY};
    for (int i = chunk->count - 1; i >= 0; i--)
        if (values[i] >= own.high) {
            own.high = values[i];
            own.highest = chunk->first + i + 1;
        }
    for (int i = 0; column->kind == VM_SECONDS && i < chunk->count; i++)
        if (own.lowest ? values[i] < own.low : !isnan(values[i])) {
            own.low = values[i];
            own.lowest = chunk->first + i + 1;
        }
    if (own.highest)
        vm_merge(plan, s, &vm_log_peaks_column,
                 &(vm_chunk){own.highest - 1, 1, chunk->rows + (own.highest - 1 - chunk->first),
                             chunk->stride},
                 &own.log_peaks);
    combine(e, &own);
}

static bool collect(const vm_map_task *task, int thread, int64_t first, int count,
                    const float *rows, int64_t stride) {
    const vm_plan *plan = (const vm_plan *)task;
    const batch *b = plan->sink;
    const vm_chunk chunk = {first, count, rows, stride};
    double values[VM_CHUNK];
    for (int s = 0; s < plan->spec_count; s++) {
        const member *m = &b->members[s];
        VM_TRY(vm_check_chunk(plan->ctx, plan, s, &chunk));
        for (int c = 0; c < m->count; c++) {
            if (m->columns[c].kind == VM_DIRECTION)
                continue;
            vm_merge(plan, s, &m->columns[c], &chunk, values);
            scan(plan, s, &m->columns[c], &chunk, values,
                 &b->found[((int64_t)thread * plan->spec_count + s) * VM_MAX_JOB_COLUMNS + c]);
            if (m->envelope[c])
                vm_raise_envelope(m->envelope[c], first, count, values, m->index + 1);
        }
    }
    return true;
}

/* Prints a record, with the trial's warnings that are new. A few dozen say all that is useful. */
static bool print_record(const batch *b, int64_t index, const vm_context *trial, json_t *peaks) {
    VM_SCRATCH(scratch);
    vm_context *ctx = b->sweep->ctx;
    json_t *record = json_object();
    VM_TRY(vm_own_json(ctx, &scratch, record));
    vm_put_integer(ctx, record, "case", index + 1);
    if (peaks) {
        vm_put_integer(ctx, record, "mesh", b->mesh);
        vm_put_json(ctx, record, "peaks", json_incref(peaks));
    } else
        vm_put_text(ctx, record, "error", trial->message);
    json_t *warnings = vm_put_json(ctx, record, "warnings", json_array());
    for (size_t i = 0, known = 0;
         i < json_array_size(trial->warnings) && (known = json_array_size(ctx->warnings)) < 50;
         i++) {
        vm_warn(ctx, "%s", json_string_value(json_array_get(trial->warnings, i)));
        if (json_array_size(ctx->warnings) > known)
            vm_push_json(ctx, warnings, json_incref(json_array_get(trial->warnings, i)));
    }
    const char *line = vm_dump_json(ctx, &scratch, record, JSON_COMPACT);
    return vm_ok(ctx) && vm_write_string(ctx, line, b->records);
}

static void add_peak(vm_context *ctx, json_t *peaks, const char *prefix, const member *m, int c,
                     double value, int64_t point) {
    char name[64];
    stpcpy(stpcpy(name, prefix), m->columns[c].name);
    json_t *pair = vm_put_json(ctx, peaks, name, json_array());
    vm_push_json(ctx, pair, vm_json_number(value));
    vm_push_json(ctx, pair, json_integer(vm_id_at(&m->spec.model->points, point - 1)));
}

static bool write_map(const batch *b, const member *m) {
    const vm_sweep_state *s = b->sweep;
    vibmap_result result = {.spec = m->spec};
    vm_context trial;
    bool done = vm_open_trial(s->ctx, &result.pool, &trial);
    const char *folder =
        vm_format(&trial, &result.pool, "%s/cases/%lld", s->folder, (long long)m->index + 1);
    done = done && folder && json_array_extend(trial.warnings, m->warnings) == 0 &&
           vm_begin_summary(&trial, "run", s->backend, &result) &&
           vm_map_spec(&trial, s->backend, &result) && vm_finish_result(&trial, &result) &&
           vm_write_result(&trial, &result, folder);
    vm_pool_release(&result.pool);
    return done || (vm_ok(&trial) ? VM_NO_MEMORY(s->ctx)
                                  : VM_FAIL(s->ctx, (vibmap_status)atomic_load(&trial.status), "%s",
                                            trial.message));
}

static bool finish_member(const batch *b, vm_context *trial, int s, int count) {
    VM_SCRATCH(scratch);
    const member *m = &b->members[s];
    double peak[VM_MAX_JOB_COLUMNS] = {0};
    extremes all[VM_MAX_JOB_COLUMNS] = {{0}};
    json_t *peaks = json_object();
    VM_TRY(vm_own_json(b->sweep->ctx, &scratch, peaks));
    for (int c = 0; c < m->count; c++) {
        for (int64_t thread = 0; thread < trial->threads; thread++)
            combine(&all[c], &b->found[(thread * count + s) * VM_MAX_JOB_COLUMNS + c]);
        peak[c] = all[c].high;
        if (all[c].highest)
            add_peak(b->sweep->ctx, peaks, "max_", m, c, all[c].high, all[c].highest);
        if (all[c].lowest)
            add_peak(b->sweep->ctx, peaks, "min_", m, c, all[c].low, all[c].lowest);
    }
    if (m->spec.criteria)
        vm_check_peak_count(trial, &m->spec, all[vm_lead_of(&m->spec, peak)].log_peaks);
    for (size_t i = 0; i < json_array_size(m->warnings); i++)
        vm_warn(trial, "%s", json_string_value(json_array_get(m->warnings, i)));
    return (!b->sweep->cases.maps || !b->sweep->folder || write_map(b, m)) &&
           print_record(b, m->index, trial, peaks);
}

static bool compute(batch *b, vm_context *trial, vm_pool *pool, int count, vm_fields *envelope) {
    const vm_spec *specs[VM_LARGEST_BATCH];
    vm_plan plan;
    VM_TRY(vm_copy_envelope(trial, pool, b->envelope, envelope));
    VM_NEW(trial, pool, b->found, (int64_t)trial->threads * count * VM_MAX_JOB_COLUMNS);
    for (int s = 0; s < count; s++) {
        member *m = &b->members[s];
        specs[s] = &m->spec;
        m->count = vm_columns_of(&m->spec, m->columns);
        for (int c = 0; c < m->count; c++)
            m->envelope[c] =
                b->mesh == b->sweep->mesh ? vm_find_field(envelope, m->columns[c].name) : NULL;
    }
    VM_TRY(vm_make_plan(trial, pool, b->sweep->backend, specs, count, false, &plan));
    plan.sink = b;
    plan.task.collect = collect;
    plan.task.phase = b->phase;
    plan.task.work.identity = specs[0]->model->kind == VM_SHAPES ? b->identity : 0;
    return b->sweep->backend->map(trial, b->sweep->backend, &plan.task);
}

/* Sets `failed` if some of several cases are at fault, and leaves them all undone. */
static bool try_members(batch b, int count, bool *failed) {
    VM_SCRATCH(scratch);
    vm_context trial;
    vm_fields envelope;
    *failed = !vm_open_trial(b.sweep->ctx, &scratch, &trial) ||
              !compute(&b, &trial, &scratch, count, &envelope);
    if (*failed)
        return vm_is_case_failure(b.sweep->ctx, &trial) &&
               (count > 1 || print_record(&b, b.members->index, &trial, NULL));
    vm_merge_envelope(&envelope, b.envelope);
    for (int s = 0; s < count; s++)
        VM_TRY(finish_member(&b, &trial, s, count));
    return true;
}

bool vm_run_batch(vm_sweep_state *s, vm_model_cache *cache, uint64_t identity,
                  const int64_t *indices, int count, vm_phase phase, const vm_fields *envelope,
                  FILE *records) {
    VM_SCRATCH(scratch);
    batch b = {s, identity, 0, phase, envelope, records, NULL, NULL};
    int good = 0;
    VM_NEW(s->ctx, &scratch, b.members, count);
    for (int i = 0; i < count; i++) {
        vm_context trial;
        member *m = &b.members[good];
        m->index = indices[i];
        if (vm_open_trial(s->ctx, &scratch, &trial) &&
            vm_read_case(&trial, &scratch, &s->cases, m->index, cache, &m->spec) &&
            vm_check_assessed(&trial, &m->spec))
            b.members[good++].warnings = trial.warnings;
        else
            VM_TRY(vm_is_case_failure(s->ctx, &trial) && print_record(&b, m->index, &trial, NULL));
    }
    if (good > 0)
        b.mesh = vm_mesh_hash(&b.members->spec);
    /* After a failure the batch is halved, until the case at fault is alone. */
    for (int size = good; good > 0;) {
        bool failed = false;
        size = VM_MIN(size, good);
        VM_TRY(try_members(b, size, &failed));
        if (failed && size > 1) {
            size /= 2;
            continue;
        }
        b.members += size;
        good -= size;
        size *= 2;
    }
    return true;
}
