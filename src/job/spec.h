/* A job, read and checked: what the analyses work from. */
#ifndef VM_SPEC_H
#define VM_SPEC_H

#include "job/node.h"
#include "model/material.h"
#include "response/dynamics.h"

enum { VM_JOB_FORMAT = 1 };

typedef enum { VM_CSV, VM_VTU, VM_REPORT, VM_NPY, VM_PNG, VM_FRD, VM_OUTPUT_KINDS } vm_output_kind;

/* Points named by id. */
typedef struct {
    int count;
    int64_t *point;
} vm_selection;

typedef struct {
    int64_t histories, seed;
    int64_t worst;                          /* above 0: that many of the worst points */
    vm_selection points, density, exported; /* no points: all of them */
    int64_t exported_histories;
    int64_t oversampling; /* samples in a period of the highest frequency */
    double padding;       /* multiplies the FFT's period */
    bool skip;
} vm_monte_carlo;

typedef struct {
    vm_document document; /* with its defaults filled in */
    const vm_units *units;
    const vm_model *model;
    vm_dynamics dynamics;
    int event_count, material_count;
    vm_event *events;
    double cycle; /* the events' durations together */
    vm_material *materials;
    unsigned criteria, outputs; /* a bit for each vm_criterion, and each vm_output_kind */
    bool refined, planes, goodman_sines;
    vm_life_settings life;
    vm_monte_carlo monte_carlo;
    struct {
        int64_t samples, seed;
        double limit_cov;
    } reliability; /* no samples: not wanted */
} vm_spec;

/* Holds one model for the jobs that describe it alike. */
typedef struct {
    vm_pool *pool;
    const vm_model *model; /* NULL until one has been read */
} vm_model_cache;

/* Reads a copy of the document. If the cache holds a model, it must be this job's. */
bool vm_read_spec(vm_context *ctx, vm_pool *pool, const vm_document *document,
                  vm_model_cache *cache, vm_spec *spec);

/* The keys on which the model depends: jobs in which they are equal can share it. NULL if memory
 * ran out. */
json_t *vm_model_identity(const vm_document *document);

/* An event's part of the duty cycle's time. */
static inline double vm_event_share(const vm_spec *spec, int event) {
    return spec->events[event].duration / spec->cycle;
}

static inline bool vm_has(unsigned set, int member) {
    return set >> member & 1;
}

extern const char *const vm_job_keys[], *const vm_criterion_names[], *const vm_equivalent_names[],
                                                                         *const vm_method_names[];

/* ---- The readers of its parts ---- */

bool vm_read_events(vm_node root, vm_spec *spec);
bool vm_read_model(vm_node root, const vm_spec *spec, vm_model *model);
bool vm_read_dynamics(vm_node root, vm_spec *spec);
bool vm_read_materials(vm_node root, vm_spec *spec);
bool vm_read_analyses(vm_node root, vm_spec *spec);
bool vm_read_modes(vm_node node, vm_model *model);
bool vm_read_tabulated(vm_node node, const vm_units *units, vm_model *model);
bool vm_read_history(vm_node node, vm_model *model);
bool vm_read_plate(vm_node node, const vm_spec *spec, vm_model *model);
bool vm_read_reduced(vm_node node, vm_model *model);

/* Reads real stresses of shape (points, coordinates, components). */
bool vm_get_shapes(vm_node stress, vm_model *model);

/* Reads the `stress` (or `matrix`) array's last axis and `order`, and numbers the points. */
bool vm_read_components(vm_node node, const char *key, vm_model *model);

/* Reads the optional ids, faces, mesh and regions of a model made of arrays. */
bool vm_read_geometry(vm_node node, vm_model *model);

/* A table of numbers, as nested lists or a text file; `shape` is rows and columns, -1 for any. */
bool vm_get_table(vm_node node, int64_t *shape, const char *meaning, double **values);

#define VM_GEOMETRY_KEYS "order", "ids", "faces", "mesh", "regions"

#endif
