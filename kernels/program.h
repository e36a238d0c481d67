/* What the host asks of the map kernels: plain data, the same on every back end. */
#ifndef VM_PROGRAM_H
#define VM_PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

/* Spectral moments m_k, by order k. Frequencies are divided by the pass's reference frequency.
 * VM_COHERENCE is no moment, but travels with them. It holds two times for each of VM_COHERENT
 * stresses (the deviator, xx, yy, zz and p): that of the whole, then the mean of its modes' own. */
enum { VM_M0, VM_M2, VM_M4, VM_M075, VM_M15, VM_M1, VM_COHERENCE, VM_ORDERS };

enum {
    VM_COMPONENTS = 6,       /* of a stress */
    VM_DEVIATORS = 5,        /* of its deviator */
    VM_PAIRS = 21,           /* of a symmetric 6 x 6 matrix */
    VM_ENDURANCE_ORDERS = 3, /* m0, m2 and m4 are always computed */
    VM_COHERENT = 5,
    VM_PANEL = 4,  /* columns in a panel of a factor; modes are padded to a multiple */
    VM_SECTION = 8 /* columns that share their stand-ins */
};

/* The most floats in the factor of `modes` (padded) modes. */
#define VM_FACTOR_SIZE(modes) ((int64_t)(modes) * ((modes) + VM_PANEL) / 2)

/* In a folded section of a factor, `rank` stand-ins take the place of all later modes. They are
 * stresses, at `row` among a block's modal ones. Each is one of the next section's modes or
 * stand-ins, plus parts of the `dropped` others. Both counts are even. */
typedef struct {
    int32_t row, rank, dropped;
} vm_folded;

/* The first `count` sections are folded. The lists run from the last of these to the first. */
typedef struct {
    int32_t count, rows; /* rows of stand-ins in all */
    int64_t weight_count;
    const vm_folded *sections;
    const int32_t *sources; /* the rows kept, then those dropped */
    const float *weights;   /* for a pair of stand-ins: of their own rows, then of each dropped */
} vm_folding;

/* The factors of m2 and m4 share a folding, and each other one has its own. A folding without
 * weights uses the stand-ins of the one before. */
#define VM_FOLDING_OF(index) ((index) - ((index) >= VM_M4))
enum { VM_FOLDINGS = VM_FOLDING_OF((int)VM_COHERENCE) };

/* In place of a factor, the order VM_COHERENCE has these for each column of m0's: the coherence
 * time of that part of the response, its root, and the correlation of its spectrum with the last
 * part's. */
enum { VM_PART_TIME, VM_PART_ROOT, VM_PART_OVERLAP, VM_PART_SIZE };

/* Position of (i, j), j <= i, in a packed symmetric matrix; the deviator's 15 entries lead. */
#define VM_PAIR(i, j) ((i) * ((i) + 1) / 2 + (j))

typedef enum { VM_MATSUBARA, VM_SINES, VM_CROSSLAND, VM_MATAKE, VM_CRITERIA } vm_criterion;

typedef enum {
    VM_VON_MISES,
    VM_CARPINTERI_SPAGNOLI,
    VM_MAX_NORMAL,
    VM_MAX_SHEAR,
    VM_PROJECTION
} vm_equivalent;

typedef enum {
    VM_TOVO_BENASCIUTTI_075,
    VM_TOVO_BENASCIUTTI,
    VM_DIRLIK,
    VM_NARROW_BAND,
    VM_WIRSCHING_LIGHT,
    VM_ZHAO_BAKER,
    VM_LALANNE,
    VM_STEINBERG
} vm_life_method;

typedef enum { VM_NO_CORRECTION, VM_GOODMAN, VM_GERBER } vm_mean_correction;

enum { VM_LOWEST, VM_AVERAGE, VM_HIGHEST, VM_FAILURES, VM_STATISTICS };

/* The directions that the spectral analysis found, for the time-domain one to follow. Each takes
 * VM_PROBE_ROWS rows: its six components, and its share of a projected damage. */
enum {
    VM_PROBE_AXES = 0,
    VM_PROBE_S_MAX = VM_DEVIATORS,
    VM_PROBE_MATAKE_SHEAR,
    VM_PROBE_MATAKE_NORMAL,
    VM_PROBE_LIFE,
    VM_PROBES = VM_PROBE_LIFE + VM_DEVIATORS,
    VM_PROBE_ROWS = VM_COMPONENTS + 1
};

/* What a kernel can write for a case. */
enum {
    VM_OUT_VON_MISES_RMS,
    VM_OUT_SQRT_J2A,
    VM_OUT_S_MAX,
    VM_OUT_LOG_PEAKS, /* ln N of the deviator as a whole */
    VM_OUT_CRITERION,
    VM_OUT_EQUIVALENT_RMS = VM_OUT_CRITERION + VM_CRITERIA,
    VM_OUT_LOG_DAMAGE,    /* ln of the damage in one period of the reference frequency */
    VM_OUT_LIFE_NORMAL,   /* three rows */
    VM_OUT_MATAKE_NORMAL, /* three rows */
    VM_OUT_PROBES,        /* VM_PROBES * VM_PROBE_ROWS rows */
    VM_OUT_RELIABILITY,   /* VM_STATISTICS outputs for each criterion but Matake's */
    VM_OUTPUTS = VM_OUT_RELIABILITY + VM_MATAKE * VM_STATISTICS
};

/* The logarithm of no damage. */
#define VM_LOG_ZERO (-1e6F)

/* Every endurance criterion is D = (shear + alpha * normal) / limit. */
typedef struct {
    float alpha, inverse_limit;
} vm_criterion_line;

/* One cycle of amplitude s does the damage s^k / C above the knee. Below it the slope is k_below,
 * or there is no damage if that is 0. */
typedef struct {
    float k, log_c;
    float knee, k_below; /* knee is 0 if there is none */
} vm_curve;

typedef struct {
    int32_t stress, method, correction; /* vm_equivalent, vm_life_method, vm_mean_correction */
    vm_curve curve;
    float inverse_strength;                 /* 1 / Rm */
    float torsion_ratio;                    /* t / f */
    float shear_weight, tilt_cos, tilt_sin; /* of Carpinteri-Spagnoli */
} vm_life_rule;

/* One material under one load level for one duration. */
typedef struct {
    float level;          /* multiplies the pass's stresses */
    float log_duration;   /* ln(T * reference frequency) */
    bool refined, planes; /* the options estimator and s_max */
    vm_criterion_line line[VM_CRITERIA];
    vm_life_rule life;
    int32_t first_sample, samples; /* in the table of the Latin hypercubes */
    float limit_cov;
    int32_t row[VM_OUTPUTS]; /* where each output starts; -1 if it is not wanted */
} vm_case;

/* Stages that follow the fused one, in their order. */
enum { VM_STAGE_REFINED = 1, VM_STAGE_PLANES = 2, VM_STAGE_LIFE = 4, VM_STAGE_RELIABILITY = 8 };

/* Cases that share one set of stress moments, and so one eigensolve. */
typedef struct {
    int32_t first_case, cases;
    uint32_t orders; /* bit VM_Mk is set if that moment is needed */
    uint32_t stages;
    int64_t source; /* where the needed orders start: factors in the program's, or moments in a
                       point's input */
    const vm_folding *foldings; /* VM_FOLDINGS of them; read on the CPU alone */
} vm_pass;

/* A point's input is its mean stress, then either its modal stresses or the moments of each pass.
 */
typedef struct {
    int32_t modes; /* padded; 0 if the input holds moments */
    const float *factors;
    const vm_case *cases;
    const float *samples; /* VM_SAMPLE_SIZE values each */
} vm_program;

/* Five Gumbel variates and a normal one, of zero mean and unit variance. */
enum { VM_SAMPLE_SIZE = VM_DEVIATORS + 1 };

/* What the fused stage leaves for the later ones: the moments, then the deviator's eigenvectors. */
enum {
    VM_WORK_BASIS = VM_ORDERS * VM_PAIRS,
    VM_WORK_SIZE = VM_WORK_BASIS + VM_DEVIATORS * VM_DEVIATORS
};

#endif
