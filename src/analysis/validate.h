/* The parts of the Monte-Carlo validation. */
#ifndef VM_VALIDATE_H
#define VM_VALIDATE_H

#include "analysis/plan.h"
#include "analysis/result.h"
#include "analysis/source.h"

/* What one history gives at a point. */
enum {
    VM_MC_SQRT_J2A,
    VM_MC_HULL,
    VM_MC_S_MAX,
    VM_MC_P_MAX,
    VM_MC_MATAKE_SHEAR,
    VM_MC_MATAKE_NORMAL,
    VM_MC_CRITERION,
    VM_MC_QUANTITIES = VM_MC_CRITERION + VM_CRITERIA
};

/* The channels that follow the deviator's five; -1 where one is not wanted. */
typedef struct {
    vm_channels channels;
    int normal, normals, pressure,
        matake; /* Matake's are the shear, minus the shear, and the normal stress */
} vm_layout;

typedef struct {
    vm_context *ctx;
    vm_backend *backend;
    const vm_spec *spec;
    vm_layout layout;
    vm_fields fields;               /* a row for each chosen point */
    int field_of[VM_MC_QUANTITIES]; /* the first of its fields, or -1 */
    int life_field;                 /* mc_life, its error, mc_damage, its error */
    double *rate, *rate_variance;   /* of damage a second, for each row, in the current material */
    int density_quantity, density_count;
    int64_t *density_row;
    double *density_samples; /* histories for each of those rows */
} vm_validation;

/* One point's histories under one event and material. */
typedef struct {
    int64_t row;
    const vm_case *c;
    const float *probes; /* VM_PROBES x VM_PROBE_ROWS */
    const float *tracks; /* track t of history h at [(h * VM_TRACKS + t) * stride] */
    int64_t stride;
    double per_second; /* turns a counted damage into this event's part of the rate */
} vm_sampled;

/* Lays out the channels and adds the fields. */
bool vm_prepare_validation(vm_pool *pool, vm_validation *v);

/* Channel `channel`'s probe at a point. */
void vm_channel_probe(const vm_layout *layout, const float *probes, int channel, double *probe);

/* Merges a point's statistics into the fields. `samples` has room for a value of each history. */
bool vm_take_statistics(const vm_validation *v, const vm_sampled *point, double *samples);

/* Merges the rates of the material just finished into the fields of life, and clears them. */
void vm_take_life(const vm_validation *v);

/* Writes the comparison of the two maps, which the result's fields hold. */
void vm_compare_maps(const vm_validation *v, const vm_fields *fields, json_t *summary);

/* The independent signals that are read from one period. */
static inline int vm_copies_of(const vm_validation *v) {
    return v->layout.channels.apart ? 1 : VM_MAX(v->layout.channels.counted, 1);
}

bool vm_export_histories(const vm_validation *v, vibmap_result *result, json_t *summary);

#endif
