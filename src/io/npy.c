#include "io/npy.h"

#include "core/file.h"
#include "core/limits.h"
#include "core/number.h"

#include <string.h>

#define MAGIC "\x93NUMPY"

/* The text after "'key':" in the header's dictionary, or NULL. */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : NULL;
}

static bool parse_shape(const char *text, vm_array *array) {
    VM_TRY(text && *text++ == '(');
    for (;;) {
        text += strspn(text, " ,L");
        if (*text == ')')
            return true;
        vm_span digits = {text, (int64_t)strspn(text, "0123456789")};
        VM_TRY(array->dimensions < VM_MAX_DIMENSIONS &&
               vm_parse_integer(digits, &array->shape[array->dimensions++]));
        text += digits.length;
    }
}

bool vm_is_npy(const char *path, vm_span bytes) {
    const char *dot = strrchr(path, '.');
    return vm_starts_with(bytes, MAGIC) || (dot && strncasecmp(dot, ".np", 3) == 0);
}

bool vm_parse_npy(vm_context *ctx, const char *name, vm_span bytes, vm_array *array) {
    *array = (vm_array){.name = name};
    const unsigned char *b = (const unsigned char *)bytes.start;
    if (bytes.length < 12 || !vm_starts_with(bytes, MAGIC))
        return VM_REFUSE(ctx, "%s: this is not a .npy file%s; write it with numpy.save", name,
                         vm_starts_with(bytes, "PK") ? " but an archive" : "");
    if (b[6] < 1 || b[6] > 3)
        return VM_REFUSE(ctx, "%s: .npy version %d is unknown; save it as version 1, 2 or 3", name,
                         b[6]);
    int64_t start = b[6] == 1 ? 10 : 12;
    int64_t length =
        b[8] | b[9] << 8 | (b[6] == 1 ? 0 : (int64_t)b[10] << 16 | (int64_t)b[11] << 24);
    if (length > VM_MAX_LINE_LENGTH || start + length > bytes.length)
        return VM_REFUSE(ctx, "%s: the header is truncated or too long; save the array again",
                         name);
    VM_SCRATCH(scratch);
    const char *header = vm_format(ctx, &scratch, "%.*s", (int)length, bytes.start + start);
    VM_TRY(header);
    const char *type = value_of(header, "descr");
    const char *order = value_of(header, "fortran_order");
    if (!type || !order || (*order != 'T' && *order != 'F') || (*type != '\'' && *type != '"') ||
        !parse_shape(value_of(header, "shape"), array))
        return VM_REFUSE(ctx,
                         "%s: the header does not describe a plain array of up to %d axes; write "
                         "it with numpy.save",
                         name, VM_MAX_DIMENSIONS);
    char dtype[16];
    snprintf(dtype, sizeof dtype, "%.*s", (int)VM_MIN(strcspn(type + 1, "'\""), sizeof dtype - 1),
             type + 1);
    VM_TRY(vm_array_set_type(ctx, array, dtype));
    int64_t needed = vm_array_set_dense(array, *order == 'T');
    int64_t there = bytes.length - start - length;
    if (needed < 0 || needed > there)
        return VM_REFUSE(ctx,
                         "%s: the file is truncated: shape %s needs more than its %lld bytes of "
                         "data; write or copy it again",
                         name, vm_array_shape(array).text, (long long)there);
    array->data = bytes.start + start + length;
    return true;
}

bool vm_read_npy(vm_context *ctx, vm_pool *pool, const char *path, vm_array *array) {
    vm_span bytes;
    return vm_map_file(ctx, pool, path, &bytes) && vm_parse_npy(ctx, path, bytes, array);
}

void vm_write_npy_header(FILE *file, const char *type, int dimensions, const int64_t *shape) {
    enum { LENGTH = 118 }; /* the data then start at byte 128 */
    vm_array array = {.dimensions = dimensions};
    char dictionary[LENGTH];
    memcpy(array.shape, shape, (size_t)dimensions * sizeof *shape);
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%c%s', 'fortran_order': False, 'shape': %.58s, }",
             __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>', type,
             vm_array_shape(&array).text);
    fprintf(file, MAGIC "%c%c%c%c%-*s\n", 1, 0, LENGTH, 0, LENGTH - 1, dictionary);
}
