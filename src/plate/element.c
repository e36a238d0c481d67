/* The four-node element: bilinear in-plane displacements, and Adini and Clough's twelve-term
 * deflection. */
#include "plate/plate.h"

#include "quadrature.h"

#include <math.h>
#include <string.h>

enum { N = VM_ELEMENT_FREEDOMS };

/* Rows that give each quantity from the element's freedoms. */
typedef struct {
    double along[2][2][N];    /* face, direction */
    double membrane[2][3][N]; /* face; xx, yy, xy */
    double w[N], slope[2][N], curvature[3][N];
} shapes;

/* The deflection's function for a slope, in the node's own p and q, which are 1 there. */
static void add_slope_function(shapes *s, int freedom, int axis, double p, double q,
                               const double *rate) {
    double scale = 0.125 / rate[axis];
    double g = (p + 1) * (p + 1) * (p - 1);
    double slope = 3 * p * p + 2 * p - 1;
    s->w[freedom] = scale * g * (1 + q);
    s->slope[axis][freedom] = scale * slope * (1 + q) * rate[axis];
    s->slope[1 - axis][freedom] = scale * g * rate[1 - axis];
    s->curvature[axis][freedom] = scale * (6 * p + 2) * (1 + q) * rate[axis] * rate[axis];
    s->curvature[2][freedom] = 2 * scale * slope * rate[0] * rate[1];
}

static void shapes_at(const vm_plate *plate, double xi, double eta, shapes *s) {
    memset(s, 0, sizeof *s);
    for (int node = 0; node < 4; node++) {
        int at = node * VM_FREEDOMS;
        double sign[2] = {node % 2 ? 1 : -1, node / 2 ? 1 : -1};
        double p[2] = {sign[0] * xi, sign[1] * eta};
        double rate[2] = {2 * sign[0] * plate->elements[0] / plate->size[0],
                          2 * sign[1] * plate->elements[1] / plate->size[1]};
        s->w[at + VM_W] =
            (1 + p[0]) * (1 + p[1]) * (2 + p[0] + p[1] - p[0] * p[0] - p[1] * p[1]) / 8;
        s->curvature[2][at + VM_W] =
            (4 - 3 * p[0] * p[0] - 3 * p[1] * p[1]) / 4 * rate[0] * rate[1];
        for (int i = 0; i < 2; i++) {
            double q = p[1 - i];
            s->slope[i][at + VM_W] = (1 + q) * (3 + q - q * q - 3 * p[i] * p[i]) / 8 * rate[i];
            s->curvature[i][at + VM_W] = -0.75 * p[i] * (1 + q) * rate[i] * rate[i];
            add_slope_function(s, at + VM_WX + i, i, p[i], q, rate);
            for (int face = 0; face < 2; face++) {
                s->along[face][i][at + 2 * face + i] = (1 + p[0]) * (1 + p[1]) / 4;
                s->membrane[face][i][at + 2 * face + i] =
                    s->membrane[face][2][at + 2 * face + 1 - i] = (1 + q) / 4 * rate[i];
            }
        }
    }
}

static void add_outer(double *matrix, double weight, const double *a, const double *b) {
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            matrix[j * N + i] += weight * a[i] * b[j];
}

static void plane_stress(const vm_layer *layer, double strain[3][N], double stress[3][N]) {
    double stiffness = layer->modulus / (1 - layer->poisson * layer->poisson);
    for (int i = 0; i < N; i++) {
        stress[0][i] = stiffness * (strain[0][i] + layer->poisson * strain[1][i]);
        stress[1][i] = stiffness * (strain[1][i] + layer->poisson * strain[0][i]);
        stress[2][i] = stiffness * (1 - layer->poisson) / 2 * strain[2][i];
    }
}

static void add_energy(double *matrix, double weight, const vm_layer *layer, double strain[3][N]) {
    double stress[3][N];
    plane_stress(layer, strain, stress);
    for (int c = 0; c < 3; c++)
        add_outer(matrix, weight, strain[c], stress[c]);
}

/* A face moves with its own mass and half of the core's. */
static void add_face(vm_element *e, shapes *s, double weight, const vm_layer *layer, int face,
                     double core_mass) {
    double mass = weight * (layer->density * layer->thickness + core_mass / 2);
    const double *motion[3] = {s->along[face][0], s->along[face][1], s->w};
    add_energy(e->matrix[VM_ELASTIC], weight * layer->thickness, layer, s->membrane[face]);
    add_energy(e->matrix[VM_ELASTIC], weight * pow(layer->thickness, 3) / 12, layer, s->curvature);
    e->mass += mass;
    for (int axis = 0; axis < 3; axis++) {
        add_outer(e->matrix[VM_MASS], mass, motion[axis], motion[axis]);
        for (int i = 0; i < N; i++) {
            e->inertia[axis][i] += mass * motion[axis][i];
            e->area[axis][i] += face == 0 ? weight * motion[axis][i] : 0;
        }
    }
}

/* The core's shear is (u3 - u1 + d w') / h2. It is taken at 2 x 2 points: at more, a stiff core
 * would lock. */
static void add_core(const vm_plate *plate, double area, vm_element *e) {
    double distance = plate->core.thickness + (plate->base.thickness + plate->cover.thickness) / 2;
    for (int point = 0; point < 4; point++) {
        shapes s;
        shapes_at(plate, (point % 2 ? 1 : -1) / sqrt(3), (point / 2 ? 1 : -1) / sqrt(3), &s);
        for (int axis = 0; axis < 2; axis++) {
            double slip[N];
            for (int i = 0; i < N; i++)
                slip[i] = s.along[1][axis][i] - s.along[0][axis][i] + distance * s.slope[axis][i];
            add_outer(e->matrix[VM_VISCOUS], area / 4 / plate->core.thickness, slip, slip);
        }
    }
}

void vm_plate_element(const vm_plate *plate, bool treated, vm_element *element) {
    double area = plate->size[0] * plate->size[1] / vm_plate_elements(plate);
    double core_mass = treated ? plate->core.density * plate->core.thickness : 0;
    memset(element, 0, sizeof *element);
    for (int i = 0; i < VM_PANEL_NODES; i++)
        for (int j = 0; j < VM_PANEL_NODES; j++) {
            shapes s;
            double weight = area * vm_panel_rule[i][1] * vm_panel_rule[j][1];
            shapes_at(plate, 2 * vm_panel_rule[i][0] - 1, 2 * vm_panel_rule[j][0] - 1, &s);
            add_face(element, &s, weight, &plate->base, 0, core_mass);
            if (treated)
                add_face(element, &s, weight, &plate->cover, 1, core_mass);
        }
    if (treated)
        add_core(plate, area, element);
}

void vm_plate_motion(const vm_plate *plate, double xi, double eta, double motion[3][N]) {
    shapes s;
    shapes_at(plate, xi, eta, &s);
    for (int axis = 0; axis < 3; axis++)
        memcpy(motion[axis], axis < 2 ? s.along[0][axis] : s.w, sizeof s.w);
}

void vm_plate_stress(const vm_plate *plate, int node, int side, double stress[3][N]) {
    shapes s;
    shapes_at(plate, node % 2 ? 1 : -1, node / 2 ? 1 : -1, &s);
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < N; i++)
            s.membrane[0][c][i] -= side * plate->base.thickness / 2 * s.curvature[c][i];
    plane_stress(&plate->base, s.membrane[0], stress);
}
