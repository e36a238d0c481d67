/* Time histories on the CPU: each thread synthesises a history and takes every point through it. */
#include "backend/backend.h"

#include "core/fft.h"
#include "extremes.h"
#include "synthesis.h"

#include <omp.h>
#include <string.h>

typedef struct {
    vm_context *ctx;
    const vm_lanes *lanes;
    const vm_simulation_work *work;
    vm_phase phase;
    fftwf_plan plan;
    int64_t bins;                /* lines kept for each coordinate */
    atomic_llong next, finished; /* histories taken, and segments done */
} job;

typedef struct {
    vm_complex *lines;
    float complex *spectrum;
    float *series, *spans, *open;
    vm_screening screening;
} buffers;

static bool allocate(vm_context *ctx, vm_pool *pool, const vm_signal *s, buffers *b) {
    VM_NEW(ctx, pool, b->spectrum, s->samples / 2 + 1);
    VM_NEW(ctx, pool, b->series, s->samples);
    return true;
}

static void synthesise(const job *j, const buffers *b, int64_t history, int64_t segment) {
    const vm_simulation_work *work = j->work;
    const vm_signal *s = &work->signal;
    int64_t spans = work->points == 0 ? 0
                                      : (work->channels.counted > 1 && !work->channels.apart
                                             ? s->samples / VM_SPAN_STEP
                                             : vm_used_spans(s));
    memset(b->lines, 0, (size_t)(s->coordinates * j->bins) * sizeof *b->lines);
    for (int64_t line = s->first_line; line < j->bins; line++)
        vm_add_line(s, work->gains, history, segment, line, b->lines, j->bins);
    for (int64_t c = 0; c < s->coordinates; c++) {
        memcpy(b->spectrum, b->lines + c * j->bins, (size_t)j->bins * sizeof *b->spectrum);
        memset(b->spectrum + j->bins, 0,
               (size_t)(s->samples / 2 + 1 - j->bins) * sizeof *b->spectrum);
        fftwf_execute_dft_c2r(j->plan, b->spectrum, b->series);
        for (int64_t span = 0; span < spans; span++)
            vm_make_span(b->series, s->samples, span,
                         b->spans + (span * s->coordinates + c) * VM_SPAN_SIZE);
        if (work->record)
            memcpy(vm_record_at(work, history, c, segment), b->series,
                   (size_t)s->used * sizeof *b->series);
    }
}

static bool report(job *j, double part) {
    return vm_advance(j->ctx, j->phase, (double)atomic_load(&j->finished) + part,
                      (double)(j->work->histories * j->work->signal.segments));
}

static bool track_every_span(job *j, const buffers *b, float *tracks) {
    const vm_simulation_work *work = j->work;
    int64_t spans = vm_used_spans(&work->signal);
    int64_t group = VM_MAX(16, 4096 / work->signal.coordinates); /* spans that stay in the cache */
    for (int64_t from = 0; from < spans; from += group) {
        VM_TRY(report(j, work->channels.counted ? 0 : (double)from / (double)spans));
        for (int64_t point = 0; point < work->points; point += j->lanes->count)
            j->lanes->extremes(work, work->weights + point * vm_weight_count(work), b->spans, from,
                               VM_MIN(from + group, spans), tracks + point);
    }
    return true;
}

static bool track_screened_spans(job *j, buffers *b, float *tracks) {
    const vm_simulation_work *work = j->work;
    vm_draw_outline(b->spans, work->signal.coordinates, &b->screening.outline);
    for (int64_t point = 0; point < work->points; point += j->lanes->count) {
        VM_TRY(report(j, work->channels.counted ? 0 : (double)point / (double)work->points));
        j->lanes->screen(work, work->weights + point * vm_weight_count(work), b->spans,
                         &b->screening, tracks + point);
    }
    return true;
}

static bool prepare_screening(const job *j, vm_pool *pool, vm_screening *screening) {
    const vm_simulation_work *work = j->work;
    vm_outline *outline = &screening->outline;
    if (!work->channels.skip || work->points == 0 || work->channels.peaks == 0)
        return true;
    outline->pairs = VM_MAX(vm_used_spans(&work->signal) - 2, 0) / 2;
    outline->couples = (work->signal.coordinates + 1) / 2;
    VM_NEW(j->ctx, pool, outline->unit, work->signal.coordinates);
    VM_NEW(j->ctx, pool, outline->reach, outline->pairs * outline->couples);
    VM_NEW(j->ctx, pool, outline->bend, work->signal.coordinates);
    VM_NEW(j->ctx, pool, outline->bending, 2 * outline->pairs);
    VM_NEW(j->ctx, pool, outline->sketch, outline->pairs * outline->couples);
    VM_NEW(j->ctx, pool, screening->rounded,
           (int64_t)2 * work->channels.peaks * outline->couples * j->lanes->count);
    VM_NEW(j->ctx, pool, screening->bounds, (int64_t)VM_LIST_SIZE * j->lanes->count);
    VM_NEW(j->ctx, pool, screening->names, VM_LIST_SIZE);
    return true;
}

static bool reduce(job *j, buffers *b, float *tracks) {
    const vm_simulation_work *work = j->work;
    if (work->channels.peaks > 0)
        VM_TRY(b->screening.outline.pairs ? track_screened_spans(j, b, tracks)
                                          : track_every_span(j, b, tracks));
    for (int64_t point = 0; point < work->points && work->channels.counted > 0;
         point += j->lanes->count) {
        VM_TRY(report(j, (double)point / (double)work->points));
        j->lanes->rainflow(work, work->weights + point * vm_weight_count(work), b->spans, b->open,
                           tracks + point);
    }
    return true;
}

static bool run_thread(job *j) {
    VM_SCRATCH(scratch);
    VM_FLUSH_DENORMALS;
    const vm_simulation_work *work = j->work;
    const vm_signal *s = &work->signal;
    buffers b = {0};
    VM_TRY(allocate(j->ctx, &scratch, s, &b) && prepare_screening(j, &scratch, &b.screening));
    VM_NEW(j->ctx, &scratch, b.lines, s->coordinates * j->bins);
    VM_NEW(j->ctx, &scratch, b.spans, s->samples / VM_SPAN_STEP * s->coordinates * VM_SPAN_SIZE);
    VM_NEW(j->ctx, &scratch, b.open, (int64_t)VM_RAINFLOW_DEPTH * VM_MAX_LANES);
    for (int64_t history = 0; (history = atomic_fetch_add(&j->next, 1)) < work->histories;) {
        float *tracks =
            work->points ? work->tracks + history * VM_TRACKS(work->channels) * work->points : NULL;
        for (int64_t i = 0; tracks && i < VM_TRACKS(work->channels) * work->points; i++)
            tracks[i] = vm_track_start(&work->channels, (int)(i / work->points));
        for (int64_t segment = 0; segment < s->segments; segment++) {
            synthesise(j, &b, history, segment);
            VM_TRY(report(j, 0) && reduce(j, &b, tracks));
            atomic_fetch_add(&j->finished, 1);
        }
    }
    return true;
}

/* Each thread holds a segment of every coordinate; together they stay within 4 GB. */
static int threads_for(const vm_context *ctx, const vm_simulation_work *work) {
    int64_t each = work->signal.samples * (6 * (int64_t)work->signal.coordinates + 8);
    int64_t threads = VM_MIN(work->histories, ((int64_t)4 << 30) / each);
    return (int)VM_MAX(1, VM_MIN(threads, ctx->threads));
}

bool vm_cpu_simulate(vm_context *ctx, vm_backend *backend, const vm_simulation_work *work,
                     vm_phase phase) {
    VM_SCRATCH(scratch);
    const vm_signal *s = &work->signal;
    job j = {.ctx = ctx,
             .lanes = backend->lanes,
             .work = work,
             .phase = phase,
             .bins = s->first_line + s->lines};
    buffers b;
    VM_TRY(allocate(ctx, &scratch, s, &b) &&
           vm_plan_fft(ctx, &scratch, s->samples, true, b.series, b.spectrum, &j.plan));

#pragma omp parallel num_threads(threads_for(ctx, work))
    run_thread(&j);
    return vm_ok(ctx);
}
