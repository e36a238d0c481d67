/* A one-sided PSD given by breakpoints: log-log between them and zero outside. A segment that
 * touches f = 0 or G = 0 is linear. Two breakpoints at one frequency make a vertical step. */
#ifndef VM_SPECTRUM_H
#define VM_SPECTRUM_H

#include "core/pool.h"

typedef struct {
    double frequency, level;
    bool is_slope;   /* `level` is still a slope in dB/octave */
    long long place; /* line or position, for messages */
} vm_breakpoint;

typedef struct {
    int count;
    vm_breakpoint *points; /* ascending, once finished */
} vm_spectrum;

/* Checks the breakpoints, puts them in ascending order and turns slopes into levels. Messages name
 * a breakpoint as `prefix` followed by its place. */
bool vm_spectrum_finish(vm_context *ctx, const char *prefix, vm_spectrum *spectrum);

/* Reads text such as "+3 dB/oct". */
bool vm_parse_slope(const char *text, int64_t length, double *slope);

double vm_spectrum_at(const vm_spectrum *spectrum, double frequency);

/* The exact integral of the PSD: the load's mean square. */
double vm_spectrum_area(const vm_spectrum *spectrum);

/* The same between two frequencies. */
double vm_spectrum_area_between(const vm_spectrum *spectrum, double low, double high);

/* The range outside which the PSD is zero. */
void vm_spectrum_band(const vm_spectrum *spectrum, double *low, double *high);

/* Names of the built-in profiles, which are in g^2/Hz; NULL-terminated. */
extern const char *const vm_profile_names[];
bool vm_spectrum_of_profile(vm_context *ctx, vm_pool *pool, int profile, vm_spectrum *spectrum);

#endif
