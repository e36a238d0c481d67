#include "core/fft.h"

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static void destroy(void *plan) {
    pthread_mutex_lock(&planner);
    fftwf_destroy_plan(plan);
    pthread_mutex_unlock(&planner);
}

bool vm_plan_fft(vm_context *ctx, vm_pool *pool, int64_t n, bool inverse, float *series,
                 float complex *spectrum, fftwf_plan *plan) {
    pthread_mutex_lock(&planner);
    *plan = inverse ? fftwf_plan_dft_c2r_1d((int)n, spectrum, series, FFTW_ESTIMATE)
                    : fftwf_plan_dft_r2c_1d((int)n, series, spectrum, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    return vm_own(ctx, pool, *plan, destroy);
}
