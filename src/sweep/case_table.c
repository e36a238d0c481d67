/* A table of cases: a heading of keys, then a row of values for each. */
#include "sweep/cases.h"

#include "core/json.h"
#include "core/limits.h"
#include "io/table.h"

#include <math.h>
#include <string.h>

static bool is_label(const char *heading) {
    static const char *const labels[] = {"case",     "name", "description", "comment",
                                         "comments", "note", "notes",       "remarks"};
    for (int i = 0; i < VM_COUNT(labels); i++)
        if (strcasecmp(heading, labels[i]) == 0)
            return true;
    return false;
}

static const char *cell_text(vm_context *ctx, vm_pool *pool, const vm_table *table, int column) {
    vm_span cell = column < table->cells ? table->cell[column] : vm_span_of("");
    char *text = vm_format(ctx, pool, "%.*s", (int)cell.length, cell.start);
    char *to = text;
    for (const char *from = text; from && (*to++ = *from);
         from += 1 + (from[0] == '"' && from[1] == '"')) {
    }
    return text;
}

/* The heading is the first row of which at least half names keys of a job; titles may stand above
 * it. */
static bool is_heading(vm_context *ctx, const vm_table *table) {
    VM_SCRATCH(scratch);
    int keys = 0;
    int others = 0;
    for (int column = 0; column < table->cells; column++) {
        const char *text = cell_text(ctx, &scratch, table, column);
        if (text && vm_top_key(text))
            keys++;
        else if (text && text[0] && !is_label(text))
            others++;
    }
    return keys > 0 && keys >= others;
}

static bool read_cell(vm_context *ctx, const vm_table *table, int column, bool label,
                      json_t *values) {
    VM_SCRATCH(scratch);
    const char *text = cell_text(ctx, &scratch, table, column);
    const char *place =
        vm_format(ctx, &scratch, "%s:%lld, column %d", table->name, table->line, column + 1);
    json_t *parsed = json_null();
    double number = 0;
    VM_TRY(text && place);
    if (label)
        return vm_push_json(ctx, values, vm_json_text(text)) != NULL;
    if (column < table->cells && vm_table_is_number(table, column))
        return vm_table_number(ctx, table, column, &number) &&
               vm_push_json(ctx, values,
                            number == floor(number) && fabs(number) < 1e15
                                ? json_integer((json_int_t)number)
                                : json_real(number));
    if (text[0] == '#')
        return vm_push_json(ctx, values, vm_json_text(text)) != NULL; /* YAML would drop it */
    return (!text[0] || vm_parse_yaml(ctx, &scratch, place, vm_span_of(text), NULL, &parsed)) &&
           vm_push_json(ctx, values, json_incref(parsed));
}

static bool read_heading(vm_context *ctx, vm_pool *pool, const vm_table *table, json_t **columns,
                         vm_cases *cases) {
    const char *place = vm_format(ctx, pool, "%s:%lld", table->name, table->line);
    for (int column = 0; column < table->cells; column++) {
        const char *key = cell_text(ctx, pool, table, column);
        VM_TRY(place && key);
        if (!key[0] || (is_label(key) && cases->names))
            continue;
        VM_TRY(vm_own_json(ctx, pool, columns[column] = json_array()));
        if (is_label(key))
            cases->names = columns[column];
        else
            VM_TRY(vm_add_factor(ctx, pool, place, key, columns[column], cases));
    }
    return true;
}

/* A row without numbers, with a word where the next row has a number. */
static bool is_unit_row(const vm_table *table) {
    vm_table next = *table;
    bool worded = false;
    VM_TRY(vm_table_next(&next));
    for (int column = 0; column < table->cells; column++) {
        vm_span cell = table->cell[column];
        VM_TRY(!vm_table_is_number(table, column) && !vm_contains(cell, ",") &&
               !vm_contains(cell, "{"));
        worded |= cell.length > 0 && vm_table_is_number(&next, column);
    }
    return worded;
}

static bool has_open_quote(vm_span line) {
    bool open = false;
    for (int64_t i = 0; i < line.length; i++)
        open ^= line.start[i] == '"';
    return open;
}

bool vm_parse_case_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text,
                         vm_cases *cases) {
    vm_table table;
    json_t *columns[VM_MAX_COLUMNS] = {0};
    bool found = false;
    VM_TRY(vm_table_open(ctx, name, text, &table));
    while (!found && vm_table_next(&table))
        found = is_heading(ctx, &table);
    if (!found)
        return VM_REFUSE(ctx,
                         "%s: no row names the keys to vary; start the table with one such as "
                         "'model.damping,load.0.scale'",
                         name);
    int width = table.cells;
    VM_TRY(read_heading(ctx, pool, &table, columns, cases));
    vm_table below = table;
    if (vm_table_next(&below) && is_unit_row(&below)) {
        table = below;
        vm_warn(ctx,
                "%s:%lld: this row was taken for units and skipped; values are in the job's units",
                name, table.line);
    }
    table.commented = 0;
    for (cases->count = 0; vm_table_next(&table); cases->count++) {
        if (has_open_quote(table.text))
            return VM_BAD_ROW(ctx, &table, "%s",
                              "a quotation mark is not closed; keep each case on one line");
        if (cases->count == VM_MAX_CASES)
            return VM_BAD_ROW(ctx, &table, "more than the limit of %d cases; split the table",
                              VM_MAX_CASES);
        if (table.cells > width)
            return VM_BAD_ROW(ctx, &table,
                              "%d cells under %d headings; if commas are decimal marks, separate "
                              "the columns with semicolons",
                              table.cells, width);
        for (int column = 0; column < width; column++)
            VM_TRY(!columns[column] || read_cell(ctx, &table, column,
                                                 columns[column] == cases->names, columns[column]));
    }
    if (table.commented)
        vm_warn(ctx, "%s:%lld: this row starts like a comment, and was skipped", name,
                table.commented);
    return cases->count > 0 ||
           VM_REFUSE(ctx, "%s: there are no cases below the heading; add a row for each", name);
}
