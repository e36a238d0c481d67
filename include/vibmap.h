/* vibmap: multiaxial fatigue maps of finite-element models under random vibration.
 *
 * Describe a job (vibmap_job_*), run it, then read or write the result (vibmap_result_*).
 * Functions return a status; after a failure vibmap_last_error() tells the cause and the remedy.
 * The library never prints or exits. Different jobs may run in different threads at once.
 * Strings are UTF-8. docs/api.md has an example, and docs/job.md the job's keys. */
#ifndef VIBMAP_H
#define VIBMAP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VIBMAP_API __attribute__((visibility("default")))

/* These numbers never change; later releases may add more. */
typedef enum vibmap_status {
    VIBMAP_OK = 0,
    VIBMAP_ERROR_INPUT = 1,   /* a bad job, model, table or argument */
    VIBMAP_ERROR_OUTPUT = 2,  /* results could not be written */
    VIBMAP_ERROR_MEMORY = 3,  /* an allocation failed, or would */
    VIBMAP_ERROR_BACKEND = 4, /* the requested processor is missing or failed */
    VIBMAP_ERROR_NUMERIC = 5, /* a solver did not converge */
    VIBMAP_INTERRUPTED = 6    /* the progress callback asked to stop */
} vibmap_status;

typedef struct vibmap_job vibmap_job;
typedef struct vibmap_result vibmap_result;

VIBMAP_API const char *vibmap_version(void);

/* The message of this thread's last failure, valid until the thread next calls the library. */
VIBMAP_API const char *vibmap_last_error(void);

/* ---- Jobs ---- */

/* Reads a job file. Its paths are relative to its folder. */
VIBMAP_API vibmap_status vibmap_job_load(const char *path, vibmap_job **job);

/* Reads a job from YAML or JSON text. Its paths are relative to `folder` (NULL: the current one).
 */
VIBMAP_API vibmap_status vibmap_job_parse(const char *text, const char *folder, vibmap_job **job);

VIBMAP_API void vibmap_job_destroy(vibmap_job *job);

/* Sets a key such as "load.0.scale" to a value written in YAML. */
VIBMAP_API vibmap_status vibmap_job_set(vibmap_job *job, const char *key, const char *value);

/* Chooses how the job runs: "backend" (auto, cpu, cuda), "threads", "device",
 * "eigensolver" (jacobi, cusolver), "isa" (auto, avx512, avx2, baseline), or "restart" (no, yes),
 * which makes a sweep discard its checkpoint. */
VIBMAP_API vibmap_status vibmap_job_set_option(vibmap_job *job, const char *name,
                                               const char *value);

/* Lends the job an array, which it may then name as "array:NAME" in place of a .npy file.
 * `dtype` is a NumPy type string such as "<f4"; `strides` are in bytes, NULL meaning C order.
 * Nothing is copied: `data` must outlive the job and its results. */
VIBMAP_API vibmap_status vibmap_job_set_array(vibmap_job *job, const char *name, const void *data,
                                              const char *dtype, int dimensions,
                                              const int64_t *shape, const int64_t *strides);

/* Called often, on the thread that runs the job or writes its result. Return non-zero to stop it.
 */
typedef int (*vibmap_progress_fn)(const char *stage, double fraction, void *user);
VIBMAP_API void vibmap_job_set_progress(vibmap_job *job, vibmap_progress_fn callback, void *user);

/* Makes this process number `rank` of `size` that share the job, as under MPI. All of them call the
 * same analysis and get the same result. `broadcast` copies the bytes of process `root` to the
 * others and returns 0. If the analysis fails in one process, the caller must end the others. */
typedef int (*vibmap_broadcast_fn)(void *data, int64_t bytes, int root, void *user);
VIBMAP_API vibmap_status vibmap_job_set_team(vibmap_job *job, int rank, int size,
                                             vibmap_broadcast_fn broadcast, void *user);

/* ---- Analyses ---- */

/* The spectral map. */
VIBMAP_API vibmap_status vibmap_run(const vibmap_job *job, vibmap_result **result);

/* The spectral map beside its Monte-Carlo reference. */
VIBMAP_API vibmap_status vibmap_validate(const vibmap_job *job, vibmap_result **result);

/* The cases under the job's key "sweep"; the result's fields are their envelope. A checkpoint is
 * kept in `folder`, from which a later call resumes; NULL keeps none. Cases that fail do not fail
 * the call. */
VIBMAP_API vibmap_status vibmap_sweep(const vibmap_job *job, const char *folder,
                                      vibmap_result **result);

/* ---- Results: returned pointers are valid until the result is destroyed ---- */

VIBMAP_API void vibmap_result_destroy(vibmap_result *result);

/* Writes the job's outputs into `folder`, creating it. A failure leaves earlier files whole. */
VIBMAP_API vibmap_status vibmap_result_write(const vibmap_result *result, const char *folder);

/* The content of summary.json, and the same as a few lines for a terminal. */
VIBMAP_API const char *vibmap_result_summary(const vibmap_result *result);
VIBMAP_API const char *vibmap_result_text(const vibmap_result *result);

VIBMAP_API int vibmap_result_warning_count(const vibmap_result *result);
VIBMAP_API const char *vibmap_result_warning(const vibmap_result *result, int index);

/* Of a sweep: how many cases failed, and the content of cases.csv. 0 and "" for other analyses. */
VIBMAP_API int64_t vibmap_result_failed_cases(const vibmap_result *result);
VIBMAP_API vibmap_status vibmap_result_cases(const vibmap_result *result, char **text);

VIBMAP_API int64_t vibmap_result_points(const vibmap_result *result);

/* Copies the points' ids, as the solver numbered them. */
VIBMAP_API void vibmap_result_ids(const vibmap_result *result, int64_t *ids);

VIBMAP_API int vibmap_result_field_count(const vibmap_result *result);
VIBMAP_API const char *vibmap_result_field_name(const vibmap_result *result, int index);

/* Values a point in the field: 1, or 3 for a vector; 0 if there is no such field. */
VIBMAP_API int vibmap_result_field_components(const vibmap_result *result, const char *name);

/* Copies a field's points x components values. */
VIBMAP_API vibmap_status vibmap_result_field(const vibmap_result *result, const char *name,
                                             double *values);

/* ---- Descriptions, as text to release with vibmap_free ---- */

/* What a .frd or .npy file holds. */
VIBMAP_API vibmap_status vibmap_info(const char *path, char **text);

/* A commented job for a .frd or .npy file, with paths as seen from `folder`. */
VIBMAP_API vibmap_status vibmap_starter_job(const char *path, const char *folder, char **text);

/* The back ends usable here, and why the others are not. */
VIBMAP_API vibmap_status vibmap_devices(char **text);

VIBMAP_API void vibmap_free(char *text);

#ifdef __cplusplus
}
#endif

#endif
