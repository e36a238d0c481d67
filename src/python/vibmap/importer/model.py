"""A solver's element stresses, averaged into the points of a vibmap model."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LINE = 3
SHELL_TYPES = {3: 5, 4: 9}  # VTK's, by the number of corners
SOLID_TYPES = {4: 10, 5: 14, 6: 13, 8: 12}
SAME_SIDE = 0.9  # the cosine above which two shell faces at a node are averaged
_PAIRS = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])


class Refusal(Exception):
    """The file cannot be imported; the message says why and what to do."""


def unit(vector: Array) -> Array:
    return np.asarray(vector / np.linalg.norm(vector))


def to_global(stress: Array, axes: Array) -> Array:
    """Stresses (..., 6) from the frame whose axes are the rows of `axes`."""
    tensor = stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    return np.asarray((axes.T @ tensor @ axes)[..., _PAIRS[0], _PAIRS[1]])


@dataclass
class Point:
    node: int
    face: int
    xyz: Array
    outward: Array | None  # of a shell's face
    total: Array  # (modes, 6)
    count: int = 0


@dataclass
class Model:
    """Everything is in the solver's normalisation; `scale` takes each mode to unit modal mass."""

    frequencies: Array
    scale: Array
    position: dict[int, Array]
    displacement: dict[int, Array] = field(default_factory=dict)  # (modes, 3) by node
    participation: Array | None = None  # already for unit modal mass
    modulus: float = 0  # the largest of the materials', from which the units are guessed
    points: list[Point] = field(default_factory=list)
    cells: list[tuple[int, list[int]]] = field(default_factory=list)
    regions: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    _at_node: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _new_point(self, node: int, solid: bool, outward: Array | None, offset: float) -> int:
        face = (
            0 if solid else 1 + max((self.points[i].face for i in self._at_node[node]), default=0)
        )
        xyz = self.position[node] + (0 if outward is None else offset * outward)
        self.points.append(Point(node, face, xyz, outward, np.zeros((len(self.frequencies), 6))))
        self._at_node[node].append(len(self.points) - 1)
        return len(self.points) - 1

    def _shared_point(self, node: int, outward: Array | None, offset: float) -> int:
        """Faces are matched by the way they look, so a flipped element cannot cancel bending."""
        for index in self._at_node[node]:
            point = self.points[index]
            if outward is None and point.face == 0:
                return index
            both = outward is not None and point.outward is not None
            if both and np.vdot(np.asarray(outward), np.asarray(point.outward)) > SAME_SIDE:
                return index
        return self._new_point(node, outward is None, outward, offset)

    def _add(self, kind: int, indices: list[int], stress: Array, material: object) -> None:
        for corner, index in enumerate(indices):
            self.points[index].total += stress[:, corner]
            self.points[index].count += 1
        self.cells.append((kind, indices))
        self.regions[f"MAT{material}"].update(indices)

    def add_solid(self, corners: Sequence[int], stress: Array, material: object) -> None:
        """`stress` is (modes, corners, 6), in global axes. A corner may be repeated."""
        indices = [self._shared_point(node, None, 0) for node in corners]
        self._add(SOLID_TYPES[len(corners)], indices, stress, material)

    def add_shell(
        self, corners: Sequence[int], faces: Array, material: object, depths: Sequence[float]
    ) -> None:
        """`faces` is (modes, 2, corners, 6), the lower face first, each at its depth."""
        xyz = [self.position[node] for node in corners]
        normal = unit(np.cross(xyz[2] - xyz[0], xyz[-1] - xyz[1]))
        for side, sign in enumerate((-1, 1)):
            indices = [self._shared_point(n, sign * normal, sign * depths[side]) for n in corners]
            self._add(SHELL_TYPES[len(corners)], indices, faces[:, side], material)

    def add_fibre(self, ends: Sequence[int], stress: Array, material: object) -> None:
        """A recovery point of a beam, (modes, 2, 6), which is averaged with no other."""
        self._add(LINE, [self._new_point(node, False, None, 0) for node in ends], stress, material)

    def set_reactions(self, total: Array) -> None:
        """From each mode's total force on the supports, (modes, 3) in global axes."""
        eigenvalues = np.maximum((2 * np.pi * self.frequencies) ** 2, 1e-300)
        self.participation = -total * (self.scale / eigenvalues)[:, None]
        self.note("Participation factors come from the reactions, which must cover every support.")
