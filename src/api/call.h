/* What every entry of the library sets up and takes down. */
#ifndef VM_CALL_H
#define VM_CALL_H

#include "backend/backend.h"
#include "job/document.h"

#include <locale.h>

struct vibmap_job {
    vm_pool pool;
    vm_document document;
    vm_run_options options;
    bool restart;
    vibmap_progress_fn progress;
    void *progress_user;
    int rank, ranks;
    vibmap_broadcast_fn broadcast;
    void *broadcast_user;
};

typedef struct {
    vm_context ctx;
    vm_pool pool;
    locale_t outer; /* the caller's; numbers are read and written in the C one */
} vm_call;

/* `job` may be NULL. False if the call cannot start; vm_leave must follow either way. */
bool vm_enter(vm_call *call, const vibmap_job *job);

/* Keeps the message of a failure for vibmap_last_error, and returns the status. */
vibmap_status vm_leave(vm_call *call);

/* Refuses a NULL argument. */
#define VM_GIVEN(call, argument)                                                                   \
    ((argument) ||                                                                                 \
     VM_REFUSE(&(call)->ctx, "%s: the argument %s is NULL; pass one", __func__, #argument))

/* A copy for the caller to release with vibmap_free. */
bool vm_hand_over(vm_call *call, const char *text, char **copy);

#endif
