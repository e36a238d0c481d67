#include "model/ids.h"

#include <stdlib.h>

static int compare_ids(const void *a, const void *b, void *user) {
    const int64_t *id = user;
    int64_t x = id[*(const int64_t *)a];
    int64_t y = id[*(const int64_t *)b];
    return (x > y) - (x < y);
}

bool vm_ids_init(vm_context *ctx, vm_pool *pool, const char *name, const int64_t *id, int64_t count,
                 vm_ids *ids) {
    *ids = (vm_ids){count, id, NULL};
    int64_t rising = 1;
    while (rising < count && id[rising - 1] < id[rising])
        rising++;
    if (rising >= count)
        return true;
    VM_NEW(ctx, pool, ids->by_id, count);
    for (int64_t i = 0; i < count; i++)
        ids->by_id[i] = i;
    qsort_r(ids->by_id, (size_t)count, sizeof *ids->by_id, compare_ids, (void *)id);
    for (int64_t i = 1; i < count; i++)
        if (id[ids->by_id[i - 1]] == id[ids->by_id[i]])
            return VM_REFUSE(ctx, "%s: the id %lld appears twice; give each its own", name,
                             (long long)id[ids->by_id[i]]);
    return true;
}

int64_t vm_ids_find(const vm_ids *ids, int64_t id, int64_t guess) {
    if (!ids->id)
        return id >= 1 && id <= ids->count ? id - 1 : -1;
    if (guess >= 0 && guess < ids->count && ids->id[guess] == id)
        return guess;
    for (int64_t low = 0, high = ids->count; low < high;) {
        int64_t middle = low + (high - low) / 2;
        int64_t position = ids->by_id ? ids->by_id[middle] : middle;
        if (ids->id[position] == id)
            return position;
        if (ids->id[position] < id)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}
