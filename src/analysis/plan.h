/* Jobs that share a model, as one task for a back end. Each event of each job is a case for each of
 * its materials; cases with the same excitation and damping share a pass. */
#ifndef VM_PLAN_H
#define VM_PLAN_H

#include "backend/backend.h"
#include "job/spec.h"
#include "model/fields.h"
#include "response/tabulated.h"

typedef struct {
    vm_map_task task; /* first, so that its callbacks can find the plan */
    vm_context *ctx;
    const vm_model *model;
    const vm_lanes *lanes;
    const vm_spec *const *specs;
    int spec_count;
    int **first_case;      /* by job and event; its materials follow */
    bool plain, standard;  /* the shapes are native floats; and six, in the standard order */
    int64_t terms;         /* of the factors of all passes */
    vm_tabulation *tables; /* of each pass, for tabulated stresses */
    const int64_t *points; /* the task's points among the model's; NULL if they are the same */
    void *sink;            /* for the task's collect */
} vm_plan;

/* The task covers the whole model, and lacks only its collect. `probes` asks for VM_OUT_PROBES. */
bool vm_make_plan(vm_context *ctx, vm_pool *pool, const vm_backend *backend,
                  const vm_spec *const *specs, int count, bool probes, vm_plan *plan);

static inline int64_t vm_plan_point(const vm_plan *plan, int64_t index) {
    return plan->points ? plan->points[index] : index;
}

static inline const vm_case *vm_plan_case(const vm_plan *plan, int spec, int event, int material) {
    return &plan->task.work.program.cases[plan->first_case[spec][event] + material];
}

/* The task's stage. */
bool vm_stage_points(const vm_map_task *task, int64_t first, int count, float *block, int width,
                     float *scratch);

/* ---- From a chunk's rows to a job's fields ---- */

typedef enum {
    VM_WORST,      /* the largest over events and materials */
    VM_FEWEST,     /* the smallest */
    VM_ANY_FAILS,  /* 1 - the product of the events' survivals */
    VM_MINER_LIFE, /* of the events' damages summed */
    VM_MINER_SUM,
    VM_AT_WORST /* from the case in which `leader` is largest */
} vm_merge_rule;

typedef struct {
    char name[48];
    vm_field_kind kind;
    vm_merge_rule rule;
    int output, leader;
} vm_column;

enum { VM_MAX_JOB_COLUMNS = 32 };

/* The fields that a job asks for, and their number. */
int vm_columns_of(const vm_spec *spec, vm_column *columns);

static inline bool vm_is_wide(const vm_column *column) {
    return column->rule == VM_MINER_LIFE || column->rule == VM_MINER_SUM;
}

typedef struct {
    int64_t first;
    int count;
    const float *rows;
    int64_t stride;
} vm_chunk;

/* A column's values in a chunk; NaN at points that have no fatigue data. */
void vm_merge(const vm_plan *plan, int spec, const vm_column *column, const vm_chunk *chunk,
              double *values);

/* Refuses a chunk in which a job met NaN or overflow, and names the point. */
bool vm_check_chunk(vm_context *ctx, const vm_plan *plan, int spec, const vm_chunk *chunk);

/* True if one of the job's materials covers the point. */
bool vm_is_assessed(const vm_spec *spec, int64_t point);

/* Refuses a job that covers no point, and warns of one that leaves some out. */
bool vm_check_assessed(vm_context *ctx, const vm_spec *spec);

/* The column whose value is ln N, and the warning for a point where it is too low. */
extern const vm_column vm_log_peaks_column;
void vm_check_peak_count(vm_context *ctx, const vm_spec *spec, double log_peaks);

#endif
