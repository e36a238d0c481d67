#include "backend/backend.h"

bool vm_open_backend(vm_context *ctx, vm_pool *pool, const vm_run_options *options,
                     vm_backend *backend) {
    const char *why = NULL;
    bool needs_card = options->cusolver || options->device >= 0;
    VM_TRY(vm_open_cpu(ctx, options->isa, backend));
    if (options->backend == VM_CPU)
        return !options->cusolver || VM_REFUSE(ctx, "the cusolver eigensolver runs on the cuda "
                                                    "back end only; drop one of the two options");
    VM_TRY(vm_open_cuda(ctx, pool, options, backend, &why));
    return !why || (options->backend == VM_AUTO && !needs_card) ||
           VM_FAIL(ctx, VIBMAP_ERROR_BACKEND,
                   "the cuda back end cannot run: %s; or use --backend cpu", why);
}

bool vm_describe_backends(vm_context *ctx, vm_pool *pool, const char **text) {
    vm_backend cpu;
    const char *cards = NULL;
    VM_TRY(vm_open_cpu(ctx, 0, &cpu) && vm_describe_cuda(ctx, pool, &cards));
    *text = vm_format(ctx, pool, "cpu     usable: %s\n%s", cpu.device, cards);
    return *text != NULL;
}
