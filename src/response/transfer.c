#include "response/transfer.h"

#include "core/linalg.h"

#include <string.h>

/* `xyz` has room for three values of each mode. */
static bool drive_of(vm_context *ctx, const vm_model *model, const vm_input *input, double *xyz,
                     double *drive) {
    const vm_modes *modes = &model->modes;
    const vm_action *action = &input->action;
    if (model->system) {
        const double *load = vm_system_load(model->system, action);
        if (!load)
            return VM_REFUSE(ctx, "%s: this model has %d load vectors; choose one with 'input:'",
                             input->place, model->system->load_count);
        memcpy(drive, load, (size_t)model->coordinates * sizeof *drive);
        return true;
    }
    if (action->application == VM_AT_BASE) {
        if (!modes->participation)
            return VM_REFUSE(ctx, "%s: base motion needs participation factors, but %s",
                             input->place, modes->no_participation);
        if (modes->participation_warning)
            vm_warn(ctx, "%s", modes->participation_warning);
        for (int i = 0; i < 3 * model->coordinates; i++)
            xyz[i] = -modes->participation[i];
    } else if (action->application != VM_AT_NODE)
        return VM_REFUSE(ctx,
                         "%s: a modal model takes 'base' or a 'force' at a node; use one of them",
                         input->place);
    else if (!modes->displacement)
        return VM_REFUSE(
            ctx, "%s: a force needs the modes' displacements; give model.modes.displacement",
            input->place);
    else
        VM_TRY(modes->displacement(ctx, modes->source, input->place, action->number, xyz));
    bool driven = false;
    for (int j = 0; j < model->coordinates; j++) {
        for (int i = 0; i < 3; i++)
            drive[j] += xyz[3 * j + i] * action->direction[i];
        driven |= drive[j] != 0;
    }
    if (!driven)
        vm_warn(ctx, "%s (%s) drives none of the modes, so it adds no stress", input->place,
                input->label);
    return true;
}

bool vm_transfer_init(vm_context *ctx, vm_pool *pool, const vm_model *model,
                      const vm_dynamics *dynamics, const vm_event *event, vm_transfer *transfer) {
    VM_SCRATCH(scratch);
    int64_t n = model->coordinates;
    double *xyz = NULL;
    *transfer = (vm_transfer){model, dynamics, event, NULL};
    VM_NEW(ctx, pool, transfer->drive, n * event->input_count);
    VM_NEW(ctx, &scratch, xyz, 3 * n);
    for (int i = 0; i < event->input_count; i++)
        VM_TRY(drive_of(ctx, model, &event->inputs[i], xyz, transfer->drive + i * n));
    return true;
}

typedef struct {
    double complex *factor, *matrix, *modal;
    int *pivots;
} workspace;

static bool solve_line(vm_context *ctx, const vm_transfer *t, double frequency, double cell,
                       const workspace *w, double complex *response) {
    const vm_model *model = t->model;
    const double *to_model = model->system ? model->system->to_model : NULL;
    int64_t n = model->coordinates;
    int inputs = t->event->input_count;
    double complex *y = to_model ? w->modal : response;
    vm_event_factor(t->event, frequency, cell, w->factor);
    memset(y, 0, (size_t)(n * inputs) * sizeof *y);
    for (int k = 0; k < inputs; k++)
        for (int i = 0; i < inputs; i++)
            for (int64_t j = 0; w->factor[k * inputs + i] != 0 && j < n; j++)
                y[k * n + j] += t->drive[i * n + j] * w->factor[k * inputs + i];
    if (w->matrix) {
        vm_dynamic_stiffness(model, t->dynamics, frequency, w->matrix);
        VM_TRY(vm_lapack_ok(ctx, "zgesv",
                            LAPACKE_zgesv_work(LAPACK_COL_MAJOR, (int)n, inputs, w->matrix, (int)n,
                                               w->pivots, y, (int)n)));
    }
    for (int64_t j = 0; !w->matrix && j < n; j++) {
        double complex stiffness =
            vm_modal_stiffness(model->modes.frequency[j], t->dynamics->damping[j], frequency);
        double complex flexibility =
            conj(stiffness) * (1 / (creal(stiffness) * creal(stiffness) +
                                    cimag(stiffness) * cimag(stiffness) + 1e-300));
        for (int k = 0; k < inputs; k++)
            y[k * n + j] *= flexibility;
    }
    for (int k = 0; to_model && k < inputs; k++)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, 2, (int)n, (int)n, 1,
                    (double *)(y + k * n), 2, to_model, (int)n, 0, (double *)(response + k * n), 2);
    return true;
}

static bool solve_lines(vm_context *ctx, const vm_transfer *t, int64_t count,
                        const double *frequency, double cell, double complex *response) {
    VM_SCRATCH(scratch);
    int64_t n = t->model->coordinates;
    int64_t inputs = t->event->input_count;
    workspace w = {0};
    VM_NEW(ctx, &scratch, w.factor, inputs * inputs);
    VM_NEW(ctx, &scratch, w.modal, n * inputs);
    VM_NEW(ctx, &scratch, w.pivots, n);
    if (vm_is_viscoelastic(t->model))
        VM_NEW(ctx, &scratch, w.matrix, n * n);
    for (int64_t i = 0; i < count; i++)
        VM_TRY(solve_line(ctx, t, frequency[i], cell, &w, response + i * n * inputs));
    return true;
}

bool vm_transfer_lines(vm_context *ctx, const vm_transfer *transfer, int64_t count,
                       const double *frequency, double cell, double complex *response) {
    int64_t size = (int64_t)transfer->model->coordinates * transfer->event->input_count;
    int64_t piece = vm_is_viscoelastic(transfer->model) ? 16 : VM_MAX(16, 32768 / size);
#pragma omp parallel for schedule(dynamic) num_threads(ctx->threads) if (count > piece)
    for (int64_t first = 0; first < count; first += piece)
        if (vm_progress(ctx, "response", (double)first / (double)count))
            solve_lines(ctx, transfer, VM_MIN(piece, count - first), frequency + first, cell,
                        response + first * size);
    return vm_ok(ctx);
}
