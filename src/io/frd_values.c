/* The numbers in a .frd block of nodes or results. */
#include "io/frd.h"

#include "core/number.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

enum { FIELD = 12, PER_LINE = 6, EXPONENTS = 1000 };

/* 10^(e - 5) for each exponent e, positive and negative: the mantissa is read as six digits. */
static double scales[2][EXPONENTS];
static pthread_once_t scales_once = PTHREAD_ONCE_INIT;

static void fill_scales(void) {
    for (int e = 0; e < EXPONENTS; e++) {
        scales[0][e] = vm_power_of_ten(e - 5);
        scales[1][e] = vm_power_of_ten(-e - 5);
    }
}

/* Reads d.dddddE+dd, with two or three exponent digits. */
static inline bool read_magnitude(const char *c, int exponent_digits, double *value) {
    uint64_t word = 0;
    memcpy(&word, c, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    word ^= 0x4530303030302e30ULL; /* "0.00000E": digits become 0 to 9, the others 0 */
    bool bad = ((word + 0x7f76767676767f76ULL) | word) & 0x8080808080808080ULL;
    word = (word & 0xff) << 16 | (word & 0x00ffffffffff0000ULL) << 8;
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffULL;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffULL;
    uint32_t mantissa = (uint32_t)(word * 10000 + (word >> 32));
    unsigned exponent = 0;
    for (int i = 0; i < exponent_digits; i++) {
        unsigned digit = (unsigned)c[9 + i] - '0';
        bad |= digit > 9;
        exponent = 10 * exponent + digit;
    }
    if (bad | ((c[8] != '+') & (c[8] != '-')))
        return false;
    *value = mantissa * scales[c[8] == '-'][exponent];
    return true;
}

static inline bool read_standard(vm_span text, int count, float *values) {
    VM_TRY(text.length == (int64_t)count * FIELD);
    for (int i = 0; i < count; i++) {
        const char *c = text.start + (int64_t)i * FIELD;
        double value = 0;
        VM_TRY(((*c == ' ') | (*c == '-')) & read_magnitude(c + 1, 2, &value));
        values[i] = (float)(value * (1 - 2 * (*c == '-')));
    }
    return true;
}

/* Some Windows builds print three exponent digits: a value then takes 12 or 13 columns. */
static bool read_windows(vm_span text, int count, float *values) {
    const char *c = text.start;
    const char *end = c + text.length;
    for (int i = 0; i < count; i++, c += FIELD) {
        bool negative = c < end && *c == '-';
        c += negative || (c < end && *c == ' ');
        double value = 0;
        VM_TRY(end - c >= FIELD && read_magnitude(c, 3, &value));
        values[i] = (float)(negative ? -value : value);
    }
    return c == end;
}

static bool read_any(vm_span text, int count, float *values) {
    VM_TRY(text.length == (int64_t)count * FIELD);
    for (int i = 0; i < count; i++) {
        double value = 0;
        VM_TRY(
            vm_parse_number(vm_columns(text, i * FIELD + 1, (i + 1) * FIELD), '.', true, &value));
        values[i] = (float)value;
    }
    return true;
}

static inline bool read_id(const char *c, int width, int64_t *id) {
    int i = 0;
    while (i < width - 1 && c[i] == ' ')
        i++;
    int64_t sum = 0;
    for (; i < width; i++) {
        unsigned digit = (unsigned)c[i] - '0';
        VM_TRY(digit <= 9);
        sum = 10 * sum + digit;
    }
    *id = sum;
    return true;
}

static bool all_finite(const float *values, int count) {
    float probe = 0;
    for (int i = 0; i < count; i++)
        probe += 0 * values[i];
    return probe == 0;
}

static bool read_text(vm_context *ctx, const vm_frd *frd, const vm_frd_block *block, int64_t *ids,
                      float *values) {
    int width = block->format == VM_FRD_SHORT ? 5 : 10;
    vm_span rest = block->data;
    vm_span line;
    pthread_once(&scales_once, fill_scales);
    for (int64_t n = 0; n < block->count; n++)
        for (int done = 0; done < block->components; done += PER_LINE) {
            if (!vm_next_line(&rest, &line))
                return VM_FRD_BAD(ctx, frd, block->header,
                                  "this block has fewer rows than its header says");
            while (line.length > 0 && line.start[line.length - 1] == ' ')
                line.length--;
            if (line.length < 3 + width || memcmp(line.start, done ? " -2" : " -1", 3) != 0 ||
                (done == 0 && !read_id(line.start + 3, width, &ids[n])))
                return VM_FRD_BAD(ctx, frd, line.start, "this row is damaged");
            if (!values)
                continue;
            vm_span text = {line.start + 3 + width, line.length - 3 - width};
            int count = VM_MIN(PER_LINE, block->components - done);
            float *to = values + n * block->components + done;
            if (!(read_standard(text, count, to) || read_windows(text, count, to) ||
                  read_any(text, count, to)) ||
                !all_finite(to, count))
                return VM_FRD_BAD(
                    ctx, frd, line.start,
                    "a value is NaN, infinite or damaged, so the solution may have failed");
        }
    return vm_trim(rest).length == 0 ||
           VM_FRD_BAD(ctx, frd, rest.start, "the block has more rows than its header says");
}

static bool read_binary(vm_context *ctx, const vm_frd *frd, const vm_frd_block *block, int64_t *ids,
                        float *values) {
    int count = block->components;
    int64_t size = block->format == VM_FRD_DOUBLE ? 8 : 4;
    for (int64_t n = 0; n < block->count; n++) {
        const char *record = block->data.start + n * (4 + size * count);
        int32_t id = 0;
        memcpy(&id, record, sizeof id);
        ids[n] = id;
        if (!values)
            continue;
        float *to = values + n * count;
        for (int i = 0; i < count; i++) {
            double wide = 0;
            if (size == 4)
                memcpy(&to[i], record + 4 + 4 * (int64_t)i, 4);
            else {
                memcpy(&wide, record + 4 + 8 * (int64_t)i, 8);
                to[i] = (float)wide;
            }
        }
        if (!all_finite(to, count))
            return VM_REFUSE(ctx,
                             "%s: node %d has a NaN or infinite value in block %s of mode %lld; "
                             "the solution may have failed, so run it again",
                             frd->path, id, block->name, (long long)block->mode);
    }
    return true;
}

bool vm_frd_read(vm_context *ctx, const vm_frd *frd, const vm_frd_block *block, int64_t *ids,
                 float *values) {
    return (block->format < VM_FRD_FLOAT ? read_text : read_binary)(ctx, frd, block, ids, values);
}
