#include "response/moments.h"

#include "core/linalg.h"
#include "response/parts.h"

#include <math.h>

double vm_order_weight(int order, double frequency) {
    switch (order) {
    case VM_M0:
        return 1;
    case VM_M2:
        return frequency * frequency;
    case VM_M4:
        return frequency * frequency * frequency * frequency;
    case VM_M075:
        return pow(frequency, 0.75);
    case VM_M15:
        return frequency * sqrt(frequency);
    default:
        return frequency;
    }
}

double vm_reference_frequency(const vm_model *model, const vm_event *event) {
    double low = 0;
    double high = 0;
    if (model->kind != VM_SHAPES)
        return model->frequency[model->lines - 1];
    vm_event_band(event, &low, &high);
    return high;
}

/* Adds Re(sum of weight * Y Y^H) over some lines to the lower triangle of `moment`. */
static bool accumulate(vm_context *ctx, const vm_transfer *t, int order, vm_grid lines,
                       const double complex *response, double *moment) {
    VM_SCRATCH(scratch);
    int64_t n = t->model->coordinates;
    int64_t inputs = t->event->input_count;
    double reference = vm_reference_frequency(t->model, t->event);
    double *columns = NULL;
    VM_NEW(ctx, &scratch, columns, 2 * n * inputs * lines.count);
    for (int64_t line = 0; line < lines.count; line++) {
        double root =
            sqrt(lines.weight[line] * vm_order_weight(order, lines.frequency[line] / reference));
        for (int64_t k = line * inputs; k < (line + 1) * inputs; k++)
            for (int64_t j = 0; j < n; j++) {
                columns[2 * k * n + j] = root * creal(response[k * n + j]);
                columns[(2 * k + 1) * n + j] = root * cimag(response[k * n + j]);
            }
    }
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (int)n, (int)(2 * inputs * lines.count), 1,
                columns, (int)n, 1, moment, (int)n);
    return true;
}

static bool pack_factor(vm_context *ctx, int n, double *moment, float *factor) {
    VM_TRY(vm_semidefinite_factor(ctx, n, moment));
    int padded = vm_padded_modes(n);
    for (int first = 0; first < padded; first += VM_PANEL)
        for (int row = first; row < padded; row++)
            for (int64_t column = first; column < first + VM_PANEL; column++)
                *factor++ = row < n && column <= row ? (float)moment[column * n + row] : 0;
    return true;
}

bool vm_modal_factors(vm_context *ctx, const vm_transfer *transfer, uint32_t orders,
                      float *factors) {
    VM_SCRATCH(scratch);
    int64_t n = transfer->model->coordinates;
    int64_t size = n * transfer->event->input_count;
    int64_t piece = VM_MAX(256, 8192 / size);
    int order[VM_ORDERS];
    int count = 0;
    for (int k = 0; k < VM_COHERENCE; k++)
        if (orders >> k & 1)
            order[count++] = k;
    vm_grid grid;
    double *moments = NULL;
    double complex *response = NULL;
    VM_TRY(vm_make_grid(ctx, &scratch, transfer->dynamics, transfer->event, &grid));
    VM_NEW(ctx, &scratch, moments, count * n * n);
    VM_NEW(ctx, &scratch, response, piece * size);
    for (int64_t first = 0; first < grid.count && vm_ok(ctx); first += piece) {
        vm_grid lines = {VM_MIN(piece, grid.count - first), grid.frequency + first,
                         grid.weight + first};
        VM_TRY(vm_transfer_lines(ctx, transfer, lines.count, lines.frequency, 0, response));
#pragma omp parallel for num_threads(ctx->threads) if (n > 64)
        for (int k = 0; k < count; k++)
            accumulate(ctx, transfer, order[k], lines, response, moments + k * n * n);
    }
    for (int64_t j = 0; j < n; j++)
        if (!(moments[j * n + j] < 1e60))
            return VM_REFUSE(ctx,
                             "%s: the response overflows; check the load's level and the units",
                             transfer->event->inputs[0].place);
    int64_t room = VM_FACTOR_SIZE(vm_padded_modes((int)n));
    for (int k = 0; k < count; k++)
        VM_TRY(vm_ok(ctx) && pack_factor(ctx, (int)n, moments + k * n * n, factors + k * room));
    return !(orders >> VM_COHERENCE) ||
           vm_describe_parts(ctx, transfer, grid, moments, factors + count * room);
}
