"""Models that CalculiX solves during the test, against CalculiX's own answers."""

import re
import shutil

import numpy as np
import pytest

import vibmap
from support import (
    STEEL,
    assert_close,
    block,
    command,
    frd_blocks,
    job_for,
    line_at,
    modal_step,
    save,
    solve,
    von_mises,
)

GRAVITY = {"base": "z", "unit": "(mm/s^2)^2/Hz"}
REACTIONS = ["*EL FILE", "S", "*NODE PRINT,NSET=CLAMPED,TOTALS=ONLY", "RF"]


def steady_state(*load):
    damping = ["*MODAL DAMPING", "1,8,0.02"]
    return [
        "*STEP",
        "*STEADY STATE DYNAMICS",
        "20.,2500.,3,2.",
        *damping,
        *load,
        "*EL FILE",
        "S",
        "*END STEP",
    ]


def assert_steady_state(path, action, tolerance):
    responses = frd_blocks(path, "STRESS")[8:]
    assert len(responses) >= 7
    for (frequency, real), (_, imaginary) in zip(
        responses, frd_blocks(path, "STRESSI"), strict=True
    ):
        result = vibmap.run(job_for(path, load=line_at(frequency, **action)))
        expected = von_mises(
            np.array([np.add(real[i], 1j * np.array(imaginary[i])) for i in result.ids])
        )
        assert_close(result["von_mises_rms"], expected, tolerance)


@pytest.mark.parametrize(
    ("element", "output", "tolerance"), [("C3D20", [], 3e-3), ("C3D8I", REACTIONS, 2e-2)]
)
def test_base_acceleration_matches_the_steady_state_under_gravity(
    tmp_path, element, output, tolerance
):
    load = steady_state("*DLOAD", "STEEL,GRAV,1.,0.,0.,-1.")
    path = solve(tmp_path, block(element, cells=(16, 1))[0] + modal_step(*output) + load)
    assert_steady_state(path, GRAVITY, tolerance)


def test_force_matches_the_steady_state(tmp_path):
    cards, nodes = block()
    tip = nodes.at(120, 12, 5)
    load = steady_state("*CLOAD", f"{tip},2,0.6", f"{tip},3,0.8")
    path = solve(tmp_path, cards + modal_step("*NODE FILE", "U", "*EL FILE", "S") + load)
    assert_steady_state(path, {"force": {"node": tip, "direction": [0, 3, 4]}}, 1e-4)


def test_every_form_of_the_file_gives_one_map(tmp_path):
    cards = block()[0]
    text = solve(tmp_path, cards + modal_step())
    expected = vibmap.run(job_for(text))["matsubara"]
    forms = [
        solve(tmp_path, cards + modal_step("*ELEMENT OUTPUT", "S"), "binary"),
        solve(
            tmp_path,
            cards + modal_step("*NODE OUTPUT,DOUBLE", "U", "*ELEMENT OUTPUT", "S,NOE"),
            "double",
        ),
    ]

    def windows(line):
        line = (
            re.sub(r" ?(-?\d\.\d{5}E[-+])(\d\d)", r"\g<1>0\2", line)
            if line.startswith(" -1")
            else line
        )
        return line + "\r\n"

    held = []

    def short(line):
        if re.match(r"    [23]C|  100C", line):
            return line.rstrip()[:-1] + "0\n"
        if line.startswith(" -2"):
            held.extend(f"{int(node):5}" for node in line.split()[1:])
            return (
                "" if len(held) % 20 else f" -2{''.join(held[-20:-5])}\n -2{''.join(held[-5:])}\n"
            )
        return (line[:3] + line[8:] if line.startswith(" -1") else line) + "\n"

    for rewrite in (windows, short):
        forms.append(tmp_path / f"{rewrite.__name__}.frd")
        forms[-1].write_bytes("".join(map(rewrite, text.read_text().splitlines())).encode())
        shutil.copy(text.with_suffix(".dat"), forms[-1].with_suffix(".dat"))
    for path in forms:
        assert_close(vibmap.run(job_for(path))["matsubara"], expected, 1e-4)


@pytest.mark.parametrize(
    ("element", "output", "cause"),
    [
        ("C3D8I", [], "three times too large"),
        ("S4", [], "three times too large"),
        ("S4R", [], "lose the bending stress"),
        ("S8R", ["*EL FILE,OUTPUT=2D", "S"], "erases their bending stress"),
        ("C3D20", ["*NODE FILE", "U"], "modes have no stress"),
    ],
)
def test_traps_are_refused(tmp_path, element, output, cause):
    path = solve(tmp_path, block(element)[0] + modal_step(*output))
    with pytest.raises(vibmap.InputError, match=cause):
        vibmap.run(job_for(path))


def test_without_the_deck_the_traps_are_named(tmp_path):
    solid = solve(tmp_path, block("C3D8I")[0] + modal_step(), "solid")
    flat = solve(tmp_path, block("S8R")[0] + modal_step("*EL FILE,OUTPUT=2D", "S"), "flat")
    for path in (solid, flat):
        path.with_suffix(".inp").unlink()
    assert any("could not be checked" in text for text in vibmap.run(job_for(solid)).warnings)
    with pytest.raises(vibmap.InputError, match="OUTPUT=2D"):
        vibmap.run(job_for(flat))


def test_a_static_step_gives_the_mean_stress(tmp_path):
    preload = [
        "*STEP",
        "*STATIC",
        "*DLOAD",
        "STEEL,GRAV,1e7,1.,0.,0.",
        "*EL FILE",
        "S",
        "*END STEP",
    ]
    path = solve(tmp_path, block()[0] + preload + modal_step(step="*STEP,PERTURBATION"))
    job = job_for(path, criteria=["sines"])
    plain, loaded = vibmap.run(job), vibmap.run(job | {"mean_stress": {"step": 1}})
    static = frd_blocks(path, "STRESS")[0][1]
    pressure = np.array([np.mean(static[i][:3]) for i in plain.ids])
    alpha = 3 * 160 * (340 + 252) / (252 * 340) - np.sqrt(6)
    assert_close(loaded["sines"] - plain["sines"], alpha * pressure / 160, 1e-3)


def test_elements_average_their_stresses_and_keep_their_materials(tmp_path):
    cards = block("C3D8", cells=(6, 2), materials=("ROOT", "TIP"))[0]
    path = solve(tmp_path, cards + modal_step(modes=1))
    job = job_for(path, materials={"ROOT": STEEL})
    del job["material"]
    nodes, elements = vibmap.run(job), vibmap.run(job | {"at": "elements"})
    assert (len(nodes.ids), list(elements.ids)) == (4 * 3 * 2, [1, 2, 3, 4, 5, 6])
    shape = frd_blocks(path, "STRESS")[0][1]
    gain = nodes["von_mises_rms"][0] / von_mises(np.array(shape[nodes.ids[0]]))
    # The elements span the thickness, so each takes the mean of its upper or its lower face.
    rows = [
        cards[i + 1].split(",")[1:5] for i, card in enumerate(cards) if card.startswith("*ELEMENT,")
    ]
    means = np.array([np.mean([shape[int(node)] for node in row], axis=0) for row in rows[:6]])
    assert_close(elements["von_mises_rms"], gain * von_mises(means), 1e-4)


def test_effective_mass_and_a_band_past_the_modes(tmp_path):
    result = vibmap.run(job_for(solve(tmp_path, block()[0] + modal_step(modes=1))))
    # A cantilever's first mode carries 61.3% of its mass.
    assert result.summary["effective_mass"]["z"]["captured"] == pytest.approx(
        0.613 * 120 * 12 * 5 * 7.85e-9, rel=0.01
    )
    assert any("highest mode" in text for text in result.warnings)


def test_damaged_files_name_the_place(tmp_path):
    path = solve(tmp_path, block()[0] + modal_step())
    whole = path.read_text()
    last = whole.rindex("\n -1", 0, whole.rindex("ERROR")) + 14
    for text in (whole[: len(whole) // 2], whole[:last] + "         NaN" + whole[last + 12 :]):
        path.write_text(text)
        done = command("run", save(tmp_path, job_for(path)), "-o", "out", status=2)
        assert re.search(r"model\.frd:\d+", done.stderr), done.stderr
    path.write_text(whole)
    other = solve(tmp_path, block(size=(121, 12, 5))[0] + modal_step(), "other")
    shutil.copy(other.with_suffix(".dat"), path.with_suffix(".dat"))
    assert "another run" in command("run", "job.yaml", "-o", "out", status=2).stderr


def test_an_unsymmetric_problem_is_named(tmp_path):
    path = solve(tmp_path, block()[0] + modal_step(modes=2))
    table = path.with_suffix(".dat")
    # CalculiX then prints the same table without its column of eigenvalues.
    table.write_text(re.sub(r"(?m)^( +\d)   \S+((?:   \S+){3})$", r"\1\2", table.read_text()))
    with pytest.raises(vibmap.InputError, match="unsymmetric"):
        vibmap.run(job_for(path))


@pytest.mark.parametrize("name", ["largerot7", "sens_modalstress"])
def test_public_results_map(public, name):
    load = [GRAVITY | {"psd": [[20, 1], [1e6, 1]]}]
    values = vibmap.run(job_for(public / f"frd/{name}.frd", load=load))["matsubara"]
    assert np.isfinite(values).all()
    assert values.max() > 0


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("boxprofile", "modes have no stress"),
        ("boxprofile_binary", "modes have no stress"),
        ("greencyc1", "cyclic symmetry"),
        ("box_frequency", "frequencies differ"),
        ("C3D20", r"C3D20\.dat"),
    ],
)
def test_public_results_are_refused_for_their_cause(public, name, cause):
    with pytest.raises(vibmap.InputError, match=cause):
        vibmap.run(job_for(public / f"frd/{name}.frd"))
    assert "nodes" in vibmap.info(public / f"frd/{name}.frd")
