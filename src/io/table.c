#include "io/table.h"

#include "core/limits.h"
#include "core/number.h"

#include <ctype.h>
#include <string.h>

/* What a spreadsheet writes where a formula failed, which must not pass for a comment. */
static bool is_failed_cell(vm_span line) {
    static const char *const marks[] = {"#N/A",  "#NV",   "#DIV/",  "#VALUE!",
                                        "#REF!", "#NUM!", "#NAME?", "#NULL!"};
    for (int i = 0; i < VM_COUNT(marks); i++)
        if (vm_starts_with(line, marks[i]))
            return true;
    return false;
}

static bool is_comment(vm_span line) {
    return line.length > 0 && !is_failed_cell(line) &&
           (strchr("#%!$*", line.start[0]) || vm_starts_with(line, "//") ||
            vm_starts_with(line, "\"#"));
}

static bool separates(char c, char separator) {
    return c == separator || (separator == ' ' && c == '\t');
}

static vm_span unquoted(vm_span cell) {
    cell = vm_trim(cell);
    if (cell.length >= 2 && cell.start[0] == '"' && cell.start[cell.length - 1] == '"')
        return vm_trim((vm_span){cell.start + 1, cell.length - 2});
    return cell;
}

/* Returns the number of cells, the empty ones at the end aside. */
static int split(vm_span line, char separator, vm_span *cells) {
    int count = 0;
    int filled = 0;
    int64_t start = 0;
    bool quoted = false;
    if (separator == ' ')
        line = vm_trim(line);
    for (int64_t i = 0; i <= line.length && count < VM_MAX_COLUMNS; i++) {
        bool last =
            i == line.length || (!quoted && i > 0 && strchr("#!", line.start[i]) &&
                                 isspace((unsigned char)line.start[i - 1]) &&
                                 !is_failed_cell((vm_span){line.start + i, line.length - i}));
        if (!last && line.start[i] == '"')
            quoted = !quoted;
        if (!last && (quoted || !separates(line.start[i], separator)))
            continue;
        cells[count] = unquoted((vm_span){line.start + start, i - start});
        if (cells[count].length > 0)
            filled = ++count;
        else
            count += separator != ' ';
        start = i + 1;
        if (last)
            break;
    }
    return filled;
}

bool vm_table_next(vm_table *table) {
    while (vm_next_line(&table->rest, &table->text)) {
        table->line++;
        table->cells = split(table->text, table->separator, table->cell);
        bool comment = is_comment(vm_trim(table->text));
        if (comment && table->cells > 1 && vm_table_is_number(table, table->cells - 1))
            table->commented = table->line;
        if (table->cells > 0 && !comment)
            return true;
    }
    return false;
}

bool vm_table_is_number(const vm_table *table, int column) {
    double value = 0;
    return column < table->cells && vm_parse_number(table->cell[column], ',', true, &value);
}

/* How well the separator explains the first rows: numbers found in rows that it divides, and a
 * little for each such row, so that a table of names also has a winner. */
static int64_t score(vm_table table, char separator) {
    int64_t sum = 0;
    table.separator = separator;
    for (int row = 0; row < 500 && vm_table_next(&table); row++) {
        int numbers = 0;
        for (int i = 0; i < table.cells; i++) {
            vm_span cell = table.cell[i];
            /* "20, 0.1" is not "20," and "0.1". */
            numbers += vm_table_is_number(&table, i) && cell.start[0] != ',' &&
                       cell.start[cell.length - 1] != ',';
        }
        if (table.cells > 1)
            sum += (separator != ' ') + 4 * (numbers == table.cells ? 3 : VM_MIN(numbers, 1));
    }
    return sum;
}

bool vm_table_open(vm_context *ctx, const char *name, vm_span text, vm_table *table) {
    *table = (vm_table){.name = name, .rest = text, .separator = ';'};
    vm_span line;
    long long lines = 0;
    while (vm_next_line(&text, &line)) {
        if (++lines > VM_MAX_LINES || line.length > VM_MAX_LINE_LENGTH)
            return VM_REFUSE(ctx,
                             "%s:%lld: past the limits of %d rows and %d characters a row; check "
                             "that this is the right file",
                             name, lines, VM_MAX_LINES, VM_MAX_LINE_LENGTH);
    }
    /* On a tie the earlier one wins: a comma may be a decimal mark, a semicolon may not. */
    int64_t best = 0;
    for (const char *separator = ";\t|, "; *separator; separator++) {
        int64_t value = score(*table, *separator);
        if (value > best) {
            best = value;
            table->separator = *separator;
        }
    }
    if (vm_starts_with(table->rest, "sep=") && vm_next_line(&table->rest, &line))
        table->line++;
    vm_table scan = *table;
    while (vm_table_next(&scan))
        for (int i = 0; i < scan.cells; i++) {
            if (!vm_table_is_number(&scan, i))
                continue;
            table->decimal_comma |=
                vm_contains(scan.cell[i], ",") && !vm_could_be_grouped(scan.cell[i], ',');
            table->decimal_point |=
                vm_contains(scan.cell[i], ".") && !vm_could_be_grouped(scan.cell[i], '.');
        }
    return true;
}

bool vm_table_number(vm_context *ctx, const vm_table *table, int column, double *value) {
    if (column >= table->cells || table->cell[column].length == 0)
        return VM_BAD_ROW(ctx, table, "column %d is empty; give a number there", column + 1);
    vm_span cell = table->cell[column];
    if (!vm_parse_number(cell, ',', true, value))
        return VM_BAD_ROW(ctx, table,
                          "'%.*s' is not a finite number; correct it, without a unit or thousands "
                          "separators, or start the row with # to skip it",
                          VM_SPAN(cell));
    bool unclear =
        (vm_could_be_grouped(cell, ',') && (!table->decimal_comma || table->decimal_point)) ||
        (vm_could_be_grouped(cell, '.') && table->decimal_comma);
    return !unclear ||
           VM_BAD_ROW(ctx, table,
                      "the mark in %.*s could be a decimal one or separate thousands; save the "
                      "table without thousands separators and with decimal points",
                      VM_SPAN(cell));
}

bool vm_parse_number_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text,
                           int64_t *shape, double **values) {
    vm_table table;
    int64_t count = 0;
    VM_TRY(vm_table_open(ctx, name, text, &table));
    shape[0] = shape[1] = 0;
    *values = NULL;
    while (vm_table_next(&table)) {
        bool heading =
            count == 0 &&
            !(vm_table_is_number(&table, 0) && vm_table_is_number(&table, table.cells - 1)) &&
            !vm_table_is_number(&table, 1);
        if (heading)
            continue;
        if (count > 0 && table.cells != shape[1])
            return VM_BAD_ROW(ctx, &table,
                              "%d columns where the rows above have %lld; complete the row",
                              table.cells, (long long)shape[1]);
        shape[0]++;
        shape[1] = table.cells;
        for (int column = 0; column < table.cells; column++, count++) {
            VM_GROW(ctx, pool, *values, count);
            VM_TRY(vm_table_number(ctx, &table, column, *values + count));
        }
    }
    return true;
}
