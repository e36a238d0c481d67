/* The fatigue damage of a scalar Gaussian process, from its spectral moments.
 *
 * Each method but Steinberg's is a mixture of up to three distributions of cycle amplitude, all of
 * the form s = scale * y^power with y gamma-distributed. One quadrature then serves every method
 * and every S-N curve, with or without a knee. Damage is handled as its logarithm, since s^k
 * overflows float32. docs/methods.md gives the formulas and their authors. */
#ifndef VM_DAMAGE_H
#define VM_DAMAGE_H

#include "quadrature.h"
#include "stress.h"

typedef struct {
    real weight; /* cycles for each zero up-crossing */
    real scale;  /* over the RMS */
    real power;
    real steepness; /* if above 0, the density is multiplied by Phi(steepness * sqrt(y)) */
    float shape;    /* of y */
} vm_cycles;

/* The normal distribution function for x >= 0, within 1e-7 (Abramowitz and Stegun 26.2.17). */
VM_INLINE real vm_normal_below(real x) {
    real t = real_inverse(1.0F + 0.2316419F * x);
    real series = t * (0.31938153F +
                       t * (-0.35656378F + t * (1.7814779F + t * (-1.821256F + t * 1.3302744F))));
    return 1.0F - 0.39894228F * real_exp(-0.5F * x * x) * series;
}

/* ln of the integral of y^(a-1) e^-y above or below y = cut^3. In t = y^(1/3) the integrand is
 * close to a Gaussian bell, of which the range keeps all that matters. */
VM_ROUTINE real vm_log_gamma_part(real a, real cut, bool above, real steepness) {
    real p = 3.0F * a - 1.0F;
    real top = real_exp(real_log(p * (1.0F / 3)) * (1.0F / 3));
    real centre = above ? real_max(top, cut) : real_min(top, cut);
    real slope = real_abs(p * real_inverse(centre) - 3.0F * centre * centre);
    real reach = real_min(2.0F * real_rsqrt(top), 16.0F * real_inverse(slope + VM_TINY));
    real from = real_max(centre - reach, above ? cut : real_of(0.0F));
    real width = (above ? centre + reach : real_min(centre + reach, cut)) - from;
    real inverse_centre = real_inverse(centre);
    bool shaped = real_any(steepness > 0.0F);
    real sum = real_of(0.0F);
    VM_NO_UNROLL
    for (int i = 0; i < VM_WIDE_NODES; i++) {
        real t = from + width * vm_wide_rule[i][0];
        real term =
            vm_wide_rule[i][1] * real_exp(p * real_safe_log(t * inverse_centre) -
                                          (t - centre) * (t * t + t * centre + centre * centre));
        if (shaped)
            term *= real_select(steepness > 0.0F, vm_normal_below(steepness * t * real_sqrt(t)),
                                real_of(1.0F));
        sum += term;
    }
    return real_safe_log(3.0F * width * sum) + p * real_log(centre) - centre * centre * centre;
}

/* A signed sum of terms weight * e^log, kept as total * e^log. */
typedef struct {
    real total, log;
} vm_log_sum;

VM_INLINE void vm_add_term(vm_log_sum *sum, real weight, real log_term) {
    log_term = real_select(real_abs(weight) > 1e-12F, log_term, real_of(VM_LOG_ZERO));
    real larger = real_max(sum->log, log_term);
    sum->total = sum->total * real_exp(sum->log - larger) + weight * real_exp(log_term - larger);
    sum->log = larger;
}

/* ln(C * damage) of one cycle whose amplitude has this logarithm, on the curve's upper or lower
 * part. */
VM_INLINE real vm_log_cycle(vm_curve curve, real log_amplitude, bool above) {
    if (above)
        return curve.k * log_amplitude;
    if (curve.k_below == 0)
        return real_of(VM_LOG_ZERO);
    return curve.k_below * log_amplitude + (curve.k - curve.k_below) * logf(curve.knee);
}

VM_INLINE void vm_add_cycles(vm_log_sum *sum, vm_curve curve, real log_rms, vm_cycles cycles) {
    real log_scale = log_rms + real_safe_log(cycles.scale);
    real cut = real_of(0.0F);
    if (curve.knee > 0)
        cut = real_exp(real_clamp(
            (logf(curve.knee) - log_scale) * real_inverse(3.0F * cycles.power), -20.0F, 4.0F));
    vm_add_term(
        sum, cycles.weight,
        vm_log_cycle(curve, log_scale, true) +
            vm_log_gamma_part(cycles.shape + curve.k * cycles.power, cut, true, cycles.steepness));
    if (curve.knee > 0 && curve.k_below > 0)
        vm_add_term(sum, cycles.weight,
                    vm_log_cycle(curve, log_scale, false) +
                        vm_log_gamma_part(cycles.shape + curve.k_below * cycles.power, cut, false,
                                          cycles.steepness));
}

VM_INLINE vm_cycles vm_weibull(real weight, real scale, real power) {
    vm_cycles cycles = {weight, scale, power, real_of(0.0F), 1.0F};
    return cycles;
}

VM_INLINE vm_cycles vm_rayleigh(real weight, real rms) {
    return vm_weibull(weight, 1.4142136F * rms, real_of(0.5F));
}

/* Bandwidth parameters, each 1 for a single frequency; `spread` is 1 - alpha2^2. */
typedef struct {
    real alpha075, alpha1, alpha2, spread;
} vm_bandwidth;

VM_INLINE real vm_alpha(real middle, real low, real high) {
    return real_clamp(middle * real_rsqrt(low + VM_TINY) * real_rsqrt(high + VM_TINY), 1e-6F, 1.0F);
}

VM_INLINE vm_cycles vm_tovo_benasciutti(int part, bool fitted, vm_bandwidth w) {
    real a1 = w.alpha1;
    real a2 = w.alpha2;
    real b = (w.alpha075 * w.alpha075 - a2 * a2) * real_inverse(w.spread + 1e-12F);
    if (fitted)
        b = (a1 - a2) * (1.112F * (1.0F - a1) * (1.0F - a2) * real_exp(2.11F * a2) + a1 - a2) *
            real_inverse((1.0F - a2) * (1.0F - a2) + 1e-20F);
    b = real_clamp(b, 0.0F, 1.0F);
    return part == 0 ? vm_rayleigh(b, real_of(1.0F))
                     : vm_rayleigh((1.0F - b) * real_inverse(a2), a2);
}

/* Dirlik's Q simplifies to 1.25 D1, which stays finite in the narrow-band limit. */
VM_INLINE vm_cycles vm_dirlik(int part, vm_bandwidth w) {
    real a2 = w.alpha2;
    real d1 = real_floor_at(2.0F * a2 * (w.alpha1 - a2) * real_inverse(1.0F + a2 * a2), 0.0F);
    real rest = real_floor_at(1.0F - a2 - d1 + d1 * d1, 1e-12F);
    real r = real_clamp((a2 * (1.0F - w.alpha1) - d1 * d1) * real_inverse(rest), -1.0F, 0.999F);
    real d2 = rest * real_inverse(1.0F - r);
    real peaks = real_inverse(a2);
    if (part == 0)
        return vm_weibull(peaks * d1, 1.25F * d1, real_of(1.0F));
    return part == 1 ? vm_rayleigh(peaks * d2, real_abs(r))
                     : vm_rayleigh(peaks * (1.0F - d1 - d2), real_of(1.0F));
}

VM_INLINE vm_cycles vm_zhao_baker(int part, vm_bandwidth w) {
    real power = real_inverse(1.1F + 9.0F * real_floor_at(w.alpha2 - 0.9F, 0.0F));
    real scale = real_exp(-power * real_log(8.0F - 7.0F * w.alpha2));
    real gamma = real_exp(vm_log_gamma_part(1.0F + power, real_of(0.0F), true, real_of(0.0F)));
    real share = real_min((1.0F - w.alpha2) * real_inverse(1.0F - 0.79788456F * gamma * scale),
                          real_of(1.0F));
    real peaks = real_inverse(w.alpha2);
    return part == 0 ? vm_weibull(peaks * share, scale, power)
                     : vm_rayleigh(peaks * (1.0F - share), real_of(1.0F));
}

/* Rice's density of peaks, over positive ones. */
VM_INLINE vm_cycles vm_lalanne(int part, vm_bandwidth w) {
    vm_cycles cycles =
        vm_rayleigh(part == 0 ? real_of(1.0F) : 0.28209479F * w.spread * real_inverse(w.alpha2),
                    part == 0 ? real_of(1.0F) : real_sqrt(w.spread));
    if (part == 0)
        cycles.steepness = 1.4142136F * w.alpha2 * real_rsqrt(w.spread + 1e-12F);
    else
        cycles.shape = 0.5F;
    return cycles;
}

VM_INLINE vm_cycles vm_wirsching_light(float k, vm_bandwidth w) {
    float a = 0.926F - 0.033F * k;
    return vm_rayleigh(a + (1.0F - a) * real_exp((1.587F * k - 2.323F) *
                                                 real_safe_log(1.0F - real_sqrt(w.spread))),
                       real_of(1.0F));
}

VM_INLINE int vm_method_parts(int method) {
    if (method == VM_NARROW_BAND || method == VM_WIRSCHING_LIGHT)
        return 1;
    return method == VM_DIRLIK || method == VM_STEINBERG ? 3 : 2;
}

VM_INLINE vm_cycles vm_method_part(const vm_life_rule *rule, int part, vm_bandwidth w) {
    switch (rule->method) {
    case VM_TOVO_BENASCIUTTI_075:
    case VM_TOVO_BENASCIUTTI:
        return vm_tovo_benasciutti(part, rule->method == VM_TOVO_BENASCIUTTI, w);
    case VM_DIRLIK:
        return vm_dirlik(part, w);
    case VM_ZHAO_BAKER:
        return vm_zhao_baker(part, w);
    case VM_LALANNE:
        return vm_lalanne(part, w);
    case VM_WIRSCHING_LIGHT:
        return vm_wirsching_light(rule->curve.k, w);
    default:
        return vm_rayleigh(real_of(1.0F), real_of(1.0F));
    }
}

/* Steinberg's shares of cycles at 1, 2 and 3 times the RMS. */
VM_TABLE float vm_steinberg_shares[3] = {0.683F, 0.271F, 0.0433F};

/* ln of the damage in one period of the reference frequency. The process has the shape of the
 * moments `m`, of every order, and the RMS `rms`. */
VM_ROUTINE real vm_log_damage(const vm_life_rule *rule, const real *m, real rms) {
    vm_bandwidth w = {vm_alpha(m[VM_M075], m[VM_M0], m[VM_M15]),
                      vm_alpha(m[VM_M1], m[VM_M0], m[VM_M2]),
                      vm_alpha(m[VM_M2], m[VM_M0], m[VM_M4]), real_of(0.0F)};
    w.spread = 1.0F - w.alpha2 * w.alpha2;
    w.spread = real_select(w.spread > 3e-6F, w.spread, real_of(0.0F)); /* the rest is rounding */
    real log_rms = real_safe_log(rms);
    vm_log_sum sum = {real_of(0.0F), real_of(VM_LOG_ZERO)};
    VM_NO_UNROLL
    for (int part = 0; part < vm_method_parts(rule->method); part++) {
        if (rule->method == VM_STEINBERG) {
            real band = log_rms + logf((float)part + 1);
            real_mask above = ((float)part + 1) * rms >= rule->curve.knee;
            vm_add_term(&sum, real_of(vm_steinberg_shares[part % 3]),
                        real_select(above, vm_log_cycle(rule->curve, band, true),
                                    vm_log_cycle(rule->curve, band, false)));
        } else
            vm_add_cycles(&sum, rule->curve, log_rms, vm_method_part(rule, part, w));
    }
    real log_crossings = 0.5F * real_safe_log(m[VM_M2] * real_inverse(m[VM_M0] + VM_TINY));
    return real_select((rms > 0.0F) & (m[VM_M2] > 0.0F),
                       sum.log + real_safe_log(sum.total) + log_crossings - rule->curve.log_c,
                       real_of(VM_LOG_ZERO));
}

#endif
