#include "io/output.h"

#include "core/json.h"
#include "core/number.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define STAGING ".vibmap-partial"

bool vm_make_folder(vm_context *ctx, const char *path) {
    VM_SCRATCH(scratch);
    char *partial = vm_format(ctx, &scratch, "%s/", path);
    VM_TRY(partial);
    for (char *slash = partial; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST && access(partial, F_OK) != 0)
            return VM_UNWRITABLE(ctx, path, "");
        *slash = '/';
    }
    return access(partial, W_OK) == 0 || VM_UNWRITABLE(ctx, path, "");
}

static void empty_staging(const vm_output *output) {
    int handle = openat(output->staging, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *list = handle < 0 ? NULL : fdopendir(handle);
    if (!list && handle >= 0)
        close(handle);
    for (const struct dirent *entry = NULL; list && (entry = readdir(list));)
        unlinkat(output->staging, entry->d_name, 0);
    if (list)
        closedir(list);
}

static void close_output(void *item) {
    const vm_output *output = item;
    if (output->staging >= 0) {
        empty_staging(output);
        close(output->staging);
        unlinkat(output->handle, STAGING, AT_REMOVEDIR);
    }
    close(output->handle);
}

bool vm_output_open(vm_context *ctx, vm_pool *pool, const char *folder, vm_output **output) {
    vm_output *o = NULL;
    VM_NEW(ctx, pool, o, 1);
    *o = (vm_output){.ctx = ctx, .folder = folder, .staging = -1, .names = json_array()};
    VM_TRY(vm_own_json(ctx, pool, o->names) && vm_make_folder(ctx, folder));
    o->handle = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (o->handle < 0)
        return VM_UNWRITABLE(ctx, folder, "");
    VM_TRY(vm_own(ctx, pool, o, close_output));
    flock(o->handle,
          LOCK_EX); /* some network file systems have no locks; writing goes on without */
    if (mkdirat(o->handle, STAGING, 0777) != 0 && errno != EEXIST)
        return VM_UNWRITABLE(ctx, folder, "");
    o->staging = openat(o->handle, STAGING, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (o->staging < 0)
        return VM_UNWRITABLE(ctx, folder, STAGING);
    empty_staging(o);
    *output = o;
    return true;
}

typedef struct {
    char text[VM_NUMBER_SIZE + 1];
} temporary;

static temporary temporary_of(size_t index) {
    temporary name;
    *vm_print_integer(name.text, (int64_t)index) = '\0';
    return name;
}

bool vm_output_file(vm_output *o, const char *name,
                    bool (*write)(vm_context *ctx, const void *content, FILE *file),
                    const void *content) {
    VM_TRY(name);
    int handle = openat(o->staging, temporary_of(json_array_size(o->names)).text,
                        O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    FILE *file = handle < 0 ? NULL : fdopen(handle, "w");
    if (!file && handle >= 0)
        close(handle);
    if (!file)
        return VM_UNWRITABLE(o->ctx, o->folder, name);
    errno = 0;
    bool made = write(o->ctx, content, file);
    bool whole = !ferror(file);
    if (fclose(file) != 0 || !whole) {
        if (errno == 0)
            errno = ENOSPC; /* another thread met the error */
        return VM_UNWRITABLE(o->ctx, o->folder, name);
    }
    return made && vm_push_json(o->ctx, o->names, json_string(name));
}

static bool is_listed(const json_t *list, const json_t *name) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (json_equal(json_array_get(list, i), name))
            return true;
    return false;
}

/* Whatever could make a rename fail is looked for before the first. */
static bool prepare(const vm_output *o, const char *name) {
    char parent[64];
    struct stat status;
    snprintf(parent, sizeof parent, "%.*s", (int)strcspn(name, "/"), name);
    if (strchr(name, '/') && mkdirat(o->handle, parent, 0777) != 0 &&
        (errno != EEXIST || faccessat(o->handle, parent, W_OK, 0) != 0))
        return false;
    if (fstatat(o->handle, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT;
    errno = EISDIR;
    return !S_ISDIR(status.st_mode);
}

bool vm_output_commit(vm_output *o, const json_t *earlier) {
    size_t i = 0;
    const json_t *name = NULL;
    json_array_foreach (o->names, i, name)
        if (!prepare(o, json_string_value(name)))
            return VM_UNWRITABLE(o->ctx, o->folder, json_string_value(name));
    json_array_foreach (o->names, i, name)
        if (renameat(o->staging, temporary_of(i).text, o->handle, json_string_value(name)) != 0)
            return VM_UNWRITABLE(o->ctx, o->folder, json_string_value(name));
    json_array_foreach (earlier, i, name) {
        const char *text = json_string_value(name);
        if (text && text[0] != '/' && !strstr(text, "..") && !is_listed(o->names, name))
            unlinkat(o->handle, text, 0);
    }
    return true;
}

bool vm_write_string(vm_context *ctx, const void *text, FILE *file) {
    (void)ctx;
    fprintf(file, "%s\n", (const char *)text);
    return true;
}
