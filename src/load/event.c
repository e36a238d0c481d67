#include "load/event.h"

#include <math.h>

void vm_event_band(const vm_event *event, double *low, double *high) {
    *low = INFINITY;
    *high = 0;
    for (int i = 0; i < event->input_count; i++) {
        double from = 0;
        double to = 0;
        vm_spectrum_band(&event->inputs[i].psd, &from, &to);
        *low = fmin(*low, from);
        *high = fmax(*high, to);
    }
}

bool vm_same_action(const vm_action *a, const vm_action *b) {
    for (int i = 0; i < 3; i++)
        VM_TRY(a->direction[i] == b->direction[i]);
    return a->application == b->application && a->number == b->number &&
           a->position[0] == b->position[0] && a->position[1] == b->position[1];
}

static bool same_input(const vm_input *a, const vm_input *b) {
    VM_TRY(vm_same_action(&a->action, &b->action));
    VM_TRY(a->gain == b->gain && a->psd.count == b->psd.count);
    for (int i = 0; i < a->psd.count; i++)
        VM_TRY(a->psd.points[i].frequency == b->psd.points[i].frequency &&
               a->psd.points[i].level == b->psd.points[i].level);
    return true;
}

bool vm_same_excitation(const vm_event *a, const vm_event *b) {
    VM_TRY(a->input_count == b->input_count && !a->mixing == !b->mixing);
    for (int i = 0; i < a->input_count; i++)
        VM_TRY(same_input(&a->inputs[i], &b->inputs[i]));
    for (int i = 0; a->mixing && i < a->input_count * a->input_count; i++)
        VM_TRY(a->mixing[i] == b->mixing[i]);
    return true;
}

void vm_event_factor(const vm_event *event, double frequency, double cell, double complex *factor) {
    int n = event->input_count;
    for (int i = 0; i < n; i++) {
        const vm_spectrum *psd = &event->inputs[i].psd;
        double level =
            cell > 0
                ? vm_spectrum_area_between(psd, frequency - cell / 2, frequency + cell / 2) / cell
                : vm_spectrum_at(psd, frequency);
        double amplitude = sqrt(event->inputs[i].gain * level);
        for (int j = 0; j < n; j++)
            factor[j * n + i] = amplitude * (event->mixing ? event->mixing[j * n + i] : i == j);
    }
}
