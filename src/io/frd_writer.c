/* The mesh and the fields as an ASCII .frd, for CalculiX's viewers. That format holds results at
 * nodes only, under names of eight characters, and has no infinity. */
#include "io/frd.h"
#include "io/writers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static int code_of(int type) {
    for (int code = 1; code <= VM_FRD_ELEMENT_CODES; code++)
        if (vm_frd_elements[code].type == type)
            return code;
    return 0;
}

/* Ids that two faces of a shell share cannot number nodes. */
static long long node_number(const vm_model *model, int64_t node) {
    return model->face.data ? node + 1 : vm_id_at(&model->mesh->nodes, node);
}

static double printable(double value) {
    return fabs(value) < 1e-37 ? 0 : fmax(fmin(value, 1e37), -1e37);
}

static void write_mesh(FILE *file, const vm_model *model) {
    const vm_mesh *mesh = model->mesh;
    long long cells = 0;
    fprintf(file, "    2C%30lld%38d\n", (long long)mesh->nodes.count, 1);
    for (int64_t i = 0; i < mesh->nodes.count; i++)
        fprintf(file, " -1%10lld%12.5E%12.5E%12.5E\n", node_number(model, i), mesh->xyz[3 * i],
                mesh->xyz[3 * i + 1], mesh->xyz[3 * i + 2]);
    for (int64_t i = 0; i < mesh->cells.count; i++)
        cells += code_of(mesh->type[i]) != 0;
    fprintf(file, " -3\n    3C%30lld%38d\n", cells, 1);
    for (int64_t i = 0; i < mesh->cells.count; i++) {
        int code = code_of(mesh->type[i]);
        int count = code ? vm_cell_nodes(mesh->type[i]) : 0;
        long long nodes[VM_MAX_CELL_NODES] = {0};
        for (int k = 0; k < count; k++)
            nodes[vm_frd_elements[code].from[k]] =
                node_number(model, mesh->connectivity[mesh->start[i] + k]);
        if (code)
            fprintf(file, " -1%10lld%5d%5d%5d\n", (long long)vm_id_at(&mesh->cells, i), code, 0,
                    mesh->material ? mesh->material[i] : 1);
        for (int k = 0; k < count; k++)
            fprintf(file, "%s%10lld%s", k % 10 ? "" : " -2", nodes[k],
                    k % 10 == 9 || k + 1 == count ? "\n" : "");
    }
    fputs(" -3\n", file);
}

/* Each node takes the row of its worst element. */
static void spread(const vm_mesh *mesh, const vm_field *field, const int32_t *of_cell,
                   int32_t *of_node) {
    memset(of_node, 0xff, (size_t)mesh->nodes.count * sizeof *of_node);
    for (int64_t cell = 0; cell < mesh->cells.count; cell++)
        for (int64_t i = mesh->start[cell]; of_cell[cell] >= 0 && i < mesh->start[cell + 1]; i++) {
            int32_t *row = &of_node[mesh->connectivity[i]];
            if (*row < 0 || vm_severity(field->kind, vm_field_value(field, of_cell[cell])) >
                                vm_severity(field->kind, vm_field_value(field, *row)))
                *row = of_cell[cell];
        }
}

/* A long name keeps its first five letters, and gains the block's number to stay unique. */
static void short_name(const char *name, int number, char *out, size_t size) {
    if (strlen(name) <= 8)
        snprintf(out, size, "%.8s", name);
    else
        snprintf(out, size, "%.5s_%d", name, number % 100);
    for (; *out; out++)
        *out = (char)toupper((unsigned char)*out);
}

bool vm_write_frd(vm_context *ctx, const void *content, FILE *file) {
    VM_SCRATCH(scratch);
    const vm_fields *fields = content;
    const vm_model *model = fields->model;
    int32_t *rows = NULL;
    int32_t *of_node = NULL;
    VM_TRY(vm_rows_of_mesh(ctx, &scratch, fields, &rows));
    VM_NEW(ctx, &scratch, of_node, model->mesh->nodes.count);
    char name[16];
    fputs("    1Cvibmap\n", file);
    for (int f = 0; f < fields->count; f++) {
        short_name(fields->field[f].name, f + 1, name, sizeof name);
        if (fields->field[f].kind != VM_DIRECTION)
            fprintf(file, "    1UFIELD %s %s\n", name, fields->field[f].name);
    }
    write_mesh(file, model);
    for (int f = 0; f < fields->count; f++) {
        const vm_field *field = &fields->field[f];
        const int32_t *row = model->at_elements ? of_node : rows;
        long long count = 0;
        if (field->kind == VM_DIRECTION)
            continue;
        if (model->at_elements)
            spread(model->mesh, field, rows, of_node);
        for (int64_t i = 0; i < model->mesh->nodes.count; i++)
            count += row[i] >= 0;
        short_name(field->name, f + 1, name, sizeof name);
        fprintf(file,
                "    1PSTEP%26d%12d%12d\n  100CL  101 1.000000000%12lld%22d%5d%12d\n -4  %-8s    1 "
                "   1\n -5  %-8s    1    1    0    0\n",
                f + 1, 1, 1, count, 0, 1, 1, name, name);
        for (int64_t i = 0; i < model->mesh->nodes.count; i++)
            if (row[i] >= 0)
                fprintf(file, " -1%10lld%12.5E\n", node_number(model, i),
                        printable(vm_field_value(field, row[i])));
        fputs(" -3\n", file);
    }
    fputs(" 9999\n", file);
    return true;
}
