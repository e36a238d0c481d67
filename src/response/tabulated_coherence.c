/* The coherence times of tabulated stresses, from their spectra themselves. */
#include "response/tabulated.h"

#include "coherence.h"

#include <math.h>

/* The density of each of the VM_COHERENT stresses, and its square: the deviator's is that of a
 * matrix. */
static void densities(const double *packed, double *density, double *square) {
    density[0] = square[0] = 0;
    for (int i = 0; i < VM_DEVIATORS; i++) {
        density[0] += packed[VM_PAIR(i, i)];
        for (int j = 0; j < VM_DEVIATORS; j++)
            square[0] += pow(packed[vm_pair(i, j)], 2);
    }
    for (int s = 1; s < VM_COHERENT; s++) {
        vm_probe a = vm_scalar_probe(s - 1);
        density[s] = 0;
        for (int i = 0; i < VM_COMPONENTS * VM_COMPONENTS; i++)
            density[s] += a.c[i / 6] * packed[vm_pair(i / 6, i % 6)] * a.c[i % 6];
        square[s] = density[s] * density[s];
    }
}

/* A resonance's own time follows from its steepness: the integral of (d sqrt(G) / df)^2 is its
 * variance times pi^2 / 2 times that time squared. */
void vm_tabulated_coherence(const vm_tabulation *table, int64_t point, const double *variance,
                            float *times) {
    const vm_model *model = table->model;
    double joint[VM_COHERENT] = {0};
    double steepness[VM_COHERENT] = {0};
    double last[VM_COHERENT] = {0};
    double density[VM_COHERENT];
    double square[VM_COHERENT];
    for (int64_t line = 0; line < model->lines; line++) {
        double complex matrix[36];
        double packed[VM_PAIRS];
        vm_psd_line(table, point, line, matrix);
        vm_pack_invariant(matrix, packed);
        densities(packed, density, square);
        for (int s = 0; s < VM_COHERENT; s++) {
            double root = sqrt(fmax(density[s], 0));
            joint[s] += vm_line_width(model, line) * square[s];
            if (line)
                steepness[s] += pow(root - last[s], 2) /
                                fmax(model->frequency[line] - model->frequency[line - 1], 1e-300);
            last[s] = root;
        }
    }
    double reference = vm_reference_frequency(model, table->event);
    densities(variance, density, square);
    for (int i = 0; i < VM_PAIRS; i++)
        times[i] = 0;
    for (int s = 0; s < VM_COHERENT; s++) {
        times[s] = density[s] > 0 && square[s] > 0
                       ? (float)fmin(reference * joint[s] / square[s], 1e9)
                       : 0;
        times[VM_COHERENT + s] =
            density[s] > 0
                ? (float)fmin(reference * sqrt(2 * steepness[s] / density[s]) / M_PI, 1e9)
                : 0;
    }
}
