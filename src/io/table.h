/* Tables as people and spreadsheets save them: any of the usual separators, quotes, comments and
 * empty rows, with decimal points or commas. */
#ifndef VM_TABLE_H
#define VM_TABLE_H

#include "core/text.h"

enum { VM_MAX_COLUMNS = 256 };

typedef struct {
    const char *name;
    vm_span rest;                      /* what has not been read */
    char separator;                    /* ' ' stands for any run of blanks */
    bool decimal_comma, decimal_point; /* seen in a number that could not be read otherwise */
    long long line;                    /* of the current row */
    long long commented;               /* the last line that looked like a row but was a comment */
    vm_span text;                      /* of the current row */
    int cells;                         /* up to the last that is not empty */
    vm_span cell[VM_MAX_COLUMNS];
} vm_table;

/* `text` has been decoded. Finds the separator and the decimal mark. */
bool vm_table_open(vm_context *ctx, const char *name, vm_span text, vm_table *table);

/* Moves to the next row that holds something. False at the end. */
bool vm_table_next(vm_table *table);

bool vm_table_is_number(const vm_table *table, int column);

/* Refuses a cell that is no number, or whose comma or point could separate thousands. */
bool vm_table_number(vm_context *ctx, const vm_table *table, int column, double *value);

/* Reads rows of numbers below any headings. `shape` gets the rows and the columns. */
bool vm_parse_number_table(vm_context *ctx, vm_pool *pool, const char *name, vm_span text,
                           int64_t *shape, double **values);

#define VM_BAD_ROW(ctx, table, format, ...)                                                        \
    VM_REFUSE(ctx, "%s:%lld: " format, (table)->name, (table)->line, __VA_ARGS__)

#endif
