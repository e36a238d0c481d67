/* A model's damping, and the resonances that result from it. */
#ifndef VM_DYNAMICS_H
#define VM_DYNAMICS_H

#include "model/system.h"

#ifndef CMPLX /* glibc hides it from Clang */
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

typedef struct {
    const char *place; /* of the damping in the job, for messages */
    double *damping;   /* the viscous ratio of each mode */
    double shift;      /* of a viscoelastic modulus's frequency */
    int count;         /* of resonances */
    double *frequency; /* Hz */
    double *ratio;     /* of critical damping: half the loss factor */
} vm_dynamics;

/* Finds the resonances. Those of a viscoelastic system are exact up to `top`, and beyond it those
 * of the modulus there. */
bool vm_find_resonances(vm_context *ctx, vm_pool *pool, const vm_model *model, double top,
                        vm_dynamics *dynamics);

bool vm_same_dynamics(const vm_model *model, const vm_dynamics *a, const vm_dynamics *b);

/* The distance, in Hz, from a frequency to the nearest pole. */
double vm_pole_distance(const vm_dynamics *dynamics, double frequency);

static inline bool vm_is_viscoelastic(const vm_model *model) {
    return model->system && model->system->viscous;
}

/* K(f) - omega^2 M of a viscoelastic system. */
void vm_dynamic_stiffness(const vm_model *model, const vm_dynamics *dynamics, double frequency,
                          double complex *matrix);

/* The diagonal of that, for one mode without viscoelasticity. */
static inline double complex vm_modal_stiffness(double natural, double ratio, double frequency) {
    const double turn = 6.283185307179586;
    return turn * turn *
           CMPLX((natural - frequency) * (natural + frequency), 2 * ratio * natural * frequency);
}

#endif
