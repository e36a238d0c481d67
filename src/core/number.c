#include "core/number.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double vm_power_of_ten(int exponent) {
    static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (exponent >= 0 && exponent < VM_COUNT(exact))
        return exact[exponent];
    return exponent < 0 && -exponent < VM_COUNT(exact) ? 1 / exact[-exponent] : pow(10, exponent);
}

bool vm_parse_number(vm_span span, char decimal, bool fortran, double *value) {
    char text[128];
    int length = 0;
    bool point = false;
    span = vm_trim(span);
    if (span.length == 0 || span.length > (int64_t)sizeof text / 2 - 1)
        return false;
    for (int64_t i = 0; i < span.length; i++) {
        char c = span.start[i];
        if (c == decimal || c == '.') {
            c = '.';
            point = true;
        } else if (c == 'd' || c == 'D' || c == 'E')
            c = 'e';
        else if (c == '+' || c == '-') {
            if (fortran && point && span.length - i == 4 &&
                isdigit((unsigned char)span.start[i - 1]))
                text[length++] = 'e';
        } else if (c != 'e' && !isdigit((unsigned char)c))
            return false;
        text[length++] = c;
    }
    text[length] = '\0';
    char *end = NULL;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return end == text + length && isfinite(*value);
}

bool vm_parse_integer(vm_span span, int64_t *value) {
    span = vm_trim(span);
    bool negative = span.length > 0 && span.start[0] == '-';
    int64_t first = negative || (span.length > 0 && span.start[0] == '+');
    if (span.length == first || span.length - first > 18)
        return false;
    int64_t sum = 0;
    for (int64_t i = first; i < span.length; i++) {
        unsigned digit = (unsigned)span.start[i] - '0';
        if (digit > 9)
            return false;
        sum = 10 * sum + digit;
    }
    *value = negative ? -sum : sum;
    return true;
}

bool vm_could_be_grouped(vm_span span, char mark) {
    span = vm_trim(span);
    if (span.length > 0 && (span.start[0] == '-' || span.start[0] == '+'))
        span = (vm_span){span.start + 1, span.length - 1};
    if (span.length < 5 || span.length > 7 || span.start[0] == '0')
        return false;
    for (int64_t i = 0; i < span.length; i++)
        if (i == span.length - 4 ? span.start[i] != mark : !isdigit((unsigned char)span.start[i]))
            return false;
    return true;
}

char *vm_print_integer(char *out, int64_t value) {
    char digits[VM_NUMBER_SIZE];
    int count = 0;
    uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    if (value < 0)
        *out++ = '-';
    do {
        digits[count++] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    while (count)
        *out++ = digits[--count];
    return out;
}

/* The seven decimal digits of n, one a byte, the leading one in the lowest. */
static uint64_t spread_digits(uint32_t n) {
    uint64_t fours = n / 10000 | (uint64_t)(n % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x7f0000007fULL;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000fULL;
    return (tens | (twos - 10 * tens) << 8) >> 8;
}

static char *put_digits(char *out, uint64_t digits, int count) {
    digits |= 0x3030303030303030ULL;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    digits = __builtin_bswap64(digits);
#endif
    memcpy(out, &digits, sizeof digits);
    return out + count;
}

static double shifted(double value, int places) {
    if (places > 300)
        return value * 1e300 * vm_power_of_ten(places - 300);
    return places >= 0 ? value * vm_power_of_ten(places) : value / vm_power_of_ten(-places);
}

char *vm_print_number(char *out, double value) {
    if (isnan(value))
        return stpcpy(out, "nan");
    if (value < 0) {
        *out++ = '-';
        value = -value;
    }
    if (value == 0 || isinf(value))
        return stpcpy(out, value == 0 ? "0" : "inf");
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    int binary = bits >> 52 ? (int)(bits >> 52) - 1023 : ilogb(value);
    int exponent = (binary * 78913) >> 18; /* floor(log10), or one less */
    double scaled = shifted(value, 6 - exponent);
    if (scaled >= 9999999.5)
        scaled = shifted(value, 6 - ++exponent);
    /* Adding 2^52 rounds to the nearest integer, ties to even. */
    uint64_t digits = spread_digits((uint32_t)((scaled + 0x1p52) - 0x1p52));
    int count = 8 - __builtin_clzll(digits) / 8;
    if (exponent < 0 && exponent >= -4) {
        stpcpy(out, "0.000");
        return put_digits(out + 1 - exponent, digits, count);
    }
    bool plain = exponent >= 0 && exponent < 7;
    int whole = plain ? exponent + 1 : 1;
    out = put_digits(out, digits, whole);
    if (count > whole) {
        *out++ = '.';
        out = put_digits(out, digits >> 8 * whole, count - whole);
    }
    if (plain)
        return out;
    out = stpcpy(out, exponent < 0 ? "e-" : "e+");
    if (abs(exponent) < 10)
        *out++ = '0';
    return vm_print_integer(out, abs(exponent));
}
