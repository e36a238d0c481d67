#include "analysis/plan.h"

#include <math.h>
#include <string.h>

static uint32_t orders_of(const vm_spec *spec) {
    uint32_t orders = 1U << VM_M0 | 1U << VM_M2 | 1U << VM_M4;
    if (spec->refined)
        orders |= 1U << VM_M1 | 1U << VM_COHERENCE;
    if (spec->life.wanted && spec->life.method == VM_TOVO_BENASCIUTTI_075)
        orders |= 1U << VM_M075 | 1U << VM_M15;
    if (spec->life.wanted &&
        (spec->life.method == VM_TOVO_BENASCIUTTI || spec->life.method == VM_DIRLIK))
        orders |= 1U << VM_M1;
    return orders;
}

static uint32_t stages_of(const vm_spec *spec, bool probes) {
    return (spec->refined ? VM_STAGE_REFINED : 0) |
           (probes || spec->planes || vm_has(spec->criteria, VM_MATAKE) ? VM_STAGE_PLANES : 0) |
           (spec->life.wanted ? VM_STAGE_LIFE : 0) |
           (spec->reliability.samples ? VM_STAGE_RELIABILITY : 0);
}

/* What a pass is computed from. */
typedef struct {
    const vm_spec *spec;
    const vm_event *event;
} origin;

typedef struct {
    vm_context *ctx;
    vm_pool *pool;
    vm_map_work *work;
    vm_pass *passes;
    origin *origins;
    vm_hypercube_spec *hypercubes;
    bool probes, folds;
} builder;

/* Later stages fold more exactly, and a case must not depend on those that it is batched with. */
static int find_pass(builder *b, const vm_spec *spec, const vm_event *event) {
    uint32_t stages = stages_of(spec, b->probes);
    int pass = 0;
    while (pass < b->work->pass_count &&
           !((!b->folds || !b->passes[pass].stages == !stages) &&
             vm_same_excitation(b->origins[pass].event, event) &&
             vm_same_dynamics(spec->model, &b->origins[pass].spec->dynamics, &spec->dynamics)))
        pass++;
    if (pass == b->work->pass_count)
        b->origins[b->work->pass_count++] = (origin){spec, event};
    b->passes[pass].orders |= orders_of(spec);
    b->passes[pass].stages |= stages;
    return pass;
}

static int find_hypercube(builder *b, const vm_spec *spec) {
    vm_hypercube_spec wanted = {(uint64_t)spec->reliability.seed, b->work->sample_count,
                                (int32_t)spec->reliability.samples};
    for (int i = 0; i < b->work->hypercube_count; i++)
        if (b->hypercubes[i].seed == wanted.seed && b->hypercubes[i].count == wanted.count)
            return b->hypercubes[i].first;
    b->hypercubes[b->work->hypercube_count++] = wanted;
    b->work->sample_count += wanted.count;
    return wanted.first;
}

static void want(builder *b, vm_case *c, int output, int rows) {
    if (c->row[output] >= 0)
        return;
    c->row[output] = b->work->rows;
    b->work->rows += rows;
}

static void make_case(builder *b, const vm_spec *spec, const vm_event *event,
                      const vm_material *material, vm_case *c) {
    vm_column columns[VM_MAX_JOB_COLUMNS];
    *c = (vm_case){.level = (float)event->level,
                   .log_duration = (float)(log(event->duration) +
                                           log(vm_reference_frequency(spec->model, event))),
                   .refined = spec->refined,
                   .planes = spec->planes,
                   .life = vm_life_rule_of(material, &spec->life),
                   .samples = (int32_t)spec->reliability.samples,
                   .limit_cov = (float)spec->reliability.limit_cov};
    if (c->samples)
        c->first_sample = find_hypercube(b, spec);
    for (int k = 0; k < VM_CRITERIA; k++)
        if (vm_has(spec->criteria, k))
            c->line[k] = vm_criterion_line_of(material, (vm_criterion)k, spec->goodman_sines);
    memset(c->row, 0xff, sizeof c->row);
    for (int i = 0, count = vm_columns_of(spec, columns); i < count; i++)
        want(b, c, columns[i].output, columns[i].kind == VM_DIRECTION ? 3 : 1);
    want(b, c, VM_OUT_LOG_PEAKS, 1);
    if (b->probes)
        want(b, c, VM_OUT_PROBES, VM_PROBES * VM_PROBE_ROWS);
}

static bool make_cases(builder *b, vm_plan *plan) {
    vm_map_work *work = b->work;
    vm_case *cases = NULL;
    VM_NEW(b->ctx, b->pool, plan->first_case, plan->spec_count);
    /* first_case holds each event's pass, until the passes' sizes are known. */
    for (int s = 0; s < plan->spec_count; s++) {
        const vm_spec *spec = plan->specs[s];
        VM_NEW(b->ctx, b->pool, plan->first_case[s], spec->event_count);
        for (int e = 0; e < spec->event_count; e++)
            b->passes[plan->first_case[s][e] = find_pass(b, spec, &spec->events[e])].cases +=
                spec->material_count;
    }
    for (vm_pass *pass = b->passes; pass < b->passes + work->pass_count; pass++) {
        pass->first_case = work->case_count;
        work->case_count += pass->cases;
        pass->cases = 0;
    }
    VM_NEW(b->ctx, b->pool, cases, work->case_count);
    for (int s = 0; s < plan->spec_count; s++)
        for (int e = 0; e < plan->specs[s]->event_count; e++) {
            const vm_spec *spec = plan->specs[s];
            vm_pass *pass = &b->passes[plan->first_case[s][e]];
            plan->first_case[s][e] = pass->first_case + pass->cases;
            for (int m = 0; m < spec->material_count; m++)
                make_case(b, spec, &spec->events[e], &spec->materials[m],
                          &cases[pass->first_case + pass->cases++]);
        }
    work->program.cases = cases;
    return true;
}

static bool factor_pass(vm_context *ctx, origin from, uint32_t orders, vm_factors *factors) {
    VM_SCRATCH(scratch);
    vm_transfer transfer;
    return vm_transfer_init(ctx, &scratch, from.spec->model, &from.spec->dynamics, from.event,
                            &transfer) &&
           vm_modal_factors(ctx, &transfer, orders, factors);
}

/* Each pass has a pool of its own, since threads share them out. */
static bool factor_passes(builder *b, float *values, int64_t *terms) {
    vm_map_work *work = b->work;
    vm_factors *factors = NULL;
    vm_pool *pools = NULL;
    VM_NEW(b->ctx, b->pool, factors, work->pass_count);
    VM_NEW(b->ctx, b->pool, pools, work->pass_count);
    for (int p = 0; p < work->pass_count; p++) {
        VM_TRY(vm_own(b->ctx, b->pool, &pools[p], vm_release_nested));
        factors[p].values = values + b->passes[p].source;
        factors[p].pool = b->folds ? &pools[p] : NULL;
        factors[p].rates_only = !b->passes[p].stages;
        b->passes[p].foldings = factors[p].foldings;
    }
    /* With one pass the threads are left to its own loops. */
    if (work->pass_count == 1)
        factor_pass(b->ctx, b->origins[0], b->passes->orders, factors);
    else {
#pragma omp parallel for schedule(dynamic) num_threads(b->ctx->threads)
        for (int p = 0; p < work->pass_count; p++)
            factor_pass(b->ctx, b->origins[p], b->passes[p].orders, &factors[p]);
    }
    for (int p = 0; p < work->pass_count; p++) {
        work->stand_ins = VM_MAX(work->stand_ins, factors[p].stand_ins);
        *terms += factors[p].terms;
    }
    return vm_ok(b->ctx);
}

static bool make_factors(builder *b, vm_plan *plan) {
    vm_map_work *work = b->work;
    const vm_array *stress = &plan->model->stress;
    float *factors = NULL;
    work->program.modes = vm_padded_modes(plan->model->coordinates);
    work->values += VM_COMPONENTS * work->program.modes;
    for (vm_pass *pass = b->passes; pass < b->passes + work->pass_count; pass++) {
        pass->source = work->factor_count;
        work->factor_count +=
            __builtin_popcount(pass->orders) * VM_FACTOR_SIZE(work->program.modes);
    }
    VM_NEW(b->ctx, b->pool, factors, work->factor_count);
    work->program.factors = factors;
    plan->plain = vm_array_is_plain(stress, 2);
    plan->standard = plan->plain && plan->model->components == VM_COMPONENTS;
    for (int i = 0; i < plan->model->components; i++)
        plan->standard &= plan->model->order[i] == i;
    if (stress->stride[0] > stress->stride[1]) {
        plan->task.source = stress->data;
        plan->task.source_stride = stress->stride[0];
    }
    return factor_passes(b, factors, &plan->terms);
}

static bool make_tables(builder *b, vm_plan *plan) {
    VM_NEW(b->ctx, b->pool, plan->tables, b->work->pass_count);
    for (int p = 0; p < b->work->pass_count; p++) {
        b->passes[p].source = b->work->values;
        b->work->values += __builtin_popcount(b->passes[p].orders) * VM_PAIRS;
        VM_TRY(vm_tabulation_init(b->ctx, b->pool, plan->model, b->origins[p].event,
                                  b->passes[p].orders, plan->lanes->sum_lines, &plan->tables[p]) &&
               vm_check_lines(b->ctx, &plan->tables[p]));
    }
    return true;
}

bool vm_make_plan(vm_context *ctx, vm_pool *pool, const vm_backend *backend,
                  const vm_spec *const *specs, int count, bool probes, vm_plan *plan) {
    const vm_model *model = specs[0]->model;
    *plan = (vm_plan){.task = {.work = {.values = VM_COMPONENTS, .count = model->points.count},
                               .phase = {"mapping", 0, 1},
                               .stage = vm_stage_points},
                      .ctx = ctx,
                      .model = model,
                      .lanes = backend->lanes,
                      .specs = specs,
                      .spec_count = count};
    builder b = {.ctx = ctx,
                 .pool = pool,
                 .work = &plan->task.work,
                 .probes = probes,
                 .folds = backend->folds && model->kind == VM_SHAPES};
    int events = 0;
    for (int s = 0; s < count; s++)
        events += specs[s]->event_count;
    VM_NEW(ctx, pool, b.passes, events);
    VM_NEW(ctx, pool, b.origins, events);
    VM_NEW(ctx, pool, b.hypercubes, count);
    b.work->passes = b.passes;
    b.work->hypercubes = b.hypercubes;
    return make_cases(&b, plan) &&
           (model->kind == VM_SHAPES ? make_factors(&b, plan) : make_tables(&b, plan));
}
