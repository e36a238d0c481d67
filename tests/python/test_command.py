"""The program as a process: exit statuses, signals, limits and MPI."""

import json
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support import PLATE, PROGRAM, command, job_for, save

MPI = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "-n", "2"]
FACTORS = {"model.damping": {"uniform": [0.01, 0.05]}, "load.0.scale": {"lognormal": [1, 0.2]}}


def sweep_of(cases):
    return [
        "--set",
        "sweep=" + json.dumps({"latin_hypercube": {"samples": cases, "factors": FACTORS}}),
    ]


def start(*words):
    return subprocess.Popen(
        [PROGRAM, *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )


def test_a_failing_part_is_no_failure_of_the_program():
    done = command("run", PLATE, "-o", "out")
    assert "FAIL" in done.stdout
    assert "22.36 Grms" in done.stdout
    assert {"summary.json", "map.csv", "map.vtu", "report.html"} <= {
        p.name for p in Path("out").iterdir()
    }
    assert command("run", PLATE, "-o", "out", "--quiet").stdout == ""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Usage"),
        (["map", PLATE], "no command map"),
        (["run", PLATE], "-o DIR"),
        (["run", "absent.yaml", "-o", "out"], "absent.yaml"),
        (["run", PLATE, "-o", "out", "--threads", "many"], "threads"),
        (["run", PLATE, "-o", "out", "--set", "duraton=1"], "duration"),
        (["sweep", PLATE, "-o", "out"], "sweep"),
    ],
)
def test_bad_usage_exits_with_2(words, message):
    assert message in command(*words, status=2).stderr
    assert not Path("out/summary.json").exists()


def test_a_missing_card_is_explained(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "-1")
    assert "cuda" in command("devices").stdout
    assert (
        "--backend cpu" in command("run", PLATE, "-o", "out", "--backend", "cuda", status=1).stderr
    )


def test_a_starter_job_runs_and_is_never_overwritten():
    command("init", PLATE.with_name("plate.frd"))
    command("run", "job.yaml", "-o", "out")
    Path("job.yaml").write_text("edited")
    command("init", PLATE.with_name("plate.frd"), status=2)
    assert Path("job.yaml").read_text() == "edited"


@pytest.mark.parametrize(
    ("sent", "status"), [(signal.SIGINT, 1), (signal.SIGKILL, -signal.SIGKILL)]
)
def test_a_stopped_run_leaves_earlier_results(sent, status):
    command("run", PLATE, "-o", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    process = start("validate", PLATE, "-o", "out", "--set", "monte_carlo.histories=100000")
    time.sleep(1)
    process.send_signal(sent)
    assert process.wait(30) == status
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_killed_sweep_resumes():
    words = ["sweep", PLATE, "-q", *sweep_of(3000)]
    journal = Path("out/checkpoint/journal.jsonl")
    process = start(*words, "-o", "out")
    while process.poll() is None and not (journal.exists() and journal.read_text().count("\n") > 1):
        time.sleep(0.002)
    process.kill()
    process.wait()
    kept = journal.read_text().rpartition("\n")[0]
    assert 1 <= kept.count("\n") < 3000
    assert "--restart" in command(*words, "-o", "out", "--set", "duration=11", status=2).stderr
    command(*words, "-o", "out")
    command(*words, "-o", "whole")
    assert journal.read_text().startswith(kept)
    assert journal.read_text().count("\n") == 3001
    for name in ("cases.csv", "map.csv"):
        assert Path("out", name).read_text() == Path("whole", name).read_text()


@pytest.mark.parametrize(
    "words",
    [
        ["run"],
        ["validate", "--set", "monte_carlo.histories=3", "--set", "duration=1"],
        ["sweep", *sweep_of(150)],
    ],
)
def test_two_ranks_equal_one(words):
    command(*words, PLATE, "-o", "one")
    done = command(*words, PLATE, "-o", "two", launcher=MPI)
    assert done.stdout.count("Results are in") == 1
    assert json.loads(Path("two/summary.json").read_text())["processes"] == 2
    for path in Path("one").glob("*.csv"):
        assert path.read_text() == Path("two", path.name).read_text()


def test_one_ranks_failure_ends_the_job(tmp_path):
    stress = np.ones((100_000, 1, 6), np.float32)
    stress[-1] = np.nan
    np.save("stress.npy", stress)
    modes = {"stress": "stress.npy", "frequencies": [100], "participation": [[0, 0, 1]]}
    job = save(tmp_path, job_for("", model={"modes": modes, "damping": 0.02}))
    assert "100000" in command("run", job, "-o", "out", launcher=MPI, status=2).stderr


def test_headers_past_the_limits_are_refused_within_little_memory_and_time(tmp_path, monkeypatch):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (3, 3))

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with open("huge.npy", "wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f4", "fortran_order": False, "shape": (10**9, 3000, 6)}
        )
    Path("huge.frd").write_text(f"    1C\n    2C{999999999999:30}{1:38}\n")
    Path("long.csv").write_text("1" * 10**7)
    job = job_for(PLATE.with_name("plate.frd"))
    modes = {"stress": "huge.npy", "frequencies": [100], "participation": [[0, 0, 1]]}
    grid = {
        key: list(range(1, 1001)) for key in ("duration", "load.0.scale", "material.fatigue_limit")
    }
    aliases = "a0: &a0 [1, 1]\n" + "".join(
        f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)
    )
    for name, text, place in (
        ("run", json.dumps(job_for("huge.frd")), "huge.frd"),
        ("run", json.dumps(job | {"model": {"modes": modes, "damping": 0.02}}), "huge.npy"),
        ("run", json.dumps(job | {"load": [job["load"][0] | {"psd": "long.csv"}]}), "long.csv"),
        ("sweep", json.dumps(job | {"sweep": {"grid": grid}}), "limit"),
        ("run", aliases, "alias"),
        ("run", "a: " + "[" * 10**6, "nest"),
    ):
        (tmp_path / "job.yaml").write_text(text)
        words = [name, "job.yaml", "-o", "out", "--backend", "cpu", "--threads", "1"]
        assert place in command(*words, status=2, preexec_fn=cap).stderr
