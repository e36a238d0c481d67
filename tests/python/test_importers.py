"""vibmap-import, on files that Nastran and Ansys wrote."""

from pathlib import Path

import numpy as np
import pytest
from ansys.mapdl.reader import examples, read_binary

import vibmap
from support import assert_close, von_mises
from vibmap.importer import ansys, cli, model


@pytest.fixture
def read_op2():
    return pytest.importorskip("pyNastran.op2.op2").read_op2


def imported(path, *options, folder="model"):
    assert cli.main([str(path), "-o", folder, *options]) == 0
    arrays = {file.stem: np.load(file) for file in Path(folder).glob("*.npy")}
    load = {"load.0.psd": [[1, 1], [2 * arrays["frequencies"].max(), 1]]}
    assert vibmap.run(f"{folder}/job.yaml", "out", set=load)["matsubara"].max() > 0
    return arrays


def assert_matches_the_reader(path, arrays):
    rst = read_binary(str(path))
    np.testing.assert_allclose(arrays["frequencies"], rst.time_values)
    for mode in range(len(rst.time_values)):
        nodes, stress = rst.nodal_stress(mode)
        assert sorted(arrays["ids"]) == list(nodes[np.isfinite(stress[:, 0])])
        assert_close(arrays["stress"][:, mode], stress[np.searchsorted(nodes, arrays["ids"])], 1e-5)


def test_the_example_of_the_ansys_reader(capsys):
    assert_matches_the_reader(examples.rstfile, imported(examples.rstfile))
    assert "mid-side" in capsys.readouterr().err
    Path("model/job.yaml").write_text("edited")
    assert cli.main([examples.rstfile, "-o", "model"]) == 0
    assert Path("model/job.yaml").read_text() == "edited"


def test_an_ansys_cantilever(public):
    path = public / "rst/beam_modal_cantilever.rst"
    arrays = imported(path)
    assert_matches_the_reader(path, arrays)
    assert arrays["frequencies"][0] == pytest.approx(32.14, abs=0.01)


def test_factors_from_an_ansys_listing():
    text = "".join(
        f" ***** PARTICIPATION FACTOR CALCULATION *****  {axis}  DIRECTION\n"
        " MODE FREQUENCY PERIOD PARTIC.FACTOR\n"
        f"  1  10.0000  0.1  {i}.5  1.0\n  2  20.0000  0.05  -0.{i}E-01  1.0\n sum  3.0\n"
        for i, axis in enumerate(["X", "Y", "Z", "ROTX"])
    )
    Path("solve.out").write_text(text, encoding="utf-16")
    factors = ansys.read_listing(Path("solve.out"), np.array([10.0, 20.0]))
    assert factors.tolist() == [[0.5, 1.5, 2.5], [0, -0.01, -0.02]]
    with pytest.raises(model.Refusal, match="same run"):
        ansys.read_listing(Path("solve.out"), np.array([10.0, 21.0]))


def test_a_flipped_shell_does_not_cancel_bending():
    position = {2 * i + j: np.array([i, j, 0.0]) for i in range(3) for j in range(2)}
    sheet = model.Model(np.array([10.0]), np.ones(1), position)
    bending = np.zeros((1, 2, 4, 6))
    bending[0, :, :, 0] = [[-1], [1]]
    sheet.add_shell([0, 2, 3, 1], bending, 1, (-0.5, 0.5))
    sheet.add_shell([2, 3, 5, 4], -bending, 1, (-0.5, 0.5))
    assert len(sheet.points) == 12
    assert all(point.total[0, 0] / point.count == 2 * point.xyz[2] for point in sheet.points)


def test_nastran_solids_shells_and_bars(public, capsys, read_op2):
    path = public / "op2/mode_solid_shell_bar.op2"
    arrays = imported(path)
    assert "Left out" in capsys.readouterr().err
    op2 = read_op2(str(path), load_geometry=True, debug=None)
    # At a node of one shell nothing is averaged, so Nastran's own von Mises stress must result.
    shells = [
        next(iter(op2.get_result(f"stress.{kind}_stress").values()))
        for kind in ("cquad4", "ctria3")
    ]
    ours = von_mises(arrays["stress"][:, 0])
    printed = np.concatenate([table.data[0, :, -1] for table in shells])
    assert np.isclose(ours[:, None], printed, rtol=1e-4).any(axis=1).sum() >= 8
    # Shell stresses lie in their element's plane, so they have no determinant in any frame.
    cells = np.split(
        arrays["connectivity"],
        np.cumsum([{3: 2, 5: 3, 9: 4, 10: 4, 12: 8, 13: 6}[t] for t in arrays["types"]]),
    )
    for cell in (c for c, kind in zip(cells, arrays["types"], strict=False) if kind == 9):
        a, b, c, d = (op2.nodes[node].get_position() for node in arrays["ids"][cell])
        tensors = arrays["stress"][cell][..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
        assert (
            np.abs(tensors @ model.unit(np.cross(c - a, d - b))).max()
            < 1e-4 * np.abs(tensors).max()
        )


def test_nastran_factors_agree_both_ways(public, read_op2):
    path = public / "op2/pn_mwe_s-solution_1.op2"
    printed, derived = imported(path), imported(path, "--reactions", folder="other")
    assert not np.array_equal(printed["participation"], derived["participation"])
    assert_close(derived["participation"], printed["participation"], 1e-5)


def test_nastran_modes_get_unit_mass(public, read_op2):
    path = public / "op2/beam_modes_m1.op2"
    op2 = read_op2(str(path), debug=None)
    mass = next(iter(op2.eigenvalues.values())).generalized_mass[0]
    shape = next(iter(op2.eigenvectors.values())).data[0, :, :3]
    assert mass == pytest.approx(0.0087, rel=0.01)
    assert np.abs(imported(path)["displacement"][:, 0]).max() == pytest.approx(
        np.abs(shape).max() / np.sqrt(mass), rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [("op2/modes_elements.op2", "no elastic mode"), ("rst/hex_201.rst", "MXPAND")],
)
def test_refusals(public, capsys, read_op2, name, cause):
    assert cli.main([str(public / name), "-o", "model"]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("model").exists()
