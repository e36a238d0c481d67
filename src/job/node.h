/* Typed reading of a job's keys. Errors name the file, the line and the key. Defaults are written
 * back into the tree, which thereby becomes the job as resolved. */
#ifndef VM_NODE_H
#define VM_NODE_H

#include "job/document.h"

typedef struct {
    vm_context *ctx;
    vm_pool *pool;
    const vm_document *document;
    json_t *parent;
    json_t *json; /* NULL if the key is absent */
    const char *key;
    char path[192];
} vm_node;

typedef enum { VM_ANY_SIGN, VM_NOT_NEGATIVE, VM_POSITIVE } vm_sign;

/* A NULL-terminated list of names. */
#define VM_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

vm_node vm_root(vm_context *ctx, vm_pool *pool, const vm_document *document);
vm_node vm_key(vm_node node, const char *key);

/* A value that is not a list counts as a list of one. */
int vm_length(vm_node node);
vm_node vm_item(vm_node node, int index);

/* The mapping at `key`, created empty if it is absent. */
vm_node vm_section(vm_node node, const char *key);

/* "job.yaml:12: load.0.unit" */
typedef struct {
    char text[768];
} vm_place;
vm_place vm_place_of(vm_node node);

void vm_node_error(vm_node node, const char *format, ...) VM_PRINTF(2, 3);
#define VM_BAD(node, ...) (vm_node_error(node, __VA_ARGS__), false)

/* Refuses an absent key; `what` describes the value to give. */
bool vm_require(vm_node node, const char *what);

/* Refuses anything but a mapping of the known keys, and corrects their letter case. */
bool vm_check_keys(vm_node node, const char *const *known);

/* Exactly one of the keys must be there; gives its position. */
bool vm_one_of(vm_node node, const char *const *keys, int *which);

/* The getters below require the key; the _or forms take a default. */
bool vm_get_number(vm_node node, vm_sign sign, double *value);
bool vm_get_number_or(vm_node node, vm_sign sign, double otherwise, double *value);
bool vm_get_numbers(vm_node node, vm_sign sign, int count, double *values);
bool vm_get_integer(vm_node node, int64_t low, int64_t high, int64_t *value);
bool vm_get_integer_or(vm_node node, int64_t low, int64_t high, int64_t otherwise, int64_t *value);
bool vm_get_flag(vm_node node, bool *value);
bool vm_get_text(vm_node node, const char **text);
bool vm_get_choice(vm_node node, const char *const *names, int *index);
bool vm_get_choice_or_first(vm_node node, const char *const *names, int *index);

/* A file that must exist, relative to the job. */
bool vm_get_path(vm_node node, const char **path);

/* A .npy file or a lent array. */
bool vm_get_array(vm_node node, vm_array *array);

/* Refuses an array of another shape; -1 in `shape` allows any length. `meaning` names the axes. */
bool vm_check_shape(vm_node node, const vm_array *array, int dimensions, const int64_t *shape,
                    const char *meaning);

/* A small real array of the given shape, from a file or written as (nested) lists. */
bool vm_get_doubles(vm_node node, int dimensions, int64_t *shape, const char *meaning,
                    double **values);

#endif
