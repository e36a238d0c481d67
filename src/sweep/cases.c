#include "sweep/cases.h"

#include "core/file.h"
#include "core/json.h"
#include "core/limits.h"
#include "hypercube.h"

#include <string.h>

const char *vm_top_key(const char *path) {
    size_t length = strcspn(path, ".");
    for (const char *const *key = vm_job_keys; *key; key++)
        if (strlen(*key) == length && strncasecmp(*key, path, length) == 0)
            return *key;
    return NULL;
}

bool vm_add_factor(vm_context *ctx, vm_pool *pool, const char *place, const char *key,
                   json_t *values, vm_cases *cases) {
    const char *top = vm_top_key(key);
    char first[64];
    snprintf(first, sizeof first, "%.*s", (int)strcspn(key, "."), key);
    if (!top || strcmp(top, "sweep") == 0)
        return VM_REFUSE(
            ctx, "%s: '%s' is not a key that a sweep can vary; did you mean one under '%s'?", place,
            key, top ? "model" : vm_nearest_name(first, vm_job_keys));
    for (int i = 0; i < cases->factor_count; i++)
        if (strcasecmp(cases->factors[i].key, key) == 0)
            return VM_REFUSE(ctx, "%s: '%s' is varied twice; keep one", place, key);
    VM_GROW(ctx, pool, cases->factors, cases->factor_count);
    cases->factors[cases->factor_count++] = (vm_factor){.key = key, .values = values};
    return true;
}

static bool read_range(vm_node node, vm_factor *factor) {
    static const char *const names[] = {"uniform", "normal", "lognormal", NULL};
    double *p = factor->parameter;
    VM_TRY(vm_check_keys(node, names) && vm_one_of(node, names, &factor->distribution));
    node = vm_key(node, names[factor->distribution]);
    VM_TRY(vm_get_numbers(node, factor->distribution == VM_LOGNORMAL ? VM_POSITIVE : VM_ANY_SIGN, 2,
                          p));
    return p[1] > (factor->distribution == VM_UNIFORM ? p[0] : 0) ||
           VM_BAD(node, "this range is empty; give %s",
                  factor->distribution == VM_UNIFORM ? "[low, high]"
                                                     : "[mean, standard deviation]");
}

static bool read_factors(vm_node node, vm_cases *cases) {
    const char *key = NULL;
    json_t *values = NULL;
    if (json_object_size(node.json) == 0)
        return VM_BAD(node, "give the keys to vary, such as {model.damping: %s}",
                      cases->design == VM_GRID ? "[0.01, 0.02]" : "{uniform: [0.01, 0.03]}");
    json_object_foreach (node.json, key, values) {
        vm_node item = vm_key(node, key);
        VM_TRY(vm_add_factor(node.ctx, node.pool, vm_place_of(item).text, key, values, cases));
        if (cases->design == VM_HYPERCUBE)
            VM_TRY(read_range(item, &cases->factors[cases->factor_count - 1]));
        else if (json_array_size(values) == 0)
            return VM_BAD(item, "give a list of the values to take, such as [0.01, 0.02]");
        else if ((cases->count *= (int64_t)json_array_size(values)) > VM_MAX_CASES)
            return VM_BAD(node,
                          "more than the limit of %d cases; use fewer values, or a latin_hypercube",
                          VM_MAX_CASES);
    }
    return true;
}

static bool read_design(vm_node node, vm_cases *cases) {
    const char *path = NULL;
    vm_span text;
    cases->count = 1;
    if (cases->design == VM_GRID)
        return read_factors(node, cases);
    if (cases->design == VM_LISTED)
        return vm_get_path(node, &path) &&
               vm_read_text(node.ctx, node.pool, path, VM_MAX_TEXT_BYTES, &text) &&
               vm_parse_case_table(node.ctx, node.pool, path, text, cases);
    return vm_check_keys(node, VM_NAMES("samples", "seed", "factors")) &&
           vm_get_integer(vm_key(node, "samples"), 1, VM_MAX_CASES, &cases->count) &&
           vm_get_integer_or(vm_key(node, "seed"), 0, INT64_MAX, 1, &cases->seed) &&
           read_factors(vm_key(node, "factors"), cases);
}

bool vm_read_cases(vm_context *ctx, vm_pool *pool, const vm_document *document, vm_cases *cases) {
    static const char *const designs[] = {"grid", "cases", "latin_hypercube", NULL};
    vm_node root = vm_root(ctx, pool, document);
    vm_node node = vm_key(root, "sweep");
    *cases = (vm_cases){0};
    VM_TRY(vm_check_keys(root, vm_job_keys) &&
           vm_require(node, "the cases, such as {grid: {model.damping: [0.01, 0.02]}}"));
    VM_TRY(vm_check_keys(node, VM_NAMES("grid", "cases", "latin_hypercube", "maps")) &&
           vm_one_of(node, designs, &cases->design) &&
           vm_get_flag(vm_key(node, "maps"), &cases->maps));
    VM_TRY(read_design(vm_key(node, designs[cases->design]), cases) &&
           vm_document_copy(ctx, pool, document, &cases->base));
    json_object_del(cases->base.root, "sweep");
    return true;
}

json_t *vm_case_value(const vm_cases *cases, int64_t index, int factor) {
    const vm_factor *f = &cases->factors[factor];
    if (cases->design == VM_HYPERCUBE) {
        double p = vm_hypercube((uint64_t)cases->seed, (uint32_t)factor, (uint32_t)index,
                                (uint32_t)cases->count);
        double a = f->parameter[0];
        double b = f->parameter[1];
        double spread = log1p(b * b / (a * a)); /* the variance of a log-normal's logarithm */
        if (f->distribution == VM_UNIFORM)
            return vm_json_number(a + p * (b - a));
        return vm_json_number(f->distribution == VM_NORMAL
                                  ? a + b * vm_normal_quantile(p)
                                  : a * exp(sqrt(spread) * vm_normal_quantile(p) - spread / 2));
    }
    /* In a grid the last key changes fastest. */
    for (int i = cases->factor_count - 1; cases->design == VM_GRID && i > factor; i--)
        index /= (int64_t)json_array_size(cases->factors[i].values);
    return json_incref(json_array_get(f->values, (size_t)index % json_array_size(f->values)));
}

const char *vm_case_text(vm_context *ctx, vm_pool *pool, const vm_cases *cases, int64_t index,
                         int factor) {
    json_t *value = vm_case_value(cases, index, factor);
    if (!vm_own_json(ctx, pool, value))
        return NULL;
    if (json_is_null(value) || json_is_string(value))
        return json_is_null(value) ? "" : json_string_value(value);
    return vm_dump_json(ctx, pool, value, JSON_REAL_PRECISION(15));
}

bool vm_case_document(vm_context *ctx, vm_pool *pool, const vm_cases *cases, int64_t index,
                      vm_document *document) {
    VM_TRY(vm_document_copy(ctx, pool, &cases->base, document));
    for (int f = 0; f < cases->factor_count; f++) {
        json_t *value = vm_case_value(cases, index, f);
        VM_TRY(vm_own_json(ctx, pool, value) &&
               ((json_is_null(value) && cases->design == VM_LISTED) ||
                vm_document_set(ctx, document, cases->factors[f].key, value)));
    }
    return true;
}
