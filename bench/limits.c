/* Prints this machine's float32 FMA rate and its memory read rate, on all cores, as JSON. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#if defined(__AVX512F__)
enum { BYTES = 64 };
#elif defined(__AVX__)
enum { BYTES = 32 };
#else
enum { BYTES = 16 };
#endif
enum { CHAINS = 12, STEPS = 20000000, REPEATS = 7, MEMORY = 1 << 30 };

typedef float vector __attribute__((vector_size(BYTES)));

static volatile float sink = 0.5F;

static double multiply_adds(const vector *unused) {
    vector sum[CHAINS];
    vector factor = sink + (vector){0};
    (void)unused;
    for (int i = 0; i < CHAINS; i++)
        sum[i] = factor * (float)i;
    for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            sum[i] = sum[i] * factor + factor;
    }
    for (int i = 1; i < CHAINS; i++)
        sum[0] += sum[i];
    if (sum[0][0] < 0)
        sink = 0;
    return 2.0 * STEPS * CHAINS * BYTES / sizeof(float);
}

static double reads(const vector *data) {
    vector sum[4] = {{0}};
#pragma omp for
    for (long i = 0; i < MEMORY / BYTES; i += 4) {
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            __builtin_prefetch((const char *)(data + i + k) + 8192, 0, 2);
            sum[k] += data[i + k];
        }
    }
    if ((sum[0] + sum[1] + sum[2] + sum[3])[0] < 0)
        sink = 0;
    return (double)MEMORY / omp_get_num_threads();
}

static double best_rate(double (*work)(const vector *), const vector *data) {
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double done = 0;
        double start = omp_get_wtime();
#pragma omp parallel reduction(+ : done)
        done += work(data);
        double rate = done / (omp_get_wtime() - start);
        best = rate > best ? rate : best;
    }
    return best;
}

int main(void) {
    vector *data = aligned_alloc(2 << 20, MEMORY);
    if (!data)
        return 1;
    madvise(data, MEMORY, MADV_HUGEPAGE);
#pragma omp parallel for
    for (long i = 0; i < MEMORY / BYTES; i++)
        data[i] = sink + (vector){0};
    printf("{\"flops\": %.4g, \"bytes\": %.4g}\n", best_rate(multiply_adds, data),
           best_rate(reads, data));
    free(data);
    return 0;
}
