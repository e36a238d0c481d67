/* One page that needs no network: its data as JSON, and the scripts that lay them out. The scripts
 * only ever insert text, so names from users' files cannot become markup. */
#include "report/report.h"

#include "core/json.h"
#include "io/writers.h"

#include <math.h>
#include <string.h>

static bool put_binary(vm_context *ctx, json_t *object, const char *key, const void *data,
                       int64_t bytes) {
    VM_SCRATCH(scratch);
    char *text = NULL;
    VM_NEW(ctx, &scratch, text, bytes / 3 * 4 + 4);
    return vm_put_json(ctx, object, key,
                       json_stringn_nocheck(text, (size_t)(vm_base64(data, bytes, text) - text))) !=
           NULL;
}

static bool add_mesh(vm_context *ctx, const vm_scene *scene, json_t *mesh) {
    VM_SCRATCH(scratch);
    const vm_surface *s = &scene->surface;
    const vm_fields *fields = &scene->result->fields;
    double *ids = NULL;
    float view[3][3];
    VM_NEW(ctx, &scratch, ids, s->vertices);
    for (int64_t v = 0; v < s->vertices; v++)
        ids[v] = s->row[v] < 0 ? -1 : (double)vm_row_id(fields, s->row[v]);
    vm_first_view(s, view);
    vm_put_json(ctx, mesh, "coarsened", json_boolean(s->coarsened));
    VM_TRY(put_binary(ctx, mesh, "xyz", s->xyz, 12 * s->vertices) &&
           put_binary(ctx, mesh, "corners", s->corners, 12 * s->triangles) &&
           put_binary(ctx, mesh, "ids", ids, 8 * s->vertices));
    VM_TRY(put_binary(ctx, mesh, "view", view, sizeof view) &&
           put_binary(ctx, mesh, "palette", vm_palette, sizeof vm_palette));
    json_t *values = vm_put_json(ctx, mesh, "values", json_object());
    for (int f = 0; f < fields->count; f++)
        VM_TRY(!s->values[f] ||
               put_binary(ctx, values, fields->field[f].name, s->values[f], 4 * s->vertices));
    return true;
}

/* Pairs of spectral and time-domain values: an even sample, and the hot spots. */
static void add_scatter(vm_context *ctx, const vibmap_result *result, const vm_field *time,
                        json_t *pairs) {
    enum { MOST = 3000 };
    int64_t step = 1 + json_integer_value(json_object_get(
                           json_object_get(result->summary, "validation"), "points")) /
                           MOST;
    for (int64_t i = -result->hot_count, seen = 0; i < result->fields.rows; i++) {
        int64_t row = i < 0 ? result->hot[-1 - i] : i;
        if (isnan(vm_field_value(time, row)) || (i >= 0 && seen++ % step != 0))
            continue;
        json_t *pair = vm_push_json(ctx, pairs, json_array());
        vm_push_json(ctx, pair, vm_json_rounded(vm_field_value(time, row)));
        vm_push_json(ctx, pair, vm_json_rounded(vm_field_value(result->lead, row)));
    }
}

static bool gather(vm_context *ctx, vm_pool *pool, const vm_scene *scene, json_t *data) {
    static const char *const kinds[] = {"stress",  "ratio",     "probability",
                                        "seconds", "direction", "label"};
    const vibmap_result *result = scene->result;
    vm_put_json(ctx, data, "summary", vm_copy_json(result->summary));
    vm_put_text(ctx, data, "name", basename(result->spec.document.name));
    json_t *fields = vm_put_json(ctx, data, "kinds", json_object());
    for (int f = 0; f < result->fields.count; f++)
        vm_put_text(ctx, fields, result->fields.field[f].name, kinds[result->fields.field[f].kind]);
    const char *name = result->lead ? vm_format(ctx, pool, "mc_%s", result->lead->name) : NULL;
    const vm_field *time = name ? vm_find_field(&result->fields, name) : NULL;
    if (time)
        add_scatter(ctx, result, time, vm_put_json(ctx, data, "scatter", json_array()));
    return vm_add_spectra(ctx, result, data) &&
           (scene->surface.triangles == 0 ||
            add_mesh(ctx, scene, vm_put_json(ctx, data, "mesh", json_object())));
}

bool vm_write_html(vm_context *ctx, const void *content, FILE *file) {
    VM_SCRATCH(scratch);
    json_t *data = json_object();
    VM_TRY(vm_own_json(ctx, &scratch, data) && gather(ctx, &scratch, content, data));
    const char *text = vm_dump_json(ctx, &scratch, data, JSON_COMPACT | JSON_REAL_PRECISION(10));
    VM_TRY(text && vm_ok(ctx));
    fprintf(file,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta "
            "name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
            "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
            "<title>vibmap report</title>\n<style>\n%s</style>\n</head>\n<body>\n<noscript><pre>\n",
            vm_page_style);
    for (const char *c = ((const vm_scene *)content)->result->text; *c; c++)
        fprintf(file, *c == '<' || *c == '&' ? "&#%d;" : "%c", *c);
    fputs("\nAllow scripts to see the map and the plots.</pre></noscript>\n<script id=\"data\" "
          "type=\"application/json\">",
          file);
    /* A '<' can only be inside a string, where it is escaped so that it cannot end the element. */
    for (size_t length = 0; *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "<");
        fwrite(text, 1, length, file);
        if (text[length])
            fputs("\\u003c", file);
    }
    fprintf(file, "</script>\n<script>\n%s</script>\n</body>\n</html>\n", vm_page_script);
    return true;
}
