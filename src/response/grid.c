/* Gauss-Legendre panels, narrowed until every pole is at least a panel's width from its centre and
 * no panel spans more than an octave. The error is then below 1e-7 at any damping. */
#include "response/transfer.h"

#include "quadrature.h"

#include <math.h>
#include <stdlib.h>

static int ascending(const void *a, const void *b) {
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

/* True if a PSD changes so steeply over the panel that its polynomial would not follow. */
static bool is_steep(const vm_event *event, double low, double high) {
    for (int i = 0; i < event->input_count; i++) {
        double first = vm_spectrum_at(&event->inputs[i].psd, 0.75 * low + 0.25 * high);
        double second = vm_spectrum_at(&event->inputs[i].psd, 0.25 * low + 0.75 * high);
        if (fmin(first, second) * 8 < fmax(first, second))
            return true;
    }
    return false;
}

static bool add_panel(vm_context *ctx, vm_pool *pool, double low, double high, vm_grid *grid) {
    for (int i = 0; i < VM_PANEL_NODES; i++, grid->count++) {
        VM_GROW(ctx, pool, grid->frequency, grid->count);
        VM_GROW(ctx, pool, grid->weight, grid->count);
        grid->frequency[grid->count] = low + (high - low) * vm_panel_rule[i][0];
        grid->weight[grid->count] = (high - low) * vm_panel_rule[i][1];
    }
    return true;
}

static bool check_damping(vm_context *ctx, const vm_dynamics *dynamics, double low, double high) {
    for (int j = 0; j < dynamics->count; j++)
        if (dynamics->ratio[j] < 1e-9 && dynamics->frequency[j] >= low * (1 - 1e-9) &&
            dynamics->frequency[j] <= high * (1 + 1e-9))
            return VM_REFUSE(ctx,
                             "%s: mode %d, at %.6g Hz, has zero damping inside the load's band, so "
                             "its response is infinite; give a damping ratio such as 0.02",
                             dynamics->place, j + 1, dynamics->frequency[j]);
    return true;
}

bool vm_make_grid(vm_context *ctx, vm_pool *pool, const vm_dynamics *dynamics,
                  const vm_event *event, vm_grid *grid) {
    VM_SCRATCH(scratch);
    double low = 0;
    double high = 0;
    vm_event_band(event, &low, &high);
    VM_TRY(check_damping(ctx, dynamics, low, high));
    int64_t count = 0;
    double *edges = NULL;
    for (int i = 0; i < event->input_count; i++)
        count += event->inputs[i].psd.count;
    VM_NEW(ctx, &scratch, edges, count);
    count = 0;
    for (int i = 0; i < event->input_count; i++)
        for (int k = 0; k < event->inputs[i].psd.count; k++)
            edges[count++] = fmin(fmax(event->inputs[i].psd.points[k].frequency, low), high);
    qsort(edges, (size_t)count, sizeof *edges, ascending);
    *grid = (vm_grid){0};
    for (int64_t i = 1; i < count; i++)
        for (double from = edges[i - 1], width = edges[i] - from; from < edges[i];) {
            double to = fmin(from + width, edges[i]);
            width = to - from;
            bool coarse = vm_pole_distance(dynamics, from + width / 2) < width ||
                          (to > 2 * from && to > 1e-4 * edges[i]) || is_steep(event, from, to);
            if (coarse && width > 1e-12 * to) {
                width *= 0.75;
                continue;
            }
            VM_TRY(add_panel(ctx, pool, from, to, grid));
            from = to;
            width *= 3;
        }
    return true;
}
