#include "io/load_table.h"

#include "io/table.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* A row before the data is a heading unless it looks like data with a slip in it. */
static bool is_heading(const vm_table *table, int first) {
    if (table->cells - first < 2)
        return !vm_table_is_number(table, first);
    vm_span frequency = table->cell[first];
    vm_span level = table->cell[first + 1];
    bool numeric = isdigit((unsigned char)frequency.start[0]) || strchr("+-.", frequency.start[0]);
    if (!numeric)
        return !(frequency.length == 3 && (strncasecmp(frequency.start, "nan", 3) == 0 ||
                                           strncasecmp(frequency.start, "inf", 3) == 0));
    if (!vm_table_is_number(table, first))
        return !vm_table_is_number(table, first + 1) &&
               !(level.length && isdigit((unsigned char)level.start[0]));
    /* A title such as "2024 qualification test". */
    return table->separator == ' ' && level.length > 3 && isalpha((unsigned char)level.start[0]);
}

static bool check_heading(vm_context *ctx, const vm_table *table, int first, int column,
                          const vm_psd_unit *unit) {
    char text[256];
    snprintf(text, sizeof text, "%.*s", (int)VM_MIN(table->text.length, 255), table->text.start);
    const vm_psd_unit *named = vm_psd_unit_in_heading(text);
    if (column == 0 && named && unit &&
        (named->quantity != unit->quantity || named->in_si != unit->in_si))
        return VM_BAD_ROW(
            ctx, table,
            "the heading says %s but the job says %s; make the job's unit match the table",
            named->name, unit->name);
    static const char *const others[] = {"(kHz)", "[kHz]", "_kHz", "rad/s", "(rpm)", "[rpm]"};
    for (int i = 0; i < VM_COUNT(others); i++)
        if (strcasestr(text, others[i]) || strncasecmp(text, "kHz", 3) == 0)
            return VM_BAD_ROW(ctx, table, "%s",
                              "the heading's frequencies are not in Hz; convert the table to Hz");
    if (table->cells - first != 2 || table->separator == ' ')
        return true;
    snprintf(text, sizeof text, "%.*s", VM_SPAN(table->cell[first]));
    bool swapped = (strcasestr(text, "psd") || vm_psd_unit_in_heading(text)) &&
                   !strcasestr(text, "freq") &&
                   strncasecmp(table->cell[first + 1].start, "freq", 4) == 0;
    return !swapped ||
           VM_BAD_ROW(ctx, table, "%s", "the frequency is in the second column; put it first");
}

static bool read_row(vm_context *ctx, const vm_table *table, int first, int column,
                     vm_breakpoint *point) {
    int level = first + (column ? column - 1 : 1);
    *point = (vm_breakpoint){.place = table->line};
    VM_TRY(vm_table_number(ctx, table, first, &point->frequency));
    if (level < table->cells) {
        const char *start = table->cell[level].start;
        vm_span last = table->cell[table->separator == ' ' ? table->cells - 1 : level];
        point->is_slope = vm_parse_slope(start, last.start + last.length - start, &point->level);
    }
    if (point->is_slope)
        return true;
    if (column == 0 && table->cells - first > 2)
        return VM_BAD_ROW(
            ctx, table,
            "%d columns where frequency and PSD were expected; name the PSD's with 'column:', or, "
            "if commas are decimal marks, separate columns with semicolons",
            table->cells - first);
    return vm_table_number(ctx, table, level, &point->level);
}

bool vm_parse_load_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text, int column,
                         const vm_psd_unit *unit, vm_spectrum *spectrum) {
    vm_table table;
    VM_TRY(vm_table_open(ctx, name, text, &table));
    *spectrum = (vm_spectrum){0};
    int margin = 0;        /* empty columns on the left */
    long long suspect = 0; /* the last heading, if it could be a spoiled first row */
    bool titled = false;
    while (vm_table_next(&table)) {
        if (spectrum->count == 0) {
            for (margin = 0; table.cell[margin].length == 0;)
                margin++;
            if (is_heading(&table, margin)) {
                VM_TRY(check_heading(ctx, &table, margin, column, unit));
                bool spoiled =
                    vm_table_is_number(&table, margin + 1) && (titled || table.separator != ' ');
                suspect = spoiled ? table.line : 0;
                titled = true;
                continue;
            }
            if (suspect)
                return VM_REFUSE(ctx,
                                 "%s:%lld: this row has a level but no frequency; correct it, or "
                                 "start it with # if it is a title",
                                 name, suspect);
        }
        VM_GROW(ctx, pool, spectrum->points, spectrum->count);
        VM_TRY(read_row(ctx, &table, margin, column, &spectrum->points[spectrum->count++]));
    }
    if (spectrum->count < 2)
        return VM_REFUSE(
            ctx, "%s: fewer than two rows of numbers; give a frequency and a PSD on each row",
            name);
    const char *prefix = vm_format(ctx, pool, "%s:", name);
    return prefix && vm_spectrum_finish(ctx, prefix, spectrum);
}
