/* A sweep: its cases in order of their model, in batches that the processes take in turn. */
#include "sweep/sweep.h"

#include "core/json.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t model, index;
} pending;

static bool model_of(vm_sweep_state *s, int64_t index, int64_t *model) {
    VM_SCRATCH(scratch);
    vm_context trial;
    vm_document document;
    *model = 1;
    if (!vm_open_trial(s->ctx, &scratch, &trial) ||
        !vm_case_document(&trial, &scratch, &s->cases, index, &document))
        return vm_is_case_failure(s->ctx, &trial);
    json_t *identity = vm_model_identity(&document);
    const char *text = vm_own_json(s->ctx, &scratch, identity)
                           ? vm_dump_json(s->ctx, &scratch, identity, JSON_COMPACT | JSON_SORT_KEYS)
                           : NULL;
    VM_TRY(text);
    /* FNV-1a: all 63 bits count here, since two models with one hash would be taken for the same.
     */
    uint64_t hash = 0xcbf29ce484222325;
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    *model = (int64_t)(hash >> 1 | 2);
    return true;
}

static int by_model(const void *first, const void *second) {
    const pending *a = first;
    const pending *b = second;
    return a->model != b->model ? (a->model > b->model) - (a->model < b->model)
                                : (a->index > b->index) - (a->index < b->index);
}

/* The first case that can be read stands for the sweep: its mesh is the envelope's. If there is
 * none, the job itself is at fault. */
static bool read_reference(vm_sweep_state *s, vibmap_result *result, int64_t *model) {
    char first[VM_MESSAGE_SIZE] = "";
    for (int64_t index = 0; index < s->cases.count; index++) {
        vm_pool *pool = NULL;
        vm_context trial;
        VM_NEW(s->ctx, &result->pool, pool, 1);
        VM_TRY(vm_progress(s->ctx, "reading", 0) &&
               vm_own(s->ctx, &result->pool, pool, vm_release_nested));
        if (vm_open_trial(s->ctx, pool, &trial) &&
            vm_read_case(&trial, pool, &s->cases, index, &(vm_model_cache){pool, NULL},
                         &result->spec)) {
            s->mesh = vm_mesh_hash(&result->spec);
            return json_array_extend(s->ctx->warnings, trial.warnings) == 0
                       ? model_of(s, index, model)
                       : VM_NO_MEMORY(s->ctx);
        }
        VM_TRY(vm_is_case_failure(s->ctx, &trial));
        if (index == 0)
            memcpy(first, trial.message, sizeof first);
        vm_pool_release(pool);
    }
    return VM_REFUSE(s->ctx, "%s (in case 1, and no other case can be read either)", first);
}

/* Gathers every process's records and envelope, and commits them. */
static bool end_round(vm_sweep_state *s, const char *records, int64_t length,
                      const vm_fields *own) {
    VM_SCRATCH(scratch);
    vm_context *ctx = s->ctx;
    vm_fields other = {0};
    vm_text_stream all;
    if (ctx->ranks == 1)
        return vm_commit_records(s, records, length);
    VM_TRY(vm_copy_envelope(ctx, &scratch, own, &other) && vm_open_text(ctx, &all));
    for (int rank = 0; rank < ctx->ranks && vm_ok(ctx); rank++) {
        const vm_fields *envelope = rank == ctx->rank ? own : &other;
        int64_t size = length;
        char *text = vm_broadcast(ctx, &size, sizeof size, rank) && rank != ctx->rank
                         ? vm_alloc(ctx, &scratch, size, 1)
                         : (char *)records;
        if (!vm_ok(ctx) || size == 0 || !vm_broadcast(ctx, text, size, rank))
            continue;
        fwrite(text, 1, (size_t)size, all.file);
        for (const vm_field *f = envelope->field; f < envelope->field + envelope->count; f++)
            vm_broadcast(ctx, vm_field_data(f), vm_field_row_bytes(f) * envelope->rows, rank);
        vm_merge_envelope(envelope, &s->envelope);
    }
    return vm_close_text(ctx, &scratch, &all, &records) &&
           vm_commit_records(s, records, (int64_t)all.size);
}

typedef struct {
    vm_pool pool;
    int64_t loaded, reference; /* the models in `cache` and in the result */
    vm_model_cache cache, kept;
} models;

static bool run_round(vm_sweep_state *s, models *m, const pending *cases, int count,
                      vm_phase phase) {
    VM_SCRATCH(scratch);
    vm_text_stream stream;
    const char *records = NULL;
    int64_t indices[VM_LARGEST_BATCH];
    vm_fields own = s->envelope;
    for (int i = 0; i < count; i++)
        indices[i] = cases[i].index;
    if (count > 0 && (cases->model != m->loaded || !m->cache.model)) {
        vm_pool_release(&m->pool);
        m->cache = (vm_model_cache){&m->pool, NULL};
        m->loaded = cases->model;
    }
    VM_TRY((s->ctx->ranks == 1 || vm_copy_envelope(s->ctx, &scratch, &s->envelope, &own)) &&
           vm_open_text(s->ctx, &stream));
    if (count > 0)
        vm_run_batch(s, cases->model == m->reference ? &m->kept : &m->cache, (uint64_t)cases->model,
                     indices, count, phase, &own, stream.file);
    return vm_close_text(s->ctx, &scratch, &stream, &records) &&
           end_round(s, records, (int64_t)stream.size, &own);
}

static bool run_pending(vm_sweep_state *s, models *m) {
    VM_SCRATCH(scratch);
    vm_context *ctx = s->ctx;
    pending *list = NULL;
    int64_t count = 0;
    VM_NEW(ctx, &scratch, list, s->cases.count);
    for (int64_t index = 0; index < s->cases.count; index++) {
        list[count].index = index;
        if (!s->journal.offset[index])
            VM_TRY(vm_progress(ctx, "planning", (double)index / (double)s->cases.count) &&
                   model_of(s, index, &list[count++].model));
    }
    qsort(list, (size_t)count, sizeof *list, by_model);
    /* A large model gets smaller batches, so that a kill costs little. */
    int64_t size = VM_MIN(VM_MAX(6400000 / s->envelope.rows, 8), VM_LARGEST_BATCH);
    for (int64_t next = 0; next < count;) {
        int64_t share = VM_MIN(size, vm_ceil_div(count - next, ctx->ranks));
        vm_phase phase = {"cases", (double)next / (double)count, 0};
        const pending *mine = list;
        int taken = 0;
        for (int rank = 0; rank < ctx->ranks && next < count; rank++) {
            int64_t first = next;
            while (next < count && next - first < share && list[next].model == list[first].model)
                next++;
            if (rank == ctx->rank) {
                mine = list + first;
                taken = (int)(next - first);
            }
        }
        phase.to = (double)next / (double)count;
        VM_TRY(vm_advance(ctx, phase, 0, 1) && run_round(s, m, mine, taken, phase));
    }
    return true;
}

bool vm_sweep(vm_context *ctx, const vm_document *document, vm_backend *backend, const char *folder,
              bool restart, vibmap_result *result) {
    vm_sweep_state *s = NULL;
    vm_document own;
    models m = {0};
    VM_NEW(ctx, &result->pool, s, 1);
    *s = (vm_sweep_state){.ctx = ctx, .backend = backend, .folder = folder};
    VM_TRY(vm_begin_summary(ctx, "sweep", backend, result) &&
           vm_document_copy(ctx, &result->pool, document, &own) &&
           vm_read_cases(ctx, &result->pool, &own, &s->cases));
    VM_TRY(read_reference(s, result, &m.reference) &&
           vm_make_envelope(ctx, &result->pool, &result->spec, &s->envelope) &&
           vm_open_journal(s, &result->pool, restart));
    json_t *summary = vm_put_json(ctx, result->summary, "sweep", json_object());
    vm_put_integer(ctx, summary, "cases", s->cases.count);
    vm_put_integer(ctx, summary, "resumed", s->journal.finished);
    double start = vm_now();
    m.kept.model = result->spec.model;
    bool done = run_pending(s, &m);
    vm_pool_release(&m.pool);
    vm_put_number(ctx, json_object_get(result->summary, "timing"), "compute_s", vm_now() - start);
    result->job = own.root;
    VM_TRY(done && vm_rank_cases(s, result, summary));
    vm_unlock_journal(&s->journal);
    return true;
}
