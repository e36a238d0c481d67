"""Ansys .rst files, through ansys-mapdl-reader."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .model import Array, Model, Refusal, to_global

MODAL = 2  # an analysis type
SOLIDS = {45: 8, 95: 8, 185: 8, 186: 8, 92: 4, 187: 4, 285: 4}  # corners
SHELLS = (181, 281)
FIRST_NODE = 10  # in an element's record


def euler_axes(degrees: Array) -> Array:
    """Ansys turns a frame about z, then its new x, then its new y. The axes are the rows."""
    axes = np.eye(3)
    for angle, (a, b) in zip(np.radians(degrees[:3]), ((0, 1), (1, 2), (2, 0)), strict=True):
        c, s = np.cos(angle), np.sin(angle)
        axes[[a, b]] = c * axes[a] + s * axes[b], c * axes[b] - s * axes[a]
    return axes


def read_listing(path: Path, frequencies: Array) -> Array:
    """The participation factors that the solver printed, checked against the modes."""
    raw = path.read_bytes()
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1")
    factors = np.full((len(frequencies), 3), np.nan)
    axis = -1
    for number, line in enumerate(text.splitlines(), 1):
        if heading := re.search(r"PARTICIPATION FACTOR CALCULATION[ *]+(\w+)", line, re.I):
            axis = {"X": 0, "Y": 1, "Z": 2}.get(heading[1].upper(), -1)
        elif line.strip().lower().startswith("sum"):
            axis = -1
        elif axis >= 0 and (row := re.match(r"\s*(\d+)((?:\s+[-+.\dEe]+){3})", line)):
            mode, (frequency, _, factor) = int(row[1]) - 1, map(float, row[2].split())
            if not 0 <= mode < len(frequencies):
                continue
            if abs(frequency - frequencies[mode]) > 1e-4 * frequencies[mode] + 1e-6:
                raise Refusal(
                    f"{path}:{number}: {frequency} Hz is not mode {mode + 1}'s "
                    f"{frequencies[mode]:.6g} Hz; give the listing of the same run"
                )
            factors[mode, axis] = factor
    if np.isnan(factors).any():
        raise Refusal(f"{path} lacks some modes' factors in X, Y or Z; give the whole solve.out")
    return factors


def _records(rst: Any, mode: int, name: str) -> dict[int, Any]:
    numbers, records, _ = rst.element_solution_data(mode, name)
    return dict(zip(numbers.tolist(), records, strict=True))


def shell_faces(local: list[Any], angles: Any, lower: Array) -> Array | None:
    """Both faces in global axes, from each mode's raw record.

    The reader turns only the lower face reliably, so the record is turned here, and kept only if
    its lower face then agrees with the reader's.
    """
    if any(record is None or len(record) not in (48, 72) for record in local):
        return None
    axes = np.eye(3) if angles is None or len(angles) < 3 else euler_axes(angles)
    faces = to_global(np.array(local, float).reshape(len(local), -1, 4, 6)[:, :2], axes)
    return faces if np.abs(faces[:, 0] - lower).max() <= 1e-3 * np.abs(faces).max() else None


def _add_elements(rst: Any, model: Model) -> None:
    modes = range(len(model.frequencies))
    kinds = dict(rst.mesh.ekey.tolist())
    records = dict(zip(rst.mesh.enum.tolist(), rst.mesh.elem, strict=True))
    results = [rst.element_stress(mode) for mode in modes]
    has_shells = any(kind in SHELLS for kind in kinds.values())
    raw = [_records(rst, mode, "ENS") for mode in modes] if has_shells else []
    angles = _records(rst, 0, "EUL") if has_shells and rst.available_results["EUL"] else {}
    for row, number in enumerate(results[0][0].tolist()):
        material, kind = records[number][0], kinds[records[number][1]]
        count = SOLIDS.get(kind, 4)
        corners = records[number][FIRST_NODE : FIRST_NODE + count].tolist()
        stress = np.array([result[1][row][:count] for result in results], float)
        if kind not in (*SOLIDS, *SHELLS):
            model.skipped[f"elements of type {kind}: their stresses are not converted"] += 1
        elif stress.shape[1] < count or not np.isfinite(stress).all():
            model.skipped[f"elements of type {kind}: no stress in the file"] += 1
        elif kind in SOLIDS:
            model.add_solid(corners, stress, material)
        elif (faces := shell_faces([r[number] for r in raw], angles.get(number), stress)) is None:
            model.skipped[f"elements of type {kind}: both faces could not be recovered"] += 1
        else:
            model.add_shell(corners, faces, material, (0, 0))
            model.note("A layered shell gives its outer faces only.")
    if middle := rst.mesh.n_node - len({point.node for point in model.points}):
        model.note(f"{middle} mid-side or other nodes have no stress in the file.")


def _total_reaction(rst: Any, mode: int) -> Array:
    forces, nodes, freedoms = rst.nodal_reaction_forces(mode)
    names = rst.result_dof(mode)
    angles = dict(zip(rst.mesh.nnum.tolist(), rst.mesh.node_angles, strict=True))
    total = np.zeros(3)
    for force, node, freedom in zip(forces, nodes, freedoms, strict=True):
        if (name := names[freedom - 1]) in ("UX", "UY", "UZ"):
            total += force * euler_axes(angles[node])["XYZ".index(name[1])]
    return total


def read(path: Path, listing: Path | None = None) -> Model:
    from ansys.mapdl.reader import read_binary

    rst = read_binary(str(path))
    header = rst._resultheader
    if header["kan"] != MODAL:
        raise Refusal("it is not from a modal analysis; solve with ANTYPE,MODAL")
    if header.get("nSector", 1) > 1:
        raise Refusal("it uses cyclic symmetry; solve the whole structure")
    if not rst.available_results["ENS"]:
        raise Refusal("the modes have no stress; solve with MXPAND,,,,YES and OUTRES,STRS,ALL")
    frequencies = np.array(rst.time_values, float)
    modes = range(len(frequencies))
    nodes = rst.nodal_solution(0)[0].tolist()
    shapes = np.array([rst.nodal_solution(mode)[1][:, :3] for mode in modes])
    if np.allclose([np.nanmax(np.abs(rst.nodal_solution(m, True)[1])) for m in modes], 1):
        raise Refusal("the modes are normalised to unity; solve with MODOPT's Nrmkey OFF")
    position = dict(zip(rst.mesh.nnum.tolist(), rst.mesh.nodes, strict=True))
    model = Model(frequencies, np.ones(len(frequencies)), position)
    model.displacement = dict(zip(nodes, shapes.swapaxes(0, 1), strict=True))
    model.modulus = max((np.max(m.get("EX", 0)) for m in rst.materials.values()), default=0)
    _add_elements(rst, model)
    if listing:
        model.participation = read_listing(listing, frequencies)
    elif rst.available_results["RF"]:
        model.set_reactions(np.array([_total_reaction(rst, mode) for mode in modes]))
    else:
        model.note("There are no participation factors; pass --listing, or use OUTRES,RSOL,ALL.")
    return model
