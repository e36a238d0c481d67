#include "backend/cpu/outline.h"

#include <math.h>

static float larger(float a, float b) {
    return a > b ? a : b;
}

static float inverse_or_zero(float x) {
    return x > 0 ? 1 / x : 0;
}

static float largest_of(const float *values, int count) {
    float largest = 0;
    for (int i = 0; i < count; i++)
        largest = larger(values[i], largest);
    return largest;
}

/* A coordinate that never moves gets zeros. */
static void choose_units(const float *span, int coordinates, const vm_outline *outline) {
    for (int j = 0; j < coordinates; j++)
        outline->unit[j] = outline->bend[j] = 0;
    for (int64_t i = 0; i < 2 * outline->pairs; i++)
        for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
            outline->unit[j] = larger(span[VM_SPAN_REACH], outline->unit[j]);
            outline->bend[j] = larger(span[VM_SPAN_MARGIN], outline->bend[j]);
        }
    for (int j = 0; j < coordinates; j++)
        if (outline->unit[j] > 0) {
            outline->unit[j] = larger(outline->unit[j], 1e-30F) / (VM_OUTLINE_REACH - 0.5F);
            outline->bend[j] = larger(outline->bend[j], 1e-30F);
        }
}

static void round_span(const float *span, int coordinates, int64_t index, vm_outline *outline) {
    float squares[VM_SKETCH_SAMPLES] = {0};
    float reaches = 0;
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        float scale = inverse_or_zero(outline->unit[j]);
        int64_t at = index / 2 * outline->couples + j / 2;
        int reach = (int)(span[VM_SPAN_REACH] * scale) + 1;
        outline->reach[at].byte[index % 2][j % 2] = (uint8_t)reach;
        reaches += (float)(reach * reach);
        for (int64_t t = 0; t < VM_SKETCH_SAMPLES; t++) {
            float sample = span[2 * t] * scale;
            outline->sketch[at].sample[t].byte[index % 2][j % 2] =
                (uint8_t)(int)(sample + (VM_OUTLINE_ZERO + 0.5F));
            squares[t] += sample * sample;
        }
    }
    outline->reach_radius = larger(sqrtf(reaches), outline->reach_radius);
    outline->sample_radius =
        larger(sqrtf(largest_of(squares, VM_SKETCH_SAMPLES)), outline->sample_radius);
}

/* The length of the longest half second difference, with each coordinate over its `bend`. */
static float bending_of(const float *span, int coordinates, const float *bend) {
    float squares[VM_SPAN_STEP] = {0};
    for (int j = 0; j < coordinates; j++, span += VM_SPAN_SIZE) {
        float scale = 0.5F * inverse_or_zero(bend[j]);
        for (int t = 0; t < VM_SPAN_STEP; t++) {
            float part = VM_SECOND_DIFFERENCE(span + t + 1) * scale;
            squares[t] += part * part;
        }
    }
    return sqrtf(largest_of(squares, VM_SPAN_STEP));
}

void vm_draw_outline(const float *spans, int coordinates, vm_outline *outline) {
    const int64_t size = (int64_t)coordinates * VM_SPAN_SIZE;
    const float *first = spans + vm_span_in(0, 0) * size;
    float most = 1;
    choose_units(first, coordinates, outline);
    outline->sample_radius = outline->reach_radius = 1;
    for (int64_t i = 0; i < 2 * outline->pairs; i++) {
        round_span(first + i * size, coordinates, i, outline);
        most = larger(bending_of(first + i * size, coordinates, outline->bend), most);
    }
    for (int j = 0; j < coordinates; j++)
        outline->bend[j] *= 1.001F * most;
    for (int64_t i = 0; i < 2 * outline->pairs; i++)
        outline->bending[i] =
            (int16_t)(32768 * bending_of(first + i * size, coordinates, outline->bend) + 1);
}
