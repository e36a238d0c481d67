"""What the tests share: the program, jobs, and CalculiX decks."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

from deck import Nodes, listed, material_cards

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ["VIBMAP_HOME"]) / "bin/vibmap"
PLATE = ROOT / "samples/plate/job.yaml"
STEEL = {"fatigue_limit": 252, "torsion_limit": 160, "tensile_strength": 340}


def command(*words, status=0, launcher=(), **options):
    done = subprocess.run(
        [*launcher, PROGRAM, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def job_for(path, **keys):
    return {
        "units": "mm-t-s",
        "model": {"calculix": str(path), "damping": 0.02},
        "load": [{"base": "z", "unit": "g^2/Hz", "psd": [[20, 1], [2000, 1]]}],
        "duration": 60,
        "material": STEEL,
    } | keys


def save(folder, job):
    path = folder / "job.yaml"
    path.write_text(json.dumps(job))
    return path


def line_at(frequency, **action):
    """A load of unit mean square in a band so narrow that it acts as one sine."""
    band = [[frequency * (1 + side * 1e-5), 1 / (2e-5 * frequency)] for side in (-1, 1)]
    return [action | {"psd": band}]


def von_mises(stress):
    """The amplitude of complex stresses (..., 6)."""
    normal = np.abs(stress[..., :3] - stress[..., [1, 2, 0]]) ** 2
    return np.sqrt(normal.sum(-1) / 2 + 3 * (np.abs(stress[..., 3:]) ** 2).sum(-1))


def assert_close(ours, expected, tolerance):
    assert np.abs(expected).max() > 0
    assert np.abs(ours - expected).max() <= tolerance * np.abs(expected).max()


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
SIDES = [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
TRIANGLE = [(0, 0), (1, 0), (0, 1)]
TRIANGLE_SIDES = [(0.5, 0), (0.5, 0.5), (0, 0.5)]


def prism(corners, sides=()):
    places = [(*p, z) for ring in (corners, sides) for z in (0, 1) for p in ring]
    return places + [(*p, 0.5) for p in corners if sides]


TETRAHEDRON = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
SHAPES = {
    "C3D10": TETRAHEDRON
    + [(*p, 0) for p in TRIANGLE_SIDES]
    + [(x / 2, y / 2, 0.5) for x, y in TRIANGLE],
    "C3D6": prism(TRIANGLE),
    "C3D15": prism(TRIANGLE, TRIANGLE_SIDES),
    "C3D8": prism(SQUARE),
    "C3D20": prism(SQUARE, SIDES),
    "S4": [(*p, 0) for p in SQUARE],
    "S8": [(*p, 0) for p in SQUARE + SIDES],
}


def block(element="C3D20", size=(120, 12, 5), cells=(12, 1), materials=("STEEL",)):
    """The cards of a steel block or sheet that is clamped at x = 0, and the node at each place."""
    nodes = Nodes()
    shape = SHAPES[element.rstrip("IR")]
    cards = []
    for i, j in np.ndindex(*cells):
        places = [
            ((i + x) * size[0] / cells[0], (j + y) * size[1] / cells[1], z * size[2])
            for x, y, z in shape
        ]
        cards.append(f"*ELEMENT,TYPE={element},ELSET={materials[i * len(materials) // cells[0]]}")
        cards.append(listed([1 + i * cells[1] + j, *(nodes.at(*place) for place in places)]))
    cards = [*nodes.cards(), *cards, *nodes.set_cards("CLAMPED", lambda place: place[0] == 0)]
    for name in materials:
        cards += material_cards(name, 210000, 0.3, 7.85e-9)
        section = f"SECTION,ELSET={name},MATERIAL={name}"
        cards += [f"*SHELL {section}", str(size[2])] if element[0] == "S" else [f"*SOLID {section}"]
    return [*cards, "*BOUNDARY", f"CLAMPED,1,{6 if element[0] == 'S' else 3}"], nodes


def modal_step(*output, modes=8, step="*STEP"):
    return [step, "*FREQUENCY,STORAGE=YES", str(modes), *(output or ["*EL FILE", "S"]), "*END STEP"]


def solve(folder, cards, name="model"):
    (folder / f"{name}.inp").write_text("\n".join(cards) + "\n")
    subprocess.run(["ccx", name], cwd=folder, capture_output=True, check=True)
    return folder / f"{name}.frd"


def frd_blocks(path, name):
    """Each ASCII block of that name, as its step's value and its rows by node."""
    found, rows, value = [], None, None
    for line in path.read_text().splitlines():
        if line.startswith("  100C"):
            value = float(line[12:24])
        elif line.startswith(" -4"):
            rows = {} if line[5:13].strip() == name else None
            found += [] if rows is None else [(value, rows)]
        elif line.startswith(" -1") and rows is not None:
            rows[int(line[3:13])] = [float(line[i : i + 12]) for i in range(13, len(line), 12)]
    return found
