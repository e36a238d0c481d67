#include "load/spectrum.h"

#include "core/number.h"

#include <math.h>
#include <string.h>

bool vm_parse_slope(const char *text, int64_t length, double *slope) {
    for (int64_t i = 1; i + 2 < length; i++)
        if (strncasecmp(text + i, "dB", 2) == 0) {
            char unit[16] = "";
            if (length - i < (int64_t)sizeof unit)
                memcpy(unit, text + i, (size_t)(length - i));
            return (vm_same_name(unit, "dB/oct") || vm_same_name(unit, "dB/octave")) &&
                   vm_parse_number((vm_span){text, i}, ',', false, slope);
        }
    return false;
}

#define BAD(point, format, ...)                                                                    \
    VM_REFUSE(ctx, "%s%lld: " format, prefix, (point)->place, __VA_ARGS__)

static bool follow_slope(vm_context *ctx, const char *prefix, const vm_breakpoint *known,
                         vm_breakpoint *point) {
    if (known->is_slope || known->level == 0 || known->frequency == 0 || point->frequency == 0)
        return BAD(point, "%s",
                   "a slope needs a neighbouring level, and both frequencies, above zero; give a "
                   "level here");
    point->level =
        known->level * pow(10, point->level * log2(point->frequency / known->frequency) / 10);
    point->is_slope = false;
    return isfinite(point->level) || BAD(point, "%s", "this slope is too steep; check its value");
}

bool vm_spectrum_finish(vm_context *ctx, const char *prefix, vm_spectrum *spectrum) {
    vm_breakpoint *p = spectrum->points;
    int count = spectrum->count;
    for (int i = 0, descending = p[0].frequency > p[count - 1].frequency;
         descending && i < count / 2; i++) {
        vm_breakpoint first = p[i];
        p[i] = p[count - 1 - i];
        p[count - 1 - i] = first;
    }
    int first_level = count - 1;
    for (int i = count - 1; i >= 0; i--) {
        if (p[i].frequency < 0 || p[i].frequency > 1e9)
            return BAD(&p[i], "the frequency %g is not possible; give one from 0 to 1e9 Hz",
                       p[i].frequency);
        if (!p[i].is_slope && p[i].level < 0)
            return BAD(&p[i], "the PSD %g is negative; give levels, not decibels", p[i].level);
        if (i > 0 && p[i].frequency < p[i - 1].frequency)
            return BAD(&p[i],
                       "%g Hz is out of order next to %g Hz; sort the rows by frequency, which is "
                       "the first column",
                       p[i].frequency, p[i - 1].frequency);
        if (!p[i].is_slope)
            first_level = i;
    }
    for (int i = first_level - 1; i >= 0; i--)
        VM_TRY(follow_slope(ctx, prefix, &p[i + 1], &p[i]));
    for (int i = 1; i < count; i++)
        if (p[i].is_slope)
            VM_TRY(follow_slope(ctx, prefix, &p[i - 1], &p[i]));
    double area = vm_spectrum_area(spectrum);
    return (area > 0 && isfinite(area)) || BAD(&p[0], "%s",
                                               "this PSD has no finite power; give at least two "
                                               "frequencies and a level above zero");
}

static bool is_linear(const vm_breakpoint *a) {
    return a[0].frequency == 0 || a[0].level == 0 || a[1].level == 0;
}

/* The start of the last segment that begins at or below the frequency, or of the first. */
static const vm_breakpoint *segment_at(const vm_spectrum *spectrum, double frequency) {
    const vm_breakpoint *a = spectrum->points;
    for (int count = spectrum->count - 1; count > 1;) {
        int half = count / 2;
        if (a[half].frequency <= frequency)
            a += half;
        count -= half;
    }
    return a;
}

static double level_in(const vm_breakpoint *a, double frequency) {
    if (a[0].level == a[1].level || a[0].frequency == a[1].frequency)
        return a->level;
    if (is_linear(a))
        return a->level + (a[1].level - a->level) * (frequency - a->frequency) /
                              (a[1].frequency - a->frequency);
    return a->level * pow(a[1].level / a->level,
                          log(frequency / a->frequency) / log(a[1].frequency / a->frequency));
}

double vm_spectrum_at(const vm_spectrum *spectrum, double frequency) {
    if (frequency < spectrum->points->frequency ||
        frequency > spectrum->points[spectrum->count - 1].frequency)
        return 0;
    return fmax(level_in(segment_at(spectrum, frequency), frequency), 0);
}

double vm_spectrum_area_between(const vm_spectrum *spectrum, double low, double high) {
    double area = 0;
    for (const vm_breakpoint *a = segment_at(spectrum, low);
         a + 1 < spectrum->points + spectrum->count && a->frequency < high; a++) {
        double from = fmax(a[0].frequency, low);
        double to = fmin(a[1].frequency, high);
        if (from >= to)
            continue;
        if (is_linear(a)) {
            area += 0.5 * (level_in(a, from) + level_in(a, to)) * (to - from);
            continue;
        }
        /* f G is exponential in ln f; this form holds through a slope of -1, where x = 0. */
        double width = log(to / from);
        double x = width + log(level_in(a, to) / level_in(a, from));
        area += from * level_in(a, from) * width * (x == 0 ? 1 : expm1(x) / x);
    }
    return area;
}

double vm_spectrum_area(const vm_spectrum *spectrum) {
    return vm_spectrum_area_between(spectrum, -1, INFINITY);
}

void vm_spectrum_band(const vm_spectrum *spectrum, double *low, double *high) {
    const vm_breakpoint *first = spectrum->points;
    const vm_breakpoint *last = first + spectrum->count - 1;
    while (first[0].level == 0 && first[1].level == 0)
        first++;
    while (last[0].level == 0 && last[-1].level == 0)
        last--;
    *low = first->frequency;
    *high = last->frequency;
}

const char *const vm_profile_names[] = {"navmat_p9492", "gevs_qualification", "gevs_acceptance",
                                        "mil_std_810h_minimum_integrity", NULL};

bool vm_spectrum_of_profile(vm_context *ctx, vm_pool *pool, int profile, vm_spectrum *spectrum) {
    enum { MOST = 4 };
    static const double profiles[][MOST][2] = {
        {{20, 0.01}, {80, 0.04}, {350, 0.04}, {2000, 0.007}},
        {{20, 0.026}, {50, 0.16}, {800, 0.16}, {2000, 0.026}},
        {{20, 0.013}, {50, 0.08}, {800, 0.08}, {2000, 0.013}},
        {{20, 0.04}, {1000, 0.04}, {2000, 0.01}}};
    VM_NEW(ctx, pool, spectrum->points, MOST);
    spectrum->count = 0;
    for (int i = 0; i < MOST && profiles[profile][i][0] > 0; i++)
        spectrum->points[spectrum->count++] =
            (vm_breakpoint){.frequency = profiles[profile][i][0], .level = profiles[profile][i][1]};
    return true;
}
