"""report.html in headless Chromium. A script added to the page plays the reader."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import large_frd
import vibmap
from support import PLATE, job_for

READER = f"<script>{Path(__file__).with_name('reader.js').read_text()}</script>"


BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")


def read(folder="out"):
    page = Path(folder, "report.html").read_text()
    assert not re.search(r"""(src|href)=["']?http""", page)
    policy = re.search(r"<meta[^>]*Content-Security-Policy[^>]*>", page)
    Path("page.html").write_text(page.replace(policy[0], "") + READER if policy else page + READER)
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--user-data-dir=profile",
        "--window-size=1200,900",
    ]
    options += ["--enable-logging=stderr", "--virtual-time-budget=5000", "--dump-dom"]
    done = subprocess.run(
        [BROWSER, *options, "page.html"], capture_output=True, text=True, timeout=120
    )
    assert "Uncaught" not in done.stderr
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", done.stdout, re.S)[1]))


def test_the_map_answers_the_reader_and_names_stay_text():
    title = "</script><img src=x onerror=alert(1)> & é"
    result = vibmap.validate(
        PLATE, "out", set={"title": title, "monte_carlo.histories": 5, "duration": 2}
    )
    seen = read()
    assert seen["text"].startswith(title)
    assert seen["images"] == 0
    assert (
        f"at id {result.summary['fields']['matsubara']['max_id']}"
        in seen["text"].split("Hot spots")[0]
    )
    assert seen["headings"][0] == "Hot spots"
    assert {"Map", "Spectra", "Spectral against time domain"} <= set(seen["headings"])
    assert seen["canvases"] == 3
    assert seen["changes"] == ["pick", "rotate", "zoom", "field"]


def test_a_sweep_without_a_mesh():
    modes = {"stress": np.ones((3, 1, 6)), "frequencies": [100], "participation": [[0, 0, 1]]}
    grid = {"model.damping": [0.01, 0.02], "duration": [10, -1]}
    vibmap.sweep(job_for("", model={"modes": modes, "damping": 0.02}, sweep={"grid": grid}), "out")
    seen = read()
    assert seen["headings"][:2] == ["Ranking", "Effects"]
    assert seen["canvases"] == 0
    assert "2 cases failed" in seen["text"]


def test_a_coarsened_surface_keeps_its_hot_spot():
    spike = large_frd.write(Path("large.frd"), (600, 500, 2), 1)
    vibmap.run(job_for("large.frd", outputs=["report"]), "out")
    assert Path("out/report.html").stat().st_size < 25e6
    text = read()["text"]
    assert "coarsened" in text
    assert re.search(rf"\bid {spike}\b", text.split("Reset view")[1].split("Spectra")[0])
