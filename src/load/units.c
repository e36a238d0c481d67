#include "load/units.h"

#include <ctype.h>
#include <stddef.h>
#include <string.h>

#define INCH 0.0254
#define POUND_FORCE 4.4482216152605

const vm_units vm_unit_systems[VM_UNIT_SYSTEMS] = {
    {"mm-t-s", "MPa", 1e-3, 1}, {"m-kg-s", "Pa", 1, 1}, {"in-lbf-s", "psi", INCH, POUND_FORCE}};

const vm_psd_unit vm_psd_units[] = {
    {"g^2/Hz", "Grms", VM_ACCELERATION, 9.80665},
    {"(m/s^2)^2/Hz", "m/s^2 RMS", VM_ACCELERATION, 1},
    {"(mm/s^2)^2/Hz", "mm/s^2 RMS", VM_ACCELERATION, 1e-3},
    {"(in/s^2)^2/Hz", "in/s^2 RMS", VM_ACCELERATION, INCH},
    {"m^2/s^4/Hz", "m/s^2 RMS", VM_ACCELERATION, 1},
    {"m^2/s^3", "m/s^2 RMS", VM_ACCELERATION, 1},
    {"N^2/Hz", "N RMS", VM_FORCE, 1},
    {"kN^2/Hz", "kN RMS", VM_FORCE, 1e3},
    {"lbf^2/Hz", "lbf RMS", VM_FORCE, POUND_FORCE},
    {"Pa^2/Hz", "Pa RMS", VM_PRESSURE_LOAD, 1},
    {"kPa^2/Hz", "kPa RMS", VM_PRESSURE_LOAD, 1e3},
    {"MPa^2/Hz", "MPa RMS", VM_PRESSURE_LOAD, 1e6},
    {"psi^2/Hz", "psi RMS", VM_PRESSURE_LOAD, POUND_FORCE / (INCH * INCH)},
    {NULL, NULL, VM_QUANTITIES, 0}};

double vm_unit_in_si(const vm_units *units, vm_quantity quantity) {
    if (quantity == VM_ACCELERATION)
        return units->metres;
    return quantity == VM_FORCE ? units->newtons : units->newtons / (units->metres * units->metres);
}

enum { KEY_SIZE = 256 };

/* Keeps letters, digits and slashes, in lower case; `gaps` turns other separators into blanks. */
static void simplify(const char *text, int gaps, char *key) {
    int length = 0;
    for (; *text && length < KEY_SIZE - 1; text++) {
        unsigned char c = (unsigned char)*text;
        if (c == 0xb2)
            key[length++] = '2'; /* the second byte of a superscript two */
        else if (isalnum(c) || c == '/')
            key[length++] = (char)tolower(c);
        else if (gaps && c < 0x80 && !strchr("^*)", c))
            key[length++] = ' ';
    }
    key[length] = '\0';
}

const vm_psd_unit *vm_find_psd_unit(const char *text) {
    char key[KEY_SIZE];
    char known[KEY_SIZE];
    simplify(text, 0, key);
    for (const vm_psd_unit *unit = vm_psd_units; unit->name; unit++) {
        simplify(unit->name, 0, known);
        if (strcmp(key, known) == 0)
            return unit;
    }
    return NULL;
}

const vm_psd_unit *vm_psd_unit_in_heading(const char *heading) {
    char words[KEY_SIZE];
    simplify(heading, 1, words);
    const vm_psd_unit *unit = NULL;
    for (char *rest = words; rest && !unit;)
        unit = vm_find_psd_unit(strsep(&rest, " "));
    return unit;
}
