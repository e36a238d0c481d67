/* The parts of a sweep. A finished case is a record, one line of JSON in the journal:
 * {"case": n, "error": text} or {"case": n, "mesh": hash, "peaks": {"max_FIELD": [value, id],
 * ...}}, with any "warnings" that no case before it gave. */
#ifndef VM_SWEEP_H
#define VM_SWEEP_H

#include "analysis/plan.h"
#include "analysis/result.h"
#include "sweep/cases.h"

enum { VM_CHECKPOINT_FORMAT = 1, VM_LARGEST_BATCH = 64 };

/* Records stay in the file; only their places are in memory. */
typedef struct {
    FILE *file;
    const char *folder; /* of the checkpoint; NULL if the file is a temporary one */
    int64_t *offset;    /* of each case's record; 0 until it has one */
    int64_t count, finished;
} vm_journal;

typedef struct {
    vm_context *ctx;
    vm_backend *backend;
    const char *folder; /* for the cases' maps, or NULL */
    vm_cases cases;
    vm_journal journal;
    int64_t mesh;       /* the hash of the envelope's */
    vm_fields envelope; /* each field is followed by that of its governing case */
} vm_sweep_state;

/* ---- checkpoint.c ---- */

/* Takes up an unfinished sweep of the same inputs, refuses one of others, and otherwise starts
 * anew. */
bool vm_open_journal(vm_sweep_state *s, vm_pool *pool, bool restart);

/* Saves the envelope, then adds the records, which are whole lines. */
bool vm_commit_records(vm_sweep_state *s, const char *records, int64_t length);

/* Lets another sweep use the folder. */
void vm_unlock_journal(const vm_journal *journal);

/* A record, owned by the pool. */
bool vm_read_record(vm_context *ctx, vm_pool *pool, const vm_journal *journal, int64_t index,
                    json_t **record);

/* ---- fingerprint.c ---- */

/* Of the job, its cases and the content of every file or array that they name. */
bool vm_fingerprint(vm_context *ctx, const vm_cases *cases, int64_t *print);

int64_t vm_hash(int64_t hash, const void *data, int64_t bytes);

/* Of the points' ids and positions, and of the units. */
int64_t vm_mesh_hash(const vm_spec *spec);

/* ---- batch.c ---- */

/* A context of its own, in which a case can fail. */
bool vm_open_trial(const vm_context *ctx, vm_pool *pool, vm_context *trial);

/* True if the trial's failure was the case's own; any other is passed on to `ctx`. */
bool vm_is_case_failure(vm_context *ctx, const vm_context *trial);

bool vm_read_case(vm_context *trial, vm_pool *pool, const vm_cases *cases, int64_t index,
                  vm_model_cache *cache, vm_spec *spec);

/* Runs cases that share a model, prints their records, and raises `envelope` by them. */
bool vm_run_batch(vm_sweep_state *s, vm_model_cache *cache, uint64_t identity,
                  const int64_t *indices, int count, vm_phase phase, const vm_fields *envelope,
                  FILE *records);

/* ---- envelope.c ---- */

/* Empty fields for a job's columns; none if `spec` has no model. */
bool vm_make_envelope(vm_context *ctx, vm_pool *pool, const vm_spec *spec, vm_fields *envelope);

/* Empty fields like those of another. */
bool vm_copy_envelope(vm_context *ctx, vm_pool *pool, const vm_fields *from, vm_fields *envelope);

/* Raises `count` rows of a field from `first` on. Of equal cases the earlier governs. */
void vm_raise_envelope(const vm_field *field, int64_t first, int count, const double *values,
                       int64_t number);

void vm_merge_envelope(const vm_fields *from, const vm_fields *to);

/* ---- ranking.c ---- */

/* Gives the result its summary, cases.csv and, if the cases share a mesh, the envelope. */
bool vm_rank_cases(vm_sweep_state *s, vibmap_result *result, json_t *summary);

#endif
