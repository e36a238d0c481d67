"""The fully treated sandwich plate solved without reduction, sharing no code with the product.

It is the baseline of the benchmark, and the reference of the tests. Edges are clamped or free.
"""

from itertools import product
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from harness import Array

CORE = {
    "relaxed": 0.43,
    "glassy": 1200,
    "frequency": 1.5e6,
    "alpha": 0.68,
    "beta": 0.18,
    "delta": 3.2,
}
CORNERS = [(0, 0), (1, 0), (0, 1), (1, 1)]
POWERS = [(i, j) for i, j in product(range(4), repeat=2) if i + j < 4 or i * j == 3]


def monomials(powers: list[tuple[int, int]], x: float, y: float, dx: int, dy: int) -> Array:
    def derivative(power: int, at: float, order: int) -> float:
        return float(np.polyval(np.polyder([1] + [0] * power, order), at))

    return np.array([derivative(i, x, dx) * derivative(j, y, dy) for i, j in powers])


def elasticity(layer: dict[str, float]) -> Array:
    nu = layer["poisson"]
    stiffness = float(layer["modulus"] / (1 - nu**2))
    return np.asarray(stiffness * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]]))


def treated_plate(size: list[int], elements: list[int]) -> dict[str, Any]:
    aluminium = {"modulus": 70000, "poisson": 0.3, "density": 2.7e-9}
    return {
        "size": size,
        "elements": elements,
        "edges": {"x0": "clamped", "x1": "clamped", "y0": "free", "y1": "free"},
        "base": aluminium | {"thickness": 1},
        "cover": aluminium | {"thickness": 0.5},
        "core": {"thickness": 0.0254, "density": 0.95e-9, "fractional": CORE},
    }


def fractional_modulus(frequency: float) -> complex:
    z = 1j * frequency / CORE["frequency"]
    relaxation = 1 + CORE["delta"] * z ** -CORE["beta"] + z ** -CORE["alpha"]
    return complex(CORE["relaxed"] + (CORE["glassy"] - CORE["relaxed"]) / relaxation)


class Element:
    """A node's freedoms are u1, v1, u3, v3, w and its two slopes."""

    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b
        orders = [(0, 0), (1, 0), (0, 1)]
        self.bending = np.linalg.inv(
            [monomials(POWERS, i * a, j * b, *order) for i, j in CORNERS for order in orders]
        )
        self.plane = np.linalg.inv([monomials(CORNERS, i * a, j * b, 0, 0) for i, j in CORNERS])

    def row(self, freedom: int, x: float, y: float, dx: int = 0, dy: int = 0) -> Array:
        out = np.zeros((4, 7))
        if freedom == 4:
            out[:, 4:] = (monomials(POWERS, x, y, dx, dy) @ self.bending).reshape(4, 3)
        else:
            out[:, freedom] = monomials(CORNERS, x, y, dx, dy) @ self.plane
        return out.ravel()

    def strain(self, face: int, z: float, x: float, y: float) -> Array:
        u, v = 2 * face, 2 * face + 1
        shear = self.row(u, x, y, 0, 1) + self.row(v, x, y, 1, 0) - 2 * z * self.row(4, x, y, 1, 1)
        along_x = self.row(u, x, y, 1, 0) - z * self.row(4, x, y, 2, 0)
        return np.array([along_x, self.row(v, x, y, 0, 1) - z * self.row(4, x, y, 0, 2), shear])

    def gauss(self, order: int) -> list[tuple[float, float, float]]:
        rule = list(zip(*np.polynomial.legendre.leggauss(order), strict=True))
        return [
            (self.a * (1 + s) / 2, self.b * (1 + t) / 2, self.a * self.b * v * w / 4)
            for (s, v), (t, w) in product(rule, rule)
        ]

    def matrices(self, plate: dict[str, Any]) -> Array:
        """Mass, elastic stiffness, and stiffness for a unit shear modulus."""
        found, core = np.zeros((3, 28, 28)), plate["core"]
        for (face, name), (x, y, area) in product(enumerate(("base", "cover")), self.gauss(4)):
            layer, h = plate[name], plate[name]["thickness"]
            motion = np.array([self.row(f, x, y) for f in (2 * face, 2 * face + 1, 4)])
            density = layer["density"] * h + core["density"] * core["thickness"] / 2
            found[0] += area * density * motion.T @ motion
            for z in (-h / np.sqrt(12), h / np.sqrt(12)):
                strain = self.strain(face, z, x, y)
                found[1] += area * h / 2 * strain.T @ elasticity(layer) @ strain
        arm = core["thickness"] + (plate["base"]["thickness"] + plate["cover"]["thickness"]) / 2
        for axis, (x, y, area) in product((0, 1), self.gauss(2)):
            slip = self.row(2 + axis, x, y) - self.row(axis, x, y)
            slip += arm * self.row(4, x, y, 1 - axis, axis)
            found[2] += area / core["thickness"] * np.outer(slip, slip)
        return found


class DirectPlate:
    def __init__(self, plate: dict[str, Any]) -> None:
        nx, ny = plate["elements"]
        self.plate, self.element = plate, Element(plate["size"][0] / nx, plate["size"][1] / ny)
        grid = np.arange((nx + 1) * (ny + 1)).reshape(ny + 1, nx + 1)
        self.nodes = np.stack([grid[j : j + ny, i : i + nx].ravel() for i, j in CORNERS], axis=1)
        self.freedoms = (7 * self.nodes[..., None] + np.arange(7)).reshape(-1, 28)
        held = np.zeros((grid.size, 7), bool)
        for name, edge in {
            "x0": grid[:, 0],
            "x1": grid[:, -1],
            "y0": grid[0],
            "y1": grid[-1],
        }.items():
            held[edge] |= {"clamped": True, "free": False}[plate["edges"][name]]
        self.free = ~held.ravel()
        at = (np.repeat(self.freedoms, 28, axis=1).ravel(), np.tile(self.freedoms, 28).ravel())
        self.mass, self.elastic, self.viscous = (
            sparse.csc_array((np.tile(matrix.ravel(), nx * ny), at))[self.free][:, self.free]
            for matrix in self.element.matrices(plate)
        )

    def von_mises(self, node: int, frequency: float, modulus: complex, banded: bool) -> Array:
        """The amplitude on the lower, then the upper face, for a unit force along z at a node."""
        matrix = self.elastic + modulus * self.viscous - (2 * np.pi * frequency) ** 2 * self.mass
        motion = np.zeros(len(self.free), complex)
        motion[7 * (node - 1) + 4] = 1
        if banded:
            entries = matrix.tocoo()
            width = int(np.max(entries.row - entries.col))
            band = np.zeros((2 * width + 1, matrix.shape[0]), complex, order="F")
            band[width + entries.row - entries.col, entries.col] = entries.data
            motion[self.free] = linalg.solve_banded((width, width), band, motion[self.free])
        else:
            factor = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
            motion[self.free] = factor.solve(motion[self.free])
        base, e = self.plate["base"], self.element
        stress = np.zeros((2, len(self.free) // 7, 3), complex)
        for side, (corner, (i, j)) in product((0, 1), enumerate(CORNERS)):
            rows = elasticity(base) @ e.strain(
                0, (side - 0.5) * base["thickness"], i * e.a, j * e.b
            )
            stress[side, self.nodes[:, corner]] += motion[self.freedoms] @ rows.T
        xx, yy, xy = (stress / np.bincount(self.nodes.ravel())[:, None]).reshape(-1, 3).T
        return np.asarray(
            np.sqrt((abs(xx) ** 2 + abs(yy) ** 2 + abs(xx - yy) ** 2) / 2 + 3 * abs(xy) ** 2)
        )
