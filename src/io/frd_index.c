/* Finds the blocks of a .frd file without reading their values. */
#include "io/frd.h"

#include "core/file.h"
#include "core/limits.h"
#include "core/number.h"

#include <stdio.h>
#include <string.h>

#define TRUNCATED "the file is truncated in the block that starts here"

void vm_frd_error(vm_context *ctx, const vm_frd *frd, const char *position, const char *problem) {
    vm_set_error(ctx, VIBMAP_ERROR_INPUT,
                 "%s:%lld: %s; run the solver to its end, or copy the file again", frd->path,
                 vm_line_number(frd->file, position), problem);
}

static int64_t integer_or(vm_span field, int64_t otherwise) {
    int64_t value = 0;
    return vm_parse_integer(field, &value) ? value : otherwise;
}

static vm_span take(vm_span *rest, int64_t length) {
    vm_span taken = {rest->start, length};
    *rest = (vm_span){rest->start + length, rest->length - length};
    return taken;
}

/* Bytes before the line " -3", or -1. Lines of one length let the end be guessed. */
static int64_t text_length(vm_span rest, int64_t count) {
    if (vm_starts_with(rest, " -3"))
        return 0;
    const char *newline = memchr(rest.start, '\n', (size_t)rest.length);
    int64_t width = newline ? newline - rest.start + 1 : 0;
    if (count > 0 && width > 0 && count <= (rest.length - 3) / width &&
        memcmp(rest.start + count * width - 1, "\n -3", 4) == 0)
        return count * width;
    const char *end = memmem(rest.start, (size_t)rest.length, "\n -3", 4);
    return end ? end - rest.start + 1 : -1;
}

static int64_t binary_elements_length(vm_span rest, int64_t count) {
    int64_t length = 0;
    for (int64_t i = 0; i < count; i++) {
        int32_t code = 0;
        if (length + 16 > rest.length)
            return -1;
        memcpy(&code, rest.start + length + 4, sizeof code);
        if (code < 1 || code > VM_FRD_ELEMENT_CODES)
            return -1;
        length += 16 + 4 * vm_cell_nodes(vm_frd_elements[code].type);
    }
    return length;
}

/* Takes a block's data off `rest`. A block of elements has no components. */
static bool read_extent(vm_context *ctx, const vm_frd *frd, vm_span header, vm_span *rest,
                        vm_frd_block *block) {
    int64_t format = integer_or(vm_columns(header, 74, 75), VM_FRD_SHORT);
    block->header = header.start;
    block->count = integer_or(vm_columns(header, 25, 36), 0);
    if (format < VM_FRD_SHORT || format > VM_FRD_DOUBLE || block->count < 0)
        return VM_FRD_BAD(ctx, frd, header.start, "this block's header is damaged");
    block->format = (vm_frd_format)format;
    if (block->count > VM_MAX_POINTS)
        return VM_FRD_BAD(ctx, frd, header.start,
                          "this block claims more than the limit of 2,000,000,000 entries");
    int64_t length =
        block->count * (4 + (int64_t)block->components * (format == VM_FRD_DOUBLE ? 8 : 4));
    if (format < VM_FRD_FLOAT)
        length = text_length(*rest, block->count);
    else if (block == &frd->elements)
        length = binary_elements_length(*rest, block->count);
    if (length < 0 || length > rest->length ||
        block->count > length / 8 + (format >= VM_FRD_FLOAT ? length / 4 : 0))
        return VM_FRD_BAD(ctx, frd, header.start, TRUNCATED);
    block->data = take(rest, length);
    /* Old files leave the count out. */
    vm_span line;
    if (block->count == 0)
        for (vm_span data = block->data; vm_next_line(&data, &line);)
            block->count += vm_starts_with(line, " -1");
    return true;
}

/* `pending` holds what the 1P lines before the block said. */
static bool read_result(vm_context *ctx, vm_pool *pool, vm_frd *frd, vm_span header, vm_span *rest,
                        vm_frd_block pending) {
    vm_span line;
    if (!vm_next_line(rest, &line) || !vm_starts_with(line, " -4"))
        return VM_FRD_BAD(ctx, frd, header.start, TRUNCATED);
    vm_span name = vm_trim(vm_columns(line, 6, 13));
    memcpy(pending.name, name.start, (size_t)name.length);
    vm_make_printable(pending.name);
    for (int64_t left = integer_or(vm_columns(line, 14, 18), 0); left > 0; left--) {
        if (!vm_next_line(rest, &line) || !vm_starts_with(line, " -5"))
            return VM_FRD_BAD(ctx, frd, header.start, TRUNCATED);
        pending.components += integer_or(vm_columns(line, 34, 38), 0) != 1;
    }
    pending.kind = integer_or(vm_columns(header, 57, 58), 0);
    if (!vm_parse_number(vm_columns(header, 13, 24), '.', true, &pending.value) &&
        pending.kind == VM_FRD_MODE)
        return VM_FRD_BAD(ctx, frd, header.start, "this mode's frequency is not a number");
    if (pending.mode == 0)
        pending.mode = integer_or(vm_columns(header, 59, 63), 0);
    VM_TRY(read_extent(ctx, frd, header, rest, &pending));
    VM_GROW(ctx, pool, frd->blocks, frd->block_count);
    frd->blocks[frd->block_count++] = pending;
    return true;
}

static bool read_material(vm_context *ctx, vm_pool *pool, vm_frd *frd, vm_span line) {
    if (frd->material_count == VM_MAX_MATERIALS)
        return VM_REFUSE(ctx, "%s: more than the limit of %d materials; merge those that are alike",
                         frd->path, VM_MAX_MATERIALS);
    vm_span name = vm_trim(vm_columns(line, 15, 100));
    char *text = vm_format(ctx, pool, "%.*s", (int)name.length, name.start);
    VM_TRY(text);
    vm_make_printable(text);
    VM_GROW(ctx, pool, frd->materials, frd->material_count);
    frd->materials[frd->material_count++] =
        (vm_region){.name = text, .number = integer_or(vm_columns(line, 10, 14), 0)};
    return true;
}

bool vm_frd_index(vm_context *ctx, vm_pool *pool, const char *path, vm_span file, vm_frd *frd) {
    *frd = (vm_frd){.path = path, .file = file, .nodes = {.components = 3}};
    const vm_frd_block blank = {.diameter = -1, .step = 1};
    vm_frd_block pending = blank;
    vm_span rest = file;
    vm_span line;
    if (vm_starts_with(rest, "\xef\xbb\xbf"))
        take(&rest, 3);
    if (!vm_starts_with(rest, "    1") && !vm_starts_with(rest, "    2C") &&
        !vm_starts_with(rest, "  100C"))
        return VM_REFUSE(
            ctx,
            "%s:1: this is not a CalculiX .frd file; name the result file as the solver wrote it",
            path);
    while (vm_next_line(&rest, &line)) {
        if (vm_starts_with(line, " 9999"))
            return true;
        if (vm_starts_with(line, "    1UMAT"))
            VM_TRY(read_material(ctx, pool, frd, line));
        else if (vm_starts_with(line, "    2C"))
            VM_TRY(read_extent(ctx, frd, line, &rest, &frd->nodes));
        else if (vm_starts_with(line, "    3C"))
            VM_TRY(read_extent(ctx, frd, line, &rest, &frd->elements));
        else if (vm_starts_with(line, "    1PSTEP"))
            pending.step = integer_or(vm_columns(line, 49, 60), 1);
        else if (vm_starts_with(line, "    1PMODE"))
            pending.mode = integer_or(vm_columns(line, 25, 36), 0);
        else if (vm_starts_with(line, "    1PHID"))
            pending.diameter = integer_or(vm_columns(line, 25, 36), -1);
        else if (vm_starts_with(line, "  100C")) {
            VM_TRY(read_result(ctx, pool, frd, line, &rest, pending));
            pending = blank;
        } else if (!vm_starts_with(line, "    1") && !vm_starts_with(line, " -3") &&
                   vm_trim(line).length > 0 && rest.length > 0)
            return VM_FRD_BAD(ctx, frd, line.start,
                              "this line belongs to no block, so the file is damaged");
    }
    return VM_FRD_BAD(ctx, frd, file.start + file.length - 1,
                      "the file is truncated: its closing line 9999 is missing");
}
