"""The sandwich plate against its unreduced solution, and the bare one against CalculiX."""

import meshio
import numpy as np
import pytest

import vibmap
from direct_plate import DirectPlate, fractional_modulus, treated_plate
from support import assert_close, block, job_for, line_at, modal_step, solve

WLF = {"c1": 9, "c2": 140, "reference": 20, "range": [-30, 100]}


@pytest.mark.parametrize("temperature", [-25, 20, 90])
def test_the_reduced_plate_matches_the_direct_one(temperature):
    plate = treated_plate([350, 250], [14, 10])
    plate["core"]["shift"] = {"wlf": WLF}
    frequencies = np.geomspace(10, 600, 25)
    loads = [line_at(f, force={"node": 51, "direction": "z"})[0]["psd"] for f in frequencies]
    job = job_for("", model={"sandwich_plate": plate, "temperature": temperature})
    job["load"] = line_at(100, force={"node": 51, "direction": "z"})
    vibmap.sweep(
        job | {"sweep": {"grid": {"load.0.psd": loads}, "maps": True}, "outputs": ["npy"]}, "out"
    )
    shift = 10 ** (-WLF["c1"] * (temperature - 20) / (WLF["c2"] + temperature - 20))
    direct = DirectPlate(plate)
    for case, f in enumerate(frequencies, 1):
        expected = direct.von_mises(51, f, fractional_modulus(f * shift), banded=True)
        assert_close(np.load(f"out/cases/{case}/fields/von_mises_rms.npy"), expected, 0.01)


def test_the_bare_plate_matches_calculix(tmp_path):
    path = solve(tmp_path, block("S8R", (150, 100, 1), (24, 16))[0] + modal_step(modes=6))
    load = [{"base": "z", "unit": "g^2/Hz", "psd": [[10, 0.1], [400, 0.1]]}]
    plate = {
        "size": [150, 100],
        "elements": [24, 16],
        "edges": {"x0": "clamped", "x1": "free", "y0": "free", "y1": "free"},
        "base": {"thickness": 1, "modulus": 210000, "poisson": 0.3, "density": 7.85e-9},
    }
    theirs = vibmap.run(job_for(path, load=load), "theirs")
    ours = vibmap.run(
        job_for("", model={"sandwich_plate": plate, "damping": 0.02}, load=load), "ours"
    )
    for a, b in zip(ours.summary["modes"][:4], theirs.summary["modes"], strict=False):
        assert a["frequency"] == pytest.approx(b["frequency"], rel=0.01)

    # CalculiX's own stresses oscillate over the three elements next to a clamped edge.
    def along_the_middle(folder):
        mesh = meshio.read(f"{folder}/map.vtu")
        places = [
            np.linalg.norm(mesh.points - (x, 50, 1), axis=1).argmin()
            for x in np.arange(25, 151, 12.5)
        ]
        return mesh.point_data["von_mises_rms"][places]

    assert_close(along_the_middle("ours"), along_the_middle("theirs"), 0.005)
