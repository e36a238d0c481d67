/* VTK's XML unstructured grid, with inline base64 arrays. Points without a result hold NaN. */
#include "io/writers.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *data;
    int64_t size;       /* bytes an item */
    const int32_t *row; /* of each item in `data`, or -1; NULL if that is its own position */
    const vm_ids *ids;  /* in place of data */
    bool wide;
} source;

static void fetch(const source *s, int64_t item, char *to) {
    if (s->ids)
        memcpy(to, &(int64_t){vm_id_at(s->ids, item)}, sizeof(int64_t));
    else if (s->row[item] >= 0)
        memcpy(to, s->data + s->row[item] * s->size, (size_t)s->size);
    else if (s->wide)
        memcpy(to, &(double){NAN}, sizeof(double));
    else
        memcpy(to, (float[]){NAN, NAN, NAN}, (size_t)s->size);
}

static char *encode(const void *from_source, int64_t from, int64_t to, char *out) {
    enum { ITEMS = 3 * 64, LARGEST = 12 };
    const source *s = from_source;
    if (!s->row && !s->ids)
        return vm_base64(s->data + from * s->size, (to - from) * s->size, out);
    for (char bytes[ITEMS * LARGEST]; from < to; from += ITEMS) {
        int64_t count = VM_MIN(ITEMS, to - from);
        for (int64_t i = 0; i < count; i++)
            fetch(s, from + i, bytes + i * s->size);
        out = vm_base64(bytes, count * s->size, out);
    }
    return out;
}

static bool write_array(vm_context *ctx, FILE *file, const char *name, const char *type,
                        int components, int64_t count, source from) {
    char header[16];
    *vm_base64(&(int64_t){count * from.size}, sizeof(int64_t), header) = '\0';
    fprintf(file, "<DataArray type=\"%s\" Name=\"%s\"%s format=\"binary\">\n%s", type, name,
            components == 3 ? " NumberOfComponents=\"3\"" : "", header);
    VM_TRY(vm_write_items(ctx, file, count, 2 * from.size, encode, &from));
    fputs("\n</DataArray>\n", file);
    return true;
}

static bool write_fields(vm_context *ctx, FILE *file, const vm_fields *fields) {
    VM_SCRATCH(scratch);
    const vm_model *model = fields->model;
    const vm_ids *ids = model->at_elements ? &model->mesh->cells : &model->mesh->nodes;
    int32_t *rows = NULL;
    VM_TRY(vm_rows_of_mesh(ctx, &scratch, fields, &rows));
    bool in_order = true;
    for (int64_t i = 0; i < ids->count; i++)
        in_order &= rows[i] == i;
    fprintf(file, "<%sData>\n", model->at_elements ? "Cell" : "Point");
    VM_TRY(write_array(ctx, file, "id", "Int64", 1, ids->count, (source){.size = 8, .ids = ids}));
    for (const vm_field *field = fields->field; field < fields->field + fields->count; field++)
        VM_TRY(write_array(ctx, file, field->name, field->wide ? "Float64" : "Float32",
                           vm_field_components(field), ids->count,
                           (source){.data = vm_field_data(field),
                                    .size = vm_field_row_bytes(field),
                                    .row = in_order ? NULL : rows,
                                    .wide = field->wide != NULL}));
    fprintf(file, "</%sData>\n", model->at_elements ? "Cell" : "Point");
    return true;
}

bool vm_write_vtu(vm_context *ctx, const void *content, FILE *file) {
    const vm_fields *fields = content;
    const vm_mesh *mesh = fields->model->mesh;
    int64_t cells = mesh->cells.count;
    fprintf(file,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
            "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
            "<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n",
            __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "Little" : "Big",
            (long long)mesh->nodes.count, (long long)cells);
    VM_TRY(write_array(ctx, file, "Points", "Float32", 3, mesh->nodes.count,
                       (source){.data = (const char *)mesh->xyz, .size = 12}));
    fputs("</Points>\n<Cells>\n", file);
    VM_TRY(write_array(ctx, file, "connectivity", "Int32", 1, mesh->start[cells],
                       (source){.data = (const char *)mesh->connectivity, .size = 4}));
    VM_TRY(write_array(ctx, file, "offsets", "Int64", 1, cells,
                       (source){.data = (const char *)(mesh->start + 1), .size = 8}));
    VM_TRY(write_array(ctx, file, "types", "UInt8", 1, cells,
                       (source){.data = (const char *)mesh->type, .size = 1}));
    fputs("</Cells>\n", file);
    VM_TRY(write_fields(ctx, file, fields));
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", file);
    return true;
}
