#include "model/welch.h"

#include "core/fft.h"

#include <math.h>

typedef struct {
    const vm_array *record;
    int segment;
    int64_t lines, padded;
    float *window, *series;
    float complex *spectra; /* `padded` for each component */
    fftwf_plan plan;
} estimator;

static double sample(const vm_array *a, int64_t point, int64_t t, int c) {
    return vm_array_value(a, point * a->stride[0] + t * a->stride[1] + c * a->stride[2]);
}

static bool find_mean(vm_context *ctx, const vm_array *record, int64_t point, double *mean) {
    for (int c = 0; c < record->shape[2]; c++)
        for (int64_t t = 0; t < record->shape[1]; t++) {
            mean[c] += sample(record, point, t, c) / (double)record->shape[1];
            if (!isfinite(mean[c]))
                return VM_REFUSE(
                    ctx, "%s: sample %lld of point %lld is NaN or infinite; correct the record",
                    record->name, (long long)t + 1, (long long)point + 1);
        }
    return true;
}

static void add_segment(const estimator *e, int64_t point, int64_t first, const double *mean,
                        double scale, double complex *psd) {
    int n = (int)e->record->shape[2];
    for (int c = 0; c < n; c++) {
        for (int t = 0; t < e->segment; t++)
            e->series[t] = (float)(sample(e->record, point, first + t, c) - mean[c]) * e->window[t];
        fftwf_execute_dft_r2c(e->plan, e->series, e->spectra + c * e->padded);
    }
    /* The end lines are doubled like the others, since the trapezoid rule halves their width. */
    for (int64_t line = 0; line < e->lines; line++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                *psd++ += scale * (double complex)e->spectra[i * e->padded + line] *
                          conj(e->spectra[j * e->padded + line]);
}

bool vm_welch(vm_context *ctx, vm_pool *pool, double rate, int segment, vm_model *model) {
    VM_SCRATCH(scratch);
    const vm_array record = model->stress;
    int64_t n = model->components;
    int64_t points = model->points.count;
    estimator e = {.record = &record,
                   .segment = segment,
                   .lines = segment / 2 + 1,
                   .padded = vm_ceil_div(segment / 2 + 1, 8) * 8};
    double complex *psd = NULL;
    float *means = NULL;
    VM_NEW(ctx, pool, psd, points * e.lines * n * n);
    VM_NEW(ctx, pool, means, points * 6);
    VM_NEW(ctx, pool, model->frequency, e.lines);
    VM_NEW(ctx, &scratch, e.window, segment);
    VM_NEW(ctx, &scratch, e.series, segment);
    VM_NEW(ctx, &scratch, e.spectra, n * e.padded);
    VM_TRY(vm_plan_fft(ctx, &scratch, segment, false, e.series, e.spectra, &e.plan));
    for (int t = 0; t < segment; t++)
        e.window[t] = (float)(0.5 - 0.5 * cos(2 * M_PI * t / segment));
    for (int64_t line = 0; line < e.lines; line++)
        model->frequency[line] = rate * (double)line / segment;
    int64_t segments = 1 + (record.shape[1] - segment) / VM_MAX(segment / 4, 1);
    bool steady = false;
    for (int64_t point = 0; point < points; point++) {
        double mean[6] = {0};
        VM_TRY(vm_progress(ctx, "spectra", (double)point / (double)points) &&
               find_mean(ctx, &record, point, mean));
        for (int64_t s = 0; s < segments; s++)
            add_segment(&e, point, s * (segment / 4), mean,
                        2 / (rate * 0.375 * segment * (double)segments),
                        psd + point * e.lines * n * n);
        double variance = 0;
        for (int64_t i = 0; i < e.lines * n; i++)
            variance += creal(psd[(point * e.lines * n + i) * n + i % n]) * rate / segment;
        for (int c = 0; c < n; c++) {
            means[6 * point + model->order[c]] = (float)mean[c];
            steady |= mean[c] * mean[c] > 1e-4 * variance;
        }
    }
    model->lines = e.lines;
    model->stress = (vm_array){.name = record.name,
                               .data = (const char *)psd,
                               .kind = 'c',
                               .bytes = 8,
                               .dimensions = 4,
                               .shape = {points, e.lines, n, n}};
    vm_array_set_dense(&model->stress, false);
    if (steady)
        model->mean = vm_array_of_floats(record.name, means, (int64_t[]){points, 6, 0});
    return true;
}
