#include "io/inp.h"

#include "core/file.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_FILES = 1000, DEEPEST = 16, CARD_SIZE = 512 };

typedef struct {
    vm_context *ctx;
    vm_pool *pool;
    vm_deck *deck;
    const char *folder; /* the solver resolves every *INCLUDE from the main deck's */
    const char **missing;
    int files;
} reader;

/* Copies the value of a parameter, given as ",NAME=", of a card that has lost its blanks. */
static bool parameter(const char *card, const char *name, char *value) {
    const char *at = strcasestr(card, name);
    VM_TRY(at);
    at += strlen(name);
    at += *at == '"';
    size_t length = strcspn(at, ",\"");
    memcpy(value, at, length);
    value[length] = '\0';
    return true;
}

static bool is_card(const char *card, const char *keyword) {
    size_t length = strlen(keyword);
    return strcspn(card, ",") == length && strncasecmp(card, keyword, length) == 0;
}

static void note(reader *r, const char **first, bool found, const char *path, long long line,
                 const char *what) {
    if (found && !*first)
        *first = vm_format(r->ctx, r->pool, "%s:%lld: %s", path, line, what);
}

static void read_card(reader *r, const char *path, long long line, const char *card) {
    vm_deck *deck = r->deck;
    char type[CARD_SIZE];
    if (is_card(card, "*ELEMENT") && parameter(card, ",TYPE=", type)) {
        for (char *c = type; *c; c++)
            *c = (char)toupper((unsigned char)*c);
        note(r, &deck->elements, true, path, line, type);
        note(r, &deck->hidden_nodes,
             is_card(type, "C3D8I") || is_card(type, "S4") || is_card(type, "B31") ||
                 is_card(type, "B21"),
             path, line, type);
        note(r, &deck->no_bending, is_card(type, "S4R") || is_card(type, "B31R"), path, line, type);
        note(r, &deck->reduced_brick, is_card(type, "C3D8R"), path, line, type);
        note(r, &deck->shell_or_beam,
             (type[0] == 'S' || type[0] == 'B' || type[0] == 'U') &&
                 isdigit((unsigned char)type[1]),
             path, line, type);
    }
    bool stresses = is_card(card, "*ELFILE") || is_card(card, "*ELEMENTOUTPUT");
    note(r, &deck->flat_output, strcasestr(card, ",OUTPUT=2D") != NULL, path, line, "OUTPUT=2D");
    note(r, &deck->local_axes, stresses && strcasestr(card, ",GLOBAL=NO"), path, line, "GLOBAL=NO");
    note(r, &deck->section_forces, stresses && strcasestr(card, ",SECTIONFORCES"), path, line,
         "SECTION FORCES");
    note(r, &deck->orientation, is_card(card, "*ORIENTATION"), path, line, "*ORIENTATION");
}

static bool read_file(reader *r, const char *path, int depth) {
    VM_SCRATCH(scratch);
    struct stat status;
    vm_span rest;
    vm_span line;
    if (stat(path, &status) == 0 && status.st_size == 0)
        return true;
    VM_TRY(vm_map_file(r->ctx, &scratch, path, &rest));
    if (vm_starts_with(rest, "\xef\xbb\xbf"))
        rest = (vm_span){rest.start + 3, rest.length - 3};
    for (long long number = 1; vm_next_line(&rest, &line); number++) {
        line = vm_trim(line);
        if (!vm_starts_with(line, "*") || vm_starts_with(line, "**"))
            continue;
        char card[CARD_SIZE];
        char name[CARD_SIZE];
        int length = 0;
        bool quoted = false;
        for (int64_t i = 0; i < line.length && length < CARD_SIZE - 1; i++) {
            quoted ^= line.start[i] == '"';
            if (quoted || !isspace((unsigned char)line.start[i]))
                card[length++] = line.start[i];
        }
        card[length] = '\0';
        read_card(r, path, number, card);
        if (!is_card(card, "*INCLUDE") || !parameter(card, ",INPUT=", name))
            continue;
        if (depth == DEEPEST || ++r->files > MOST_FILES)
            return VM_REFUSE(
                r->ctx,
                "%s:%lld: *INCLUDE is nested too deeply; check for a file that includes itself",
                path, number);
        const char *included = vm_join_path(r->ctx, r->pool, r->folder, name);
        VM_TRY(included);
        if (vm_file_exists(included))
            VM_TRY(read_file(r, included, depth + 1));
        else if (!*r->missing)
            *r->missing = included;
    }
    return vm_ok(r->ctx);
}

bool vm_read_deck(vm_context *ctx, vm_pool *pool, const char *path, vm_deck *deck,
                  const char **missing) {
    *deck = (vm_deck){0};
    *missing = NULL;
    reader r = {ctx, pool, deck, vm_folder_of(ctx, pool, path), missing, 0};
    return r.folder && read_file(&r, path, 0);
}
