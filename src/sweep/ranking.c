/* What a sweep found: cases.csv, the ranking, and each factor's effect on the peak. */
#include "sweep/sweep.h"

#include "core/json.h"
#include "core/number.h"
#include "io/writers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LISTED = 25, MOST_LEVELS = 12, BINS = 5 };

typedef struct {
    double key;
    int64_t index;
} keyed;

typedef struct {
    const vm_sweep_state *sweep;
    json_t *columns; /* the largest value under each name of a peak */
    double *peak;    /* of the leading field; NaN where a case has none */
    int64_t *rank;   /* from 1 for the mildest; 0 where it has none */
    keyed *order;
    int64_t ranked;
    bool one_mesh;
} tally;

static int by_key(const void *first, const void *second) {
    const keyed *a = first;
    const keyed *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->index > b->index) - (a->index < b->index);
}

static double peak_in(const json_t *pair) {
    return json_is_null(json_array_get(pair, 0)) ? INFINITY
                                                 : json_number_value(json_array_get(pair, 0));
}

static bool write_row(vm_context *ctx, const tally *t, int64_t index, FILE *file) {
    VM_SCRATCH(scratch);
    const vm_cases *cases = &t->sweep->cases;
    json_t *record = NULL;
    VM_TRY(vm_read_record(ctx, &scratch, &t->sweep->journal, index, &record));
    fprintf(file, "%lld", (long long)index + 1);
    for (int f = 0; f < cases->factor_count; f++) {
        const char *text = vm_case_text(ctx, &scratch, cases, index, f);
        VM_TRY(text);
        fputc(',', file);
        vm_write_csv_text(file, text);
    }
    fputs(json_object_get(record, "error") ? ",failed" : ",ok", file);
    for (void *at = json_object_iter(t->columns); at; at = json_object_iter_next(t->columns, at)) {
        const json_t *pair =
            json_object_get(json_object_get(record, "peaks"), json_object_iter_key(at));
        if (pair)
            fprintf(file, ",%.7g,%lld", peak_in(pair),
                    (long long)json_integer_value(json_array_get(pair, 1)));
        else
            fputs(",,", file);
    }
    fprintf(file, t->rank[index] ? ",%lld," : ",,", (long long)t->rank[index]);
    if (cases->names) {
        vm_write_csv_text(file, json_string_value(json_array_get(cases->names, (size_t)index)));
        fputc(',', file);
    }
    vm_write_csv_text(file, vm_text_in(record, "error"));
    fputc('\n', file);
    return true;
}

static bool write_cases(vm_context *ctx, const void *content, FILE *file) {
    const tally *t = content;
    const vm_cases *cases = &t->sweep->cases;
    fputs("case", file);
    for (int f = 0; f < cases->factor_count; f++) {
        fputc(',', file);
        vm_write_csv_text(file, cases->factors[f].key);
    }
    fputs(",status", file);
    for (void *at = json_object_iter(t->columns); at; at = json_object_iter_next(t->columns, at))
        fprintf(file, ",%s,%s_id", json_object_iter_key(at), json_object_iter_key(at));
    fputs(cases->names ? ",rank,name,reason\n" : ",rank,reason\n", file);
    for (int64_t index = 0; index < cases->count; index++)
        VM_TRY(write_row(ctx, t, index, file));
    return true;
}

static bool survey(vm_context *ctx, tally *t, int64_t index, json_t *failures, int64_t *failed) {
    VM_SCRATCH(scratch);
    json_t *record = NULL;
    json_t *item = NULL;
    const char *name = NULL;
    size_t i = 0;
    VM_TRY(vm_read_record(ctx, &scratch, &t->sweep->journal, index, &record));
    json_array_foreach (json_object_get(record, "warnings"), i, item)
        if (json_is_string(item))
            vm_warn(ctx, "%s", json_string_value(item));
    json_object_foreach (json_object_get(record, "peaks"), name, item)
        if (!json_object_get(t->columns, name) || peak_in(item) > vm_number_in(t->columns, name))
            vm_put_number(ctx, t->columns, name, peak_in(item));
    if (!json_object_get(record, "error"))
        t->one_mesh &= json_integer_value(json_object_get(record, "mesh")) == t->sweep->mesh;
    else if (++*failed <= LISTED) {
        json_object_del(record, "warnings");
        vm_push_json(ctx, failures, json_incref(record));
    }
    return vm_ok(ctx);
}

static bool rank_by(vm_context *ctx, tally *t, const char *column) {
    for (int64_t index = 0; index < t->sweep->cases.count; index++) {
        VM_SCRATCH(scratch);
        json_t *record = NULL;
        VM_TRY(vm_read_record(ctx, &scratch, &t->sweep->journal, index, &record));
        const json_t *pair = json_object_get(json_object_get(record, "peaks"), column);
        t->peak[index] = pair ? peak_in(pair) : NAN;
        if (pair)
            t->order[t->ranked++] = (keyed){t->peak[index], index};
    }
    qsort(t->order, (size_t)t->ranked, sizeof *t->order, by_key);
    for (int64_t i = 0; i < t->ranked; i++)
        t->rank[t->order[i].index] = i + 1;
    return true;
}

static bool list_case(vm_context *ctx, const tally *t, int64_t index, json_t *entry) {
    VM_SCRATCH(scratch);
    const vm_cases *cases = &t->sweep->cases;
    const char *label =
        cases->names ? json_string_value(json_array_get(cases->names, (size_t)index)) : "";
    vm_put_integer(ctx, entry, "rank", t->rank[index]);
    vm_put_integer(ctx, entry, "case", index + 1);
    vm_put_number(ctx, entry, "peak", t->peak[index]);
    for (int f = 0; f < cases->factor_count && label; f++) {
        const char *text = vm_case_text(ctx, &scratch, cases, index, f);
        if (text && cases->design == VM_HYPERCUBE)
            text = vm_format(ctx, &scratch, "%.4g", strtod(text, NULL));
        if (text && text[0])
            label = vm_format(ctx, &scratch, "%s%s%s = %.80s", label, label[0] ? ", " : "",
                              cases->factors[f].key, text);
    }
    return label && vm_put_json(ctx, entry, "label", vm_json_text(label));
}

static void add_to_level(vm_context *ctx, json_t *levels, const char *name, double peak) {
    json_t *level = json_object_get(levels, name);
    double count = level ? vm_number_in(level, "cases") : 0;
    double mean = level ? vm_number_in(level, "mean") : 0;
    if (!level)
        level = vm_put_json(ctx, levels, name, json_object());
    vm_put_integer(ctx, level, "cases", (int64_t)count + 1);
    vm_put_number(ctx, level, "mean", mean + (peak - mean) / (count + 1));
}

/* A factor's levels are its values, or five equal groups of cases if it is a number with many. */
static bool find_levels(vm_context *ctx, const tally *t, int factor, json_t *levels) {
    const vm_cases *cases = &t->sweep->cases;
    bool numeric = true;
    for (int64_t index = 0, n = 0; index < cases->count; index++) {
        VM_SCRATCH(scratch);
        const char *text =
            t->rank[index] ? vm_case_text(ctx, &scratch, cases, index, factor) : NULL;
        if (!text)
            continue;
        t->order[n].index = index;
        numeric &= vm_parse_number(vm_span_of(text), '.', false, &t->order[n++].key);
        if (json_object_get(levels, text) || json_object_size(levels) < (size_t)8 * MOST_LEVELS)
            add_to_level(ctx, levels, text, t->peak[index]);
    }
    if (!numeric || t->ranked < BINS ||
        (json_object_size(levels) <= MOST_LEVELS && cases->design != VM_HYPERCUBE))
        return vm_ok(ctx);
    json_object_clear(levels);
    qsort(t->order, (size_t)t->ranked, sizeof *t->order, by_key);
    for (int bin = 0; bin < BINS; bin++) {
        char name[64];
        int64_t end = t->ranked * (bin + 1) / BINS;
        snprintf(name, sizeof name, "%.4g to %.4g", t->order[t->ranked * bin / BINS].key,
                 t->order[end - 1].key);
        for (int64_t i = t->ranked * bin / BINS; i < end; i++)
            add_to_level(ctx, levels, name, t->peak[t->order[i].index]);
    }
    return vm_ok(ctx);
}

/* Inserts the factor among the effects, which descend. */
static bool add_effect(vm_context *ctx, const tally *t, int factor, json_t *effects) {
    VM_SCRATCH(scratch);
    json_t *levels = json_object();
    json_t *entry = json_object();
    json_t *level = NULL;
    const char *name = NULL;
    double low = INFINITY;
    double high = -INFINITY;
    size_t at = 0;
    vm_own_json(ctx, &scratch, levels);
    VM_TRY(vm_own_json(ctx, &scratch, entry) && vm_ok(ctx) && find_levels(ctx, t, factor, levels));
    vm_put_text(ctx, entry, "key", t->sweep->cases.factors[factor].key);
    json_t *list = vm_put_json(ctx, entry, "levels", json_array());
    json_object_foreach (levels, name, level) {
        low = fmin(low, vm_number_in(level, "mean"));
        high = fmax(high, vm_number_in(level, "mean"));
        vm_put_text(ctx, vm_push_json(ctx, list, json_incref(level)), "level", name);
    }
    vm_put_number(ctx, entry, "range", high - low);
    while (at < json_array_size(effects) &&
           vm_number_in(json_array_get(effects, at), "range") >= high - low)
        at++;
    return json_array_insert(effects, at, entry) == 0 || VM_NO_MEMORY(ctx);
}

static vm_column lead_of(const tally *t, const vm_spec *spec) {
    vm_column columns[VM_MAX_JOB_COLUMNS];
    double peak[VM_MAX_JOB_COLUMNS] = {0};
    char name[64];
    for (int c = 0, count = vm_columns_of(spec, columns); c < count; c++) {
        stpcpy(stpcpy(name, "max_"), columns[c].name);
        peak[c] = vm_number_in(t->columns, name);
    }
    return columns[vm_lead_of(spec, peak)];
}

bool vm_rank_cases(vm_sweep_state *s, vibmap_result *result, json_t *summary) {
    vm_context *ctx = s->ctx;
    tally *t = NULL;
    int64_t failed = 0;
    VM_NEW(ctx, &result->pool, t, 1);
    *t = (tally){.sweep = s, .columns = json_object(), .one_mesh = true};
    VM_TRY(vm_own_json(ctx, &result->pool, t->columns));
    VM_NEW(ctx, &result->pool, t->peak, s->cases.count);
    VM_NEW(ctx, &result->pool, t->rank, s->cases.count);
    VM_NEW(ctx, &result->pool, t->order, s->cases.count);
    json_t *failures = vm_put_json(ctx, summary, "failures", json_array());
    for (int64_t index = 0; index < s->cases.count; index++)
        VM_TRY(survey(ctx, t, index, failures, &failed));
    vm_column lead = lead_of(t, &result->spec);
    const char *column = vm_format(ctx, &result->pool, "max_%s", lead.name);
    VM_TRY(column && rank_by(ctx, t, column));
    vm_put_integer(ctx, summary, "failed", failed);
    vm_put_text(ctx, summary, "field", lead.name);
    json_t *ranking = vm_put_json(ctx, summary, "ranking", json_array());
    for (int64_t i = 0; i < t->ranked; i++)
        if (i < LISTED || i >= t->ranked - LISTED)
            VM_TRY(list_case(ctx, t, t->order[i].index, vm_push_json(ctx, ranking, json_object())));
    json_t *effects = vm_put_json(ctx, summary, "effects", json_array());
    for (int f = 0; t->ranked > 0 && f < s->cases.factor_count; f++)
        VM_TRY(add_effect(ctx, t, f, effects));
    vm_put_json(ctx, summary, "envelope", json_boolean(t->one_mesh && t->ranked > 0));
    if (t->one_mesh && t->ranked > 0) {
        result->fields = s->envelope;
        VM_TRY(vm_drop_unassessed(ctx, result));
        vm_set_lead(result, vm_find_field(&result->fields, lead.name));
    }
    return vm_attach(ctx, result, (vm_attachment){"cases.csv", write_cases, t});
}
