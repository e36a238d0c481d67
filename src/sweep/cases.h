/* The cases of a sweep. Each is made when it is needed, from its number. */
#ifndef VM_CASES_H
#define VM_CASES_H

#include "job/spec.h"

typedef enum { VM_GRID, VM_LISTED, VM_HYPERCUBE } vm_design;
typedef enum { VM_UNIFORM, VM_NORMAL, VM_LOGNORMAL } vm_distribution;

typedef struct {
    const char *key;
    json_t *values; /* of a grid; or of each listed case, null leaving the job's own */
    int distribution;
    double parameter[2];
} vm_factor;

typedef struct {
    vm_document base; /* the job without its sweep */
    int design;
    int64_t count, seed;
    int factor_count;
    vm_factor *factors;
    json_t *names; /* of listed cases, or NULL */
    bool maps;
} vm_cases;

bool vm_read_cases(vm_context *ctx, vm_pool *pool, const vm_document *document, vm_cases *cases);

/* A new reference to a factor's value in case `index`, counted from 0. */
json_t *vm_case_value(const vm_cases *cases, int64_t index, int factor);

/* That value as text: strings bare, others as JSON. NULL after recording the failure. */
const char *vm_case_text(vm_context *ctx, vm_pool *pool, const vm_cases *cases, int64_t index,
                         int factor);

bool vm_case_document(vm_context *ctx, vm_pool *pool, const vm_cases *cases, int64_t index,
                      vm_document *document);

/* Reads a CSV of cases, whose heading holds the keys. */
bool vm_parse_case_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text,
                         vm_cases *cases);

/* The job's top-level key that a dotted path starts with, or NULL. */
const char *vm_top_key(const char *path);

/* Refuses a key that cannot be varied; `place` is for that message. */
bool vm_add_factor(vm_context *ctx, vm_pool *pool, const char *place, const char *key,
                   json_t *values, vm_cases *cases);

#endif
