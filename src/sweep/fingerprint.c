/* Hashes that tell whether inputs have changed. They guard against accidents, not forgery. */
#include "sweep/sweep.h"

#include "core/file.h"
#include "core/json.h"

#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

int64_t vm_hash(int64_t hash, const void *data, int64_t bytes) {
    uint64_t low = crc32_z((uint64_t)hash & 0xffffffff, data, (size_t)bytes);
    uint64_t high = ((uint64_t)hash >> 32) * 0x9e3779b1 + low + (uint64_t)bytes;
    return (int64_t)((high & 0xfffff) << 32 | low); /* 52 bits, which any reader of JSON keeps */
}

int64_t vm_mesh_hash(const vm_spec *spec) {
    const vm_model *model = spec->model;
    int64_t hash = vm_hash(vm_hash(0, spec->units->name, (int64_t)strlen(spec->units->name)),
                           &model->points.count, sizeof(int64_t));
    if (model->points.id)
        hash = vm_hash(hash, model->points.id, model->points.count * (int64_t)sizeof(int64_t));
    return model->mesh ? vm_hash(hash + model->at_elements, model->mesh->xyz,
                                 3 * model->mesh->nodes.count * (int64_t)sizeof(float))
                       : hash;
}

static bool hash_file(vm_context *ctx, const char *path, int64_t *print) {
    VM_SCRATCH(scratch);
    struct stat status;
    vm_span bytes;
    VM_TRY(path);
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return true;
    VM_TRY(vm_map_file(ctx, &scratch, path, &bytes));
    *print = vm_hash(*print, bytes.start, bytes.length);
    return true;
}

static void hash_array(const vm_array *array, int64_t *print) {
    int64_t items = 1;
    int64_t size = array->bytes * vm_array_parts(array);
    int outer = array->dimensions;
    while (outer > 0 && array->stride[outer - 1] == size)
        size *= array->shape[--outer];
    for (int i = 0; i < outer; i++)
        items *= array->shape[i];
    for (int64_t item = 0; item < items; item++) {
        int64_t offset = 0;
        for (int64_t i = 0, rest = item; i < outer; rest /= array->shape[i++])
            offset += rest % array->shape[i] * array->stride[i];
        *print = vm_hash(*print, array->data + offset, size);
    }
}

/* Any string may be a path. NOLINTNEXTLINE(misc-no-recursion): the reader limits the depth */
static bool hash_files(vm_context *ctx, const vm_document *document, json_t *value, json_t *seen,
                       int64_t *print) {
    VM_SCRATCH(scratch);
    const char *text = json_string_value(value);
    for (size_t i = 0; i < json_array_size(value); i++)
        VM_TRY(hash_files(ctx, document, json_array_get(value, i), seen, print));
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        VM_TRY(hash_files(ctx, document, json_object_iter_value(at), seen, print));
    if (!text || json_object_get(seen, text))
        return true;
    const char *path = vm_join_path(ctx, &scratch, document->folder, text);
    VM_TRY(vm_put_json(ctx, seen, text, json_true()) && hash_file(ctx, path, print));
    return !strcasestr(text, ".frd") ||
           (hash_file(ctx, vm_sibling(ctx, &scratch, path, ".dat"), print) &&
            hash_file(ctx, vm_sibling(ctx, &scratch, path, ".inp"), print));
}

static bool hash_json(vm_context *ctx, const vm_document *document, json_t *value, json_t *seen,
                      int64_t *print) {
    VM_SCRATCH(scratch);
    const char *text = vm_dump_json(ctx, &scratch, value, JSON_COMPACT | JSON_SORT_KEYS);
    VM_TRY(text);
    *print = vm_hash(*print, text, (int64_t)strlen(text));
    return hash_files(ctx, document, value, seen, print);
}

bool vm_fingerprint(vm_context *ctx, const vm_cases *cases, int64_t *print) {
    VM_SCRATCH(scratch);
    json_t *seen = json_object();
    *print = vm_hash(0, (int64_t[]){cases->design, cases->count, cases->seed, cases->maps},
                     4 * sizeof(int64_t));
    VM_TRY(vm_own_json(ctx, &scratch, seen) &&
           hash_json(ctx, &cases->base, cases->base.root, seen, print));
    for (const vm_factor *f = cases->factors; f < cases->factors + cases->factor_count; f++) {
        *print = vm_hash(*print, f->key, (int64_t)strlen(f->key));
        VM_TRY(hash_json(ctx, &cases->base, f->values, seen, print));
    }
    for (int i = 0; i < cases->base.array_count; i++)
        hash_array(&cases->base.arrays[i], print);
    return true;
}
