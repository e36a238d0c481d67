/* Numbers to and from text, whatever the process's locale. */
#ifndef VM_NUMBER_H
#define VM_NUMBER_H

#include "core/text.h"

/* Reads a whole span as a finite decimal number, with '.' or `decimal` as its point.
 * Fortran's exponents (1.5D-3, 1.5-103) are understood if `fortran` is set. */
bool vm_parse_number(vm_span span, char decimal, bool fortran, double *value);

/* Reads a whole span, blanks aside, as an integer of up to 18 digits. */
bool vm_parse_integer(vm_span span, int64_t *value);

/* True for text such as 1,250, where `mark` could be a decimal point or separate thousands. */
bool vm_could_be_grouped(vm_span span, char mark);

/* 10^exponent: exact up to 22, and within a rounding beyond. */
double vm_power_of_ten(int exponent);

enum { VM_NUMBER_SIZE = 24 };

/* Write what printf's %.7g and %lld would, several times faster, and return the end. They may
 * touch VM_NUMBER_SIZE bytes. */
char *vm_print_number(char *out, double value);
char *vm_print_integer(char *out, int64_t value);

#endif
