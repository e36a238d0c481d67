/* The job that `vibmap init` writes. */
#include "io/describe.h"

#include "core/file.h"
#include "core/json.h"
#include "io/calculix.h"
#include "io/npy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Quoted for YAML, of which JSON's strings are a part. */
static const char *quoted(vm_context *ctx, vm_pool *pool, const char *text) {
    json_t *json = vm_json_text(text);
    const char *dumped = vm_own_json(ctx, pool, json) ? vm_dump_json(ctx, pool, json, 0) : NULL;
    return dumped ? dumped : "";
}

/* Relative if the file lies in or below the folder, and otherwise absolute. */
static bool seen_from(vm_context *ctx, vm_pool *pool, const char *path, const char *folder,
                      const char **seen) {
    char *file = realpath(path, NULL);
    VM_TRY(vm_own(ctx, pool, file, free));
    char *base = realpath(folder, NULL);
    if (!base)
        return VM_REFUSE(ctx, "%s: there is no such folder; create it first", folder);
    size_t length = strlen(base);
    *seen =
        quoted(ctx, pool,
               strncmp(file, base, length) == 0 && file[length] == '/' ? file + length + 1 : file);
    free(base);
    return vm_ok(ctx);
}

static void print_load(FILE *out, char axis) {
    fprintf(
        out,
        "  damping: 0.02             # a ratio, one for each mode, or {rayleigh: [alpha, beta]}\n\n"
        "load:                       # inputs that act together\n"
        "  - base: %c                 # or force: {node: 12, direction: z}\n"
        "    unit: g^2/Hz\n"
        "    psd: navmat_p9492       # or [[20, 0.01], [2000, 0.01]], or a table's path\n",
        axis);
}

static void print_calculix(vm_context *ctx, vm_pool *pool, FILE *out, const vm_model *model,
                           const char *path) {
    double mass[3] = {0};
    for (int i = 0; model->modes.participation && i < 3 * model->coordinates; i++)
        mass[i % 3] += pow(model->modes.participation[i], 2);
    int axis = mass[2] >= fmax(mass[0], mass[1]) ? 2 : mass[1] > mass[0];
    fprintf(out, "  # %lld nodes, %d modes from %.5g to %.5g Hz\n  calculix: %s\n",
            (long long)model->points.count, model->coordinates, model->modes.frequency[0],
            model->modes.frequency[model->coordinates - 1], path);
    print_load(out, (char)('x' + axis));
    if (model->region_count > 1)
        fputs("\n# The model has several materials. To tell them apart, replace 'material' below "
              "by:\n# materials:\n",
              out);
    for (int r = 0; model->region_count > 1 && r < model->region_count; r++)
        fprintf(out, "#   %s: {fatigue_limit: 252, tensile_strength: 340}\n",
                quoted(ctx, pool, model->regions[r].name));
}

static void print_arrays(FILE *out, const vm_array *array, const char *path) {
    bool square = array->shape[array->dimensions - 1] == array->shape[array->dimensions - 2];
    if (square && (array->dimensions == 4 || array->kind == 'c')) {
        fprintf(out, "  psd:\n    matrix: %s\n    frequencies: f.npy      # (lines), in Hz\n",
                path);
        return;
    }
    if (array->dimensions == 4)
        fprintf(out,
                "  frf:\n    stress: %s\n    frequencies: f.npy      # (lines), in Hz\n\nload:\n  "
                "- {unit: g^2/Hz, psd: navmat_p9492}     # one for each input\n",
                path);
    if (array->dimensions == 4)
        return;
    fprintf(out,
            "  modes:\n    stress: %s\n    frequencies: f.npy      # (modes), in Hz\n    "
            "participation: gamma.npy  # (modes, 3), for unit modal mass\n",
            path);
    print_load(out, 'z');
}

bool vm_starter_job(vm_context *ctx, vm_pool *pool, const char *path, const char *folder,
                    const char **text) {
    vm_span file;
    vm_model model = {0};
    vm_array array = {0};
    const char *seen = NULL;
    vm_text_stream stream;
    VM_TRY(vm_map_file(ctx, pool, path, &file) && vm_check_native(ctx, path) &&
           seen_from(ctx, pool, path, folder, &seen));
    bool arrays = vm_is_npy(path, file);
    VM_TRY(arrays ? vm_parse_npy(ctx, path, file, &array)
                  : vm_read_calculix(ctx, pool, path, 0, 0, &model));
    if (arrays && (array.dimensions < 3 || array.dimensions > 4))
        return VM_REFUSE(
            ctx, "%s: shape %s is not that of stresses; name modal stresses, PSD matrices or FRFs",
            path, vm_array_shape(&array).text);
    VM_TRY(vm_open_text(ctx, &stream));
    fputs("# A vibmap job. The units, damping, load, duration and material below are examples:\n# "
          "replace them with your own, then run 'vibmap run JOB -o out'.\n"
          "format: 1\nunits: mm-t-s               # or m-kg-s, in-lbf-s: the solver's results do "
          "not say\n\nmodel:\n",
          stream.file);
    if (arrays)
        print_arrays(stream.file, &array, seen);
    else
        print_calculix(ctx, pool, stream.file, &model, seen);
    fputs("\nduration: 60                # seconds\n\nmaterial:\n  fatigue_limit: 252        # "
          "fully reversed, axial\n  torsion_limit: 160        # for sines, crossland and matake\n"
          "  tensile_strength: 340\n  # sn: {k: 7.2, C: 7.61e23}  # N * amplitude^k = C, for "
          "life\n\ncriteria: [matsubara]       # also sines, crossland, matake\n"
          "# life: {stress: von_mises, method: dirlik, exposure: 3600}\n",
          stream.file);
    return vm_close_text(ctx, pool, &stream, text);
}
