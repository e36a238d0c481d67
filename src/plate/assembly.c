/* The plate's equations: their numbers, matrices and loads. */
#include "plate/plate.h"

#include "core/linalg.h"

#include <math.h>
#include <string.h>

enum { N = VM_ELEMENT_FREEDOMS, COVER = 1 << VM_U3 | 1 << VM_V3 };

/* The freedoms that an edge across `axis` holds. */
static unsigned held_by(int support, int axis) {
    if (support != VM_SIMPLE)
        return support == VM_CLAMPED ? ~0U : 0;
    return 1U << VM_W | (axis == 0 ? 1U << VM_V1 | 1U << VM_V3 | 1U << VM_WY
                                   : 1U << VM_U1 | 1U << VM_U3 | 1U << VM_WX);
}

/* Two simple edges leave the plate one rigid motion in its plane. One freedom of the base is then
 * held, which bending does not strain. */
static unsigned held_against_drift(const vm_plate *plate, int i, int j) {
    const int *e = plate->edges;
    if (e[0] + e[1] + e[2] + e[3] != 2 * VM_SIMPLE || e[0] == VM_CLAMPED || e[1] == VM_CLAMPED ||
        e[2] == VM_CLAMPED || e[3] == VM_CLAMPED)
        return 0;
    if (e[0] == e[1])
        return i == plate->elements[0] / 2 && j == plate->elements[1] / 2
                   ? 1U << (e[0] ? VM_U1 : VM_V1)
                   : 0;
    return i == (e[0] ? plate->elements[0] : 0) && j == (e[2] ? 0 : plate->elements[1])
               ? 1U << VM_V1
               : 0;
}

static unsigned held_at(const vm_plate *plate, int i, int j) {
    const int *n = plate->elements;
    unsigned held = COVER;
    for (int y = VM_MAX(j - 1, 0); y <= VM_MIN(j, n[1] - 1); y++)
        for (int x = VM_MAX(i - 1, 0); x <= VM_MIN(i, n[0] - 1); x++)
            if (plate->treated[y * n[0] + x])
                held = 0;
    for (int edge = 0; edge < 4; edge++)
        if ((edge < 2 ? i : j) == edge % 2 * n[edge / 2])
            held |= held_by(plate->edges[edge], edge / 2);
    return held | held_against_drift(plate, i, j);
}

void vm_element_equations(const vm_assembly *a, int element, int *equations) {
    for (int i = 0; i < N; i++)
        equations[i] = a->equation[vm_plate_node(a->plate, element, i / VM_FREEDOMS) * VM_FREEDOMS +
                                   i % VM_FREEDOMS];
}

bool vm_assemble(vm_context *ctx, vm_pool *pool, const vm_plate *plate, vm_assembly *a) {
    const int *n = plate->elements;
    if (plate->edges[0] + plate->edges[1] + plate->edges[2] + plate->edges[3] < 2)
        return VM_REFUSE(ctx, "%s.edges: the plate can move freely; clamp an edge, or support two",
                         plate->place);
    a->plate = plate;
    a->count = a->bandwidth = 0;
    vm_plate_element(plate, false, &a->element[0]);
    if (plate->cover.thickness > 0)
        vm_plate_element(plate, true, &a->element[1]);
    VM_NEW(ctx, pool, a->equation, (int64_t)vm_plate_nodes(plate) * VM_FREEDOMS);
    /* Numbering runs along the side with fewer elements, which narrows the band. */
    for (int k = 0; k < vm_plate_nodes(plate); k++) {
        int i = n[0] <= n[1] ? k % (n[0] + 1) : k / (n[1] + 1);
        int j = n[0] <= n[1] ? k / (n[0] + 1) : k % (n[1] + 1);
        unsigned held = held_at(plate, i, j);
        for (int f = 0; f < VM_FREEDOMS; f++)
            a->equation[(j * (n[0] + 1) + i) * VM_FREEDOMS + f] = held >> f & 1 ? -1 : a->count++;
    }
    for (int element = 0; element < vm_plate_elements(plate); element++) {
        int equations[N];
        vm_element_equations(a, element, equations);
        for (int i = 0; i < N * N; i++)
            if (equations[i % N] >= 0)
                a->bandwidth = VM_MAX(a->bandwidth, equations[i / N] - equations[i % N]);
    }
    return true;
}

void vm_plate_multiply(const vm_assembly *a, vm_matrix_kind kind, int columns, const double *x,
                       double *y) {
    enum { GROUP = 16 };
    memset(y, 0, (size_t)a->count * (size_t)columns * sizeof *y);
    for (int64_t first = 0; first < columns; first += GROUP)
        for (int element = 0; element < vm_plate_elements(a->plate); element++) {
            int count = (int)VM_MIN(GROUP, columns - first);
            int equations[N];
            double in[GROUP][N];
            double out[GROUP][N];
            vm_element_equations(a, element, equations);
            for (int c = 0; c < count; c++)
                for (int i = 0; i < N; i++)
                    in[c][i] = equations[i] < 0 ? 0 : x[(first + c) * a->count + equations[i]];
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, N, count, N, 1,
                        a->element[a->plate->treated[element]].matrix[kind], N, in[0], N, 0, out[0],
                        N);
            for (int c = 0; c < count; c++)
                for (int i = 0; i < N; i++)
                    if (equations[i] >= 0)
                        y[(first + c) * a->count + equations[i]] += out[c][i];
        }
}

void vm_plate_band(const vm_assembly *a, double modulus, double *band) {
    memset(band, 0, (size_t)a->count * ((size_t)a->bandwidth + 1) * sizeof *band);
    for (int element = 0; element < vm_plate_elements(a->plate); element++) {
        const vm_element *e = &a->element[a->plate->treated[element]];
        int equations[N];
        vm_element_equations(a, element, equations);
        for (int i = 0; i < N * N; i++) {
            int64_t column = equations[i / N];
            if (column >= 0 && equations[i % N] >= column)
                band[column * a->bandwidth + equations[i % N]] +=
                    e->matrix[VM_ELASTIC][i] + modulus * e->matrix[VM_VISCOUS][i];
        }
    }
}

static void add_load(const vm_assembly *a, int element, const double *direction, double sign,
                     const double *rows, double *load) {
    int equations[N];
    vm_element_equations(a, element, equations);
    for (int i = 0; i < 3 * N; i++)
        if (equations[i % N] >= 0)
            load[equations[i % N]] += sign * direction[i / N] * rows[i];
}

bool vm_plate_load(vm_context *ctx, const vm_assembly *a, const vm_action *action, double *load) {
    const vm_plate *plate = a->plate;
    if (action->application == VM_AT_BASE || action->application == VM_ON_SURFACE) {
        for (int element = 0; element < vm_plate_elements(plate); element++) {
            const vm_element *e = &a->element[plate->treated[element]];
            add_load(a, element, action->direction, action->application == VM_AT_BASE ? -1 : 1,
                     (const double *)(action->application == VM_AT_BASE ? e->inertia : e->area),
                     load);
        }
        return true;
    }
    /* Both faces' nodes, numbered from 1, stand for the place between them. */
    int64_t node = (action->number + vm_plate_nodes(plate) - 1) % vm_plate_nodes(plate);
    int64_t grid[2] = {node % (plate->elements[0] + 1), node / (plate->elements[0] + 1)};
    bool on_plate = action->application != VM_AT_NODE ||
                    (action->number >= 1 && action->number <= 2 * (int64_t)vm_plate_nodes(plate));
    int cell[2];
    double local[2];
    for (int axis = 0; axis < 2; axis++) {
        double at = action->application == VM_AT_NODE
                        ? (double)grid[axis]
                        : action->position[axis] / plate->size[axis] * plate->elements[axis];
        if (!on_plate || !(at >= 0 && at <= plate->elements[axis] * (1 + 1e-12)))
            return VM_REFUSE(ctx,
                             "%s: a force lies off the plate; give a position within %g x %g, or a "
                             "node from 1 to %d",
                             plate->place, plate->size[0], plate->size[1],
                             2 * vm_plate_nodes(plate));
        cell[axis] = VM_MIN((int)at, plate->elements[axis] - 1);
        local[axis] = 2 * (at - cell[axis]) - 1;
    }
    double motion[3][N];
    vm_plate_motion(plate, local[0], local[1], motion);
    add_load(a, cell[1] * plate->elements[0] + cell[0], action->direction, 1,
             (const double *)motion, load);
    return true;
}
