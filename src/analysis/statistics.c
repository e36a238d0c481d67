/* From the extremes and damages of histories to a point's fields. */
#include "analysis/validate.h"

#include "endurance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MEAN, ERROR, FIRST_PERCENTILE, STATISTICS = FIRST_PERCENTILE + 3 };
static const int percentiles[STATISTICS - FIRST_PERCENTILE] = {5, 50, 95};

static bool add_quantity(vm_pool *pool, vm_validation *v, int quantity, const char *name) {
    vm_field_kind kind = quantity >= VM_MC_CRITERION ? VM_RATIO : VM_STRESS;
    v->field_of[quantity] = v->fields.count;
    VM_TRY(vm_add_field(v->ctx, pool, &v->fields, kind, false, "mc_%s", name) &&
           vm_add_field(v->ctx, pool, &v->fields, kind, false, "mc_%s_se", name));
    for (int i = 0; i < VM_COUNT(percentiles); i++)
        VM_TRY(vm_add_field(v->ctx, pool, &v->fields, kind, false, "mc_%s_p%02d", name,
                            percentiles[i]));
    return true;
}

bool vm_prepare_validation(vm_pool *pool, vm_validation *v) {
    static const char *const parts[VM_MC_CRITERION] = {"sqrt_j2a", "hull",         "s_max",
                                                       "p_max",    "matake_shear", "matake_sigma"};
    const vm_spec *spec = v->spec;
    vm_layout *l = &v->layout;
    l->normal = VM_DEVIATORS;
    l->normals = spec->planes ? 1 : 3;
    int next = l->normal + l->normals;
    l->pressure = vm_has(spec->criteria, VM_CROSSLAND) ? next++ : -1;
    l->matake = vm_has(spec->criteria, VM_MATAKE) ? next : -1;
    l->channels.peaks = next + (l->matake >= 0 ? 3 : 0);
    l->channels.apart = spec->life.wanted && spec->life.stress == VM_PROJECTION;
    l->channels.skip = spec->monte_carlo.skip;
    for (int q = 0; q < VM_MC_QUANTITIES; q++) {
        bool wanted = q >= VM_MC_CRITERION
                          ? vm_has(spec->criteria, q - VM_MC_CRITERION)
                          : q < VM_MC_P_MAX || (q == VM_MC_P_MAX ? l->pressure : l->matake) >= 0;
        v->field_of[q] = -1;
        VM_TRY(
            !wanted ||
            add_quantity(pool, v, q,
                         q < VM_MC_CRITERION ? parts[q] : vm_criterion_names[q - VM_MC_CRITERION]));
    }
    v->life_field = v->fields.count;
    for (int i = 0; spec->life.wanted && i < 4; i++)
        VM_TRY(vm_add_field(v->ctx, pool, &v->fields, i < 2 ? VM_SECONDS : VM_RATIO, true,
                            "mc_%s%s", i < 2 ? "life" : "damage", i % 2 ? "_se" : ""));
    for (int f = 0; f < v->fields.count; f++)
        for (int64_t row = 0; row < v->fields.rows; row++)
            vm_field_set(&v->fields.field[f], row, NAN);
    VM_NEW(v->ctx, pool, v->rate, v->fields.rows);
    VM_NEW(v->ctx, pool, v->rate_variance, v->fields.rows);
    return true;
}

void vm_channel_probe(const vm_layout *l, const float *probes, int channel, double *probe) {
    int from = VM_PROBE_AXES + channel;
    vm_probe a = {{0}};
    if (channel >= l->channels.peaks)
        from = VM_PROBE_LIFE + channel - l->channels.peaks;
    else if (l->matake >= 0 && channel >= l->matake)
        from = channel == l->matake + 2 ? VM_PROBE_MATAKE_NORMAL : VM_PROBE_MATAKE_SHEAR;
    else if (channel >= l->normal)
        from = channel != l->pressure && l->normals == 1 ? VM_PROBE_S_MAX : -1;
    if (from >= 0)
        a = vm_load_stress(probes + (int64_t)from * VM_PROBE_ROWS);
    else if (channel == l->pressure)
        a.c[VM_PRESSURE] = 1;
    else
        a = vm_probe_of(vm_axis(channel - l->normal), vm_axis(channel - l->normal));
    for (int i = 0; i < VM_COMPONENTS; i++)
        probe[i] = l->matake >= 0 && channel == l->matake + 1 ? -a.c[i] : a.c[i];
}

/* A point with its mean stress read by each channel. */
typedef struct {
    const vm_layout *layout;
    const vm_sampled *point;
    int64_t histories;
    float steady[VM_MAX_CHANNELS];
    float mean_pressure;
    int normal; /* the channel that gives S_max */
} reading;

static float track(const reading *r, int64_t history, int index) {
    return r->point->tracks[(history * VM_TRACKS(r->layout->channels) + index) * r->point->stride];
}

static float peak(const reading *r, int64_t history, int channel) {
    return channel < 0 ? 0 : track(r, history, VM_TRACK_HIGHEST + channel);
}

static float part_of(const reading *r, int64_t h, int quantity) {
    const vm_layout *l = r->layout;
    float sum = 0;
    switch (quantity) {
    case VM_MC_SQRT_J2A:
        return track(r, h, VM_TRACK_NORM);
    case VM_MC_S_MAX:
        return peak(r, h, r->normal) + r->steady[VM_MAX(r->normal, 0)];
    case VM_MC_P_MAX:
        return peak(r, h, l->pressure) + r->mean_pressure;
    case VM_MC_MATAKE_SHEAR:
        return 0.5F * (peak(r, h, l->matake) +
                       peak(r, h, l->matake + 1)); /* a shear's sign is arbitrary */
    case VM_MC_MATAKE_NORMAL:
        return peak(r, h, l->matake + 2) + r->steady[VM_MAX(l->matake, 0) + 2];
    default:
        for (int i = 0; i < VM_DEVIATORS; i++)
            sum += powf(0.5F * (peak(r, h, i) + track(r, h, VM_TRACK_LOWEST + i)), 2);
        return sqrtf(sum);
    }
}

static float value_of(const reading *r, int64_t h, int quantity) {
    int k = quantity - VM_MC_CRITERION;
    if (k < 0)
        return part_of(r, h, quantity);
    if (k == VM_MATAKE)
        return vm_damage(r->point->c->line[k], part_of(r, h, VM_MC_MATAKE_SHEAR),
                         part_of(r, h, VM_MC_MATAKE_NORMAL));
    return vm_damage(r->point->c->line[k], part_of(r, h, VM_MC_SQRT_J2A),
                     vm_normal_term(k, part_of(r, h, VM_MC_S_MAX), r->mean_pressure,
                                    peak(r, h, r->layout->pressure)));
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Returns the mean, and gives the variance of that mean. */
static double mean_of(const double *samples, int64_t count, double *variance) {
    double mean = 0;
    *variance = 0;
    for (int64_t h = 0; h < count; h++)
        mean += samples[h] / (double)count;
    for (int64_t h = 0; h < count; h++)
        *variance += (samples[h] - mean) * (samples[h] - mean) / (double)(count * (count - 1));
    return mean;
}

/* The event and material with the largest mean stand for the point. */
static void take_quantity(const vm_validation *v, const reading *r, int quantity, double *samples) {
    const vm_field *fields = &v->fields.field[v->field_of[quantity]];
    int64_t row = r->point->row;
    double variance = 0;
    for (int64_t h = 0; h < r->histories; h++)
        samples[h] = value_of(r, h, quantity);
    double mean = mean_of(samples, r->histories, &variance);
    if (mean <= vm_field_value(&fields[MEAN], row))
        return;
    vm_field_set(&fields[MEAN], row, mean);
    vm_field_set(&fields[ERROR], row, sqrt(variance));
    qsort(samples, (size_t)r->histories, sizeof *samples, ascending);
    for (int i = 0; i < VM_COUNT(percentiles); i++) {
        double at = 0.01 * percentiles[i] * (double)(r->histories - 1);
        int64_t below = (int64_t)at;
        vm_field_set(&fields[FIRST_PERCENTILE + i], row,
                     samples[below] + (at - (double)below) * (samples[below + 1] - samples[below]));
    }
    for (int i = 0; quantity == v->density_quantity && i < v->density_count; i++)
        if (v->density_row[i] == row)
            memcpy(v->density_samples + i * r->histories, samples,
                   (size_t)r->histories * sizeof *samples);
}

/* Projections combine as in kernels/life.h, from their mean damages; the error follows to first
 * order. */
static bool take_damage(const vm_validation *v, const reading *r, double *samples) {
    const vm_channels *channels = &v->layout.channels;
    int first = VM_TRACK_DAMAGE(*channels);
    double k = r->point->c->life.curve.k;
    double sum = 0;
    double variance = 0;
    memset(samples, 0, (size_t)r->histories * sizeof *samples);
    for (int i = 0; first + i < VM_TRACKS(*channels); i++) {
        double mean = 0;
        for (int64_t h = 0; h < r->histories; h++)
            mean += track(r, h, first + i) / (double)r->histories;
        if (!isfinite(mean))
            return VM_FAIL(v->ctx, VIBMAP_ERROR_NUMERIC,
                           "rainflow counting at point %lld overflowed, from extreme stress or "
                           "over %d open cycles; check the load's level and the damping",
                           (long long)vm_row_id(&v->fields, r->point->row), VM_RAINFLOW_DEPTH);
        double term =
            (channels->apart ? r->point->probes[(VM_PROBE_LIFE + i) * VM_PROBE_ROWS + VM_COMPONENTS]
                             : 1) *
            pow(mean, 2 / k);
        sum += term;
        for (int64_t h = 0; mean > 0 && h < r->histories; h++)
            samples[h] += term * track(r, h, first + i) / mean;
    }
    double rate = r->point->per_second * pow(sum, k / 2);
    mean_of(samples, r->histories, &variance);
    v->rate[r->point->row] += rate;
    v->rate_variance[r->point->row] += sum > 0 ? variance * pow(rate / sum, 2) : 0;
    return true;
}

bool vm_take_statistics(const vm_validation *v, const vm_sampled *point, double *samples) {
    const vm_layout *l = &v->layout;
    reading r = {.layout = l,
                 .point = point,
                 .histories = v->spec->monte_carlo.histories,
                 .normal = l->normal};
    double mean[VM_COMPONENTS];
    vm_probe steady;
    vm_model_mean(v->spec->model, vm_row_point(&v->fields, point->row), mean);
    vm_to_invariant(mean);
    for (int i = 0; i < VM_COMPONENTS; i++)
        steady.c[i] = (float)mean[i];
    r.mean_pressure = steady.c[VM_PRESSURE];
    for (int c = 0; c < l->channels.peaks; c++) {
        double probe[VM_COMPONENTS];
        vm_channel_probe(l, point->probes, c, probe);
        for (int i = 0; i < VM_COMPONENTS; i++)
            r.steady[c] += (float)(probe[i] * mean[i]);
    }
    if (l->normals == 3) {
        double sums[3] = {0};
        float chosen = 0;
        for (int64_t h = 0; h < r.histories; h++)
            for (int i = 0; i < 3; i++)
                sums[i] += peak(&r, h, l->normal + i) / (double)r.histories;
        vm_largest_normal((float[]){(float)sums[0], (float)sums[1], (float)sums[2]}, steady,
                          &chosen);
        r.normal += (int)chosen;
    }
    for (int q = 0; q < VM_MC_QUANTITIES; q++)
        if (v->field_of[q] >= 0)
            take_quantity(v, &r, q, samples);
    return !l->channels.counted || take_damage(v, &r, samples);
}

void vm_take_life(const vm_validation *v) {
    const vm_field *fields = &v->fields.field[v->life_field];
    for (int64_t row = 0; v->spec->life.wanted && row < v->fields.rows; row++) {
        double rate = v->rate[row];
        double error = sqrt(v->rate_variance[row]);
        double values[4] = {1 / rate, rate > 0 ? error / rate / rate : 0,
                            rate * v->spec->life.exposure, error * v->spec->life.exposure};
        if (!(values[2] <= vm_field_value(&fields[2], row)))
            for (int i = 0; i < 4; i++)
                vm_field_set(&fields[i], row, values[i]);
        v->rate[row] = v->rate_variance[row] = 0;
    }
}
