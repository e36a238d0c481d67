/* A job's fields, from the rows of its events and materials. */
#include "analysis/plan.h"

#include <math.h>
#include <string.h>

const vm_column vm_log_peaks_column = {"log_peaks", VM_LABEL, VM_FEWEST, VM_OUT_LOG_PEAKS, 0};

static void add(vm_column **next, const char *name, const char *suffix, vm_field_kind kind,
                vm_merge_rule rule, int output, int leader) {
    **next = (vm_column){.kind = kind, .rule = rule, .output = output, .leader = leader};
    stpcpy(stpcpy((*next)++->name, name), suffix);
}

int vm_columns_of(const vm_spec *spec, vm_column *columns) {
    static const char *const statistics[VM_STATISTICS] = {"_min", "_mean", "_max",
                                                          "_failure_probability"};
    vm_column *next = columns;
    add(&next, "von_mises_rms", "", VM_STRESS, VM_WORST, VM_OUT_VON_MISES_RMS, 0);
    add(&next, "sqrt_j2a", "", VM_STRESS, VM_WORST, VM_OUT_SQRT_J2A, 0);
    add(&next, "s_max", "", VM_STRESS, VM_WORST, VM_OUT_S_MAX, 0);
    for (int k = 0; k < VM_CRITERIA; k++)
        if (vm_has(spec->criteria, k))
            add(&next, vm_criterion_names[k], "", VM_RATIO, VM_WORST, VM_OUT_CRITERION + k, 0);
    if (vm_has(spec->criteria, VM_MATAKE))
        add(&next, "matake_normal", "", VM_DIRECTION, VM_AT_WORST, VM_OUT_MATAKE_NORMAL,
            VM_OUT_CRITERION + VM_MATAKE);
    if (spec->life.wanted) {
        add(&next, "equivalent_rms", "", VM_STRESS, VM_WORST, VM_OUT_EQUIVALENT_RMS, 0);
        add(&next, "life", "", VM_SECONDS, VM_MINER_LIFE, VM_OUT_LOG_DAMAGE, 0);
        add(&next, "damage", "", VM_RATIO, VM_MINER_SUM, VM_OUT_LOG_DAMAGE, 0);
        if (spec->life.stress != VM_VON_MISES && spec->life.stress != VM_PROJECTION)
            add(&next, "plane_normal", "", VM_DIRECTION, VM_AT_WORST, VM_OUT_LIFE_NORMAL,
                VM_OUT_LOG_DAMAGE);
    }
    for (int k = 0; spec->reliability.samples && k < VM_MATAKE; k++)
        for (int s = 0; vm_has(spec->criteria, k) && s < VM_STATISTICS; s++)
            add(&next, vm_criterion_names[k], statistics[s],
                s == VM_FAILURES ? VM_PROBABILITY : VM_RATIO,
                s == VM_FAILURES ? VM_ANY_FAILS : VM_WORST,
                VM_OUT_RELIABILITY + k * VM_STATISTICS + s, 0);
    return (int)(next - columns);
}

bool vm_is_assessed(const vm_spec *spec, int64_t point) {
    for (int m = 0; m < spec->material_count; m++)
        if (!spec->materials[m].member || spec->materials[m].member[point])
            return true;
    return false;
}

bool vm_check_assessed(vm_context *ctx, const vm_spec *spec) {
    long long points = spec->model->points.count;
    long long left_out = 0;
    for (int64_t point = 0; spec->materials->member && point < points; point++)
        left_out += !vm_is_assessed(spec, point);
    if (left_out == points)
        return VM_REFUSE(ctx,
                         "%s: materials: no point of the model belongs to these; give fatigue data "
                         "for a material that it uses",
                         spec->document.name);
    if (left_out)
        vm_warn(ctx,
                "%lld of %lld points have no fatigue data and were left out; add their materials "
                "to assess them",
                left_out, points);
    return true;
}

static const float *row_of(const vm_chunk *chunk, const vm_case *c, int output) {
    return chunk->rows + c->row[output] * chunk->stride;
}

/* One material's values over the events, larger being worse. */
static void merge_events(const vm_plan *plan, int s, int material, const vm_column *column,
                         const vm_chunk *chunk, double *values) {
    const vm_spec *spec = plan->specs[s];
    int n = chunk->count;
    for (int e = 0; e < spec->event_count; e++) {
        const float *row = row_of(chunk, vm_plan_case(plan, s, e, material), column->output);
        double periods =
            vm_is_wide(column)
                ? vm_event_share(spec, e) * vm_reference_frequency(spec->model, &spec->events[e])
                : 0;
        if (vm_is_wide(column))
            for (int i = 0; i < n; i++)
                values[i] =
                    (e ? values[i] : 0) + (row[i] < -700 ? 0 : periods * exp(fmin(row[i], 600)));
        else if (column->rule == VM_FEWEST)
            for (int i = 0; i < n; i++)
                values[i] = e && values[i] > -row[i] ? values[i] : -row[i];
        else if (e == 0)
            for (int i = 0; i < n; i++)
                values[i] = row[i];
        else if (column->rule == VM_WORST)
            for (int i = 0; i < n; i++)
                values[i] = VM_MAX(values[i], row[i]);
        else
            for (int i = 0; i < n; i++)
                values[i] += (1 - values[i]) * row[i];
    }
}

static bool covers(const vm_plan *plan, const vm_material *material, int64_t index) {
    return !material->member || material->member[vm_plan_point(plan, index)];
}

static void merge_direction(const vm_plan *plan, int s, const vm_column *column,
                            const vm_chunk *chunk, double *values) {
    const vm_spec *spec = plan->specs[s];
    double worst[VM_CHUNK] = {0};
    for (int i = 0; i < 3 * chunk->count; i++)
        worst[i / 3] = values[i] = NAN;
    for (int m = 0; m < spec->material_count; m++)
        for (int e = 0; e < spec->event_count; e++) {
            const vm_case *c = vm_plan_case(plan, s, e, m);
            double offset = column->leader == VM_OUT_LOG_DAMAGE ? c->log_duration : 0;
            for (int i = 0; i < chunk->count; i++) {
                double value = row_of(chunk, c, column->leader)[i] + offset;
                if (!covers(plan, &spec->materials[m], chunk->first + i) || value <= worst[i])
                    continue;
                worst[i] = value;
                for (int axis = 0; axis < 3; axis++)
                    values[3 * i + axis] =
                        row_of(chunk, c, column->output)[axis * chunk->stride + i];
            }
        }
}

void vm_merge(const vm_plan *plan, int s, const vm_column *column, const vm_chunk *chunk,
              double *values) {
    const vm_spec *spec = plan->specs[s];
    int n = chunk->count;
    if (column->rule == VM_AT_WORST) {
        merge_direction(plan, s, column, chunk, values);
        return;
    }
    if (!spec->materials->member)
        merge_events(plan, s, 0, column, chunk, values);
    else
        for (int i = 0; i < n; i++)
            values[i] = NAN;
    for (int m = 0; m < spec->material_count && spec->materials->member; m++) {
        double own[VM_CHUNK] = {0};
        merge_events(plan, s, m, column, chunk, own);
        for (int i = 0; i < n; i++)
            if (covers(plan, &spec->materials[m], chunk->first + i) && !(own[i] <= values[i]))
                values[i] = own[i];
    }
    for (int i = 0; column->rule == VM_FEWEST && i < n; i++)
        values[i] = -values[i];
    for (int i = 0; column->rule == VM_MINER_LIFE && i < n; i++)
        values[i] = 1 / values[i];
    for (int i = 0; column->rule == VM_MINER_SUM && i < n; i++)
        values[i] *= spec->life.exposure;
}

static bool refuse_point(vm_context *ctx, const vm_model *model, int64_t point) {
    long long id = vm_id_at(&model->points, point);
    double stress[VM_COMPONENTS];
    for (int j = -1; j < model->coordinates; j++) {
        if (j < 0)
            vm_model_mean(model, point, stress);
        else
            vm_model_shape(model, point, j, stress);
        for (int i = 0; i < VM_COMPONENTS; i++) {
            if (!isfinite(stress[i]) && j < 0)
                return VM_REFUSE(
                    ctx, "%s: the mean stress of point %lld is NaN or infinite; correct the export",
                    model->mean.name, id);
            if (!isfinite(stress[i]))
                return VM_REFUSE(ctx,
                                 "%s: the stress of point %lld in mode %d is NaN or infinite; "
                                 "correct the export",
                                 model->name, id, j + 1);
        }
    }
    return VM_REFUSE(
        ctx, "%s: the stress at point %lld is beyond 1e18; check the units and the load's level",
        model->name, id);
}

bool vm_check_chunk(vm_context *ctx, const vm_plan *plan, int s, const vm_chunk *chunk) {
    for (int e = 0; e < plan->specs[s]->event_count; e++) {
        const float *row = row_of(chunk, vm_plan_case(plan, s, e, 0), VM_OUT_VON_MISES_RMS);
        int sound = 0;
        for (int i = 0; i < chunk->count; i++)
            sound += row[i] < 1e18F;
        for (int i = 0; sound < chunk->count && i < chunk->count; i++) {
            int64_t point = vm_plan_point(plan, chunk->first + i);
            if (!(row[i] < 1e18F) && vm_is_assessed(plan->specs[s], point))
                return refuse_point(ctx, plan->model, point);
        }
    }
    return true;
}

void vm_check_peak_count(vm_context *ctx, const vm_spec *spec, double log_peaks) {
    if (log_peaks < log(10))
        vm_warn(ctx,
                "the worst point sees fewer than 10 peaks (N < 10) in the load's duration, where "
                "the asymptotic peak formula is unreliable; check with 'vibmap validate'");
    if (!spec->refined)
        return;
    bool damped = true;
    for (int j = 0;
         j < spec->dynamics.count && (!spec->model->system || j < spec->model->system->trusted);
         j++)
        damped &= spec->dynamics.ratio[j] > 0.00249 && spec->dynamics.ratio[j] < 0.1001;
    if (log_peaks < log(50) || log_peaks > log(1e6) || !damped)
        vm_warn(ctx, "the refined estimator is fitted for 50 to 1,000,000 peaks and damping of "
                     "0.25%% to 10%%, and this job lies outside; check with 'vibmap validate'");
    if (spec->model->kind != VM_SHAPES)
        vm_warn(ctx, "the refined estimator takes the damping from the shape of tabulated peaks, "
                     "which must be smooth and well resolved; check with 'vibmap validate'");
}
