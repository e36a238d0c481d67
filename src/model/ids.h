/* Finding the position of a solver's id. */
#ifndef VM_IDS_H
#define VM_IDS_H

#include "core/pool.h"

typedef struct {
    int64_t count;
    const int64_t *id; /* NULL: numbered from 1 */
    int64_t *by_id;    /* positions in order of id; NULL if that is their own order */
} vm_ids;

static inline int64_t vm_id_at(const vm_ids *ids, int64_t position) {
    return ids->id ? ids->id[position] : position + 1;
}

/* Refuses an id that appears twice; `name` is the file's. */
bool vm_ids_init(vm_context *ctx, vm_pool *pool, const char *name, const int64_t *id, int64_t count,
                 vm_ids *ids);

/* The position of an id, or -1. `guess` is tried first. */
int64_t vm_ids_find(const vm_ids *ids, int64_t id, int64_t guess);

#endif
