#include "report/report.h"

#include <math.h>

const uint8_t vm_palette[VM_PALETTE_STOPS][3] = {{52, 30, 100},  {62, 62, 138},  {54, 96, 150},
                                                 {42, 126, 148}, {34, 154, 140}, {62, 182, 118},
                                                 {128, 205, 82}, {198, 222, 50}, {255, 236, 70}};

/* Looks at the broadest side, somewhat from above and from the right. */
void vm_first_view(const vm_surface *surface, float view[3][3]) {
    int thin = 2;
    float size[3];
    for (int i = 0; i < 3; i++)
        size[i] = surface->high[i] - surface->low[i];
    for (int i = 0; i < 2; i++)
        if (size[i] < size[thin])
            thin = i;
    int a = (thin + 1) % 3;
    int b = (thin + 2) % 3;
    float turn = size[a] >= size[b] ? 0.35F : 0.35F + (float)M_PI_2;
    const float tilt = 0.75F;
    float rows[3][3] = {{cosf(turn), sinf(turn), 0},
                        {-sinf(turn) * cosf(tilt), cosf(turn) * cosf(tilt), sinf(tilt)},
                        {sinf(turn) * sinf(tilt), -cosf(turn) * sinf(tilt), cosf(tilt)}};
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            view[i][(a + k) % 3] = rows[i][k];
}

bool vm_write_pictures(vm_context *ctx, vm_output *output, const vibmap_result *result) {
    VM_SCRATCH(scratch);
    vm_scene scene = {.result = result};
    bool page = vm_has(result->spec.outputs, VM_REPORT);
    if (!page && !vm_has(result->spec.outputs, VM_PNG))
        return true;
    VM_TRY(!result->lead || !result->fields.model->mesh ||
           vm_make_surface(ctx, &scratch, result, &scene.surface));
    return (scene.surface.triangles == 0 ||
            vm_output_file(output, "map.png", vm_write_png, &scene)) &&
           (!page || vm_output_file(output, "report.html", vm_write_html, &scene));
}
