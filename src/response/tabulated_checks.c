/* Values that no PSD can have, and grids too coarse for their resonances. */
#include "response/tabulated.h"

#include <math.h>
#include <stdio.h>

static double square_of(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* True if the matrix plus `margin` times the identity has an L D L^H factorisation. */
static bool is_definite(const double complex *matrix, double margin) {
    double complex l[6][6];
    double d[6];
    for (int j = 0; j < 6; j++) {
        d[j] = creal(matrix[6 * j + j]) + margin;
        for (int k = 0; k < j; k++)
            d[j] -= d[k] * square_of(l[j][k]);
        VM_TRY(d[j] > 0);
        for (int i = j + 1; i < 6; i++) {
            double complex sum = matrix[6 * j + i];
            for (int k = 0; k < j; k++)
                sum -= d[k] * l[i][k] * conj(l[j][k]);
            l[i][j] = sum * (1 / d[j]);
        }
    }
    return true;
}

static const char *fault_of(const double complex *matrix, double scale) {
    double trace = 0;
    double skew = 0;
    double least = 0;
    for (int j = 0; j < 6; j++) {
        trace += fabs(creal(matrix[6 * j + j]));
        least = VM_MIN(least, creal(matrix[6 * j + j]));
        for (int i = 0; i <= j; i++)
            skew += square_of(matrix[6 * j + i] - conj(matrix[6 * i + j]));
    }
    double size = trace + scale;
    if (!isfinite(trace + skew))
        return "holds NaN or infinity; correct the export";
    if (least < -1e-6 * size)
        return "has a negative PSD on its diagonal; give levels, not decibels";
    if (skew > 1e-6 * size * size)
        return "is not Hermitian; fill both triangles, one the conjugate of the other";
    if (size > 0 && !is_definite(matrix, 1e-2 * size))
        return "is indefinite: its cross-spectra exceed what its diagonal allows; check the export "
               "and 'order'";
    return NULL;
}

bool vm_check_psd_matrix(vm_context *ctx, const vm_model *model, int64_t point, int64_t line,
                         const double complex *matrix, double scale) {
    const char *fault = fault_of(matrix, scale);
    char where[64] = "summed over frequency";
    if (fault && line >= 0)
        snprintf(where, sizeof where, "line %lld (%g Hz)", (long long)line + 1,
                 model->frequency[line]);
    return !fault ||
           VM_REFUSE(ctx, "%s: point %lld, %s: the stress PSD matrix %s", model->stress.name,
                     (long long)vm_id_at(&model->points, point), where, fault);
}

static bool check_psd(vm_context *ctx, const vm_tabulation *table) {
    enum { MOST_LINES = 4000 };
    const vm_model *model = table->model;
    int64_t total = model->points.count * model->lines;
    /* Small arrays are checked whole, and larger ones on a hundredth of their lines or fewer. */
    int64_t step = total <= (int64_t)16 * MOST_LINES ? 1 : (total / MOST_LINES) | 1;
    double level = 0;
    double complex matrix[36];
    for (int64_t line = 0; line < model->lines; line++) {
        vm_psd_line(table, 0, line, matrix);
        level = fmax(level, 1e-6 * vm_von_mises_density(matrix));
    }
    for (int64_t i = 0; i < total; i += step) {
        vm_psd_line(table, i / model->lines, i % model->lines, matrix);
        VM_TRY(vm_check_psd_matrix(ctx, model, i / model->lines, i % model->lines, matrix,
                                   isfinite(level) ? level : 0));
    }
    return true;
}

/* A resonance whose neighbours hold, on geometric average, under half its power has fewer than two
 * lines in its half-power width; the trapezoid rule can then be 9% off, or far more. */
static void check_resolution(vm_context *ctx, const vm_tabulation *table, int64_t point,
                             double *coarsest, double *at) {
    const vm_model *model = table->model;
    double density[3] = {0};
    double total = 0;
    double worst = 0;
    double frequency = 0;
    for (int64_t line = 0; line < model->lines && vm_ok(ctx); line++) {
        double complex matrix[36];
        vm_psd_line(table, point, line, matrix);
        density[0] = density[1];
        density[1] = density[2];
        density[2] = vm_von_mises_density(matrix);
        total += density[2] * vm_line_width(model, line);
        bool sharp = line >= 2 && density[0] > 0 && density[2] > 0 &&
                     density[1] >= fmax(density[0], density[2]) &&
                     4 * density[0] * density[2] < density[1] * density[1];
        if (sharp && density[1] * vm_line_width(model, line - 1) > worst) {
            worst = density[1] * vm_line_width(model, line - 1);
            frequency = model->frequency[line - 1];
        }
    }
    if (worst > *coarsest * total) {
        *coarsest = worst / total;
        *at = frequency;
    }
}

bool vm_check_lines(vm_context *ctx, const vm_tabulation *table) {
    enum { MOST_POINTS = 32 };
    const vm_model *model = table->model;
    if (model->kind == VM_PSD)
        return check_psd(ctx, table);
    double coarsest = 0.005; /* of the variance */
    double at = -1;
    for (int64_t point = 0; point < model->points.count;
         point += 1 + model->points.count / MOST_POINTS)
        check_resolution(ctx, table, point, &coarsest, &at);
    if (at >= 0)
        vm_warn(ctx,
                "the frequency grid of %s is too coarse for the resonance near %.5g Hz, so the "
                "stresses may be far off; put at least four lines in each half-power width",
                model->name, at);
    double low = 0;
    double high = 0;
    vm_event_band(table->event, &low, &high);
    double first = model->frequency[0];
    double last = model->frequency[model->lines - 1];
    if (low >= last || high <= first)
        return VM_REFUSE(ctx,
                         "%s: it covers %g to %g Hz, and the load %g to %g Hz; extend the FRF over "
                         "the load's band",
                         model->name, first, last, low, high);
    if (low < first * (1 - 1e-6) || high > last * (1 + 1e-6))
        vm_warn(ctx,
                "%s covers only %g to %g Hz of the load's band, %g to %g Hz; the stress outside it "
                "is missing",
                model->name, first, last, low, high);
    return true;
}
