/* Random histories of a model's coordinates: Fourier coefficients before the inverse FFT, and after
 * it the spans that the reductions read. */
#ifndef VM_SYNTHESIS_H
#define VM_SYNTHESIS_H

#include "random.h"
#include "simulation.h"

/* The coefficient of one coordinate on one line of an unnormalised complex-to-real FFT is the sum,
 * over inputs, of gain * noise. This is that noise, of variance 1/2; two inputs share a block of
 * words. */
VM_INLINE vm_complex vm_noise(const vm_signal *s, int64_t history, int64_t segment, int64_t line,
                              int input) {
    uint64_t subsequence = (uint64_t)s->stream << 56 | (uint64_t)segment << 28 | (uint64_t)history;
    vm_words words =
        vm_random(s->seed, subsequence, (uint64_t)(line * ((s->inputs + 1) / 2) + input / 2));
    float radius =
        sqrtf(-0.5F * logf(((float)(input % 2 ? words.word[2] : words.word[0]) + 0.5F) * 0x1p-32F));
    float angle = (float)(input % 2 ? words.word[3] : words.word[1]) * (6.2831853F * 0x1p-32F);
    vm_complex noise = {radius * cosf(angle), radius * sinf(angle)};
    return noise;
}

/* Adds one input to the coefficients of every coordinate, which lie `stride` apart. */
VM_INLINE void vm_add_line(const vm_signal *s, const vm_complex *gains, int64_t history,
                           int64_t segment, int64_t line, vm_complex *spectrum, int64_t stride) {
    for (int input = 0; input < s->inputs; input++) {
        vm_complex noise = vm_noise(s, history, segment, line, input);
        const vm_complex *gain =
            gains + ((line - s->first_line) * s->inputs + input) * s->coordinates;
        for (int j = 0; j < s->coordinates; j++) {
            vm_complex *to = spectrum + j * stride + line;
            to->re += gain[j].re * noise.re - gain[j].im * noise.im;
            to->im += gain[j].re * noise.im + gain[j].im * noise.re;
        }
    }
}

/* Copies span `span` of one coordinate's periodic series. */
VM_INLINE void vm_make_span(const float *series, int64_t samples, int64_t span, float *to) {
    int64_t first = span * VM_SPAN_STEP;
    to[0] = series[first == 0 ? samples - 1 : first - 1];
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_STEP; t++)
        to[t + 1] = series[first + t];
    to[VM_SPAN_STEP + 1] = series[first + VM_SPAN_STEP == samples ? 0 : first + VM_SPAN_STEP];
    float bend = 0;
    float largest = 0;
    VM_UNROLL
    for (int t = 0; t < VM_SPAN_SAMPLES; t++)
        largest = fabsf(to[t]) > largest ? fabsf(to[t]) : largest;
    VM_UNROLL
    for (int t = 1; t <= VM_SPAN_STEP; t++) {
        float here = fabsf(VM_SECOND_DIFFERENCE(to + t));
        bend = here > bend ? here : bend;
    }
    to[VM_SPAN_MARGIN] = 0.5F * bend;
    to[VM_SPAN_REACH] = largest + 0.125F * bend;
}

#endif
