#include "io/dat.h"

#include "core/limits.h"
#include "core/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

typedef enum { OTHER, EIGENVALUES, FACTORS, TOTAL_MASS, REACTION } table;

enum { MOST_WORDS = 8 };

typedef struct {
    vm_context *ctx;
    vm_pool *pool;
    vm_dat *dat;
    table table;
    int rows;     /* read from the current table */
    int64_t mode; /* whose printed results follow, or 0 */
} parser;

vm_dat_mode *vm_dat_mode_of(const vm_dat_step *step, int64_t number) {
    for (int i = 0; i < step->mode_count; i++)
        if (step->modes[i].number == number)
            return &step->modes[i];
    return NULL;
}

static int split_words(vm_span line, vm_span *words) {
    int count = 0;
    for (line = vm_trim(line); line.length > 0 && count < MOST_WORDS;) {
        int64_t length = 0;
        while (length < line.length && !isspace((unsigned char)line.start[length]))
            length++;
        words[count++] = (vm_span){line.start, length};
        line = vm_trim((vm_span){line.start + length, line.length - length});
    }
    return count;
}

/* Titles are letter-spaced, and a steady-state step's begins like the participation table's. */
static bool read_heading(parser *p, vm_span line) {
    char title[128];
    int length = 0;
    for (int64_t i = 0; i < line.length && length < (int)sizeof title - 1; i++)
        if (line.start[i] != ' ')
            title[length++] = line.start[i];
    title[length] = '\0';
    vm_span text = {title, length};
    bool spaced = line.length > 3 && line.start[1] == ' ' && line.start[3] == ' ';
    if (!spaced && p->rows == 0 && isupper((unsigned char)title[0]) + (title[0] == '('))
        return true; /* column names */
    p->table = OTHER;
    p->rows = 0;
    if (spaced)
        p->mode = 0;
    if (strcmp(title, "EIGENVALUEOUTPUT") == 0) {
        VM_GROW(p->ctx, p->pool, p->dat->steps, p->dat->step_count);
        p->dat->step_count++;
        p->table = EIGENVALUES;
    } else if (p->dat->step_count == 0)
        return true;
    else if (strcmp(title, "PARTICIPATIONFACTORS") == 0)
        p->table = FACTORS;
    else if (strcmp(title, "TOTALEFFECTIVEMASS") == 0)
        p->table = TOTAL_MASS;
    else if (vm_starts_with(text, "EIGENVALUENUMBER"))
        vm_parse_integer(vm_span_of(title + strlen("EIGENVALUENUMBER")), &p->mode);
    else if (vm_starts_with(text, "totalforce(fx,fy,fz)") && p->mode > 0)
        p->table = REACTION;
    return true;
}

static bool read_row(parser *p, const double *values, int count) {
    vm_dat_step *step = &p->dat->steps[p->dat->step_count - 1];
    bool numbered = values[0] >= 0 && values[0] < 1e9;
    vm_dat_mode *mode =
        vm_dat_mode_of(step, p->table == REACTION ? p->mode : (numbered ? (int64_t)values[0] : -1));
    if (p->table == EIGENVALUES) {
        /* Cyclic symmetry adds a column in front; such results are refused from the .frd. */
        VM_TRY(count >= 4 && numbered && step->mode_count < 16 * VM_MAX_MODES);
        VM_GROW(p->ctx, p->pool, step->modes, step->mode_count);
        step->modes[step->mode_count++] = (vm_dat_mode){
            .number = (int64_t)values[0], .eigenvalue = values[1], .frequency = values[3]};
        /* An unsymmetric problem has no column of eigenvalues. */
        if (count == 4 && fabs(values[1] - 2 * M_PI * values[2]) < 1e-5 * values[1]) {
            step->unsymmetric = true;
            step->modes[step->mode_count - 1].frequency = values[2];
        }
        return true;
    }
    VM_TRY(count == (p->table == FACTORS ? 7 : (p->table == TOTAL_MASS ? 6 : 3)));
    for (int i = 0; i < 3; i++) {
        if (p->table == TOTAL_MASS)
            step->total_mass[i] = values[i];
        else if (mode && p->table == FACTORS) {
            mode->factor[i] = values[1 + i];
            mode->has_factors = true;
        } else if (mode) {
            mode->reaction[i] += values[i];
            mode->has_reaction = true;
        }
    }
    if (p->table == REACTION)
        p->table = OTHER;
    return true;
}

bool vm_parse_dat(vm_context *ctx, vm_pool *pool, const char *path, vm_span file, vm_dat *dat) {
    *dat = (vm_dat){0};
    parser p = {.ctx = ctx, .pool = pool, .dat = dat};
    vm_span line;
    double time = 0;
    for (long long number = 1; vm_next_line(&file, &line); number++) {
        line = vm_trim(line);
        if (line.length == 0)
            continue;
        if (!isdigit((unsigned char)line.start[0]) && line.start[0] != '-' &&
            !vm_starts_with(line, "NaN")) {
            /* Results printed at a later time belong to another step, not to the last mode. */
            double now = 0;
            const char *word = memmem(line.start, (size_t)line.length, "and time", 8);
            if (word && vm_parse_number((vm_span){word + 8, line.start + line.length - word - 8},
                                        '.', true, &now)) {
                if (time != 0 && now != time)
                    p.mode = 0;
                time = now;
            } else
                time = 0;
            VM_TRY(read_heading(&p, line));
            continue;
        }
        p.rows++;
        if (p.table == OTHER)
            continue;
        vm_span words[MOST_WORDS];
        double values[MOST_WORDS] = {0};
        int count = split_words(line, words);
        bool ok = true;
        for (int i = 0; i < count; i++)
            ok = ok && vm_parse_number(words[i], '.', true, &values[i]);
        if (!ok || !read_row(&p, values, count))
            return VM_REFUSE(ctx,
                             "%s:%lld: this row is truncated, damaged or not finite; run the "
                             "solver to its end, or copy the file again",
                             path, number);
    }
    return true;
}
