/* A reduced structure whose stiffness is K_e + G(f) K_v. It is held in the normal modes of
 * K_0 = K_e + G_0 K_v, with G_0 the relaxed modulus, so that only (G - G_0) K_v couples them. */
#ifndef VM_SYSTEM_H
#define VM_SYSTEM_H

#include "load/event.h"
#include "model/model.h"
#include "model/modulus.h"

typedef struct vm_system {
    int size;
    int trusted; /* the leading modes that are the structure's; the others only enrich the basis */
    double *viscous; /* K_v; NULL if there is no viscoelastic part */
    vm_modulus modulus;
    double *to_model; /* turns modes into the model's coordinates; NULL if they are the same */
    int load_count;
    vm_action *actions;
    double *loads; /* size x load_count */
} vm_system;

/* Turns a system into normal modes. `mass`, `elastic`, `viscous` and `loads` are in the model's
 * coordinates, column-major; the first two are overwritten. Sets to_model and `frequency`. */
bool vm_system_to_modes(vm_context *ctx, vm_pool *pool, const char *place, double *mass,
                        double *elastic, vm_system *system, double **frequency);

/* The load vector of an action, or NULL. */
const double *vm_system_load(const vm_system *system, const vm_action *action);

/* Adds to the model's mean stress the static response to the inputs' means. */
bool vm_add_static_stress(vm_context *ctx, vm_pool *pool, const vm_event *event, vm_model *model);

#endif
