/* The folder checkpoint/: journal.jsonl, a heading and then a record a line, and envelope.bin.
 *
 * The envelope is replaced before its cases enter the journal. A kill between the two leaves it
 * ahead, which is harmless, since raising it again by the same cases changes nothing. */
#include "sweep/sweep.h"

#include "core/file.h"
#include "core/json.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define JOURNAL "journal.jsonl"
#define ENVELOPE "envelope.bin"
#define START_AGAIN "pass --restart to start again, or choose another folder"

static void close_file(void *file) {
    fclose(file);
}

static bool write_envelope(vm_context *ctx, const void *content, FILE *file) {
    const vm_fields *envelope = content;
    (void)ctx;
    for (const vm_field *f = envelope->field; f < envelope->field + envelope->count; f++)
        fwrite(vm_field_data(f), (size_t)vm_field_row_bytes(f), (size_t)envelope->rows, file);
    return true;
}

static bool read_envelope(const vm_sweep_state *s) {
    VM_SCRATCH(scratch);
    const char *path = vm_format(s->ctx, &scratch, "%s/" ENVELOPE, s->journal.folder);
    vm_span bytes = {0};
    int64_t size = 0;
    for (int f = 0; f < s->envelope.count; f++)
        size += vm_field_row_bytes(&s->envelope.field[f]) * s->envelope.rows;
    VM_TRY(path &&
           (size == 0 || !vm_file_exists(path) || vm_map_file(s->ctx, &scratch, path, &bytes)));
    if (bytes.length != size)
        return VM_REFUSE(s->ctx, "%s: it is missing or damaged; " START_AGAIN, path);
    for (const vm_field *f = s->envelope.field;
         bytes.start && f < s->envelope.field + s->envelope.count;
         bytes.start += vm_field_row_bytes(f++) * s->envelope.rows)
        memcpy(vm_field_data(f), bytes.start, (size_t)(vm_field_row_bytes(f) * s->envelope.rows));
    return true;
}

/* Notes the places of the records in `text`, which starts at `offset`. Returns the bytes that are
 * sound. */
static int64_t index_records(vm_journal *journal, vm_span text, int64_t offset) {
    int64_t at = 0;
    for (const char *end = NULL;
         at < text.length && (end = memchr(text.start + at, '\n', (size_t)(text.length - at)));
         at = end + 1 - text.start) {
        json_t *record = json_loadb(text.start + at, (size_t)(end - text.start - at), 0, NULL);
        int64_t index = json_integer_value(json_object_get(record, "case")) - 1;
        json_decref(record);
        if (index < 0 || index >= journal->count || journal->offset[index])
            break;
        journal->offset[index] = offset + at;
        journal->finished++;
    }
    return at;
}

static bool append(vm_context *ctx, const vm_journal *journal, const char *text, int64_t length,
                   int64_t *offset) {
    bool written = fseeko(journal->file, 0, SEEK_END) == 0 &&
                   (*offset = ftello(journal->file)) >= 0 &&
                   fwrite(text, 1, (size_t)length, journal->file) == (size_t)length &&
                   fflush(journal->file) == 0;
    return written || VM_UNWRITABLE(ctx, journal->folder ? journal->folder : P_tmpdir, JOURNAL);
}

/* Gives the records of an earlier run that can be kept, as the start of `kept`. */
static bool inspect(const vm_sweep_state *s, const char *path, int64_t print, vm_span *kept) {
    vm_span rest = *kept;
    vm_span line;
    vm_next_line(&rest, &line);
    json_t *heading = json_loadb(line.start, (size_t)line.length, 0, NULL);
    int64_t format = json_integer_value(json_object_get(heading, "format"));
    int64_t left = json_integer_value(json_object_get(heading, "cases"));
    bool same = json_integer_value(json_object_get(heading, "inputs")) == print;
    json_decref(heading);
    for (int64_t i = 0; i < rest.length; i++)
        left -= rest.start[i] == '\n';
    if (format > VM_CHECKPOINT_FORMAT)
        return VM_REFUSE(s->ctx, "%s: it is from a newer vibmap; use that, or " START_AGAIN, path);
    if (!same || rest.length == 0)
        kept->length = 0;
    return same || left == 0 || rest.length == 0 ||
           VM_REFUSE(s->ctx,
                     "%s: it holds an unfinished sweep, and the job or its files have changed "
                     "since; restore them, or " START_AGAIN,
                     path);
}

static bool open_checkpoint(vm_sweep_state *s, vm_pool *pool, vm_pool *scratch, bool restart,
                            int64_t *print, vm_span *kept) {
    vm_context *ctx = s->ctx;
    vm_journal *journal = &s->journal;
    journal->folder = vm_format(ctx, pool, "%s/checkpoint", s->folder);
    const char *path = vm_format(ctx, pool, "%s/checkpoint/" JOURNAL, s->folder);
    VM_TRY(vm_ok(ctx) && vm_fingerprint(ctx, &s->cases, print) &&
           vm_make_folder(ctx, journal->folder));
    journal->file = fopen(path, "a+e");
    if (!journal->file)
        return VM_UNWRITABLE(ctx, journal->folder, JOURNAL);
    VM_TRY(vm_own(ctx, pool, journal->file, close_file));
    if (flock(fileno(journal->file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return VM_FAIL(
            ctx, VIBMAP_ERROR_OUTPUT,
            "%s: another sweep is running in this folder; wait for it, or choose another",
            s->folder);
    if (restart || lseek(fileno(journal->file), 0, SEEK_END) <= 0)
        return true;
    return vm_map_file(ctx, scratch, path, kept) && inspect(s, path, *print, kept);
}

/* The other processes get a copy of the first one's journal. */
static bool share_journal(vm_sweep_state *s, vm_pool *scratch, vm_span *kept) {
    char *copy = (char *)kept->start;
    VM_TRY(vm_broadcast(s->ctx, &kept->length, sizeof kept->length, 0));
    if (s->ctx->rank > 0)
        VM_NEW(s->ctx, scratch, copy, kept->length);
    kept->start = copy;
    return vm_broadcast(s->ctx, copy, kept->length, 0);
}

bool vm_open_journal(vm_sweep_state *s, vm_pool *pool, bool restart) {
    VM_SCRATCH(scratch);
    vm_context *ctx = s->ctx;
    vm_journal *journal = &s->journal;
    vm_span kept = {"", 0};
    int64_t print = 0;
    int64_t offset = 0;
    journal->count = s->cases.count;
    VM_NEW(ctx, pool, journal->offset, journal->count);
    if (s->folder && ctx->rank == 0)
        VM_TRY(open_checkpoint(s, pool, &scratch, restart, &print, &kept));
    else
        VM_TRY(((journal->file = tmpfile()) || VM_UNWRITABLE(ctx, P_tmpdir, JOURNAL)) &&
               vm_own(ctx, pool, journal->file, close_file));
    VM_TRY(share_journal(s, &scratch, &kept));
    vm_span records = kept;
    vm_span heading;
    if (vm_next_line(&records, &heading))
        kept.length = records.start - kept.start +
                      index_records(journal, records, records.start - kept.start);
    /* A line that a kill cut short is dropped. */
    if (journal->folder && ftruncate(fileno(journal->file), kept.length) != 0)
        return VM_UNWRITABLE(ctx, journal->folder, JOURNAL);
    if (!journal->folder)
        VM_TRY(append(ctx, journal, kept.start, kept.length, &offset));
    if (kept.length > 0)
        return !journal->folder || journal->finished == 0 || read_envelope(s);
    const char *line = vm_format(ctx, &scratch, "{\"format\":%d,\"inputs\":%lld,\"cases\":%lld}\n",
                                 VM_CHECKPOINT_FORMAT, (long long)print, (long long)journal->count);
    return line && append(ctx, journal, line, (int64_t)strlen(line), &offset);
}

bool vm_commit_records(vm_sweep_state *s, const char *records, int64_t length) {
    VM_SCRATCH(scratch);
    vm_output *output = NULL;
    int64_t offset = 0;
    if (s->journal.folder)
        VM_TRY(vm_output_open(s->ctx, &scratch, s->journal.folder, &output) &&
               vm_output_file(output, ENVELOPE, write_envelope, &s->envelope) &&
               vm_output_commit(output, NULL));
    VM_TRY(append(s->ctx, &s->journal, records, length, &offset));
    return index_records(&s->journal, (vm_span){records, length}, offset) == length ||
           VM_NO_MEMORY(s->ctx);
}

static json_t *load_record(const vm_journal *journal, int64_t index) {
    flockfile(journal->file);
    json_t *record = fseeko(journal->file, journal->offset[index], SEEK_SET) == 0
                         ? json_loadf(journal->file, JSON_DISABLE_EOF_CHECK, NULL)
                         : NULL;
    funlockfile(journal->file);
    return record;
}

/* Where an allocation fails, Jansson 2.14 may drop a character and go on; so a record is read
 * twice. */
bool vm_read_record(vm_context *ctx, vm_pool *pool, const vm_journal *journal, int64_t index,
                    json_t **record) {
    json_t *copy = load_record(journal, index);
    *record = load_record(journal, index);
    bool sound = json_equal(*record, copy);
    json_decref(copy);
    VM_TRY(!*record || vm_own_json(ctx, pool, *record));
    if (!sound)
        return VM_FAIL(ctx, VIBMAP_ERROR_OUTPUT,
                       "the sweep's journal cannot be read back at case %lld; run the sweep again",
                       (long long)index + 1);
    return true;
}

void vm_unlock_journal(const vm_journal *journal) {
    flock(fileno(journal->file), LOCK_UN);
}
