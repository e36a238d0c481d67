"""Nastran .op2 files, through pyNastran."""

import contextlib
import io
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from .model import Array, Model, Refusal, to_global, unit

SOLIDS = {"ctetra": 4, "cpyram": 5, "cpenta": 6, "chexa": 8}  # corners
SHELLS = ("ctria3", "cquad4")
BEAMS = ("cbar", "cbeam", "crod")
NORMAL_MODES = 2  # an analysis code


def _axes(system: Any, xyz: Array) -> Array:
    """A coordinate system's directions at a place, as rows in the basic system."""
    axes = np.asarray(system.beta())
    if system.type.endswith("R"):
        return axes
    x, y, z = axes @ (xyz - system.origin)
    angle = np.arctan2(y, x)
    around = np.array([-np.sin(angle), np.cos(angle), 0])
    if system.type.endswith("C"):
        return np.asarray(np.array([np.cross(around, [0, 0, 1]), around, [0, 0, 1]]) @ axes)
    radial = unit(np.array([x, y, z]))
    return np.asarray(np.array([radial, np.cross(around, radial), around]) @ axes)


def _vectors(op2: Any, model: Model, table: Any) -> dict[int, Array]:
    """Translations by node, turned from each node's output system into the basic one."""
    return {
        int(node): table.data[:, row, :3] @ _axes(op2.nodes[node].cd_ref, model.position[node])
        for row, node in enumerate(table.node_gridtype[:, 0])
        if node in model.position
    }


def _material(element: Any) -> object:
    return next((mid for mid in getattr(element.pid_ref, "material_ids", []) if mid), None) or (
        element.pid_ref.Mid()
    )


def _rows_by_element(table: Any) -> dict[int, dict[int, list[int]]]:
    """Each element's rows, by node; node 0 is its centre."""
    rows: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (element, node) in enumerate(table.element_node.tolist()):
        rows[element][node].append(row)
    return rows


def _corner_rows(model: Model, element: Any, count: int, rows: dict[int, list[int]]) -> list[Any]:
    if any(node not in rows for node in element.node_ids[:count]):
        model.note(f"{element.type} stresses are those of the centres, and read low at peaks.")
    if any(element.node_ids[count:]):
        model.note(f"The mid-side nodes of {element.type} elements have no stress in the file.")
    return [rows.get(node) or rows[0] for node in element.node_ids[:count]]


def _add_solids(op2: Any, model: Model, table: Any, count: int) -> set[int]:
    systems = dict(table.element_cid.tolist())
    done = set()
    for number, rows in _rows_by_element(table).items():
        element = op2.elements.get(number)
        if element is None or systems[number] not in op2.coords:
            continue
        corners = element.node_ids[:count]
        stress = [
            to_global(
                table.data[:, at[0], :6], _axes(op2.coords[systems[number]], model.position[n])
            )
            for n, at in zip(corners, _corner_rows(model, element, count, rows), strict=True)
        ]
        model.add_solid(corners, np.stack(stress, axis=1), _material(element))
        done.add(number)
    return done


def shell_axes(xyz: list[Array]) -> Array:
    """A triangle's x follows its first side; a quadrilateral's bisects its diagonals."""
    normal = unit(np.cross(xyz[2] - xyz[0], xyz[-1] - xyz[1]))
    x = unit(xyz[1] - xyz[0] if len(xyz) == 3 else unit(xyz[2] - xyz[0]) + unit(xyz[1] - xyz[3]))
    return np.array([x, np.cross(normal, x), normal])


def _add_shells(op2: Any, model: Model, table: Any) -> set[int]:
    done = set()
    for number, rows in _rows_by_element(table).items():
        if number not in op2.elements:
            continue
        element = op2.elements[number]
        corners = element.node_ids
        values = table.data[:, np.transpose(_corner_rows(model, element, len(corners), rows))]
        if values[0, 0, 0, 0] > values[0, 1, 0, 0]:
            values = values[:, ::-1]
        local = np.zeros((*values.shape[:3], 6))
        local[..., [0, 1, 3]] = values[..., 1:4]
        faces = to_global(local, shell_axes([model.position[node] for node in corners]))
        model.add_shell(corners, faces, _material(element), values[0, :, 0, 0].tolist())
        done.add(number)
    return done


def _fibres(kind: str, table: Any) -> dict[int, Array]:
    """Each element's (modes, recovery points, ends, 6), with x along it."""
    found = {}
    stations = _rows_by_element(table) if kind == "cbeam" else {}
    for row, number in enumerate(stations or table.element.tolist()):
        local = np.zeros((len(table.data), 1 if kind == "crod" else 4, 2, 6))
        if kind == "cbeam":
            rows = sorted(sum(stations[number].values(), []), key=lambda r: table.xxb[r])
            local[..., 0] = table.data[:, [rows[0], rows[-1]], :4].swapaxes(1, 2)
        elif kind == "cbar":
            values = table.data[:, row]
            local[..., 0] = values[:, [[0, 8], [1, 9], [2, 10], [3, 11]]] + values[:, 4, None, None]
        else:
            local[..., [0, 3]] = table.data[:, row, [0, 2]][:, None, None]
        found[number] = local
    return found


def _add_beams(op2: Any, model: Model, table: Any, kind: str) -> set[int]:
    fibres = {n: local for n, local in _fibres(kind, table).items() if n in op2.elements}
    for number, local in fibres.items():
        element = op2.elements[number]
        first, second = (model.position[node] for node in element.node_ids)
        along = unit(second - first)
        across = unit(np.cross(along, np.eye(3)[np.argmin(np.abs(along))]))
        stress = to_global(local, np.array([along, across, np.cross(along, across)]))
        for point in range(stress.shape[1]):
            model.add_fibre(element.node_ids, stress[:, point], _material(element))
    if kind != "crod":
        model.note(f"{kind.upper()} stresses are at the ends, without shear or torsion.")
    return set(fibres)


def _modal_scale(op2: Any, eigenvalues: Array, shapes: Any) -> tuple[Array, str | None]:
    for table in op2.eigenvalues.values():
        rows = [np.flatnonzero(table.mode == mode) for mode in shapes.modes]
        if all(len(row) for row in rows):
            at = [row[0] for row in rows]
            if np.allclose(table.eigenvalues[at], eigenvalues, rtol=1e-4):
                return 1 / np.sqrt(table.generalized_mass[at].astype(float)), None
    norms = {method.norm or "MASS" for method in op2.methods.values()}
    if norms - {"MASS"} or (shapes and np.allclose(np.abs(shapes.data).max(axis=(1, 2)), 1)):
        raise Refusal("the modes are not of unit mass and have no eigenvalue table; set NORM=MASS")
    return np.ones(len(eigenvalues)), "There is no eigenvalue table; unit modal mass is assumed."


def _modal_tables(op2: Any, subcase: int | None) -> dict[str, Any]:
    """The tables of one subcase of normal modes, by name."""
    found: dict[int, dict[str, Any]] = defaultdict(dict)
    for name in op2.get_table_types():
        if name.startswith("stress.") or name in ("eigenvectors", "spc_forces"):
            for table in op2.get_result(name).values():
                if table.analysis_code == NORMAL_MODES:
                    found[table.isubcase][name.removeprefix("stress.")] = table
    if not found:
        raise Refusal("it holds no normal modes; run SOL 103 with STRESS(PLOT,CORNER)=ALL")
    if (subcase is None and len(found) > 1) or (subcase is not None and subcase not in found):
        raise Refusal(f"it holds modes in subcases {sorted(found)}; choose one with --subcase")
    return found[next(iter(found)) if subcase is None else subcase]


def _load(path: Path) -> Any:
    from pyNastran.op2.op2 import read_op2

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return read_op2(str(path), load_geometry=True, build_dataframe=False, debug=None)


def _add_elements(op2: Any, model: Model, tables: dict[str, Any]) -> None:
    done: set[int] = set()
    for name, table in tables.items():
        kind = name.removesuffix("_stress")
        if kind in SOLIDS:
            done |= _add_solids(op2, model, table, SOLIDS[kind])
        elif kind in SHELLS:
            done |= _add_shells(op2, model, table)
        elif kind in BEAMS:
            done |= _add_beams(op2, model, table, kind)
    for number, element in op2.elements.items():
        if number in done:
            continue
        kind = element.type.lower()
        reason = "their stresses are not converted"
        if "COMP" in getattr(getattr(element, "pid_ref", None), "type", ""):
            reason = "composite layers are not converted"
        elif kind in (*SOLIDS, *SHELLS, *BEAMS):
            reason = "no stress in the file" + (", or in element axes" if kind in SOLIDS else "")
        model.skipped[f"{element.type} elements: {reason}"] += 1


def read(path: Path, subcase: int | None = None, reactions: bool = False) -> Model:
    op2 = _load(path)
    tables = _modal_tables(op2, subcase)
    first = tables.get("eigenvectors") or next(iter(tables.values()))
    if any(list(table.modes) != list(first.modes) for table in tables.values()):
        raise Refusal("its tables cover different modes; request the same modes for every output")
    if not op2.nodes:
        raise Refusal("it holds no geometry; solve with PARAM,POST,-1 and PARAM,OGEOM,YES")
    eigenvalues = np.array(first.eigns, float)
    if eigenvalues.min() < -1e-6 * max(eigenvalues.max(), 1):
        raise Refusal("a mode has a negative eigenvalue; check the supports and any preload")
    scale, assumption = _modal_scale(op2, eigenvalues, first)
    frequencies = np.sqrt(np.maximum(eigenvalues, 0)) / (2 * np.pi)
    model = Model(frequencies, scale, {n: node.get_position() for n, node in op2.nodes.items()})
    model.notes += [assumption] if assumption else []
    model.modulus = max((getattr(m, "e", 0) or 0 for m in op2.materials.values()), default=0)
    _add_elements(op2, model, tables)
    if "eigenvectors" in tables:
        model.displacement = _vectors(op2, model, tables["eigenvectors"])
    factors = op2.matrices.get("MPFACS")
    # The factors scale inversely to the modes. Where they do not fit them, the reactions serve.
    if factors is not None and not reactions and factors.data.shape[1] == len(scale):
        dense = factors.data.toarray() if hasattr(factors.data, "toarray") else factors.data
        model.participation = np.asarray(dense[:3].T / scale[:, None])
    elif "spc_forces" in tables:
        forces = _vectors(op2, model, tables["spc_forces"])
        model.set_reactions(np.sum(list(forces.values()), axis=0, dtype=float))
    else:
        model.note("There are no participation factors; request MEFFMASS or SPCFORCES=ALL.")
    return model
