/* Weighted sums over the lines of a tabulated PSD, in float64 and at the speed of memory. */
#ifndef VM_SUM_LINES_H
#define VM_SUM_LINES_H

#include "backend/cpu/lanes.h"
#include "real.h"

#include <string.h>

enum { VM_DOUBLES = VM_LANES / 2, VM_SUMS_AT_ONCE = 3 };

typedef double vm_doubles __attribute__((vector_size(8 * VM_DOUBLES)));
typedef float vm_floats __attribute__((vector_size(4 * VM_DOUBLES)));

VM_INLINE vm_doubles vm_load_doubles(const char *from, bool wide) {
    vm_doubles doubles;
    vm_floats floats;
    if (wide) {
        memcpy(&doubles, from, sizeof doubles);
        return doubles;
    }
    memcpy(&floats, from, sizeof floats);
#if VM_LANES == 16
    return _mm512_cvtps_pd(floats);
#elif VM_LANES == 8
    return _mm256_cvtps_pd(floats);
#else
    return __builtin_convertvector(floats, vm_doubles);
#endif
}

VM_INLINE vm_doubles vm_lower(vm_doubles a, vm_doubles b) {
#if VM_LANES == 16
    return _mm512_min_pd(a, b);
#elif VM_LANES == 8
    return _mm256_min_pd(a, b);
#else
    return (vm_doubles){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]};
#endif
}

/* Three sums of three vectors of each line. Lanes past the line's end gather values of the next
 * line, which nobody reads. As many bytes at `ahead` are fetched meanwhile, in their order. */
VM_INLINE void vm_sum_columns(const char *from, bool wide, int64_t pitch, int64_t lines,
                              const double *const *weight, double *const *sums, double *lowest,
                              int64_t at, const char *ahead) {
    enum { WIDTH = 3 };
    const int64_t size = (int64_t)VM_DOUBLES * (wide ? 8 : 4);
    vm_doubles sum[VM_SUMS_AT_ONCE][WIDTH];
    vm_doubles least[WIDTH];
    memcpy(least, lowest + at, sizeof least);
    VM_UNROLL
    for (int k = 0; k < VM_SUMS_AT_ONCE; k++)
        memcpy(sum[k], sums[k] + at, sizeof sum[k]);
    for (int64_t line = 0; line < lines; line++, from += pitch, ahead += WIDTH * size) {
        VM_UNROLL
        for (int64_t byte = 0; byte < WIDTH * size; byte += 64)
            __builtin_prefetch(ahead + byte, 0, 2);
        VM_UNROLL
        for (int i = 0; i < WIDTH; i++) {
            vm_doubles value = vm_load_doubles(from + i * size, wide);
            least[i] = vm_lower(value, least[i]);
            VM_UNROLL
            for (int k = 0; k < VM_SUMS_AT_ONCE; k++)
                sum[k][i] += weight[k][line] * value;
        }
    }
    memcpy(lowest + at, least, sizeof least);
    VM_UNROLL
    for (int k = 0; k < VM_SUMS_AT_ONCE; k++)
        memcpy(sums[k] + at, sum[k], sizeof sum[k]);
}

static void vm_sum_lines(const void *values, bool wide, int count, int64_t lines,
                         const double *weight, int orders, double *sums, double *lowest) {
    const int64_t bytes = wide ? 8 : 4;
    const int64_t pitch = count * bytes;
    const int64_t group =
        8192 / pitch; /* lines that stay in the first cache while their columns are summed */
    const int64_t tail = lines < 2 ? lines : 2;
    double unused[VM_LINE_VALUES] = {0};
    double last[3 * VM_LINE_VALUES] = {0}; /* the final lines, with room to read past them */
    for (int64_t first = 0, n = 0; first < lines; first += n) {
        const char *from = (const char *)values + first * pitch;
        n = lines - tail - first < group ? lines - tail - first : group;
        if (n == 0) {
            n = tail;
            from = memcpy(last, from, (size_t)(n * pitch));
        }
        for (int k = 0; k < orders; k += VM_SUMS_AT_ONCE) {
            const double *w[VM_SUMS_AT_ONCE];
            double *to[VM_SUMS_AT_ONCE];
            for (int64_t i = 0; i < VM_SUMS_AT_ONCE; i++) {
                w[i] = weight + (k + i < orders ? k + i : k) * lines + first;
                to[i] = k + i < orders ? sums + (k + i) * VM_LINE_VALUES : unused;
            }
            for (int64_t at = 0; at < count; at += (int64_t)3 * VM_DOUBLES) {
                const char *ahead = from + group * pitch + at * bytes * n;
                if (wide)
                    vm_sum_columns(from + at * bytes, true, pitch, n, w, to, lowest, at, ahead);
                else
                    vm_sum_columns(from + at * bytes, false, pitch, n, w, to, lowest, at, ahead);
            }
        }
    }
}

#endif
