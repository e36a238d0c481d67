/* The tables that a frequency step writes to CalculiX's .dat file. */
#ifndef VM_DAT_H
#define VM_DAT_H

#include "core/text.h"

typedef struct {
    int64_t number;
    double eigenvalue, frequency;
    bool has_factors, has_reaction;
    double factor[3];   /* participation */
    double reaction[3]; /* total force on the printed node sets */
} vm_dat_mode;

typedef struct {
    int mode_count;
    vm_dat_mode *modes;
    double total_mass[3];
    bool unsymmetric;
} vm_dat_step;

typedef struct {
    int step_count;
    vm_dat_step *steps;
} vm_dat;

bool vm_parse_dat(vm_context *ctx, vm_pool *pool, const char *path, vm_span file, vm_dat *dat);

/* The mode with this number, or NULL. */
vm_dat_mode *vm_dat_mode_of(const vm_dat_step *step, int64_t number);

#endif
