/* What an analysis gives back. */
#ifndef VM_RESULT_H
#define VM_RESULT_H

#include "backend/backend.h"
#include "io/output.h"
#include "job/spec.h"
#include "model/fields.h"

enum { VM_SUMMARY_FORMAT = 1, VM_HOT_SPOTS = 10 };

#define VM_SUMMARY_STYLE (JSON_INDENT(2) | JSON_REAL_PRECISION(15))

/* A further file of an analysis. */
typedef struct {
    const char *name;
    bool (*write)(vm_context *ctx, const void *content, FILE *file);
    const void *content;
} vm_attachment;

struct vibmap_result {
    vm_pool pool;
    vm_spec spec;
    vm_fields fields;
    const vm_field *lead; /* that ranks the points; NULL if there are no fields */
    int hot_count;
    int64_t hot[VM_HOT_SPOTS]; /* rows, worst first */
    json_t *summary, *job;     /* the job for the summary, if it is not the spec's */
    const char *summary_text, *text;
    vibmap_progress_fn progress; /* the job's, for writing */
    void *progress_user;
    int threads, attachment_count;
    vm_attachment *attachments;
};

/* Reads the job and maps it. Like the other analyses, it leaves the result to vm_finish_result. */
bool vm_run(vm_context *ctx, const vm_document *document, vm_backend *backend,
            vibmap_result *result);

/* The same for a job that has been read into the result. */
bool vm_map_spec(vm_context *ctx, vm_backend *backend, vibmap_result *result);

bool vm_validate(vm_context *ctx, const vm_document *document, vm_backend *backend,
                 vibmap_result *result);

/* `folder` holds the checkpoint, and the maps if they are asked for; without one nothing is kept.
 */
bool vm_sweep(vm_context *ctx, const vm_document *document, vm_backend *backend, const char *folder,
              bool restart, vibmap_result *result);

/* Drops the rows that are NaN for want of fatigue data. */
bool vm_drop_unassessed(vm_context *ctx, vibmap_result *result);

/* Ranks the rows by one of the fields. */
void vm_set_lead(vibmap_result *result, const vm_field *lead);

/* The column of the field that ranks the points: the criterion with the highest peak, or else
 * life's damage, or else von Mises. `peak` has each column's worst value. */
int vm_lead_of(const vm_spec *spec, const double *peak);

bool vm_begin_summary(vm_context *ctx, const char *command, const vm_backend *backend,
                      vibmap_result *result);

/* Adds the fields, the job and the warnings to the summary, and renders it. */
bool vm_finish_result(vm_context *ctx, vibmap_result *result);

bool vm_render_text(vm_context *ctx, vibmap_result *result);

bool vm_attach(vm_context *ctx, vibmap_result *result, vm_attachment attachment);

bool vm_write_result(vm_context *ctx, const vibmap_result *result, const char *folder);

#endif
