/* The global search over planes: safeguarded Newton steps on the rotations, from 13 starts.
 *
 * Steps are taken in the moving frame and objectives are normalised, so the optimum does not depend
 * on the coordinate axes or the load's scale. Where optima tie, a slight bias picks the plane with
 * more mean tension or faster cycles. */
#ifndef VM_SEARCH_H
#define VM_SEARCH_H

#include "outputs.h"
#include "peak.h"

enum { VM_STARTS = 13, VM_SEARCH_STEPS = 24 };

#define VM_TIE_BIAS 4e-5F
#define VM_LONGEST_STEP 0.5F /* radians */

/* A cube's face, edge and corner directions, turned off the axes, on which saddles often lie. */
VM_TABLE float vm_starts[VM_STARTS][3] = {
    {0.97F, 0.20F, -0.14F},  {-0.18F, 0.97F, 0.14F}, {0.16F, -0.11F, 0.98F}, {0.56F, 0.83F, 0.01F},
    {0.81F, -0.55F, -0.20F}, {0.80F, 0.06F, 0.59F},  {0.57F, 0.22F, -0.79F}, {-0.01F, 0.61F, 0.79F},
    {-0.24F, 0.77F, -0.59F}, {0.55F, 0.61F, 0.57F},  {0.36F, 0.74F, -0.57F}, {0.76F, -0.51F, 0.40F},
    {-0.57F, 0.38F, 0.73F}};

/* A plane's normal n, and two directions in it. */
typedef struct {
    vm_vector n, u, v;
} vm_frame;

typedef enum { VM_NORMAL_VARIANCE, VM_NORMAL_PEAK, VM_SHEAR_VARIANCE } vm_goal_kind;

typedef struct {
    vm_goal_kind kind;
    int low, high; /* for a peak, the orders whose ratio is its squared rate */
    float log_duration;
} vm_goal;

VM_INLINE vm_vector vm_mix(real a, vm_vector p, real b, vm_vector q) {
    vm_vector sum = {a * p.x + b * q.x, a * p.y + b * q.y, a * p.z + b * q.z};
    return sum;
}

/* The stress vector on the plane normal to n. */
VM_INLINE vm_vector vm_traction(vm_probe s, vm_vector n) {
    real d = s.c[0] * (float)(1 / VM_ROOT3);
    real rest = s.c[VM_PRESSURE] - d;
    vm_vector t = {(s.c[VM_PRESSURE] + 2.0F * d) * n.x + s.c[2] * n.y + s.c[4] * n.z,
                   s.c[2] * n.x + (rest + s.c[1]) * n.y + s.c[3] * n.z,
                   s.c[4] * n.x + s.c[3] * n.y + (rest - s.c[1]) * n.z};
    return t;
}

VM_INLINE real vm_dot(vm_vector a, vm_vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

VM_INLINE vm_vector vm_unit(vm_vector a) {
    real scale = real_rsqrt(vm_dot(a, a));
    vm_vector unit = {scale * a.x, scale * a.y, scale * a.z};
    return unit;
}

VM_INLINE vm_vector vm_choose(real_mask m, vm_vector a, vm_vector b) {
    vm_vector chosen = {real_select(m, a.x, b.x), real_select(m, a.y, b.y),
                        real_select(m, a.z, b.z)};
    return chosen;
}

/* The frame with normal along n, and u as near `toward` as it can be. */
VM_INLINE vm_frame vm_frame_of(vm_vector n, vm_vector toward) {
    n = vm_unit(n);
    vm_vector u = vm_unit(vm_mix(real_of(1.0F), toward, -vm_dot(n, toward), n));
    vm_frame frame = {n, u, {n.y * u.z - n.z * u.y, n.z * u.x - n.x * u.z, n.x * u.y - n.y * u.x}};
    return frame;
}

/* Turns u to the direction of largest shear variance on the plane. Returns that variance, and in
 * `gap` its excess over the smallest. */
VM_INLINE real vm_align_shear(const vm_moment *s, vm_frame *frame, real *gap) {
    vm_probe along_u = vm_probe_of(frame->n, frame->u);
    vm_probe along_v = vm_probe_of(frame->n, frame->v);
    vm_probe product = vm_times(s, along_u);
    real uu = vm_read(product, along_u);
    real uv = vm_read(product, along_v);
    real half = 0.5F * (uu - vm_moment_along(s, along_v));
    real radius = real_sqrt(half * half + uv * uv);
    real lead = real_abs(half) + radius + 1e-15F;
    *frame = vm_frame_of(frame->n, vm_mix(real_select(half >= 0.0F, lead, uv), frame->u,
                                          real_select(half >= 0.0F, uv, lead), frame->v));
    *gap = 2.0F * radius;
    return uu - half + radius;
}

/* 1 over the total of a moment's diagonal. */
VM_INLINE real vm_inverse_size(const vm_moment *s) {
    return 1.0F / real_floor_at(vm_deviator_trace(s) + s->c[VM_PAIRS - 1], VM_TINY);
}

/* An objective near a frame: its value, gradient and packed Hessian in the angles that turn n
 * toward u, n toward v, and u toward v. */
typedef struct {
    real value, gradient[3], hessian[6];
} vm_expansion;

/* Returns the normal part of a stress on the plane, and adds its derivatives as the normal turns.
 */
VM_INLINE real vm_add_normal_stress(vm_probe stress, vm_frame f, vm_expansion *e) {
    vm_vector on_n = vm_traction(stress, f.n);
    vm_vector on_u = vm_traction(stress, f.u);
    real nn = vm_dot(on_n, f.n);
    real uu = vm_dot(on_u, f.u);
    e->gradient[0] += 2.0F * vm_dot(on_n, f.u);
    e->gradient[1] += 2.0F * vm_dot(on_n, f.v);
    e->hessian[VM_PAIR(0, 0)] += 2.0F * (uu - nn);
    e->hessian[VM_PAIR(1, 0)] += 2.0F * vm_dot(on_u, f.v);
    e->hessian[VM_PAIR(1, 1)] += 2.0F * (3.0F * stress.c[VM_PRESSURE] - uu - 2.0F * nn);
    return nn;
}

/* Of a' S a, with a the probe of the normal stress. */
VM_INLINE vm_expansion vm_expand_normal(const vm_moment *s, vm_frame f) {
    vm_probe nu = vm_probe_of(f.n, f.u);
    vm_probe nv = vm_probe_of(f.n, f.v);
    vm_probe tu = vm_times(s, nu);
    real zero = real_of(0.0F);
    vm_expansion e = {zero,
                      {zero, zero, zero},
                      {8.0F * vm_read(tu, nu), 8.0F * vm_read(tu, nv),
                       8.0F * vm_moment_along(s, nv), zero, zero, zero}};
    e.value = 0.5F * vm_add_normal_stress(
                         vm_scale_probe(vm_times(s, vm_probe_of(f.n, f.n)), real_of(2.0F)), f, &e);
    return e;
}

/* Of a' S a, with a the probe of the shear along u on the plane. */
VM_INLINE vm_expansion vm_expand_shear(const vm_moment *s, vm_frame f) {
    vm_probe nu = vm_probe_of(f.n, f.u);
    vm_probe t = vm_times(s, nu);
    real one = real_of(1.0F);
    vm_probe slope[3] = {vm_probe_of(vm_mix(one, f.u, one, f.n), vm_mix(one, f.u, -one, f.n)),
                         vm_probe_of(f.u, f.v), vm_probe_of(f.n, f.v)};
    vm_expansion e;
    e.value = vm_read(t, nu);
    VM_UNROLL
    for (int i = 0; i < 3; i++) {
        vm_probe product = vm_times(s, slope[i]);
        e.gradient[i] = 2.0F * vm_read(t, slope[i]);
        VM_UNROLL
        for (int j = 0; j <= i; j++)
            e.hessian[VM_PAIR(i, j)] = 2.0F * vm_read(product, slope[j]);
    }
    e.hessian[VM_PAIR(0, 0)] -= 8.0F * e.value;
    e.hessian[VM_PAIR(1, 1)] -= 2.0F * e.value;
    e.hessian[VM_PAIR(2, 2)] -= 2.0F * e.value;
    e.hessian[VM_PAIR(1, 0)] -= 1.5F * e.gradient[2];
    e.hessian[VM_PAIR(2, 0)] += 1.5F * e.gradient[1];
    e.hessian[VM_PAIR(2, 1)] += vm_read(t, vm_probe_of(f.v, f.v)) * 2.0F -
                                vm_read(t, vm_probe_of(f.n, f.n)) -
                                vm_read(t, vm_probe_of(f.u, f.u));
    return e;
}

/* Adds the normal stress of `bias` on the plane. */
VM_INLINE void vm_add_bias(vm_probe bias, vm_frame f, vm_expansion *e) {
    e->value += vm_add_normal_stress(bias, f, e);
    e->hessian[VM_PAIR(2, 0)] += vm_dot(vm_traction(bias, f.n), f.v);
    e->hessian[VM_PAIR(2, 1)] -= vm_dot(vm_traction(bias, f.n), f.u);
}

/* A moment of the normal stress, and the gradient of its logarithm. */
typedef struct {
    real value, inverse, rise[2];
} vm_growth;

VM_INLINE vm_growth vm_growth_of(const real *work, int order, vm_frame f) {
    vm_moment s;
    VM_RELOAD;
    vm_load_moment(work, order, &s);
    vm_probe nn = vm_probe_of(f.n, f.n);
    vm_probe t = vm_times(&s, nn);
    real value = real_floor_at(vm_read(t, nn), VM_TINY);
    real inverse = real_inverse(value);
    vm_growth growth = {value,
                        inverse,
                        {4.0F * vm_read(t, vm_probe_of(f.n, f.u)) * inverse,
                         4.0F * vm_read(t, vm_probe_of(f.n, f.v)) * inverse}};
    return growth;
}

/* Of the squared expected peak, m0 h(r) with r = ln(m_high / m_low). It has the gradient of the
 * variance under h S0 + m0 h' (S_high / m_high - S_low / m_low), and that variance's Hessian plus
 * products of gradients. h'' is too small to matter. */
VM_INLINE vm_expansion vm_expand_peak(const real *work, vm_goal goal, real scale, vm_frame f) {
    vm_growth high = vm_growth_of(work, goal.high, f);
    vm_growth low = vm_growth_of(work, goal.low, f);
    vm_growth m0 = goal.low == VM_M0 ? low : vm_growth_of(work, VM_M0, f);
    m0.value *= scale;
    vm_process unit = vm_process_of(real_of(1.0F), low.value, high.value);
    real u2 = vm_peak_level_squared(unit, goal.log_duration);
    real factor = vm_expected_peak(unit, goal.log_duration);
    real h = 0.05F * factor * factor; /* of order 1 */
    real slope = real_select((u2 > 2.0F) & (m0.value > 1e-4F),
                             0.05F * m0.value *
                                 (1.0F - VM_EULER_GAMMA * VM_EULER_GAMMA * real_inverse(u2 * u2)),
                             real_of(0.0F));
    real of_low = slope * low.inverse;
    real of_high = slope * high.inverse;
    vm_moment s;
    VM_RELOAD;
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        s.c[i] = h * scale * work[(int64_t)i * VM_STRIDE] +
                 of_high * work[(int64_t)(goal.high * VM_PAIRS + i) * VM_STRIDE] -
                 of_low * work[(int64_t)(goal.low * VM_PAIRS + i) * VM_STRIDE];
    vm_expansion e = vm_expand_normal(&s, f);
    e.value = m0.value * h;
    VM_UNROLL
    for (int k = 0; k < 3; k++) {
        int i = (k + 1) / 2;
        int j = k / 2;
        e.hessian[k] += slope * (m0.rise[i] * (high.rise[j] - low.rise[j]) +
                                 m0.rise[j] * (high.rise[i] - low.rise[i]) +
                                 low.rise[i] * low.rise[j] - high.rise[i] * high.rise[j]);
    }
    return e;
}

/* Newton's step, by an L D L' whose pivots are made positive so that it always climbs. Unless
 * it `twists`, it leaves out the turn about the normal. */
VM_INLINE void vm_newton_step(const vm_expansion *e, bool twists, real *step) {
    const real *g = e->gradient;
    const real *h = e->hessian;
    real guard = 0.8F * (real_abs(g[0]) + real_abs(g[1]) + real_abs(g[2])) + 2e-6F;
    real d0 = real_inverse(real_abs(h[0]) + guard);
    real l10 = -h[1] * d0;
    real d1 = real_inverse(real_abs(h[2] - l10 * h[1]) + guard);
    real y1 = g[1] - l10 * g[0];
    step[0] = g[0] * d0;
    step[1] = y1 * d1;
    step[2] = real_of(0.0F);
    if (twists) {
        real l20 = -h[3] * d0;
        real h21 = h[4] - l20 * h[1];
        real l21 = -h21 * d1;
        real d2 = real_inverse(real_abs(h[5] - l20 * h[3] - l21 * h21) + guard);
        step[2] = (g[2] - l20 * g[0] - l21 * y1) * d2;
        step[1] -= l21 * step[2];
        step[0] -= l20 * step[2];
    }
    step[0] -= l10 * step[1];
    real shorten = real_min(
        real_of(1.0F), VM_LONGEST_STEP * real_rough_rsqrt(step[0] * step[0] + step[1] * step[1] +
                                                          step[2] * step[2] + VM_TINY));
    VM_UNROLL
    for (int i = 0; i < 3; i++)
        step[i] *= shorten;
}

/* Cayley's rotation, whose axis is exactly the step's: a step along a ridge of optima stays on it.
 */
VM_INLINE vm_frame vm_turned(vm_frame f, const real *step) {
    real a = step[0];
    real b = step[1];
    real c = step[2];
    real one = real_of(1.0F);
    vm_vector n = vm_mix(1.0F + 0.25F * (c * c - a * a - b * b), f.n, one,
                         vm_mix(a - 0.5F * b * c, f.u, b + 0.5F * a * c, f.v));
    vm_vector u = vm_mix(1.0F + 0.25F * (b * b - a * a - c * c), f.u, one,
                         vm_mix(-a - 0.5F * b * c, f.n, c - 0.5F * a * b, f.v));
    return vm_frame_of(n, u);
}

VM_INLINE void vm_keep_frame(real_mask m, vm_frame from, vm_frame *to) {
    to->n = vm_choose(m, from.n, to->n);
    to->u = vm_choose(m, from.u, to->u);
    to->v = vm_choose(m, from.v, to->v);
}

/* The variance, of order 1 and with the bias toward faster cycles. Returns its scale. */
VM_INLINE real vm_search_moment(const real *work, vm_goal goal, vm_moment *s) {
    vm_moment fast;
    vm_load_moment(work, VM_M0, s);
    vm_load_moment(work, VM_M2, &fast);
    if (goal.kind == VM_SHEAR_VARIANCE) {
        VM_UNROLL
        for (int i = VM_PAIR(VM_PRESSURE, 0); i < VM_PAIRS; i++)
            s->c[i] = fast.c[i] = real_of(0.0F);
    }
    real scale = vm_inverse_size(s);
    real bias = (goal.kind == VM_NORMAL_PEAK ? 0.0F : 0.25F * VM_TIE_BIAS) * vm_inverse_size(&fast);
    VM_UNROLL
    for (int i = 0; i < VM_PAIRS; i++)
        s->c[i] = scale * s->c[i] + bias * fast.c[i];
    return scale;
}

typedef struct {
    real value;
    vm_frame frame;
} vm_optimum;

/* Whether a climb of a normal stress is on the cap of a hill that is lower than the rival, even by
 * four times the gain that its step foresees, or that is the rival itself. */
VM_INLINE real_mask vm_outclimbed(const vm_expansion *e, vm_frame f, const real *step, real length,
                                  const vm_optimum *rival) {
    const real *h = e->hessian;
    vm_vector n = rival->frame.n;
    real_mask on_cap = (length < 0.15F) & (h[0] < 0.0F) & (h[0] * h[2] > h[1] * h[1]);
    real gain = 0.5F * (e->gradient[0] * step[0] + e->gradient[1] * step[1]);
    real miss = real_abs(vm_dot(n, f.u) - vm_dot(n, f.n) * step[0]) +
                real_abs(vm_dot(n, f.v) - vm_dot(n, f.n) * step[1]);
    return on_cap & (e->value < rival->value) &
           ((e->value + 4.0F * gain < rival->value) | (miss < 0.3F * length));
}

/* Climbs from `frame` to the nearest optimum and returns its value. A lane that has arrived stays.
 */
VM_INLINE real vm_climb(const real *work, const vm_moment *variance, real scale, vm_goal goal,
                        vm_probe bias, bool biased, const vm_optimum *rival, vm_frame *frame) {
    real best = real_of(-1.0F);
    real step[3] = {real_of(0.0F), real_of(0.0F), real_of(0.0F)};
    real_mask moving = best < 0.0F;
    vm_frame trial = *frame;
    VM_NO_UNROLL
    for (int count = 0; count < VM_SEARCH_STEPS; count++) {
        if (!real_any(moving))
            break;
        vm_expansion e;
        if (goal.kind == VM_SHEAR_VARIANCE)
            e = vm_expand_shear(variance, trial);
        else if (goal.kind == VM_NORMAL_PEAK)
            e = vm_expand_peak(work, goal, scale, trial);
        else
            e = vm_expand_normal(variance, trial);
        if (biased)
            vm_add_bias(bias, trial, &e);
        real next[3];
        vm_newton_step(&e, goal.kind == VM_SHEAR_VARIANCE, next);
        real_mask better = moving & (e.value > best - 1e-6F);
        vm_keep_frame(better, trial, frame);
        best = real_select(better, e.value, best);
        VM_UNROLL
        for (int i = 0; i < 3; i++)
            step[i] = real_select(better, next[i], real_select(moving, 0.3F * step[i], step[i]));
        vm_frame turned = vm_turned(*frame, step);
        real slope = real_abs(e.gradient[0]) + real_abs(e.gradient[1]) + real_abs(e.gradient[2]);
        real length = real_abs(step[0]) + real_abs(step[1]) + real_abs(step[2]);
        moving &= (length > 3e-4F) & (slope > 1e-6F);
        if (goal.kind != VM_SHEAR_VARIANCE)
            moving &= ~(better & vm_outclimbed(&e, trial, step, length, rival));
        trial = turned;
    }
    /* A last short step is taken on trust: its gain is below what float32 can see. */
    vm_keep_frame(real_abs(step[0]) + real_abs(step[1]) + real_abs(step[2]) <= 3e-4F, trial, frame);
    return best;
}

/* The best plane; for a shear, u is its direction. */
VM_ROUTINE vm_frame vm_search(const real *work, vm_probe mean, vm_goal goal) {
    vm_moment variance;
    real scale = vm_search_moment(work, goal, &variance);
    real size = vm_read(mean, mean);
    vm_probe bias = vm_scale_probe(mean, VM_TIE_BIAS * real_rsqrt(size + VM_TINY));
    bool biased = real_any(size > 0.0F);
    vm_optimum best = {real_of(-1.0F), {vm_axis(0), vm_axis(1), vm_axis(2)}};
    VM_NO_UNROLL
    for (int start = 0; start < VM_STARTS; start++) {
        vm_vector n = {real_of(vm_starts[start][0]), real_of(vm_starts[start][1]),
                       real_of(vm_starts[start][2])};
        vm_frame frame = vm_frame_of(n, vm_axis(start == 0 ? 1 : 0));
        real gap;
        if (goal.kind == VM_SHEAR_VARIANCE)
            vm_align_shear(&variance, &frame, &gap);
        real value = vm_climb(work, &variance, scale, goal, bias, biased, &best, &frame);
        /* Of equal shears, the one on the plane with more normal stress. */
        if (goal.kind == VM_SHEAR_VARIANCE) {
            real first = vm_work_moment(work, VM_M0, vm_probe_of(frame.n, frame.n));
            real second = vm_work_moment(work, VM_M0, vm_probe_of(frame.u, frame.u));
            vm_moment all;
            vm_load_moment(work, VM_M0, &all);
            value += 0.25F * VM_TIE_BIAS * real_max(first, second) * vm_inverse_size(&all);
        }
        vm_keep_frame(value > best.value, frame, &best.frame);
        best.value = real_max(value, best.value);
    }
    return best.frame;
}

#endif
