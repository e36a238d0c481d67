#include "backend/cpu/lanes.h"

#include "backend/cpu/fold.h"
#include "backend/cpu/screen.h"
#include "backend/cpu/sum_lines.h"
#include "backend/cpu/transpose.h"
#include "map.h"
#include "rainflow.h"

#include <string.h>

VM_INLINE void put_stress(const real *s, real *to, int64_t step) {
    real d[VM_COMPONENTS];
    VM_TO_INVARIANT(float, s, d);
    VM_UNROLL
    for (int i = 0; i < VM_COMPONENTS; i++)
        to[i * step] = d[i];
}

/* Columns come in fours, so stresses go in twos. */
VM_INLINE void pack_at_width(const float *const *rows, int values, real *block, int width) {
    int64_t step = width / VM_LANES;
    const float *row[VM_LANES]; /* a copy, which no store to the block can change */
    memcpy(row, rows, sizeof row);
    real s[2 * VM_COMPONENTS];
    int64_t at = 0;
    for (; at + VM_COMPONENTS < values; at += (int64_t)2 * VM_COMPONENTS) {
        real_load_columns(row, at, s);
        real_load_columns(row, at + 4, s + 4);
        put_stress(s, block + at * step, step);
        real_load_columns(row, at + 8, s + 8);
        put_stress(s + VM_COMPONENTS, block + (at + VM_COMPONENTS) * step, step);
    }
    if (at == values)
        return;
    real_load_columns(row, at, s);
    real_load_columns(row, at + 2, s + 2);
    put_stress(s, block + at * step, step);
}

static void pack(const float *const *rows, int values, float *block, int width) {
    if (width == VM_LANES)
        pack_at_width(rows, values, (real *)block, VM_LANES);
    else
        pack_at_width(rows, values, (real *)block, width);
}

VM_ROUTINE void later_stages(const vm_program *program, const vm_pass *pass, vm_point point) {
    vm_store_moments(program, pass, point, VM_ENDURANCE_ORDERS);
    VM_NO_UNROLL
    for (uint32_t stage = 1; stage <= pass->stages; stage *= 2)
        if (pass->stages & stage)
            vm_later_stage(program, pass, point, stage);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): written through vectors */
static void map_block(const vm_map_work *map, float *input, float *work, float *rows,
                      int64_t stride, const char *ahead) {
    vm_point point = {(const real *)input, (real *)work, {(real *)rows, stride / VM_LANES}};
    for (const vm_pass *pass = map->passes; pass < map->passes + map->pass_count; pass++) {
        for (int i = 0; map->program.modes && i < VM_FOLDINGS; i++)
            if (pass->foldings[i].weight_count)
                vm_fold(&pass->foldings[i], (real *)input + VM_COMPONENTS);
        vm_fused_stage(&map->program, pass, point, ahead);
        if (pass->stages)
            later_stages(&map->program, pass, point);
    }
}

/* Tracks are worked on in a dense copy: their rows are far apart, and would evict each other. */
static void copy_tracks(const vm_simulation_work *work, const float *from, int64_t from_stride,
                        float *to, int64_t to_stride) {
    for (int i = 0; i < VM_TRACK_DAMAGE(work->channels); i++)
        memcpy(to + i * to_stride, from + i * from_stride, sizeof(real));
}

static void extremes(const vm_simulation_work *work, const float *weights, const float *spans,
                     int64_t from, int64_t to, float *tracks) {
    real held[VM_MAX_EXTREMES];
    copy_tracks(work, tracks, work->points, (float *)held, VM_LANES);
    vm_track_extremes(&work->signal, &work->channels, (const real *)weights, spans, from, to,
                      (vm_outputs){held, 1});
    copy_tracks(work, (float *)held, VM_LANES, tracks, work->points);
}

static void screen(const vm_simulation_work *work, const float *weights, const float *spans,
                   const vm_screening *screening, float *tracks) {
    extremes(work, weights, spans, 0, 1, tracks);
    extremes(work, weights, spans, vm_span_in(screening->outline.pairs, 0),
             vm_used_spans(&work->signal), tracks);
    real held[VM_MAX_EXTREMES];
    vm_screen s = {&screening->outline,
                   work->channels.peaks,
                   {{(const real *)weights, spans, work->signal.coordinates, held},
                    VM_TRACK_DAMAGE(work->channels),
                    (twin *)screening->bounds,
                    screening->names}};
    copy_tracks(work, tracks, work->points, (float *)held, VM_LANES);
    vm_prepare_screen(&s, (twin *)screening->rounded);
    vm_screen_pairs(&s);
    copy_tracks(work, (float *)held, VM_LANES, tracks, work->points);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): written through vectors */
static void rainflow(const vm_simulation_work *work, const float *weights, const float *spans,
                     float *open, float *tracks) {
    vm_track_damage(&work->signal, &work->channels, (const real *)weights, spans, open, VM_LANES,
                    (vm_outputs){(real *)tracks, work->points / VM_LANES});
}

#if VM_LANES == 16
const vm_lanes vm_lanes_16 = {"AVX-512", VM_LANES, pack,     map_block,
                              extremes,  screen,   rainflow, vm_sum_lines};
#elif VM_LANES == 8
const vm_lanes vm_lanes_8 = {"AVX2",   VM_LANES, pack,     map_block,
                             extremes, screen,   rainflow, vm_sum_lines};
#else
const vm_lanes vm_lanes_4 = {"baseline", VM_LANES, pack,     map_block,
                             extremes,   screen,   rainflow, vm_sum_lines};
#endif
