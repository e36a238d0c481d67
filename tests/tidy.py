"""Runs clang-tidy once on each source of a build; CUDA files are read as the shim compiles them."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

build = Path(sys.argv[1])
root = Path(__file__).resolve().parents[1]
entries = {}
for entry in json.loads((build / "compile_commands.json").read_text()):
    if "nvcc" not in entry["command"]:
        entry["command"] = re.sub(r" -Werror| -fsanitize=\S+", "", entry["command"])
        if "c++" in entry["command"].split()[0]:
            entry["command"] += " -std=c++17"
        entries.setdefault(entry["file"], entry)
for file in (
    root / "tests/fuzz/fuzzer.cc",
    root / "bench/refined/estimate.c",
    *root.glob("tests/consumer/*.c"),
):
    compiler = "c++ -std=c++17" if file.suffix == ".cc" else "cc"
    command = f"{compiler} -I{root}/include -I{root}/kernels -c {file}"
    entries[str(file)] = {"directory": str(root), "file": str(file), "command": command}
(build / "tidy").mkdir(exist_ok=True)
(build / "tidy/compile_commands.json").write_text(json.dumps(list(entries.values())))


def check(file):
    # The path analyser spends minutes inside Google Test's macros.
    checks = ["--checks=-clang-analyzer-*,-bugprone-suspicious-include"] * file.endswith(
        ("cc", "cxx")
    )
    checks += [
        f"--extra-arg={word}"
        for word in ("-Xclang", "-analyzer-config", "-Xclang", "max-nodes=30000")
    ]
    done = subprocess.run(
        ["clang-tidy", "--quiet", *checks, "-p", build / "tidy", file],
        capture_output=True,
        text=True,
    )
    print(done.stdout, end="", flush=True)
    return done.returncode


with ThreadPoolExecutor(os.cpu_count()) as pool:
    sys.exit(any(list(pool.map(check, entries))))
