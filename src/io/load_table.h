/* A load's PSD from a table of frequency and level. */
#ifndef VM_LOAD_TABLE_H
#define VM_LOAD_TABLE_H

#include "core/text.h"
#include "load/spectrum.h"
#include "load/units.h"

/* `column` is the level's, from 1, or 0 if the table must have just two. A heading that names
 * another unit than `unit` is refused. */
bool vm_parse_load_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text, int column,
                         const vm_psd_unit *unit, vm_spectrum *spectrum);

#endif
