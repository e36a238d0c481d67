/* Chooses the instruction set. */
#include "backend/backend.h"

#include "core/linalg.h"

#include <stdio.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

const char *const vm_isa_names[] = {"auto", "avx512", "avx2", "baseline", NULL};

#ifdef __x86_64__
unsigned vm_flush_denormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    return mode;
}

void vm_restore_denormals(const unsigned *mode) {
    _mm_setcsr(*mode);
}
#else
unsigned vm_flush_denormals(void) {
    return 0;
}
void vm_restore_denormals(const unsigned *mode) {
    (void)mode;
}
#endif

/* NULL if this processor lacks it. */
static const vm_lanes *lanes_of(int isa) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa <= 1 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        return &vm_lanes_16;
    if ((isa == 0 || isa == 2) && avx2)
        return &vm_lanes_8;
#endif
    return isa == 0 || isa == 3 ? &vm_lanes_4 : NULL;
}

static bool eigen(vm_context *ctx, vm_backend *backend, int64_t count, double complex *matrices,
                  double *values) {
    (void)backend;
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < count; i++) {
        double complex work[64];
        double real_work[16];
        vm_lapack_ok(ctx, "zheev",
                     LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'V', 'L', 6, matrices + 36 * i, 6,
                                        values + 6 * i, work, VM_COUNT(work), real_work));
    }
    return vm_ok(ctx);
}

bool vm_open_cpu(vm_context *ctx, int isa, vm_backend *backend) {
    const vm_lanes *lanes = lanes_of(isa);
    if (!lanes)
        return VM_FAIL(ctx, VIBMAP_ERROR_BACKEND, "this processor has no %s; use --isa auto",
                       vm_isa_names[isa]);
    *backend = (vm_backend){.name = "cpu",
                            .lanes = lanes,
                            .width = lanes->count,
                            .folds = true,
                            .map = vm_cpu_map,
                            .simulate = vm_cpu_simulate,
                            .eigen = eigen};
    snprintf(backend->device, sizeof backend->device, "%s, %d thread%s", lanes->name, ctx->threads,
             ctx->threads == 1 ? "" : "s");
    return true;
}
