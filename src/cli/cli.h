/* The command line's parts. They use the public API only. */
#ifndef VM_CLI_H
#define VM_CLI_H

#include "vibmap.h"

#include <stdbool.h>

enum { CLI_DONE = 0, CLI_FAILED = 1, CLI_BAD_INPUT = 2 };

/* ---- Progress on standard error, and Ctrl-C ---- */

void cli_start_progress(bool visible);
int cli_progress(const char *stage, double fraction, void *user);
void cli_clear_progress(void);

/* ---- MPI, a module that is loaded only under a launcher ---- */

typedef struct {
    int (*start)(int *rank, int *size);
    vibmap_broadcast_fn broadcast;
    void (*finish)(void);
    void (*abort)(int status); /* ends every process */
} cli_mpi;

__attribute__((visibility("default"))) const cli_mpi *vibmap_mpi_module(void);

#endif
