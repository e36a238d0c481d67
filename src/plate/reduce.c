/* The plate's reduced basis: the modes of K_0, the static responses to the loads and to the modes'
 * viscoelastic forces, and the same under a stiffer core. */
#include "plate/plate.h"

#include "core/linalg.h"

#include <arpack/arpack.h>
#include <math.h>
#include <string.h>

/* The stiffer cores, between the relaxed (0) and the glassy (1) one on a logarithmic scale. */
enum { STEPS = 4 };
static const double exponents[STEPS] = {0.2, 0.4, 0.6, 0.85};

typedef struct {
    vm_context *ctx;
    vm_assembly a;
    double *band; /* a stiffness matrix, factored */
    double *loads;
    double *basis;
    int columns;
} reduction;

static double *column(const reduction *r, double *matrix, int index) {
    return matrix + (int64_t)index * r->a.count;
}

static bool factor(const reduction *r, double modulus) {
    vm_plate_band(&r->a, modulus, r->band);
    int info = LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', r->a.count, r->a.bandwidth, r->band,
                                   r->a.bandwidth + 1);
    return info == 0 ||
           VM_REFUSE(
               r->ctx,
               "%s: the stiffness matrix is singular; check the layers' constants and their units",
               r->a.plate->place);
}

static void solve(const reduction *r, int columns, double *x) {
#pragma omp parallel for num_threads(r->ctx->threads) if (columns > 1)
    for (int c = 0; c < columns; c++)
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', r->a.count, r->a.bandwidth, 1, r->band,
                            r->a.bandwidth + 1, column(r, x, c), r->a.count);
}

/* ARPACK's Lanczos method on K^-1 M. */
static bool iterate(reduction *r, int modes) {
    VM_SCRATCH(scratch);
    const double tolerance = 1e-8;
    int n = r->a.count;
    int vectors = VM_MIN(n, 2 * modes + 10);
    int length = vectors * (vectors + 8);
    int settings[11] = {[0] = 1, [2] = 300, [6] = 3};
    int at[11] = {0};
    int request = 0;
    int info = 1; /* the start is given, so that it is the same in every run */
    double *start = NULL;
    double *lanczos = NULL;
    double *work = NULL;
    double *small = NULL;
    double *values = NULL;
    int *selected = NULL;
    VM_NEW(r->ctx, &scratch, start, n);
    VM_NEW(r->ctx, &scratch, lanczos, (int64_t)n * vectors);
    VM_NEW(r->ctx, &scratch, work, 3 * (int64_t)n);
    VM_NEW(r->ctx, &scratch, small, length);
    VM_NEW(r->ctx, &scratch, values, modes);
    VM_NEW(r->ctx, &scratch, selected, vectors);
    for (int i = 0; i < n; i++)
        start[i] = sin(1 + (double)i * i);
    for (int step = 0; request != 99; step++) {
        VM_TRY(vm_progress(r->ctx, "modes", 1 - exp(-step / (4.0 * vectors))));
        dsaupd_c(&request, "G", n, "LM", modes, tolerance, start, vectors, lanczos, n, settings, at,
                 work, small, length, &info);
        if (request == 1)
            memcpy(work + at[1] - 1, work + at[2] - 1, (size_t)n * sizeof *work);
        else if (request != 99)
            vm_plate_multiply(&r->a, VM_MASS, 1, work + at[0] - 1, work + at[1] - 1);
        if (request == 1 || request == -1)
            solve(r, 1, work + at[1] - 1);
    }
    if (info == 0)
        dseupd_c(1, "A", selected, values, r->basis, n, 0, "G", n, "LM", modes, tolerance, start,
                 vectors, lanczos, n, settings, at, work, small, length, &info);
    r->columns = modes;
    return info == 0 ||
           VM_FAIL(r->ctx, VIBMAP_ERROR_NUMERIC,
                   "%s: ARPACK failed with code %d; ask for fewer modes, or refine the mesh",
                   r->a.plate->place, info);
}

static bool find_modes(reduction *r, int modes) {
    static pthread_mutex_t lock =
        PTHREAD_MUTEX_INITIALIZER; /* ARPACK keeps its state in static variables */
    pthread_mutex_lock(&lock);
    bool found = iterate(r, modes);
    pthread_mutex_unlock(&lock);
    return found;
}

/* Adds K^-1 b for each load and, unless `modes` is 0, K^-1 A phi for the leading modes. */
static void enrich(reduction *r, int loads, vm_matrix_kind kind, int modes) {
    double *added = column(r, r->basis, r->columns);
    memcpy(added, r->loads, (size_t)loads * (size_t)r->a.count * sizeof *added);
    vm_plate_multiply(&r->a, kind, modes, r->basis, column(r, added, loads));
    solve(r, loads + modes, added);
    r->columns += loads + modes;
}

/* A pivoted QR factorisation, with freedoms weighted by their mass, finds the dependent vectors. */
static bool orthonormalise(reduction *r) {
    VM_SCRATCH(scratch);
    int n = r->a.count;
    double *weight = NULL;
    double *reflectors = NULL;
    int *pivots = NULL;
    VM_NEW(r->ctx, &scratch, weight, n);
    VM_NEW(r->ctx, &scratch, reflectors, r->columns);
    VM_NEW(r->ctx, &scratch, pivots, r->columns);
    for (int element = 0; element < vm_plate_elements(r->a.plate); element++) {
        int equations[VM_ELEMENT_FREEDOMS];
        vm_element_equations(&r->a, element, equations);
        for (int64_t i = 0; i < VM_ELEMENT_FREEDOMS; i++)
            if (equations[i] >= 0)
                weight[equations[i]] =
                    hypot(weight[equations[i]],
                          sqrt(r->a.element[r->a.plate->treated[element]]
                                   .matrix[VM_MASS][i * (VM_ELEMENT_FREEDOMS + 1)]));
    }
    for (int c = 0; c < r->columns; c++) {
        double *x = column(r, r->basis, c);
        for (int i = 0; i < n; i++)
            x[i] *= weight[i];
        cblas_dscal(n, 1 / fmax(cblas_dnrm2(n, x, 1), 1e-300), x, 1);
    }
    VM_TRY(vm_lapack_ok(
        r->ctx, "dgeqp3",
        LAPACKE_dgeqp3(LAPACK_COL_MAJOR, n, r->columns, r->basis, n, pivots, reflectors)));
    int rank = 0;
    while (rank < VM_MIN(n, r->columns) && fabs(column(r, r->basis, rank)[rank]) > 1e-9)
        rank++;
    r->columns = rank;
    VM_TRY(vm_lapack_ok(r->ctx, "dorgqr",
                        LAPACKE_dorgqr(LAPACK_COL_MAJOR, n, rank, rank, r->basis, n, reflectors)));
    for (int64_t i = 0; i < (int64_t)n * rank; i++)
        r->basis[i] /= weight[i % n];
    return true;
}

static void project(const reduction *r, int columns, const double *full, double *reduced) {
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, r->columns, columns, r->a.count, 1,
                r->basis, r->a.count, full, r->a.count, 0, reduced, r->columns);
}

static bool find_participation(const reduction *r, vm_pool *pool, double *load, vm_modes *modes) {
    VM_NEW(r->ctx, pool, modes->participation, 3 * (int64_t)r->columns);
    for (int axis = 0; axis < 3; axis++) {
        vm_action action = {.application = VM_AT_BASE};
        action.direction[axis] = -1;
        memset(load, 0, (size_t)r->a.count * sizeof *load);
        VM_TRY(vm_plate_load(r->ctx, &r->a, &action, load));
        cblas_dgemv(CblasColMajor, CblasTrans, r->a.count, r->columns, 1, r->basis, r->a.count,
                    load, 1, 0, modes->participation + axis, 3);
        for (int element = 0; element < vm_plate_elements(r->a.plate); element++)
            modes->total_mass[axis] += r->a.element[r->a.plate->treated[element]].mass;
    }
    return true;
}

/* Projects the matrices, and turns the basis into the normal modes that it spans. */
static bool make_model(reduction *r, vm_pool *pool, bool treated, vm_system *system,
                       vm_model *model) {
    VM_SCRATCH(scratch);
    int n = system->size = r->columns;
    double *reduced[VM_MATRICES] = {0};
    double *products[VM_MATRICES] = {0};
    for (int kind = 0; kind < VM_VISCOUS + treated; kind++) {
        VM_NEW(r->ctx, pool, reduced[kind], (int64_t)n * n);
        VM_NEW(r->ctx, &scratch, products[kind], (int64_t)r->a.count * n);
    }
    VM_NEW(r->ctx, pool, system->loads, (int64_t)n * system->load_count);
#pragma omp parallel for num_threads(r->ctx->threads)
    for (int kind = 0; kind < VM_VISCOUS + treated; kind++) {
        vm_plate_multiply(&r->a, (vm_matrix_kind)kind, n, r->basis, products[kind]);
        project(r, n, products[kind], reduced[kind]);
    }
    project(r, system->load_count, r->loads, system->loads);
    system->viscous = reduced[VM_VISCOUS];
    VM_TRY(vm_system_to_modes(r->ctx, pool, r->a.plate->place, reduced[VM_MASS],
                              reduced[VM_ELASTIC], system, &model->modes.frequency));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, r->a.count, n, n, 1, r->basis,
                r->a.count, system->to_model, n, 0, products[0], r->a.count);
    r->basis = products[0];
    system->to_model = NULL;
    return vm_plate_surface(r->ctx, pool, &r->a, n, r->basis, model) &&
           find_participation(r, pool, products[1], &model->modes);
}

bool vm_reduce_plate(vm_context *ctx, vm_pool *pool, const vm_plate *plate, vm_system *system,
                     vm_model *model) {
    VM_SCRATCH(scratch);
    reduction *r = NULL;
    VM_NEW(ctx, &scratch, r, 1);
    r->ctx = ctx;
    VM_TRY(vm_assemble(ctx, &scratch, plate, &r->a));
    int64_t n = r->a.count;
    int loads = system->load_count;
    int modes = system->trusted = VM_MIN(plate->modes, r->a.count / 2);
    int half = (modes + 1) / 2;
    bool treated = memchr(plate->treated, 1, (size_t)vm_plate_elements(plate));
    if (modes < 1)
        return VM_REFUSE(ctx, "%s.elements: the edges hold every node; use more elements",
                         plate->place);
    VM_NEW(ctx, &scratch, r->band, n * (r->a.bandwidth + 1));
    VM_NEW(ctx, &scratch, r->loads, n * loads);
    VM_NEW(ctx, &scratch, r->basis, n * (2 * modes + loads + STEPS * (half + loads)));
    for (int i = 0; i < loads; i++)
        VM_TRY(vm_plate_load(ctx, &r->a, &system->actions[i], column(r, r->loads, i)));
    VM_TRY(factor(r, system->modulus.relaxed) && find_modes(r, modes));
    enrich(r, loads, VM_VISCOUS, treated ? modes : 0);
    /* Those residuals are first-order in G - G_0. A cold core is hundreds of times stiffer than a
     * relaxed one, so the responses of stiffer plates are added. */
    double stiffening = treated ? system->modulus.glassy / system->modulus.relaxed : 1;
    for (int step = 0; step < STEPS && stiffening > 3; step++) {
        VM_TRY(factor(r, system->modulus.relaxed * pow(stiffening, exponents[step])));
        enrich(r, loads, VM_MASS, half);
        system->trusted = half;
    }
    return orthonormalise(r) && make_model(r, pool, treated, system, model);
}
