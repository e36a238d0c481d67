/* Loads that act together for one duration. */
#ifndef VM_EVENT_H
#define VM_EVENT_H

#include "load/spectrum.h"
#include "load/units.h"

#include <complex.h>

typedef enum {
    VM_AT_BASE,
    VM_AT_NODE,
    VM_AT_POSITION, /* a force on a plate */
    VM_ON_SURFACE,  /* a pressure on a plate */
    VM_BY_NUMBER    /* one of the model's own inputs */
} vm_application;

/* Where and how an input acts. */
typedef struct {
    vm_application application;
    int64_t number;      /* of the node, or of the model's input from 0 */
    double direction[3]; /* a unit vector */
    double position[2];
} vm_action;

typedef struct {
    const char *label; /* such as "base z" */
    const char *place; /* in the job, for messages */
    vm_action action;
    vm_spectrum psd;
    const vm_psd_unit *unit;
    double scale; /* as the job gives it */
    double gain;  /* from psd to the model's units, over the event's level squared */
    double mean;  /* static part, in the model's units */
} vm_input;

typedef struct {
    const char *name;
    double duration;
    /* Multiplies every amplitude. It is kept apart so that events which differ only in it can
     * share their moments. */
    double level;
    int input_count;
    vm_input *inputs;
    double complex *mixing; /* square root of the inputs' coherency matrix; NULL if uncorrelated */
} vm_event;

/* The range outside which every input is zero. */
void vm_event_band(const vm_event *event, double *low, double *high);

bool vm_same_action(const vm_action *a, const vm_action *b);

/* True if the two differ at most in level and duration. */
bool vm_same_excitation(const vm_event *a, const vm_event *b);

/* F, inputs x inputs and column-major, with F F^H the inputs' PSD matrix at unit level.
 * A `cell` above 0 averages each PSD over that width. */
void vm_event_factor(const vm_event *event, double frequency, double cell, double complex *factor);

#endif
