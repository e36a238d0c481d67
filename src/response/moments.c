#include "response/moments.h"

#include "core/linalg.h"
#include "response/parts.h"

#include <float.h>
#include <math.h>

/* The published peak factor moves by at most a seventh of an error in m4 / m2, and by a fortieth
 * over 20,000 peaks. Where they feed nothing else, their factors need not be exact to rounding. */
static const double neglected_in_rates = 1e-4;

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

/* Returns the number of entries on and below the diagonal. */
static int64_t pack_factor(vm_triangles factors, int index, const vm_folding *folding,
                           const vm_stand_in *stand_ins, float *to) {
    int modes = vm_padded_modes(factors.n);
    int64_t terms = 0;
    for (int first = 0; first < modes; first += VM_PANEL) {
        int section = first / VM_SECTION;
        bool folded = section < folding->count;
        int own_end = folded ? (section + 1) * VM_SECTION : modes;
        for (int row = first; row < own_end + (folded ? folding->sections[section].rank : 0);
             row++) {
            vm_stand_in from = {row, row, 1};
            if (row >= own_end)
                from = stand_ins[folding->sections[section].row - stand_ins->row + row - own_end];
            for (int column = first; column < first + VM_PANEL; column++)
                *to++ = (float)(from.scale * vm_triangle_at(factors, index, from.mode, column));
            terms += VM_MIN(VM_PANEL, row - first + 1);
        }
    }
    return terms;
}

/* The factors from `first` on, which share a folding. */
static bool pack_factors(vm_context *ctx, vm_triangles factors, int first, vm_factors *to) {
    int modes = vm_padded_modes(factors.n);
    vm_folding *folding = &to->foldings[VM_FOLDING_OF(first)];
    const vm_stand_in *stand_ins = NULL;
    VM_TRY(!to->pool ||
           vm_choose_folding(ctx, to->pool, factors, modes + to->stand_ins, folding, &stand_ins));
    to->stand_ins += folding->rows;
    to->terms += folding->weight_count;
    for (int k = 0; k < factors.count; k++)
        to->terms += pack_factor(factors, k, folding, stand_ins,
                                 to->values + (first + k) * VM_FACTOR_SIZE(modes));
    return true;
}

static bool pack_orders(vm_context *ctx, int n, int count, const double *values, vm_factors *to) {
    for (int k = 0; k < count;) {
        vm_triangles shared = {n, 1, values + (int64_t)k * n * n, FLT_EPSILON};
        if (k == VM_M0 && !to->rates_only)
            shared.count = VM_ENDURANCE_ORDERS;
        else if (k == VM_M2)
            shared = (vm_triangles){n, 2, shared.values, neglected_in_rates};
        VM_TRY(pack_factors(ctx, shared, k, to));
        k += shared.count;
    }
    if (!to->rates_only) {
        to->foldings[VM_FOLDING_OF(VM_M2)] = to->foldings[VM_FOLDING_OF(VM_M0)];
        to->foldings[VM_FOLDING_OF(VM_M2)].weight_count = 0;
    }
    return true;
}

bool vm_modal_factors(vm_context *ctx, const vm_transfer *transfer, uint32_t orders,
                      vm_factors *factors) {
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
    for (int k = 0; k < count; k++)
        VM_TRY(vm_ok(ctx) && vm_semidefinite_factor(ctx, (int)n, moments + k * n * n));
    VM_TRY(pack_orders(ctx, (int)n, count, moments, factors));
    int64_t room = VM_FACTOR_SIZE(vm_padded_modes((int)n));
    return !(orders >> VM_COHERENCE) ||
           vm_describe_parts(ctx, transfer, grid, moments, factors->values + count * room);
}
