/* FFTW plans, made under the lock that its planner needs. */
#ifndef VM_FFT_H
#define VM_FFT_H

#include "core/pool.h"

#include <complex.h>
#include <fftw3.h>

/* A real transform of n samples, out of place and unnormalised, for any arrays from vm_alloc. The
 * plan is estimated, never timed, so results repeat. */
bool vm_plan_fft(vm_context *ctx, vm_pool *pool, int64_t n, bool inverse, float *series,
                 float complex *spectrum, fftwf_plan *plan);

#endif
