/* What the host asks of the map kernels: plain data, the same on every back end. */
#ifndef VM_PROGRAM_H
#define VM_PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

/* Spectral moments m_k, by order k. Frequencies are divided by the pass's reference frequency. */
enum { VM_M0, VM_M2, VM_M4, VM_M075, VM_M15, VM_M1, VM_ORDERS };

enum {
    VM_COMPONENTS = 6,      /* of a stress */
    VM_PAIRS = 21,          /* of a symmetric 6 x 6 matrix */
    VM_ENDURANCE_ORDERS = 3, /* m0, m2 and m4 are always computed */
    VM_PANEL = 4            /* columns in a panel of a factor; modes are padded to a multiple */
};

typedef enum { VM_MATSUBARA, VM_SINES, VM_CROSSLAND, VM_MATAKE, VM_CRITERIA } vm_criterion;

/* What a kernel can write for a case. */
enum {
    VM_OUT_VON_MISES_RMS,
    VM_OUT_SQRT_J2A,
    VM_OUT_S_MAX,
    VM_OUT_CRITERION,
    VM_OUTPUTS = VM_OUT_CRITERION + VM_CRITERIA
};

/* Every endurance criterion is D = (shear + alpha * normal) / limit. */
typedef struct {
    float alpha, inverse_limit;
} vm_criterion_line;

/* One material under one load level for one duration. */
typedef struct {
    float level;        /* multiplies the pass's stresses */
    float log_duration; /* ln(T * reference frequency) */
    vm_criterion_line line[VM_CRITERIA];
    int32_t row[VM_OUTPUTS]; /* where each output goes; -1 if it is not wanted */
} vm_case;

/* Cases that share one set of stress moments, and so one eigensolve. */
typedef struct {
    int32_t first_case, cases;
    uint32_t orders; /* bit VM_Mk is set if that moment is needed */
} vm_pass;

#endif
