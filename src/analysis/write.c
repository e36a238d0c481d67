/* A result's files. */
#include "analysis/result.h"

#include "core/json.h"
#include "io/writers.h"
#include "report/report.h"

static bool write_fields(vm_context *ctx, vm_pool *pool, vm_output *output,
                         const vibmap_result *result) {
    const vm_fields *fields = &result->fields;
    unsigned wanted = result->spec.outputs;
    /* Rows that are not simply points 1, 2, ... need their ids. */
    bool numbered = fields->point || fields->model->points.id;
    if (vm_has(wanted, VM_CSV))
        VM_TRY(vm_output_file(output, "map.csv", vm_write_csv, fields));
    for (int f = numbered ? -1 : 0; vm_has(wanted, VM_NPY) && f < fields->count; f++)
        VM_TRY(vm_output_file(
            output, vm_format(ctx, pool, "fields/%s.npy", f < 0 ? "id" : fields->field[f].name),
            vm_write_npy_field, &(vm_field_choice){fields, f < 0 ? NULL : &fields->field[f]}));
    if (!fields->model->mesh)
        return true;
    if (vm_has(wanted, VM_VTU))
        VM_TRY(vm_output_file(output, "map.vtu", vm_write_vtu, fields));
    return !vm_has(wanted, VM_FRD) || vm_output_file(output, "map.frd", vm_write_frd, fields);
}

bool vm_write_result(vm_context *ctx, const vibmap_result *result, const char *folder) {
    VM_SCRATCH(scratch);
    vm_output *output = NULL;
    double start = vm_now();
    VM_TRY(vm_output_open(ctx, &scratch, folder, &output) &&
           (!result->lead || write_fields(ctx, &scratch, output, result)));
    for (int i = 0; i < result->attachment_count; i++) {
        const vm_attachment *a = &result->attachments[i];
        VM_TRY(vm_output_file(output, a->name, a->write, a->content));
    }
    VM_TRY(vm_write_pictures(ctx, output, result));

    /* The summary comes last, and lists the others so that a later run can remove stale ones. */
    const char *path = vm_format(ctx, &scratch, "%s/summary.json", folder);
    json_t *earlier = path ? json_load_file(path, 0, NULL) : NULL;
    VM_TRY(!earlier || vm_own_json(ctx, &scratch, earlier));
    json_t *summary = vm_copy_json(result->summary);
    VM_TRY(vm_own_json(ctx, &scratch, summary));
    vm_put_json(ctx, summary, "files", vm_copy_json(output->names));
    vm_put_number(ctx, json_object_get(summary, "timing"), "write_s", vm_now() - start);
    const char *text = vm_dump_json(ctx, &scratch, summary, VM_SUMMARY_STYLE);
    return vm_ok(ctx) && vm_output_file(output, "summary.json", vm_write_string, text) &&
           vm_output_commit(output, json_object_get(earlier, "files"));
}
