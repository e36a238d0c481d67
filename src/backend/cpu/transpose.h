/* From vectors that each hold one point's values to vectors that hold a value of every point. */
#ifndef VM_TRANSPOSE_H
#define VM_TRANSPOSE_H

#include "real.h"

#include <string.h>

/* Interleaves two vectors within each group of four lanes. */
VM_INLINE void real_zip_fours(real a, real b, real *low, real *high) {
#ifdef VM_X86
    *low = VM_X86(unpacklo)(a, b);
    *high = VM_X86(unpackhi)(a, b);
#else
    *low = (real){a[0], b[0], a[1], b[1]};
    *high = (real){a[2], b[2], a[3], b[3]};
#endif
}

/* Transposes four vectors within each group of four lanes. */
VM_INLINE void real_transpose_fours(real *v) {
    real low[2];
    real high[2];
    real_zip_fours(v[0], v[2], &low[0], &high[0]);
    real_zip_fours(v[1], v[3], &low[1], &high[1]);
    real_zip_fours(low[0], low[1], &v[0], &v[1]);
    real_zip_fours(high[0], high[1], &v[2], &v[3]);
}

/* Transposes VM_LANES vectors. */
VM_INLINE void real_transpose(real *v) {
    VM_UNROLL
    for (int i = 0; i < VM_LANES; i += 4)
        real_transpose_fours(v + i);
    VM_UNROLL
    for (int i = 0; i < 4; i++) {
#if VM_LANES == 8
        real first = v[i];
        v[i] = _mm256_permute2f128_ps(first, v[i + 4], 0x20);
        v[i + 4] = _mm256_permute2f128_ps(first, v[i + 4], 0x31);
#elif VM_LANES == 16
        real even[2] = {_mm512_shuffle_f32x4(v[i], v[i + 4], 0x88),
                        _mm512_shuffle_f32x4(v[i + 8], v[i + 12], 0x88)};
        real odd[2] = {_mm512_shuffle_f32x4(v[i], v[i + 4], 0xdd),
                       _mm512_shuffle_f32x4(v[i + 8], v[i + 12], 0xdd)};
        v[i] = _mm512_shuffle_f32x4(even[0], even[1], 0x88);
        v[i + 4] = _mm512_shuffle_f32x4(odd[0], odd[1], 0x88);
        v[i + 8] = _mm512_shuffle_f32x4(even[0], even[1], 0xdd);
        v[i + 12] = _mm512_shuffle_f32x4(odd[0], odd[1], 0xdd);
#endif
    }
}

/* Four values from `at` on, of every fourth row. */
VM_INLINE real real_load_fours(const float *const *rows, int64_t at) {
#if VM_LANES == 16
    real v = _mm512_castps128_ps512(_mm_loadu_ps(rows[0] + at));
    v = _mm512_insertf32x4(v, _mm_loadu_ps(rows[4] + at), 1);
    v = _mm512_insertf32x4(v, _mm_loadu_ps(rows[8] + at), 2);
    return _mm512_insertf32x4(v, _mm_loadu_ps(rows[12] + at), 3);
#elif VM_LANES == 8
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(rows[0] + at)),
                                _mm_loadu_ps(rows[4] + at), 1);
#else
    real v;
    memcpy(&v, rows[0] + at, sizeof v);
    return v;
#endif
}

/* Four columns of VM_LANES rows, from `at` on. */
VM_INLINE void real_load_columns(const float *const *rows, int64_t at, real *columns) {
    VM_UNROLL
    for (int i = 0; i < 4; i++)
        columns[i] = real_load_fours(rows + i, at);
    real_transpose_fours(columns);
}

#endif
