/* Prints the largest value of Matsubara's criterion for a job. */
#include <stdio.h>
#include <stdlib.h>
#include <vibmap.h>

int main(int count, char **words) {
    vibmap_job *job = NULL;
    vibmap_result *result = NULL;
    double *values = NULL;
    int done = count == 2 && vibmap_job_load(words[1], &job) == VIBMAP_OK &&
               vibmap_run(job, &result) == VIBMAP_OK;
    if (done) {
        values = calloc((size_t)vibmap_result_points(result), sizeof *values);
        done = vibmap_result_field(result, "matsubara", values) == VIBMAP_OK;
    }
    double peak = 0;
    for (int64_t i = 0; done && values && i < vibmap_result_points(result); i++)
        peak = values[i] > peak ? values[i] : peak;
    if (done)
        printf("%.3f\n", peak);
    else
        fprintf(stderr, "%s\n", vibmap_last_error());
    free(values);
    vibmap_result_destroy(result);
    vibmap_job_destroy(job);
    return !done;
}
