#include "analysis/source.h"

#include "core/linalg.h"
#include "response/tabulated.h"

#include <math.h>
#include <string.h>

enum { MOST_BYTES = 1 << 30, LEAST_CYCLES = 8192, GUARDS_A_SEGMENT = 32, BAND_GUARD = 16 };

typedef struct {
    double low, high; /* of the power */
    double guard;     /* seconds after which the signal has forgotten itself */
} extent;

/* The next length, a multiple of 16, whose only prime factors are 2, 3 and 5. */
static int64_t smooth_length(double least) {
    int64_t best = INT64_MAX;
    for (int64_t five = 16; five < best; five *= 5)
        for (int64_t three = five; three < best; three *= 3) {
            int64_t length = three;
            while ((double)length < least)
                length *= 2;
            best = VM_MIN(best, length);
        }
    return best;
}

/* The period exceeds a segment by the guard, so that the signal does not meet itself again. Lines
 * are spaced by the period alone, so that a finer step draws the same signal. */
static bool choose_sampling(vm_context *ctx, const vm_spec *spec, int event, extent e, int copies,
                            vm_source *source) {
    const vm_monte_carlo *mc = &spec->monte_carlo;
    vm_signal *s = &source->signal;
    double duration = spec->events[event].duration;
    double bytes_a_cycle =
        (double)mc->oversampling * (6.0 * s->coordinates + 8) + 8.0 * s->coordinates * s->inputs;
    double room = MOST_BYTES / (1.2 * bytes_a_cycle * e.high * mc->padding);
    double longest = fmax(
        fmin(fmax(LEAST_CYCLES / e.high, GUARDS_A_SEGMENT * e.guard), room - e.guard), 8 * e.guard);
    double segments = ceil(duration / longest);
    double period = fmax(duration / segments + e.guard, copies * e.guard);
    if (period > room * (1 + 1e-9))
        return VM_FAIL(
            ctx, VIBMAP_ERROR_MEMORY,
            "one history cannot fit: it must span %.3g s up to %g Hz, for its sharpest resonance "
            "to decay, which takes %.3g GB; raise the damping, or narrow the load's band",
            period, e.high, period / room * MOST_BYTES / 1e9);
    if (segments >= 1 << 28)
        return VM_REFUSE(ctx, "%s: duration: %g s is too long to simulate; shorten it",
                         spec->document.name, duration);
    int64_t cycles = smooth_length(period * mc->padding * e.high);
    source->step = 1 / (e.high * (double)mc->oversampling);
    s->seed = (uint64_t)mc->seed;
    s->stream = event;
    s->samples = cycles * mc->oversampling;
    s->segments = (int64_t)segments;
    s->used = VM_MAX(2, llround(duration / segments / source->step));
    s->first_line = VM_MAX(1, llround(e.low / e.high * (double)cycles));
    s->lines = cycles - s->first_line + 1;
    return true;
}

static double spacing_of(const vm_source *source) {
    return 1 / (source->step * (double)source->signal.samples);
}

static vm_complex narrowed(double complex value) {
    return (vm_complex){(float)creal(value), (float)cimag(value)};
}

static extent modal_extent(const vm_dynamics *dynamics, const vm_event *event) {
    extent e = {0};
    vm_event_band(event, &e.low, &e.high);
    for (int j = 0; j < dynamics->count; j++)
        e.guard = fmax(
            e.guard,
            8 / (2 * M_PI *
                 vm_pole_distance(dynamics, fmin(fmax(dynamics->frequency[j], e.low), e.high))));
    for (const vm_input *input = event->inputs; input < event->inputs + event->input_count; input++)
        for (int i = 0; i < input->psd.count; i++)
            e.guard = fmax(e.guard,
                           BAND_GUARD * input->psd.points[i].level / vm_spectrum_area(&input->psd));
    return e;
}

static bool modal_source(vm_context *ctx, vm_pool *pool, const vm_spec *spec, int event, int copies,
                         vm_source *source) {
    VM_SCRATCH(scratch);
    enum { PIECE = 1024 };
    const vm_signal *s = &source->signal;
    int64_t size = (int64_t)s->coordinates * s->inputs;
    vm_transfer transfer;
    double frequency[PIECE];
    double complex *response = NULL;
    VM_TRY(choose_sampling(ctx, spec, event, modal_extent(&spec->dynamics, &spec->events[event]),
                           copies, source));
    VM_TRY(vm_transfer_init(ctx, &scratch, spec->model, &spec->dynamics, &spec->events[event],
                            &transfer));
    VM_NEW(ctx, pool, source->gains, s->lines * size);
    VM_NEW(ctx, &scratch, response, PIECE * size);
    double spacing = spacing_of(source);
    for (int64_t first = 0; first < s->lines; first += PIECE) {
        int64_t count = VM_MIN(PIECE, s->lines - first);
        for (int i = 0; i < count; i++)
            frequency[i] = spacing * (double)(s->first_line + first + i);
        VM_TRY(vm_transfer_lines(ctx, &transfer, count, frequency, spacing, response));
        for (int64_t i = 0; i < count * size; i++)
            source->gains[first * size + i] = narrowed(sqrt(spacing) * response[i]);
    }
    return true;
}

/* A table's line stands for the cell between the midpoints to its neighbours. */
static double cell_edge(const vm_model *model, int64_t line) {
    return 0.5 * (model->frequency[VM_MAX(line - 1, 0)] +
                  model->frequency[VM_MIN(line, model->lines - 1)]);
}

static extent tabulated_extent(const vm_model *model, const double complex *matrices) {
    extent e = {INFINITY, 0, 0};
    double area = 0;
    double peak = 0;
    for (int64_t line = 0; line < model->lines; line++) {
        double trace = 0;
        for (int64_t i = 0; i < 6; i++)
            trace += creal(matrices[36 * line + 7 * i]);
        area += trace * vm_line_width(model, line);
        peak = fmax(peak, trace);
        if (trace > 0)
            e = (extent){fmin(e.low, cell_edge(model, line)), cell_edge(model, line + 1), 0};
    }
    if (peak == 0)
        return (extent){0, 1, 1};
    e.guard = BAND_GUARD * peak / area;
    return e;
}

/* Gives each line of the FFT the power of the cells that it overlaps. Lines inside one cell share a
 * matrix; `which` lists each line's, and the number of matrices is returned. */
static int64_t gather_power(const vm_model *model, const vm_source *source,
                            const double complex *cells, double complex *matrices, int64_t *which) {
    const vm_signal *s = &source->signal;
    double spacing = spacing_of(source);
    int64_t count = 0;
    int64_t cell = 0;
    int64_t shared = -1;
    for (int64_t k = 0; k < s->lines; k++) {
        double low = k == 0 ? 0 : spacing * ((double)(s->first_line + k) - 0.5);
        double high = spacing * ((double)(s->first_line + k) + 0.5);
        while (cell + 1 < model->lines && cell_edge(model, cell + 1) <= low)
            cell++;
        bool inside = k > 0 && cell_edge(model, cell) <= low && high <= cell_edge(model, cell + 1);
        bool again = inside && shared == cell;
        for (int64_t c = cell; !again && c < model->lines && cell_edge(model, c) < high; c++) {
            double overlap =
                fmax(fmin(high, cell_edge(model, c + 1)) - fmax(low, cell_edge(model, c)), 0);
            for (int i = 0; i < 36; i++)
                matrices[36 * count + i] += overlap * cells[36 * c + i];
        }
        count += !again;
        which[k] = count - 1;
        shared = inside ? cell : -1;
    }
    return count;
}

static bool tabulated_source(vm_context *ctx, vm_pool *pool, vm_backend *backend,
                             const vm_spec *spec, int event, int64_t point, int copies,
                             vm_source *source) {
    VM_SCRATCH(scratch);
    const vm_model *model = spec->model;
    const vm_signal *s = &source->signal;
    vm_tabulation table;
    double complex *cells = NULL;
    VM_TRY(vm_tabulation_init(ctx, &scratch, model, &spec->events[event], 0, NULL, &table));
    VM_NEW(ctx, &scratch, cells, 36 * model->lines);
    for (int64_t line = 0; line < model->lines; line++)
        vm_psd_line(&table, point, line, cells + 36 * line);
    VM_TRY(choose_sampling(ctx, spec, event, tabulated_extent(model, cells), copies, source));
    int64_t most = VM_MIN(s->lines, 2 * model->lines + 4);
    double complex *matrices = NULL;
    double *values = NULL;
    int64_t *which = NULL;
    VM_NEW(ctx, &scratch, matrices, 36 * most);
    VM_NEW(ctx, &scratch, values, 6 * most);
    VM_NEW(ctx, &scratch, which, s->lines);
    VM_NEW(ctx, pool, source->gains, 36 * s->lines);
    int64_t count = gather_power(model, source, cells, matrices, which);
    VM_TRY(backend->eigen(ctx, backend, count, matrices, values));
    double complex work[36];
    for (int64_t i = 0; i < count; i++)
        vm_root_of_eigenvectors(6, values + 6 * i, matrices + 36 * i, work);
    for (int64_t i = 0; i < 36 * s->lines; i++)
        source->gains[i] = narrowed(matrices[36 * which[i / 36] + i % 36]);
    return true;
}

bool vm_make_source(vm_context *ctx, vm_pool *pool, vm_backend *backend, const vm_spec *spec,
                    int event, int64_t point, int copies, vm_source *source) {
    bool modal = spec->model->kind == VM_SHAPES;
    *source = (vm_source){.signal = {.coordinates = modal ? spec->model->coordinates : 6,
                                     .inputs = modal ? spec->events[event].input_count : 6}};
    return modal ? modal_source(ctx, pool, spec, event, copies, source)
                 : tabulated_source(ctx, pool, backend, spec, event, point, copies, source);
}

void vm_source_shape(const vm_model *model, int64_t point, int coordinate, double *stress) {
    if (model->kind == VM_SHAPES)
        vm_model_shape(model, point, coordinate, stress);
    else
        for (int i = 0; i < 6; i++)
            stress[i] = i == coordinate;
}
