/* What a CalculiX deck says about whether its results can be trusted. */
#ifndef VM_INP_H
#define VM_INP_H

#include "core/text.h"

/* Each is "deck.inp:12: TYPE=S4R" for the first such line, or NULL. */
typedef struct {
    const char *hidden_nodes;  /* C3D8I, S4, B31: their participation factors are wrong */
    const char *no_bending;    /* S4R, B31R: one integration point through the thickness */
    const char *reduced_brick; /* C3D8R: the same, but usually in several layers */
    const char *shell_or_beam;
    const char *flat_output;    /* OUTPUT=2D */
    const char *local_axes;     /* GLOBAL=NO on element output */
    const char *orientation;    /* *ORIENTATION */
    const char *section_forces; /* written in place of stresses */
    const char *elements;       /* any *ELEMENT */
} vm_deck;

/* Follows *INCLUDE. `missing` is set to the first included file that is not there. */
bool vm_read_deck(vm_context *ctx, vm_pool *pool, const char *path, vm_deck *deck,
                  const char **missing);

#endif
