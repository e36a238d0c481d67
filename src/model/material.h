/* A material's fatigue data, and the constants that the kernels take from it. */
#ifndef VM_MATERIAL_H
#define VM_MATERIAL_H

#include "program.h"

/* N amplitude^k = C, in the job's unit of stress; see vm_curve. k is 0 if there is no curve. */
typedef struct {
    double k, log_c, knee, k_below;
} vm_sn;

/* A strength that was not given is 0. */
typedef struct {
    const char *name;
    double fatigue_limit, torsion_limit, tensile_strength, fracture_strength;
    vm_sn sn;
    const uint8_t *member; /* 1 for each point in or on it; NULL for all of them */
} vm_material;

typedef struct {
    bool wanted;
    int stress, method, correction; /* vm_equivalent, vm_life_method, vm_mean_correction */
    bool squared_weight;
    double exposure; /* seconds */
} vm_life_settings;

vm_criterion_line vm_criterion_line_of(const vm_material *material, vm_criterion criterion,
                                       bool goodman_sines);

vm_life_rule vm_life_rule_of(const vm_material *material, const vm_life_settings *life);

/* The amplitude that lasts this many cycles on the curve's first slope. */
double vm_sn_amplitude(const vm_sn *sn, double cycles);

#endif
