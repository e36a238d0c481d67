/* A viscoelastic material's complex shear modulus, over frequency and temperature. */
#ifndef VM_MODULUS_H
#define VM_MODULUS_H

#include "core/pool.h"

#include <complex.h>

/* Rows of `columns` numbers, ascending in the first, between which values are interpolated. */
typedef struct {
    int rows, columns;
    const double *values;
} vm_curve_table;

typedef enum { VM_CONSTANT_MODULUS, VM_FRACTIONAL_MODULUS, VM_MODULUS_TABLE } vm_modulus_kind;

typedef struct {
    const char *place; /* in the job, for messages */
    vm_modulus_kind kind;
    double relaxed, glassy; /* G at zero and infinite frequency; a table's ends */
    double loss_factor;     /* of a constant modulus */
    /* G = relaxed + (glassy - relaxed) / (1 + delta z^-beta + z^-alpha), z = i f / corner */
    double corner, alpha, beta, delta;
    vm_curve_table table; /* log10 of frequency, storage modulus and loss factor */

    bool shifted;
    double reference, c1, c2; /* WLF: log10 a = -c1 (T - reference) / (c2 + T - reference) */
    vm_curve_table shifts;    /* or temperature and log10 a */
    double coldest, hottest;  /* degrees Celsius */
} vm_modulus;

/* What multiplies the frequency at this temperature. Refuses one outside the data. */
bool vm_modulus_shift(vm_context *ctx, const vm_modulus *modulus, double temperature,
                      double *shift);

/* Refuses a band whose shifted frequencies leave the table. */
bool vm_modulus_covers(vm_context *ctx, const vm_modulus *modulus, double shift, double low,
                       double high);

/* At a shifted frequency; beyond a table, its nearer end. */
double complex vm_modulus_at(const vm_modulus *modulus, double frequency);

#endif
