/* Stress histories of chosen points, as .npy files of shape (histories, samples, 6). */
#include "analysis/validate.h"

#include "core/json.h"
#include "io/npy.h"
#include "io/writers.h"

#include <string.h>

typedef struct {
    vm_simulation_work work; /* with its record */
    int64_t samples;
    double level;
    const vm_model *model;
    int64_t point;
    double *shapes;
} history;

static char *format_samples(const void *source, int64_t from, int64_t to, char *out) {
    const history *h = source;
    double mean[6];
    vm_model_mean(h->model, h->point, mean);
    for (int64_t i = from; i < to; i++) {
        double stress[6] = {0};
        for (int64_t j = 0; j < h->work.signal.coordinates; j++)
            for (int c = 0; c < 6; c++)
                stress[c] += h->shapes[6 * j + c] *
                             vm_record_at(&h->work, i / h->samples, j, 0)[i % h->samples];
        for (int c = 0; c < 6; c++)
            out = mempcpy(out, &(float){(float)(mean[c] + h->level * stress[c])}, sizeof(float));
    }
    return out;
}

static bool write_history(vm_context *ctx, const void *content, FILE *file) {
    const history *h = content;
    vm_write_npy_header(file, "f4", 3, (int64_t[]){h->work.histories, h->samples, 6});
    return vm_write_items(ctx, file, h->work.histories * h->samples, 6 * sizeof(float),
                          format_samples, h);
}

static bool record(vm_context *ctx, vm_backend *backend, vibmap_result *result, int event,
                   int copies, history *h, double *step, double *bytes) {
    VM_SCRATCH(scratch);
    vm_source source;
    VM_TRY(vm_make_source(ctx, &scratch, backend, &result->spec, event, h->point, copies, &source));
    h->work = (vm_simulation_work){.signal = source.signal,
                                   .gains = source.gains,
                                   .histories = result->spec.monte_carlo.exported_histories};
    h->samples = source.signal.segments * source.signal.used;
    *step = source.step;
    *bytes += 4.0 * (double)h->work.histories * source.signal.coordinates * (double)h->samples;
    if (*bytes > 2e9)
        return VM_FAIL(ctx, VIBMAP_ERROR_MEMORY,
                       "the histories to export would take %.3g GB of memory, and the limit is 2; "
                       "export fewer, or shorten the duration",
                       *bytes / 1e9);
    VM_NEW(ctx, &result->pool, h->work.record,
           h->work.histories * source.signal.coordinates * h->samples);
    return backend->simulate(ctx, backend, &h->work, (vm_phase){"exporting", 0, 1});
}

static const char *name_of(vm_context *ctx, vibmap_result *result, int event, int64_t point) {
    const vm_model *model = result->spec.model;
    char face[32] = "";
    char suffix[32] = "";
    if (model->face.data)
        snprintf(face, sizeof face, "-face%g", vm_array_at(&model->face, point, 0));
    if (result->spec.event_count > 1)
        snprintf(suffix, sizeof suffix, "-event%d", event + 1);
    return vm_format(ctx, &result->pool, "histories/%lld%s%s.npy",
                     (long long)vm_id_at(&model->points, point), face, suffix);
}

bool vm_export_histories(const vm_validation *v, vibmap_result *result, json_t *summary) {
    vm_context *ctx = v->ctx;
    const vm_spec *spec = v->spec;
    const vm_selection *points = &spec->monte_carlo.exported;
    json_t *list = vm_put_json(ctx, summary, "exports", json_array());
    double bytes = 0;
    double step = 0;
    for (int e = 0; e < spec->event_count && points->count > 0 && ctx->rank == 0; e++) {
        history *all = NULL;
        VM_NEW(ctx, &result->pool, all, points->count);
        for (int i = 0; i < points->count; i++) {
            history *h = &all[i];
            *h = (history){all->work,   all->samples,     spec->events[e].level,
                           spec->model, points->point[i], NULL};
            if (i == 0 || spec->model->kind != VM_SHAPES)
                VM_TRY(record(ctx, v->backend, result, e, vm_copies_of(v), h, &step, &bytes));
            VM_NEW(ctx, &result->pool, h->shapes, 6 * (int64_t)h->work.signal.coordinates);
            for (int j = 0; j < h->work.signal.coordinates; j++)
                vm_source_shape(spec->model, h->point, j, h->shapes + 6 * (int64_t)j);
            const char *name = name_of(ctx, result, e, h->point);
            VM_TRY(vm_attach(ctx, result, (vm_attachment){name, write_history, h}));
            json_t *entry = vm_push_json(ctx, list, json_object());
            vm_put_text(ctx, entry, "file", name);
            vm_put_number(ctx, entry, "time_step", step);
            vm_put_integer(ctx, entry, "samples_a_segment", h->work.signal.used);
        }
    }
    return vm_ok(ctx);
}
