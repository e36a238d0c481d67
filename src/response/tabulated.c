#include "response/tabulated.h"

#include "core/limits.h"

#include <math.h>
#include <string.h>

double vm_line_width(const vm_model *model, int64_t line) {
    return 0.5 * (model->frequency[VM_MIN(line + 1, model->lines - 1)] -
                  model->frequency[VM_MAX(line - 1, 0)]);
}

bool vm_tabulation_init(vm_context *ctx, vm_pool *pool, const vm_model *model,
                        const vm_event *event, uint32_t orders, vm_line_sum_fn sum,
                        vm_tabulation *table) {
    *table = (vm_tabulation){model, event, orders, NULL, NULL, sum};
    double reference = vm_reference_frequency(model, event);
    VM_NEW(ctx, pool, table->weight, VM_ORDERS * model->lines);
    double *weight = table->weight;
    for (int order = 0; order < VM_COHERENCE; order++)
        for (int64_t line = 0; (orders >> order & 1) && line < model->lines; line++)
            *weight++ = vm_line_width(model, line) *
                        vm_order_weight(order, model->frequency[line] / reference);
    if (model->kind != VM_FRF)
        return true;
    int64_t size = (int64_t)event->input_count * event->input_count;
    VM_NEW(ctx, pool, table->factor, size * model->lines);
    for (int64_t line = 0; line < model->lines; line++)
        vm_event_factor(event, model->frequency[line], 0, table->factor + line * size);
    return true;
}

static double complex entry(const vm_array *a, int64_t point, int64_t line, int64_t row,
                            int column) {
    int64_t offset =
        point * a->stride[0] + line * a->stride[1] + row * a->stride[2] + column * a->stride[3];
    return CMPLX(vm_array_value(a, offset),
                 a->kind == 'c' ? vm_array_value(a, offset + a->bytes) : 0);
}

void vm_frf_line(const vm_tabulation *table, int64_t point, int64_t line,
                 double complex *response) {
    const vm_model *model = table->model;
    int64_t inputs = table->event->input_count;
    const double complex *factor = table->factor + line * inputs * inputs;
    memset(response, 0, (size_t)(6 * inputs) * sizeof *response);
    for (int i = 0; i < inputs; i++) {
        const vm_input *input = &table->event->inputs[i];
        double unit =
            input->unit && input->unit->quantity == VM_ACCELERATION ? model->input_unit : 1;
        for (int c = 0; c < model->components; c++) {
            double complex h = entry(&model->stress, point, line, input->action.number, c) / unit;
            for (int k = 0; k < inputs; k++)
                response[6 * k + model->order[c]] += h * factor[k * inputs + i];
        }
    }
}

void vm_psd_line(const vm_tabulation *table, int64_t point, int64_t line, double complex *matrix) {
    const vm_model *model = table->model;
    memset(matrix, 0, 36 * sizeof *matrix);
    if (model->kind == VM_PSD) {
        for (int i = 0; i < model->components; i++)
            for (int j = 0; j < model->components; j++)
                matrix[6 * model->order[j] + model->order[i]] =
                    entry(&model->stress, point, line, i, j);
        return;
    }
    double complex response[6 * VM_MAX_INPUTS];
    vm_frf_line(table, point, line, response);
    for (const double complex *y = response; y < response + 6 * (int64_t)table->event->input_count;
         y += 6)
        for (int j = 0; j < 6; j++)
            for (int i = 0; i < 6; i++)
                matrix[6 * j + i] += y[i] * conj(y[j]);
}

void vm_pack_invariant(const double complex *matrix, double *packed) {
    double half[6][6];
    for (int j = 0; j < 6; j++) {
        for (int i = 0; i < 6; i++)
            half[j][i] = 0.5 * creal(matrix[6 * j + i] + matrix[6 * i + j]);
        vm_to_invariant(half[j]);
    }
    for (int i = 0; i < 6; i++) {
        double row[6] = {half[0][i], half[1][i], half[2][i], half[3][i], half[4][i], half[5][i]};
        vm_to_invariant(row);
        for (int j = 0; j <= i; j++)
            packed[VM_PAIR(i, j)] = row[j];
    }
}

double vm_von_mises_density(const double complex *matrix) {
    double packed[VM_PAIRS];
    double sum = 0;
    vm_pack_invariant(matrix, packed);
    for (int i = 0; i < VM_DEVIATORS; i++)
        sum += 3 * packed[VM_PAIR(i, i)];
    return sum;
}

/* Any layout, a line at a time. */
static void sum_slowly(const vm_tabulation *table, int64_t point, int orders,
                       double complex sums[][36], double *lowest) {
    const vm_model *model = table->model;
    for (int64_t line = 0; line < model->lines; line++) {
        double complex matrix[36];
        vm_psd_line(table, point, line, matrix);
        for (int64_t i = 0; i < 6; i++)
            lowest[i] = fmin(lowest[i], creal(matrix[7 * i]));
        for (int k = 0; k < orders; k++)
            for (int i = 0; i < 36; i++)
                sums[k][i] += table->weight[k * model->lines + line] * matrix[i];
    }
}

static void sum_quickly(const vm_tabulation *table, int64_t point, int orders,
                        double complex sums[][36], double *lowest) {
    const vm_model *model = table->model;
    const vm_array *a = &model->stress;
    int n = model->components;
    int parts = (int)vm_array_parts(a);
    double raw[VM_ORDERS * VM_LINE_VALUES] = {0};
    double least[VM_LINE_VALUES] = {0};
    table->sum(a->data + point * a->stride[0], a->bytes == 8, n * n * parts, model->lines,
               table->weight, orders, raw, least);
    for (int i = 0; i < n; i++) {
        lowest[model->order[i]] = least[(int64_t)i * (n + 1) * parts];
        for (int k = 0; k < orders; k++)
            for (int j = 0; j < n; j++) {
                const double *value = &raw[k * VM_LINE_VALUES + (i * n + j) * parts];
                sums[k][6 * model->order[j] + model->order[i]] =
                    CMPLX(value[0], parts == 2 ? value[1] : 0);
            }
    }
}

bool vm_tabulated_moments(vm_context *ctx, const vm_tabulation *table, int64_t point,
                          float *moments) {
    const vm_model *model = table->model;
    int orders = __builtin_popcount(table->orders & ~(1U << VM_COHERENCE));
    double complex sums[VM_ORDERS][36];
    double lowest[6] = {0};
    memset(sums, 0, (size_t)orders * sizeof *sums);
    if (model->kind == VM_PSD && vm_array_is_plain(&model->stress, 1))
        sum_quickly(table, point, orders, sums, lowest);
    else
        sum_slowly(table, point, orders, sums, lowest);
    double total = 0;
    double least = 0;
    for (int64_t i = 0; i < 6; i++) {
        total += creal(sums[0][7 * i]);
        least = VM_MIN(least, lowest[i]);
    }
    /* A value that is more than rounding below zero, or not a number, is then found by its line. */
    double level = total / vm_reference_frequency(model, table->event);
    for (int i = 0; i < 36; i++)
        total += creal(sums[0][i]) + cimag(sums[0][i]);
    for (int64_t line = 0; (least < -1e-6 * level || !isfinite(total)) && line < model->lines;
         line++) {
        double complex matrix[36];
        vm_psd_line(table, point, line, matrix);
        VM_TRY(vm_check_psd_matrix(ctx, model, point, line, matrix,
                                   isfinite(level) ? fabs(level) : 0));
    }
    VM_TRY(vm_check_psd_matrix(ctx, model, point, -1, sums[0], 0));
    for (int k = 0; k < orders; k++) {
        double packed[VM_PAIRS];
        vm_pack_invariant(sums[k], packed);
        for (int i = 0; i < VM_PAIRS; i++)
            moments[k * VM_PAIRS + i] = (float)packed[i];
        if (k == 0 && table->orders >> VM_COHERENCE)
            vm_tabulated_coherence(table, point, packed, moments + (int64_t)orders * VM_PAIRS);
    }
    return true;
}
