/* What people look at: report.html and map.png. */
#ifndef VM_REPORT_H
#define VM_REPORT_H

#include "analysis/result.h"

/* Adds those of the two that the job asks for. */
bool vm_write_pictures(vm_context *ctx, vm_output *output, const vibmap_result *result);

/* The mesh's outer surface as triangles. A large one is coarsened by merging nearby vertices; a
 * merged vertex has each field's worst value, and the id of its worst point, so no hot spot is
 * lost. */
typedef struct {
    int64_t vertices, triangles;
    bool coarsened;
    float *xyz;
    int32_t *corners;
    int32_t *row;                 /* of each vertex, or -1 */
    float *values[VM_MAX_FIELDS]; /* NULL for a field that is not shown */
    float low[3], high[3];
} vm_surface;

bool vm_make_surface(vm_context *ctx, vm_pool *pool, const vibmap_result *result,
                     vm_surface *surface);

typedef struct {
    const vibmap_result *result;
    vm_surface surface; /* without vertices if there is no mesh */
} vm_scene;

/* These take a vm_scene, and suit vm_output_file. */
bool vm_write_html(vm_context *ctx, const void *content, FILE *file);
bool vm_write_png(vm_context *ctx, const void *content, FILE *file);

/* The first view: the screen's right, up and outward directions. */
void vm_first_view(const vm_surface *surface, float view[3][3]);

/* A scale that grows steadily lighter, and so reads the same with any colour vision. */
enum { VM_PALETTE_STOPS = 9 };
extern const uint8_t vm_palette[VM_PALETTE_STOPS][3];

/* Adds the loads' PSDs, and the hot spots' stress PSDs with their modes' shares. */
bool vm_add_spectra(vm_context *ctx, const vibmap_result *result, json_t *data);

extern const char vm_page_style[], vm_page_script[];

#endif
