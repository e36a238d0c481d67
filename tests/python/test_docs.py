"""The commands and examples in the README and the docs, run as they are written."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import vibmap
from support import PROGRAM, ROOT, command


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(), re.S | re.M)


def shell(script, **variables):
    """Runs in a stand-in for the source tree, with the build under test."""
    for name, target in (
        ("samples", ROOT / "samples"),
        ("cmake", ROOT / "cmake"),
        ("build", PROGRAM.parents[1]),
    ):
        Path(name).symlink_to(target)
    environment = (
        os.environ
        | variables
        | {"VIBMAP": str(PROGRAM), "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
    )
    done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def summary(folder):
    return json.loads(Path("out", folder, "summary.json").read_text())


def peak(folder, field="matsubara"):
    return summary(folder)["fields"][field]["max"]


def test_the_readme():
    shell("".join(blocks("README.md", "sh")).replace("./tests/run", "# this is it"))
    assert peak("quiet") == pytest.approx(peak("plate") / 2)
    assert peak("checked", "mc_matsubara") == pytest.approx(peak("plate"), rel=0.15)
    assert summary("cases")["sweep"]["cases"] == 3


def test_the_tutorial():
    printed = shell("".join(blocks("docs/tutorial.md", "sh")))
    for line in blocks("docs/tutorial.md", "text")[0].splitlines():
        assert line in printed
    assert len(summary("tutorial/map")["warnings"]) == 1
    assert Path("out/tutorial/map/report.html").exists()


def test_the_python_example(capsys):
    exec(blocks("docs/api.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("1000 ")


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_the_layouts_on_a_coarse_mesh():
    shell("samples/run layouts", DIVISIONS="1")
    ranking = summary("layouts")["sweep"]["ranking"]
    assert sorted(case["case"] for case in ranking) == [1, 2, 3, 4]
    command("run", "out/layouts/model/job.yaml", "-o", "out/board")
    assert peak("board") == pytest.approx(
        next(case["peak"] for case in ranking if case["case"] == 1)
    )


def test_the_damping_sample():
    shell("samples/run damping")
    assert peak("damping/bare", "sines") > 1 > peak("damping/treated", "sines")
    assert summary("damping/temperature")["sweep"]["ranking"][0]["label"].endswith("= 25")


def test_the_bending_and_torsion_sample():
    shell("samples/run bending_torsion")
    result = vibmap.run("out/bending_torsion/model/job.yaml")
    np.testing.assert_allclose(result["von_mises_rms"], 130, rtol=0.01)
    assert np.isfinite(result["life"]).all()
