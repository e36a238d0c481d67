#include "model/modulus.h"

#include <math.h>

static double interpolate(const vm_curve_table *table, double x, int column) {
    const double *a = table->values;
    for (int count = table->rows - 1; count > 1; count -= count / 2)
        if (a[(int64_t)(count / 2) * table->columns] <= x)
            a += (int64_t)(count / 2) * table->columns;
    const double *b = a + table->columns;
    return a[column] + (b[column] - a[column]) * fmin(fmax((x - a[0]) / (b[0] - a[0]), 0), 1);
}

bool vm_modulus_shift(vm_context *ctx, const vm_modulus *modulus, double temperature,
                      double *shift) {
    if (temperature < modulus->coldest || temperature > modulus->hottest)
        return VM_REFUSE(ctx,
                         "%s: the temperature %g C is outside the shift's data, %g to %g C; stay "
                         "within them or extend the data",
                         modulus->place, temperature, modulus->coldest, modulus->hottest);
    double above = temperature - modulus->reference;
    *shift = pow(10, modulus->shifts.rows ? interpolate(&modulus->shifts, temperature, 1)
                                          : -modulus->c1 * above / (modulus->c2 + above));
    return (*shift > 1e-30 && *shift < 1e30) ||
           VM_REFUSE(ctx, "%s: the shift factor at %g C is %g; check the shift's constants",
                     modulus->place, temperature, *shift);
}

bool vm_modulus_covers(vm_context *ctx, const vm_modulus *modulus, double shift, double low,
                       double high) {
    if (modulus->kind != VM_MODULUS_TABLE)
        return true;
    double first = pow(10, modulus->table.values[0]) / shift;
    double last = pow(10, modulus->table.values[3 * (int64_t)(modulus->table.rows - 1)]) / shift;
    return (low >= first * (1 - 1e-9) && high <= last * (1 + 1e-9)) ||
           VM_REFUSE(ctx,
                     "%s: the load spans %g to %g Hz, but at this temperature the table covers %g "
                     "to %g Hz; extend the table or narrow the load",
                     modulus->place, low, high, first, last);
}

double complex vm_modulus_at(const vm_modulus *m, double frequency) {
    if (m->kind == VM_CONSTANT_MODULUS)
        return m->relaxed * (1 + I * m->loss_factor);
    frequency = fmax(frequency, 1e-100);
    if (m->kind == VM_MODULUS_TABLE)
        return pow(10, interpolate(&m->table, log10(frequency), 1)) *
               (1 + I * pow(10, interpolate(&m->table, log10(frequency), 2)));
    double complex z = I * frequency / m->corner;
    return m->relaxed +
           (m->glassy - m->relaxed) / (1 + m->delta * cpow(z, -m->beta) + cpow(z, -m->alpha));
}
