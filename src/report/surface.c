#include "report/report.h"

#include <math.h>
#include <string.h>

/* Of the surface's arrays; the page holds them as base64, a third larger. */
enum { MOST_BYTES = 14000000, MOST_TRIANGLES = 400000 };

typedef struct {
    const vm_fields *fields;
    const int32_t *rows;     /* of each node or cell */
    int32_t *vertex_of_node; /* plus 1; at elements, each face has vertices of its own */
    vm_surface *surface;     /* only counted while it has no arrays */
} tracer;

static int32_t vertex_at(const tracer *t, int64_t cell, int32_t node) {
    vm_surface *s = t->surface;
    const vm_model *model = t->fields->model;
    if (!model->at_elements && t->vertex_of_node[node])
        return t->vertex_of_node[node] - 1;
    if (s->xyz) {
        memcpy(s->xyz + 3 * s->vertices, model->mesh->xyz + 3 * (int64_t)node, 3 * sizeof(float));
        s->row[s->vertices] = t->rows[model->at_elements ? cell : node];
    }
    t->vertex_of_node[node] = (int32_t)++s->vertices;
    return (int32_t)s->vertices - 1;
}

static void add_triangle(vm_surface *s, int32_t a, int32_t b, int32_t c) {
    if (s->corners)
        memcpy(s->corners + 3 * s->triangles, (int32_t[]){a, b, c}, 3 * sizeof a);
    s->triangles++;
}

/* A face with mid-side nodes is its corners' triangles, around the polygon of those nodes. */
static void trace(const tracer *t, const uint8_t *free_faces) {
    const vm_mesh *mesh = t->fields->model->mesh;
    memset(t->vertex_of_node, 0, (size_t)mesh->nodes.count * sizeof *t->vertex_of_node);
    t->surface->vertices = t->surface->triangles = 0;
    for (int64_t cell = 0; cell < mesh->cells.count; cell++)
        for (int f = 0; free_faces[cell] >> f; f++) {
            if (!(free_faces[cell] >> f & 1))
                continue;
            vm_face face = vm_cell_face(mesh, cell, f);
            int32_t v[VM_MAX_FACE_NODES] = {0};
            int n = face.corners;
            int inner = face.nodes - n;
            for (int i = 0; i < face.nodes; i++)
                v[i] = vertex_at(t, cell, face.node[i]);
            for (int i = 0; i < inner; i++)
                add_triangle(t->surface, v[i], v[n + i], v[n + (i + n - 1) % n]);
            for (int i = 2; i < n; i++)
                add_triangle(t->surface, v[inner], v[inner + i - 1], v[inner + i]);
        }
}

/* The slot of a key in an open-addressed table of 2^bits keys, which are never 0. */
static int64_t slot_of(const uint64_t *keys, int bits, uint64_t key) {
    uint64_t slot = key * 0x9e3779b97f4a7c15ULL >> (64 - bits);
    while (keys[slot] && keys[slot] != key)
        slot = (slot + 1) & ((1ULL << bits) - 1);
    return (int64_t)slot;
}

enum { TABLE_BITS = 20 };

typedef struct {
    uint64_t *keys;
    int32_t *numbers, *cluster, *corners;
    int64_t clusters, triangles;
} clustering;

/* Merges the vertices in each cube of a grid. False if too many vertices or triangles remain. */
static bool try_grid(const vm_surface *s, float step, int64_t most, clustering *c) {
    memset(c->keys, 0, sizeof *c->keys << TABLE_BITS);
    c->clusters = c->triangles = 0;
    for (int64_t v = 0; v < s->vertices; v++) {
        uint64_t key = 1;
        for (int i = 0; i < 3; i++)
            key = key << 21 | (uint64_t)fminf((s->xyz[3 * v + i] - s->low[i]) / step, 2e6F);
        int64_t slot = slot_of(c->keys, TABLE_BITS, key);
        if (!c->keys[slot]) {
            VM_TRY(c->clusters < most);
            c->keys[slot] = key;
            c->numbers[slot] = (int32_t)c->clusters++;
        }
        c->cluster[v] = c->numbers[slot];
    }
    memset(c->keys, 0, sizeof *c->keys << TABLE_BITS);
    for (const int32_t *corner = s->corners; corner < s->corners + 3 * s->triangles; corner += 3) {
        int32_t t[3] = {c->cluster[corner[0]], c->cluster[corner[1]], c->cluster[corner[2]]};
        if (t[0] == t[1] || t[1] == t[2] || t[0] == t[2])
            continue;
        uint64_t low = (uint64_t)VM_MIN(t[0], VM_MIN(t[1], t[2]));
        uint64_t key = ((uint64_t)VM_MAX(t[0], VM_MAX(t[1], t[2])) << 21 | low) << 21 |
                       (uint64_t)(t[0] + t[1] + t[2]);
        int64_t slot = slot_of(c->keys, TABLE_BITS, key);
        if (c->keys[slot])
            continue;
        VM_TRY(c->triangles < 2 * most);
        c->keys[slot] = key;
        memcpy(c->corners + 3 * c->triangles++, t, sizeof t);
    }
    return true;
}

static float area_of(const vm_surface *s) {
    double area = 0;
    for (const int32_t *corner = s->corners; corner < s->corners + 3 * s->triangles; corner += 3) {
        float e[2][3];
        for (int i = 0; i < 6; i++)
            e[i / 3][i % 3] = s->xyz[3 * corner[1 + i / 3] + i % 3] - s->xyz[3 * corner[0] + i % 3];
        for (int i = 0; i < 3; i++)
            area += 0.5 * fabsf(e[0][i] * e[1][(i + 1) % 3] - e[1][i] * e[0][(i + 1) % 3]);
    }
    return (float)area;
}

static bool is_worse(const vm_field *field, int32_t row, int32_t than) {
    if (row < 0 || isnan(vm_field_value(field, row)))
        return false;
    return than < 0 || !(vm_severity(field->kind, vm_field_value(field, row)) <=
                         vm_severity(field->kind, vm_field_value(field, than)));
}

/* Each cluster's worst row in a field. */
static void find_worst(const vm_surface *fine, const clustering *c, const vm_field *field,
                       int32_t *rows) {
    memset(rows, 0xff, (size_t)c->clusters * sizeof *rows);
    for (int64_t v = 0; v < fine->vertices; v++)
        if (is_worse(field, fine->row[v], rows[c->cluster[v]]))
            rows[c->cluster[v]] = fine->row[v];
}

static bool cluster_vertices(vm_context *ctx, vm_pool *pool, const vm_surface *s, int64_t most,
                             clustering *c) {
    VM_NEW(ctx, pool, c->cluster, s->vertices);
    if (s->vertices <= 2 * most && s->vertices + s->triangles <= 3 * most) {
        *c = (clustering){.cluster = c->cluster,
                          .corners = s->corners,
                          .clusters = s->vertices,
                          .triangles = s->triangles};
        for (int32_t v = 0; v < s->vertices; v++)
            c->cluster[v] = v;
        return true;
    }
    VM_NEW(ctx, pool, c->keys, 1 << TABLE_BITS);
    VM_NEW(ctx, pool, c->numbers, 1 << TABLE_BITS);
    VM_NEW(ctx, pool, c->corners, 6 * most);
    float step = fmaxf(sqrtf(area_of(s) / (float)most), 1e-20F);
    while (!try_grid(s, step, most, c))
        step *= 1.25F;
    return true;
}

static bool is_shown(const vm_field *field) {
    return field->kind != VM_DIRECTION;
}

static bool colour(vm_context *ctx, vm_pool *pool, const vibmap_result *result,
                   const vm_surface *fine, vm_surface *s) {
    const vm_fields *fields = &result->fields;
    clustering c = {0};
    int32_t *rows = NULL;
    int32_t *members = NULL;
    VM_TRY(cluster_vertices(ctx, pool, fine,
                            VM_MIN(MOST_BYTES / (64 + 8 * fields->count), MOST_TRIANGLES / 2), &c));
    *s = *fine;
    s->vertices = c.clusters;
    s->triangles = c.triangles;
    s->corners = c.corners;
    s->coarsened = c.keys != NULL;
    VM_NEW(ctx, pool, s->xyz, 3 * c.clusters);
    VM_NEW(ctx, pool, s->row, c.clusters);
    VM_NEW(ctx, pool, rows, c.clusters);
    VM_NEW(ctx, pool, members, c.clusters);
    for (int64_t v = 0; v < fine->vertices; v++) {
        int64_t to = c.cluster[v];
        members[to]++;
        for (int i = 0; i < 3; i++)
            s->xyz[3 * to + i] += (fine->xyz[3 * v + i] - s->xyz[3 * to + i]) / (float)members[to];
    }
    find_worst(fine, &c, result->lead, s->row);
    for (int f = 0; f < fields->count; f++) {
        const vm_field *field = &fields->field[f];
        if (!is_shown(field))
            continue;
        VM_NEW(ctx, pool, s->values[f], c.clusters);
        if (field->kind != VM_LABEL)
            find_worst(fine, &c, field, rows);
        for (int64_t v = 0; v < c.clusters; v++) {
            int32_t row = field->kind == VM_LABEL ? s->row[v] : rows[v];
            s->values[f][v] = row < 0 ? NAN : (float)vm_field_value(field, row);
        }
    }
    return true;
}

bool vm_make_surface(vm_context *ctx, vm_pool *pool, const vibmap_result *result,
                     vm_surface *surface) {
    const vm_mesh *mesh = result->fields.model->mesh;
    vm_surface fine = {.low = {INFINITY, INFINITY, INFINITY},
                       .high = {-INFINITY, -INFINITY, -INFINITY}};
    tracer t = {.fields = &result->fields, .surface = &fine};
    int32_t *rows = NULL;
    uint8_t *free_faces = NULL;
    VM_TRY(vm_rows_of_mesh(ctx, pool, &result->fields, &rows) &&
           vm_free_faces(ctx, pool, mesh, &free_faces));
    t.rows = rows;
    VM_NEW(ctx, pool, t.vertex_of_node, mesh->nodes.count);
    trace(&t, free_faces);
    VM_NEW(ctx, pool, fine.xyz, 3 * fine.vertices);
    VM_NEW(ctx, pool, fine.row, fine.vertices);
    VM_NEW(ctx, pool, fine.corners, 3 * fine.triangles);
    trace(&t, free_faces);
    for (int64_t i = 0; i < 3 * fine.vertices; i++) {
        fine.low[i % 3] = VM_MIN(fine.low[i % 3], fine.xyz[i]);
        fine.high[i % 3] = VM_MAX(fine.high[i % 3], fine.xyz[i]);
    }
    return colour(ctx, pool, result, &fine, surface);
}
