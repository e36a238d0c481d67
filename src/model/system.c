#include "model/system.h"

#include "core/linalg.h"

#include <math.h>
#include <string.h>

bool vm_system_to_modes(vm_context *ctx, vm_pool *pool, const char *place, double *mass,
                        double *elastic, vm_system *system, double **frequency) {
    VM_SCRATCH(scratch);
    int n = system->size;
    double *modes = elastic;
    double *product = NULL;
    VM_NEW(ctx, pool, *frequency, n);
    VM_NEW(ctx, &scratch, product, (int64_t)n * VM_MAX(n, system->load_count));
    if (system->viscous)
        cblas_daxpy(n * n, system->modulus.relaxed, system->viscous, 1, modes, 1);
    int info = LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', n, modes, n, mass, n, *frequency);
    if (info > n)
        return VM_REFUSE(ctx,
                         "%s: the mass matrix is not positive definite; drop the dependent vectors "
                         "from the basis",
                         place);
    VM_TRY(vm_lapack_ok(ctx, "dsygvd", info));
    if (!((*frequency)[0] > 1e-15 * (*frequency)[n - 1]))
        return VM_REFUSE(
            ctx, "%s: the static stiffness is not positive definite; support the structure", place);
    for (int j = 0; j < n; j++)
        (*frequency)[j] = sqrt((*frequency)[j]) / (2 * M_PI);
    if (system->viscous) {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, system->viscous, n,
                    modes, n, 0, product, n);
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, n, n, n, 1, modes, n, product, n, 0,
                    system->viscous, n);
    }
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, n, system->load_count, n, 1, modes, n,
                system->loads, n, 0, product, n);
    memcpy(system->loads, product, (size_t)n * (size_t)system->load_count * sizeof *product);
    system->to_model = modes;
    return true;
}

const double *vm_system_load(const vm_system *system, const vm_action *action) {
    for (int i = 0; i < system->load_count; i++)
        if (vm_same_action(&system->actions[i], action))
            return system->loads + (int64_t)i * system->size;
    return NULL;
}

bool vm_add_static_stress(vm_context *ctx, vm_pool *pool, const vm_event *event, vm_model *model) {
    VM_SCRATCH(scratch);
    const vm_system *system = model->system;
    int n = system->size;
    double *modal = NULL;
    double *q = NULL;
    float *mean = NULL;
    VM_NEW(ctx, &scratch, modal, n);
    VM_NEW(ctx, &scratch, q, n);
    bool loaded = false;
    for (int i = 0; i < event->input_count; i++) {
        const double *load = vm_system_load(system, &event->inputs[i].action);
        loaded |= event->inputs[i].mean != 0;
        for (int j = 0; load && j < n; j++)
            modal[j] +=
                event->inputs[i].mean * load[j] / pow(2 * M_PI * model->modes.frequency[j], 2);
    }
    if (!loaded)
        return true;
    if (system->to_model)
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, n, 1, system->to_model, n, modal, 1, 0, q, 1);
    else
        q = modal;
    VM_NEW(ctx, pool, mean, model->points.count * 6);
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t point = 0; point < model->points.count; point++) {
        double sum[6];
        double shape[6];
        vm_model_mean(model, point, sum);
        for (int j = 0; j < n; j++) {
            vm_model_shape(model, point, j, shape);
            for (int c = 0; c < 6; c++)
                sum[c] += q[j] * shape[c];
        }
        for (int c = 0; c < 6; c++)
            mean[6 * point + c] = (float)sum[c];
    }
    model->mean = vm_array_of_floats(model->name, mean, (int64_t[]){model->points.count, 6, 0});
    return true;
}
