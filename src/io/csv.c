#include "io/writers.h"

#include "core/number.h"

#include <string.h>

static char *format_rows(const void *source, int64_t from, int64_t to, char *out) {
    const vm_fields *fields = source;
    for (int64_t row = from; row < to; row++) {
        out = vm_print_integer(out, vm_row_id(fields, row));
        for (const vm_field *field = fields->field; field < fields->field + fields->count; field++)
            for (int i = 0, n = vm_field_components(field); i < n; i++) {
                *out++ = ',';
                out = vm_print_number(out, vm_field_value(field, n * row + i));
            }
        *out++ = '\n';
    }
    return out;
}

bool vm_write_csv(vm_context *ctx, const void *content, FILE *file) {
    const vm_fields *fields = content;
    int64_t columns = 1;
    fputs("id", file);
    for (const vm_field *field = fields->field; field < fields->field + fields->count; field++) {
        if (field->kind == VM_DIRECTION)
            fprintf(file, ",%s_x,%s_y,%s_z", field->name, field->name, field->name);
        else
            fprintf(file, ",%s", field->name);
        columns += vm_field_components(field);
    }
    fputc('\n', file);
    return vm_write_items(ctx, file, fields->rows, columns * VM_NUMBER_SIZE, format_rows, fields);
}

void vm_write_csv_text(FILE *file, const char *text) {
    double number = 0;
    char first = text[strspn(text, " ")];
    bool formula = first && strchr("=+-@\t\r", first) &&
                   !vm_parse_number(vm_span_of(text), '.', false, &number);
    bool quoted = strpbrk(text, ",;\"\n\r\t");
    if (quoted)
        fputc('"', file);
    if (formula)
        fputc('\'', file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    if (quoted)
        fputc('"', file);
}
