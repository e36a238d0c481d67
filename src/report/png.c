/* The leading field on the surface, drawn at twice the size and averaged down. */
#include "report/report.h"

#include <math.h>
#include <png.h>
#include <string.h>

enum { WIDTH = 2400, HEIGHT = 1500, LEGEND = 300, MARGIN = 70, TITLE = 130 };

typedef struct {
    uint8_t (*pixel)[3];
    float *depth;
    float top;    /* of the scale */
    bool limited; /* 1 is a limit, to be marked */
} canvas;

static const uint8_t ink[3] = {30, 34, 44};
static const uint8_t alarm_red[3] = {214, 30, 40};

static void fill(const canvas *c, int left, int top, int width, int height, const uint8_t *colour) {
    for (int y = VM_MAX(top, 0); y < VM_MIN(top + height, HEIGHT); y++)
        for (int x = VM_MAX(left, 0); x < VM_MIN(left + width, WIDTH); x++)
            memcpy(c->pixel[y * WIDTH + x], colour, 3);
}

/* Glyphs are 5 dots by 7, a bit for each, from the top left. */
static void print(const canvas *c, int left, int top, int dot, const uint8_t *colour,
                  const char *text) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz0123456789.-+_:";
    static const uint64_t glyphs[] = {
        0x000e0be2f, 0x421e8c63e, 0x000f8420f, 0x042f8c62f, 0x000e8fe0f, 0x1928e2108, 0x01f18bc2e,
        0x421e8c631, 0x100c2108e, 0x080610a4c, 0x4212a6292, 0x30842108e, 0x001aad6b5, 0x001e8c631,
        0x000e8c62e, 0x001e8fa10, 0x000f8bc21, 0x0017c4210, 0x000f8383e, 0x211e42107, 0x00118c62f,
        0x00118c544, 0x00118d6aa, 0x001151151, 0x00118bc2e, 0x001f1111f, 0x3a318c62e, 0x11842108e,
        0x3a211111f, 0x78217043e, 0x08ca97c42, 0x7e1e0862e, 0x3a10f462e, 0x7c2221108, 0x3a317462e,
        0x3a317842e, 0x00000018c, 0x000070000, 0x0084f9080, 0x00000001f, 0x018c03180};
    for (; *text; text++, left += 6 * dot) {
        const char *at = strchr(letters, *text);
        for (int i = 0; at && i < 35; i++)
            if (glyphs[at - letters] >> (34 - i) & 1)
                fill(c, left + i % 5 * dot, top + i / 5 * dot, dot, dot, colour);
    }
}

static void shade(const canvas *c, float value, float light, uint8_t *colour) {
    float at = fminf(fmaxf(value / c->top, 0), 0.9999F) * (VM_PALETTE_STOPS - 1);
    int stop = (int)at;
    for (int i = 0; i < 3; i++)
        colour[i] = (uint8_t)(light * (isnan(value) ? 200
                                                    : (float)vm_palette[stop][i] +
                                                          (at - (float)stop) *
                                                              (float)(vm_palette[stop + 1][i] -
                                                                      vm_palette[stop][i])));
}

/* Corners are x, y, depth and value. */
static void draw_triangle(const canvas *c, const float *p, const float *q, const float *r) {
    float u[4];
    float v[4];
    for (int i = 0; i < 4; i++) {
        u[i] = q[i] - p[i];
        v[i] = r[i] - p[i];
    }
    float area = u[0] * v[1] - u[1] * v[0];
    if (!(fabsf(area) > 1e-9F))
        return;
    float light = 0.55F + 0.45F * fabsf(area) /
                              sqrtf(area * area + powf(u[1] * v[2] - u[2] * v[1], 2) +
                                    powf(u[2] * v[0] - u[0] * v[2], 2));
    float contour =
        c->limited
            ? 2.5F * hypotf(u[3] * v[1] - v[3] * u[1], v[3] * u[0] - u[3] * v[0]) / fabsf(area)
            : 0;
    for (int y = (int)fmaxf(ceilf(fminf(p[1], fminf(q[1], r[1]))), 0);
         (float)y <= fminf(fmaxf(p[1], fmaxf(q[1], r[1])), HEIGHT - 1); y++)
        for (int x = (int)fmaxf(ceilf(fminf(p[0], fminf(q[0], r[0]))), 0);
             (float)x <= fminf(fmaxf(p[0], fmaxf(q[0], r[0])), WIDTH - 1); x++) {
            float a = (((float)x - p[0]) * v[1] - ((float)y - p[1]) * v[0]) / area;
            float b = (((float)y - p[1]) * u[0] - ((float)x - p[0]) * u[1]) / area;
            float depth = p[2] + a * u[2] + b * v[2];
            float value = p[3] + a * u[3] + b * v[3];
            if (a < -1e-4F || b < -1e-4F || a + b > 1.0001F || depth <= c->depth[y * WIDTH + x])
                continue;
            c->depth[y * WIDTH + x] = depth;
            if (fabsf(value - 1) < contour)
                memcpy(c->pixel[y * WIDTH + x], alarm_red, 3);
            else
                shade(c, value, light, c->pixel[y * WIDTH + x]);
        }
}

/* Fits the first view into the picture, with depths above 0. */
static void project(const vm_surface *s, const float *values, float (*points)[4]) {
    float view[3][3];
    float low[3] = {INFINITY, INFINITY, INFINITY};
    float high[3] = {-INFINITY, -INFINITY, -INFINITY};
    vm_first_view(s, view);
    for (int64_t v = 0; v < s->vertices; v++)
        for (int i = 0; i < 3; i++) {
            for (int k = 0; k < 3; k++)
                points[v][i] += view[i][k] * (s->xyz[3 * v + k] - s->low[k]);
            low[i] = VM_MIN(low[i], points[v][i]);
            high[i] = VM_MAX(high[i], points[v][i]);
        }
    float scale = fminf((WIDTH - LEGEND - 2 * MARGIN) / (high[0] - low[0]),
                        (HEIGHT - TITLE - MARGIN) / (high[1] - low[1]));
    for (int64_t v = 0; v < s->vertices; v++) {
        points[v][0] = 0.5F * (WIDTH - LEGEND) + scale * (points[v][0] - 0.5F * (low[0] + high[0]));
        points[v][1] =
            0.5F * (HEIGHT + TITLE - MARGIN) - scale * (points[v][1] - 0.5F * (low[1] + high[1]));
        points[v][2] = 1 + scale * (points[v][2] - low[2]);
        points[v][3] = values[v];
    }
}

static void draw_legend(const canvas *c) {
    enum {
        LEFT = WIDTH - LEGEND + 20,
        BAR = 60,
        TALL = HEIGHT - 2 * TITLE - MARGIN,
        BOTTOM = HEIGHT - TITLE,
        TICKS = 5
    };
    char text[32];
    for (int y = 0; y <= TALL; y++) {
        uint8_t colour[3];
        shade(c, c->top * (float)y / TALL, 1, colour);
        fill(c, LEFT, BOTTOM - y, BAR, 1, colour);
    }
    for (int tick = 0; tick <= TICKS + c->limited; tick++) {
        bool limit = tick > TICKS;
        float value = limit ? 1 : c->top * (float)tick / TICKS;
        if (value > c->top * 1.0001F ||
            (!limit && c->limited && fabsf(value - 1) < 0.035F * c->top))
            continue;
        int y = BOTTOM - (int)(TALL * value / c->top) / 2 * 2;
        snprintf(text, sizeof text, limit ? "%g limit" : "%.3g", value);
        fill(c, limit ? LEFT - 10 : LEFT + BAR, y - 2, limit ? BAR + 22 : 12, limit ? 8 : 4,
             limit ? alarm_red : ink);
        print(c, LEFT + BAR + 24, y - 14, 4, limit ? alarm_red : ink, text);
    }
}

static void ring(const canvas *c, const float *centre) {
    for (int i = 0; i < 200 && isfinite(centre[0] + centre[1]); i++)
        fill(c, (int)(centre[0] + 34 * cosf(0.0315F * (float)i)) - 2,
             (int)(centre[1] + 34 * sinf(0.0315F * (float)i)) - 2, 5, 5, alarm_red);
}

static bool encode(vm_context *ctx, const canvas *c, FILE *file) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = WIDTH / 2,
                       .height = HEIGHT / 2,
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    for (int to = 0; to < WIDTH / 2 * (HEIGHT / 2); to++) {
        int from = to / (WIDTH / 2) * 2 * WIDTH + to % (WIDTH / 2) * 2;
        for (int i = 0; i < 3; i++)
            c->pixel[to][i] =
                (uint8_t)((c->pixel[from][i] + c->pixel[from + 1][i] + c->pixel[from + WIDTH][i] +
                           c->pixel[from + WIDTH + 1][i]) /
                          4);
    }
    return png_image_write_to_stdio(&image, file, 0, c->pixel, 0, NULL) || ferror(file) ||
           VM_NO_MEMORY(ctx);
}

bool vm_write_png(vm_context *ctx, const void *content, FILE *file) {
    VM_SCRATCH(scratch);
    const vibmap_result *result = ((const vm_scene *)content)->result;
    const vm_surface *s = &((const vm_scene *)content)->surface;
    double peak = vm_field_value(result->lead, result->hot[0]);
    canvas c = {.limited = result->lead->kind == VM_RATIO};
    float(*points)[4] = NULL;
    c.top = (float)fmin(fmax(peak, c.limited && peak > 0.25 ? 1 : 1e-30), 1e30);
    VM_NEW(ctx, &scratch, c.pixel, (int64_t)WIDTH * HEIGHT);
    VM_NEW(ctx, &scratch, c.depth, (int64_t)WIDTH * HEIGHT);
    VM_NEW(ctx, &scratch, points, s->vertices);
    memset(c.pixel, 255, (size_t)3 * WIDTH * HEIGHT);
    project(s, s->values[result->lead - result->fields.field], points);
    for (const int32_t *t = s->corners; t < s->corners + 3 * s->triangles; t += 3)
        draw_triangle(&c, points[t[0]], points[t[1]], points[t[2]]);
    for (int64_t v = 0; v < s->vertices; v++)
        if (s->row[v] == result->hot[0]) {
            ring(&c, points[v]);
            break;
        }
    char title[160];
    snprintf(title, sizeof title, "%s: peak %.4g at id %lld", result->lead->name, peak,
             (long long)vm_row_id(&result->fields, result->hot[0]));
    print(&c, MARGIN, 44, 6, ink, title);
    draw_legend(&c);
    return encode(ctx, &c, file);
}
