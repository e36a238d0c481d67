/* Stress PSDs and FRFs given line by line, integrated by the trapezoid rule. */
#ifndef VM_TABULATED_H
#define VM_TABULATED_H

#include "backend/cpu/lanes.h"
#include "response/moments.h"

typedef struct {
    const vm_model *model;
    const vm_event *event;
    uint32_t orders;
    double *weight;         /* lines for each order that is needed */
    double complex *factor; /* of an FRF's load: inputs x inputs for each line */
    vm_line_sum_fn sum;
} vm_tabulation;

bool vm_tabulation_init(vm_context *ctx, vm_pool *pool, const vm_model *model,
                        const vm_event *event, uint32_t orders, vm_line_sum_fn sum,
                        vm_tabulation *table);

/* The width that a line stands for in the trapezoid rule. */
double vm_line_width(const vm_model *model, int64_t line);

/* An FRF's response to the factored load: six standard components for each input. */
void vm_frf_line(const vm_tabulation *table, int64_t point, int64_t line, double complex *response);

/* The 6 x 6 PSD matrix in the standard order, column-major, at unit level. */
void vm_psd_line(const vm_tabulation *table, int64_t point, int64_t line, double complex *matrix);

/* The PSD of the von Mises stress in such a matrix. */
double vm_von_mises_density(const double complex *matrix);

/* The real part of a PSD matrix, packed, in the invariant basis. */
void vm_pack_invariant(const double complex *matrix, double *packed);

/* The VM_PAIRS values of the order VM_COHERENCE, given the point's packed m0. */
void vm_tabulated_coherence(const vm_tabulation *table, int64_t point, const double *variance,
                            float *times);

/* A point's moment matrices in the invariant basis, VM_PAIRS values for each needed order. Refuses
 * values that no PSD can have. */
bool vm_tabulated_moments(vm_context *ctx, const vm_tabulation *table, int64_t point,
                          float *moments);

/* Checks whole lines of a PSD, all of them or an even sample, and warns of an FRF's coarse grid. */
bool vm_check_lines(vm_context *ctx, const vm_tabulation *table);

/* Refuses a matrix that is not Hermitian or clearly indefinite; `line` is -1 for a sum of lines. */
bool vm_check_psd_matrix(vm_context *ctx, const vm_model *model, int64_t point, int64_t line,
                         const double complex *matrix, double scale);

#endif
