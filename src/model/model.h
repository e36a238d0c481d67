/* A structure's stresses at its points. Every source of dynamics ends as one of three kinds. */
#ifndef VM_MODEL_H
#define VM_MODEL_H

#include "core/array.h"
#include "model/mesh.h"

typedef enum {
    VM_SHAPES, /* stress: (points, coordinates, components) */
    VM_PSD,    /* stress: (points, lines, components, components) */
    VM_FRF     /* stress: (points, lines, inputs, components) */
} vm_model_kind;

/* Normal modes of unit modal mass. */
typedef struct {
    double *frequency;                 /* Hz */
    int *number;                       /* the solver's, or NULL for 1, 2, ... */
    double *participation;             /* x, y and z for each mode, or NULL */
    const char *no_participation;      /* then: why not, and the remedy */
    const char *participation_warning; /* for jobs that use the factors, or NULL */
    double total_mass[3];              /* 0 if it is not known */
    /* Gives x, y and z of each mode at a node; `place` is the job's key, for messages. */
    bool (*displacement)(vm_context *ctx, const void *source, const char *place, int64_t node,
                         double *xyz);
    const void *source;
} vm_modes;

typedef struct {
    const char *name;
    int64_t number;  /* the solver's */
    uint8_t *member; /* 1 for each point in or on the material */
} vm_region;

typedef struct vm_model {
    const char *name; /* of its main file */
    vm_model_kind kind;
    vm_ids points;
    vm_array face; /* 1 or 2 where a shell's faces share an id; otherwise no data */
    vm_array stress;
    int components; /* 6, or 3 for plane stress */
    int order[6];   /* which of xx, yy, zz, xy, yz, xz each component is */
    vm_array mean;  /* (points, components) in the standard order, or no data */

    int coordinates; /* of VM_SHAPES */
    vm_modes modes;
    const struct vm_system *system; /* of a plate or of reduced matrices; otherwise NULL */

    int64_t lines; /* of VM_PSD and VM_FRF */
    double *frequency;
    double input_unit; /* of VM_FRF: the acceleration that its stresses are for, in the model's
                          units */

    vm_mesh *mesh; /* or NULL */
    bool at_elements;
    int64_t *in_mesh; /* each point's node or cell; NULL if that is its own position */
    int region_count;
    vm_region *regions;
} vm_model;

/* Sets `components`, with the standard order: xx, yy, zz, xy, yz, xz or xx, yy, xy. */
void vm_model_set_components(vm_model *model, int components);

/* Turns a stress in the standard order into the invariant basis of kernels/stress.h. */
void vm_to_invariant(double *stress);

/* Six components in the standard order, of one shape or of the mean (zero if there is none). */
void vm_model_shape(const vm_model *model, int64_t point, int coordinate, double *stress);
void vm_model_mean(const vm_model *model, int64_t point, double *stress);

static inline int64_t vm_model_in_mesh(const vm_model *model, int64_t point) {
    return model->in_mesh ? model->in_mesh[point] : point;
}

/* The first point with this id, or -1. */
int64_t vm_model_find_point(const vm_model *model, int64_t id);

/* Fills each region's members from the mesh's cells. */
bool vm_model_find_members(vm_context *ctx, vm_pool *pool, vm_model *model);

/* The point on each node (or cell, for a model at elements) of the mesh, or -1. */
bool vm_model_points_of_mesh(vm_context *ctx, vm_pool *pool, const vm_model *model,
                             int32_t **points);

/* Turns shapes at nodes into shapes at the mesh's elements. */
bool vm_model_to_elements(vm_context *ctx, vm_pool *pool, vm_model *model);

#endif
