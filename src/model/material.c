#include "model/material.h"

#include <math.h>

vm_criterion_line vm_criterion_line_of(const vm_material *material, vm_criterion criterion,
                                       bool goodman_sines) {
    double f = material->fatigue_limit;
    double t = material->torsion_limit;
    double rm = material->tensile_strength;
    double alpha = 2 * t / f - 1;
    if (criterion == VM_MATSUBARA)
        alpha = f / (sqrt(3) * (material->fracture_strength - f));
    if (criterion == VM_SINES)
        alpha = 3 * t * (rm + f) / (f * rm) - sqrt(goodman_sines ? 3 : 6);
    if (criterion == VM_CROSSLAND)
        alpha = 3 * t / f - sqrt(3);
    return (vm_criterion_line){
        (float)alpha,
        (float)(1 / (criterion == VM_MATSUBARA ? alpha * material->fracture_strength : t))};
}

vm_life_rule vm_life_rule_of(const vm_material *material, const vm_life_settings *life) {
    const vm_sn *sn = &material->sn;
    double ratio = material->torsion_limit > 0 && material->fatigue_limit > 0
                       ? material->torsion_limit / material->fatigue_limit
                       : 1 / sqrt(3);
    double tilt = 3 * M_PI / 8 * (1 - ratio * ratio);
    return (vm_life_rule){
        .stress = life->stress,
        .method = life->method,
        .correction = life->correction,
        .curve = {(float)sn->k, (float)sn->log_c, (float)sn->knee, (float)sn->k_below},
        .inverse_strength =
            material->tensile_strength > 0 ? (float)(1 / material->tensile_strength) : 0,
        .torsion_ratio = (float)ratio,
        .shear_weight = (float)pow(ratio, life->squared_weight ? -2 : -1),
        .tilt_cos = (float)cos(tilt),
        .tilt_sin = (float)sin(tilt)};
}

double vm_sn_amplitude(const vm_sn *sn, double cycles) {
    return exp((sn->log_c - log(cycles)) / sn->k);
}
