#include "io/describe.h"

#include "core/file.h"
#include "io/frd.h"
#include "io/npy.h"

#include <string.h>

bool vm_check_native(vm_context *ctx, const char *path) {
    const char *dot = strrchr(path, '.');
    bool foreign = dot && (strcasecmp(dot, ".op2") == 0 || strcasecmp(dot, ".rst") == 0);
    return !foreign || VM_REFUSE(ctx,
                                 "%s: Nastran and Ansys results are converted first; run "
                                 "'vibmap-import %s -o FOLDER'",
                                 path, path);
}

static bool same_result(const vm_frd_block *a, const vm_frd_block *b) {
    return a->step == b->step && a->kind == b->kind && a->value == b->value &&
           a->diameter == b->diameter && (a->kind != VM_FRD_MODE || a->mode == b->mode);
}

static void describe_frd(FILE *out, const vm_frd *frd, const vm_mesh *mesh) {
    static const char *const kinds[] = {"static", "dynamic", "modes", "other", "buckling"};
    fprintf(out, "%s: CalculiX results\n", frd->path);
    if (mesh)
        fprintf(out, "mesh       %lld nodes, %lld elements\n", (long long)mesh->nodes.count,
                (long long)mesh->cells.count);
    else
        fputs("mesh       none\n", out);
    for (int i = 0; i < frd->material_count; i++)
        fprintf(out, "%s%s%s", i ? ", " : "materials  ", frd->materials[i].name,
                i + 1 == frd->material_count ? "\n" : "");
    for (const vm_frd_block *b = frd->blocks; b < frd->blocks + frd->block_count; b++) {
        bool first = b == frd->blocks;
        if (first || b->step != b[-1].step || b->kind != b[-1].kind)
            fprintf(out, "step %-5lld %s%s\n", (long long)b->step,
                    kinds[b->kind >= 0 && b->kind < VM_COUNT(kinds) ? b->kind : 3],
                    b->diameter >= 0 ? ", with cyclic symmetry" : "");
        if (first || !same_result(b, b - 1)) {
            if (b->kind == VM_FRD_MODE)
                fprintf(out, "  mode %-4lld %12.7g Hz ", (long long)b->mode, b->value);
            else
                fprintf(out, "  at %-22.7g ", b->value);
        }
        fprintf(out, " %s", b->name);
        if (b + 1 == frd->blocks + frd->block_count || !same_result(b, b + 1))
            fprintf(out, " (%lld nodes, %s)\n", (long long)b->count,
                    b->format < VM_FRD_FLOAT ? "ASCII" : "binary");
    }
}

bool vm_describe_file(vm_context *ctx, vm_pool *pool, const char *path, const char **text) {
    vm_span file;
    VM_TRY(vm_map_file(ctx, pool, path, &file) && vm_check_native(ctx, path));
    if (vm_is_npy(path, file)) {
        vm_array array;
        VM_TRY(vm_parse_npy(ctx, path, file, &array));
        const char *type = array.kind == 'f' ? "float" : (array.kind == 'c' ? "complex" : "int");
        *text = vm_format(ctx, pool, "%s: NumPy array of shape %s, %s%d\n", path,
                          vm_array_shape(&array).text, type,
                          8 * array.bytes * (int)vm_array_parts(&array));
        return *text != NULL;
    }
    vm_frd frd;
    vm_mesh *mesh = NULL;
    vm_text_stream stream;
    VM_TRY(vm_frd_index(ctx, pool, path, file, &frd) && vm_frd_mesh(ctx, pool, &frd, &mesh) &&
           vm_open_text(ctx, &stream));
    describe_frd(stream.file, &frd, mesh);
    return vm_close_text(ctx, pool, &stream, text);
}
