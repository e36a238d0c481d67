/* A rectangular plate under a constrained viscoelastic layer: two Kirchhoff faces that share their
 * deflection, and a core that carries only transverse shear. The base lies between z = 0 and its
 * thickness, with the treatment above it. */
#ifndef VM_PLATE_H
#define VM_PLATE_H

#include "model/system.h"

typedef enum { VM_FREE, VM_SIMPLE, VM_CLAMPED } vm_support;

typedef struct {
    double thickness, modulus, poisson, density;
} vm_layer;

typedef struct {
    const char *place; /* in the job, for messages */
    double size[2];
    int elements[2];
    int edges[4]; /* a vm_support at x0, x1, y0 and y1 */
    vm_layer base, core, cover;
    uint8_t *treated; /* for each element, x fastest */
    int modes;
} vm_plate;

/* Reduces the plate for the system's actions and modulus, and makes it the model. */
bool vm_reduce_plate(vm_context *ctx, vm_pool *pool, const vm_plate *plate, vm_system *system,
                     vm_model *model);

/* ---- element.c ---- */

/* A node's freedoms: the in-plane displacements of the base's and the cover's mid-planes, the
 * deflection and its two slopes. An element's nodes go (0,0), (1,0), (0,1), (1,1). */
enum {
    VM_U1,
    VM_V1,
    VM_U3,
    VM_V3,
    VM_W,
    VM_WX,
    VM_WY,
    VM_FREEDOMS,
    VM_ELEMENT_FREEDOMS = 4 * VM_FREEDOMS
};

typedef enum { VM_MASS, VM_ELASTIC, VM_VISCOUS, VM_MATRICES } vm_matrix_kind;

typedef struct {
    double matrix[VM_MATRICES][VM_ELEMENT_FREEDOMS * VM_ELEMENT_FREEDOMS];
    double area[3][VM_ELEMENT_FREEDOMS];    /* the load of a unit traction along x, y, z */
    double inertia[3][VM_ELEMENT_FREEDOMS]; /* that of a unit acceleration */
    double mass;
} vm_element;

void vm_plate_element(const vm_plate *plate, bool treated, vm_element *element);

/* The base's mid-plane displacement along x, y and z at local coordinates from -1 to 1. */
void vm_plate_motion(const vm_plate *plate, double xi, double eta,
                     double motion[3][VM_ELEMENT_FREEDOMS]);

/* xx, yy and xy on the base's lower (side -1) or upper (1) face, at one of the nodes. */
void vm_plate_stress(const vm_plate *plate, int node, int side,
                     double stress[3][VM_ELEMENT_FREEDOMS]);

/* ---- assembly.c ---- */

typedef struct {
    const vm_plate *plate;
    vm_element element[2]; /* bare and treated */
    int count, bandwidth;  /* of the equations */
    int *equation;         /* of each node's freedoms, x fastest; -1 where one is held */
} vm_assembly;

bool vm_assemble(vm_context *ctx, vm_pool *pool, const vm_plate *plate, vm_assembly *a);

static inline int vm_plate_elements(const vm_plate *plate) {
    return plate->elements[0] * plate->elements[1];
}
static inline int vm_plate_nodes(const vm_plate *plate) {
    return (plate->elements[0] + 1) * (plate->elements[1] + 1);
}
static inline int vm_plate_node(const vm_plate *plate, int element, int node) {
    return element + element / plate->elements[0] + node % 2 + node / 2 * (plate->elements[0] + 1);
}

void vm_element_equations(const vm_assembly *a, int element, int *equations);

/* y = A x for `columns` vectors, an element at a time. */
void vm_plate_multiply(const vm_assembly *a, vm_matrix_kind kind, int columns, const double *x,
                       double *y);

/* K_e + modulus K_v, in LAPACK's lower band storage. */
void vm_plate_band(const vm_assembly *a, double modulus, double *band);

/* Refuses a position off the plate. */
bool vm_plate_load(vm_context *ctx, const vm_assembly *a, const vm_action *action, double *load);

/* ---- surface.c ---- */

/* The base as a layer of hexahedra, with the stresses of `count` vectors at their nodes. */
bool vm_plate_surface(vm_context *ctx, vm_pool *pool, const vm_assembly *a, int count,
                      const double *vectors, vm_model *model);

#endif
