#include "io/writers.h"

#include "io/npy.h"

#include <omp.h>
#include <string.h>

bool vm_write_items(vm_context *ctx, FILE *file, int64_t count, int64_t size, vm_format_fn format,
                    const void *source) {
    VM_SCRATCH(scratch);
    const int64_t group = 3 * VM_MAX(1, VM_MIN((1 << 18) / size, vm_ceil_div(count, 3)));
    const int64_t room = group * size + 64;
    int threads = (int)VM_MIN(VM_MIN(ctx->threads, 16), 1 + count / group);
    char *buffers = NULL;
    VM_NEW(ctx, &scratch, buffers, threads * room);
#pragma omp parallel for ordered schedule(static, 1) num_threads(threads)
    for (int64_t first = 0; first < count; first += group) {
        char *start = buffers + omp_get_thread_num() * room;
        char *end = vm_progress(ctx, "writing", (double)first / (double)count)
                        ? format(source, first, VM_MIN(first + group, count), start)
                        : start;
#pragma omp ordered
        fwrite(start, 1, (size_t)(end - start), file);
    }
    return vm_ok(ctx);
}

char *vm_base64(const void *data, int64_t bytes, char *out) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *in = data;
    for (; bytes >= 3; bytes -= 3, in += 3, out += 4) {
        uint32_t word = (uint32_t)in[0] << 16 | (uint32_t)in[1] << 8 | in[2];
        char four[4] = {digits[word >> 18], digits[word >> 12 & 63], digits[word >> 6 & 63],
                        digits[word & 63]};
        memcpy(out, four, 4);
    }
    if (bytes == 0)
        return out;
    uint32_t word = (uint32_t)in[0] << 16 | (bytes > 1 ? (uint32_t)in[1] << 8 : 0);
    memcpy(out,
           (char[]){digits[word >> 18], digits[word >> 12 & 63],
                    (char)(bytes > 1 ? digits[word >> 6 & 63] : '='), '='},
           4);
    return out + 4;
}

static char *format_ids(const void *fields, int64_t from, int64_t to, char *out) {
    for (int64_t row = from; row < to; row++)
        out = mempcpy(out, &(int64_t){vm_row_id(fields, row)}, sizeof(int64_t));
    return out;
}

bool vm_write_npy_field(vm_context *ctx, const void *choice, FILE *file) {
    const vm_fields *fields = ((const vm_field_choice *)choice)->fields;
    const vm_field *field = ((const vm_field_choice *)choice)->field;
    vm_write_npy_header(file, field ? (field->wide ? "f8" : "f4") : "i8",
                        1 + (field && field->kind == VM_DIRECTION), (int64_t[]){fields->rows, 3});
    if (!field)
        return vm_write_items(ctx, file, fields->rows, sizeof(int64_t), format_ids, fields);
    fwrite(vm_field_data(field), (size_t)vm_field_row_bytes(field), (size_t)fields->rows, file);
    return true;
}
