#include "response/dynamics.h"

#include "core/linalg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void couple(const vm_model *model, const vm_dynamics *dynamics, double frequency,
                   double complex *matrix) {
    const vm_system *system = model->system;
    double complex excess =
        vm_modulus_at(&system->modulus, dynamics->shift * frequency) - system->modulus.relaxed;
    for (int64_t i = 0; i < (int64_t)system->size * system->size; i++)
        matrix[i] = excess * system->viscous[i];
}

void vm_dynamic_stiffness(const vm_model *model, const vm_dynamics *dynamics, double frequency,
                          double complex *matrix) {
    couple(model, dynamics, frequency, matrix);
    for (int64_t j = 0, n = model->coordinates; j < n; j++)
        matrix[j * n + j] +=
            vm_modal_stiffness(model->modes.frequency[j], dynamics->damping[j], frequency);
}

static int by_real_part(const void *a, const void *b) {
    double difference = creal(*(const double complex *)a) - creal(*(const double complex *)b);
    return (difference > 0) - (difference < 0);
}

/* The eigenvalues, ascending, with the modulus frozen at one frequency. */
static bool eigenvalues_at(vm_context *ctx, const vm_model *model, const vm_dynamics *dynamics,
                           double frequency, double complex *values) {
    VM_SCRATCH(scratch);
    int n = model->coordinates;
    double complex *matrix = NULL;
    VM_NEW(ctx, &scratch, matrix, (int64_t)n * n);
    couple(model, dynamics, frequency, matrix);
    for (int64_t j = 0; j < n; j++)
        matrix[j * n + j] +=
            pow(2 * M_PI * model->modes.frequency[j], 2) * (1 + 2 * I * dynamics->damping[j]);
    VM_TRY(vm_lapack_ok(
        ctx, "zgeev",
        LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, values, NULL, 1, NULL, 1)));
    qsort(values, (size_t)n, sizeof *values, by_real_part);
    return true;
}

static double frequency_of(double complex eigenvalue) {
    return sqrt(fmax(creal(eigenvalue), 1e-300)) / (2 * M_PI);
}

/* A resonance lies where the frequency of its eigenvalue is the one at which the modulus was taken.
 * Eigenvalues change slowly with that, so they are interpolated between a few an octave. */
static bool find_viscoelastic(vm_context *ctx, vm_pool *pool, const vm_model *model, double top,
                              vm_dynamics *dynamics) {
    VM_SCRATCH(scratch);
    const double step = M_LN2 / 3;
    int64_t n = model->coordinates;
    double lowest = model->modes.frequency[0];
    int stations = model->system->modulus.kind == VM_CONSTANT_MODULUS
                       ? 1
                       : 2 + (int)fmin(fmax(log(top / lowest), 0) / step, 90);
    double complex *values = NULL;
    VM_NEW(ctx, &scratch, values, stations * n);
    VM_NEW(ctx, pool, dynamics->frequency, n);
    VM_NEW(ctx, pool, dynamics->ratio, n);
#pragma omp parallel for schedule(dynamic) num_threads(ctx->threads)
    for (int i = 0; i < stations; i++)
        eigenvalues_at(ctx, model, dynamics, lowest * exp(i * step), values + i * n);
    VM_TRY(vm_ok(ctx));
    for (int j = 0; j < n; j++) {
        double complex value = values[j];
        for (int iteration = 0; stations > 1 && iteration < 30; iteration++) {
            double at = fmin(fmax(log(frequency_of(value) / lowest) / step, 0), stations - 1);
            int i = VM_MIN((int)at, stations - 2);
            value = values[i * n + j] + (at - i) * (values[(i + 1) * n + j] - values[i * n + j]);
        }
        dynamics->frequency[j] = frequency_of(value);
        dynamics->ratio[j] = fmax(0.5 * cimag(value) / creal(value), 0);
    }
    return true;
}

bool vm_find_resonances(vm_context *ctx, vm_pool *pool, const vm_model *model, double top,
                        vm_dynamics *dynamics) {
    dynamics->count = model->coordinates;
    dynamics->frequency = model->modes.frequency;
    dynamics->ratio = dynamics->damping;
    return !vm_is_viscoelastic(model) || find_viscoelastic(ctx, pool, model, top, dynamics);
}

bool vm_same_dynamics(const vm_model *model, const vm_dynamics *a, const vm_dynamics *b) {
    for (int j = 0; j < model->coordinates; j++)
        VM_TRY(a->damping[j] == b->damping[j]);
    return a->shift == b->shift;
}

double vm_pole_distance(const vm_dynamics *dynamics, double frequency) {
    double nearest = INFINITY;
    for (int j = 0; j < dynamics->count; j++) {
        double along = frequency - dynamics->frequency[j];
        double across = dynamics->frequency[j] * VM_MIN(dynamics->ratio[j], 0.5);
        double square = along * along + across * across;
        nearest = VM_MIN(nearest, square);
    }
    return sqrt(nearest);
}
