/* The three systems of units, and the units in which a load's PSD may be given. */
#ifndef VM_UNITS_H
#define VM_UNITS_H

typedef struct {
    const char *name, *stress_name;
    double metres, newtons; /* in its units of length and force */
} vm_units;

enum { VM_UNIT_SYSTEMS = 3 };
extern const vm_units vm_unit_systems[VM_UNIT_SYSTEMS];

typedef enum { VM_ACCELERATION, VM_FORCE, VM_PRESSURE_LOAD, VM_QUANTITIES } vm_quantity;

/* The system's unit of a quantity, in SI. */
double vm_unit_in_si(const vm_units *units, vm_quantity quantity);

typedef struct {
    const char *name;     /* such as "g^2/Hz" */
    const char *rms_name; /* such as "Grms" */
    vm_quantity quantity;
    double in_si; /* of the amplitude */
} vm_psd_unit;

/* Ends with an entry without a name; the first is g^2/Hz. */
extern const vm_psd_unit vm_psd_units[];

/* The unit written in `text`, however its squares and brackets are typed, or NULL. */
const vm_psd_unit *vm_find_psd_unit(const char *text);

/* The unit that some word of a table's heading names, or NULL. */
const vm_psd_unit *vm_psd_unit_in_heading(const char *heading);

#endif
