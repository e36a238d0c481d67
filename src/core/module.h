/* Optional parts, loaded from the folder vibmap/ beside the library, or from VIBMAP_MODULES. */
#ifndef VM_MODULE_H
#define VM_MODULE_H

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Loads libvibmap-NAME.so and calls its vibmap_NAME_module(). `library` is an address inside the
 * library. Returns NULL with the reason in `why`. A module is never unloaded. */
static inline const void *vm_load_module(const void *library, const char *name, char *why,
                                         size_t size) {
    char path[4096];
    char entry[64];
    Dl_info self;
    const char *folder = secure_getenv("VIBMAP_MODULES");
    const char *slash =
        dladdr(library, &self) && self.dli_fname ? strrchr(self.dli_fname, '/') : NULL;
    if (folder)
        snprintf(path, sizeof path, "%s/libvibmap-%s.so", folder, name);
    else
        snprintf(path, sizeof path, "%.*s/vibmap/libvibmap-%s.so",
                 slash ? (int)(slash - self.dli_fname) : 0, slash ? self.dli_fname : "", name);
    snprintf(entry, sizeof entry, "vibmap_%s_module", name);
    /* Open MPI's own plug-ins look for its symbols in the global scope. */
    void *handle = dlopen(path, RTLD_NOW | (strcmp(name, "mpi") == 0 ? RTLD_GLOBAL : RTLD_LOCAL));
    void *symbol = handle ? dlsym(handle, entry) : NULL;
    if (symbol) {
        const void *(*function)(void) = NULL;
        memcpy(&function, &symbol, sizeof function);
        return function();
    }
    const char *error = dlerror();
    if (access(path, F_OK) != 0)
        snprintf(why, size, "this vibmap was built without %s; install it and build again",
                 strcmp(name, "mpi") == 0 ? "MPI" : "the CUDA toolkit");
    else
        snprintf(why, size, "%s; install that library or add its folder to LD_LIBRARY_PATH", error);
    return NULL;
}

#endif
