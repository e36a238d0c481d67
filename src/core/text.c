#include "core/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

vm_span vm_span_of(const char *text) {
    return (vm_span){text, (int64_t)strlen(text)};
}

vm_span vm_trim(vm_span span) {
    while (span.length > 0 && isspace((unsigned char)span.start[0])) {
        span.start++;
        span.length--;
    }
    while (span.length > 0 && isspace((unsigned char)span.start[span.length - 1]))
        span.length--;
    return span;
}

bool vm_starts_with(vm_span span, const char *prefix) {
    size_t length = strlen(prefix);
    return span.length >= (int64_t)length && memcmp(span.start, prefix, length) == 0;
}

bool vm_contains(vm_span span, const char *part) {
    return span.length > 0 && memmem(span.start, (size_t)span.length, part, strlen(part)) != NULL;
}

bool vm_next_line(vm_span *rest, vm_span *line) {
    if (rest->length <= 0)
        return false;
    const char *end = memchr(rest->start, '\n', (size_t)rest->length);
    *line = (vm_span){rest->start, end ? end - rest->start : rest->length};
    int64_t taken = line->length + (end != NULL);
    *rest = (vm_span){rest->start + taken, rest->length - taken};
    if (line->length > 0 && line->start[line->length - 1] == '\r')
        line->length--;
    return true;
}

/* `out` has room for three bytes for each of the input's. Returns the length, or -1. */
static int64_t convert(const char *encoding, vm_span bytes, char *out) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return -1;
    char *in = (char *)bytes.start;
    char *next = out;
    size_t in_left = (size_t)bytes.length;
    size_t out_left = 3 * in_left;
    size_t status = iconv(converter, &in, &in_left, &next, &out_left);
    iconv_close(converter);
    return status == (size_t)-1 ? -1 : next - out;
}

static const char *wide_encoding(vm_span bytes) {
    const unsigned char *b = (const unsigned char *)bytes.start;
    if (bytes.length < 4)
        return NULL;
    if (b[0] == 0xff && b[1] == 0xfe)
        return b[2] == 0 && b[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    if ((b[0] == 0xfe && b[1] == 0xff) || (b[0] == 0 && b[1] != 0 && b[2] == 0))
        return "UTF-16BE";
    return b[0] != 0 && b[1] == 0 && b[3] == 0 ? "UTF-16LE" : NULL;
}

/* In place: one kind of line end, and ASCII for the marks that word processors substitute. */
static int64_t normalise(char *text, int64_t length) {
    static const struct {
        const char *from, *to;
    } swaps[] = {{"\r\r\n", "\n"},       {"\r\n", "\n"},        {"\r", "\n"},
                 {"\xef\xbb\xbf", ""},   {"\xe2\x80\x8b", ""},  {"\x1a", ""},
                 {"\xc2\xa0", " "},      {"\xe2\x80\xaf", " "}, {"\xe2\x88\x92", "-"},
                 {"\xe2\x80\x9c", "\""}, {"\xe2\x80\x9d", "\""}};
    int64_t kept = 0;
    for (int64_t i = 0; i < length;) {
        unsigned char c = (unsigned char)text[i];
        int swap = c >= ' ' && c < 0x80 ? VM_COUNT(swaps) : 0;
        while (swap < VM_COUNT(swaps) &&
               !vm_starts_with((vm_span){text + i, length - i}, swaps[swap].from))
            swap++;
        if (swap == VM_COUNT(swaps)) {
            text[kept++] = text[i++];
            continue;
        }
        if (swaps[swap].to[0])
            text[kept++] = swaps[swap].to[0];
        i += (int64_t)strlen(swaps[swap].from);
    }
    text[kept] = '\0';
    return kept;
}

bool vm_decode_text(vm_context *ctx, vm_pool *pool, const char *name, vm_span bytes,
                    vm_span *text) {
    char *out = NULL;
    VM_NEW(ctx, pool, out, 3 * bytes.length + 1);
    const char *wide = wide_encoding(bytes);
    int64_t length = convert(wide ? wide : "UTF-8", bytes, out);
    if (length < 0 && !wide)
        length = convert("WINDOWS-1252", bytes, out);
    if (length < 0 && !wide)
        length = convert("ISO-8859-1", bytes, out);
    if (length < 0 || memchr(out, '\0', (size_t)length))
        return VM_REFUSE(ctx, "%s: this is not a text file; save it as plain text or CSV, in UTF-8",
                         name);
    *text = (vm_span){out, normalise(out, length)};
    return true;
}

/* Bytes in the valid, printable UTF-8 character at `c`, or 0. */
static int character_length(const unsigned char *c) {
    if (c[0] < 0x80)
        return c[0] >= ' ' && c[0] != 0x7f;
    static const uint32_t least[] = {0, 0, 0xa0, 0x800, 0x10000};
    int length = c[0] >= 0xf0 ? 4 : (c[0] >= 0xe0 ? 3 : 2);
    if (c[0] < 0xc2 || c[0] > 0xf4)
        return 0;
    uint32_t code = c[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((c[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (c[i] & 0x3fU);
    }
    return code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0
                                                                                        : length;
}

void vm_make_printable(char *text) {
    while (*text) {
        int length = character_length((const unsigned char *)text);
        if (length == 0)
            *text = '?';
        text += VM_MAX(length, 1);
    }
}

bool vm_same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        while (*a && !isalnum((unsigned char)*a))
            a++;
        while (*b && !isalnum((unsigned char)*b))
            b++;
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

static int edit_distance(const char *a, const char *b) {
    enum { LONGEST = 64 };
    int row[LONGEST + 1];
    int length = (int)strnlen(b, LONGEST);
    for (int j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int i = 0; a[i] && i < LONGEST; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int replaced =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = VM_MIN(replaced, 1 + VM_MIN(row[j], row[j - 1]));
        }
    }
    return row[length];
}

const char *vm_nearest_name(const char *name, const char *const *names) {
    const char *best = names[0];
    for (; *names; names++)
        if (edit_distance(name, *names) < edit_distance(name, best))
            best = *names;
    return best;
}

void vm_join_names(const char *const *names, char *out, size_t size) {
    size_t used = 0;
    out[0] = '\0';
    for (int i = 0; names[i] && used < size; i++)
        used += (size_t)snprintf(out + used, size - used, "%s%s", i ? ", " : "", names[i]);
}
