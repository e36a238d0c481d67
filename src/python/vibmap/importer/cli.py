"""The `vibmap-import` command."""

import argparse
import sys
from pathlib import Path

from . import ansys, nastran, writer
from .model import Model, Refusal

EXTRAS = {".op2": "nastran", ".rst": "ansys"}


def _read(options: argparse.Namespace) -> Model:
    path, suffix = options.file, options.file.suffix.lower()
    if suffix not in EXTRAS:
        raise Refusal("name a Nastran .op2 or an Ansys .rst; vibmap reads CalculiX's .frd itself")
    for given in (path, options.listing):
        if given and not given.is_file():
            raise Refusal(f"there is no file {given}; check the path")
    try:
        if suffix == ".op2":
            return nastran.read(path, options.subcase, options.reactions)
        return ansys.read(path, options.listing)
    except ImportError as error:
        raise OSError(f"{error}; install vibmap with its extra [{EXTRAS[suffix]}]") from error
    except Refusal:
        raise
    except Exception as error:  # The readers raise whatever they meet in a damaged file.
        remedy = "solve with /FCOMP,RST,0" if suffix == ".rst" else "check that the run finished"
        raise Refusal(f"it cannot be read ({error!r:.200}); copy it again, or {remedy}") from error


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="vibmap-import",
        description="Turn Nastran or Ansys modal results into arrays, a mesh and a starter job.",
    )
    parser.add_argument("file", type=Path, help="a .op2 or .rst file")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder to write")
    parser.add_argument("--subcase", type=int, help="Nastran: which one, if several hold modes")
    parser.add_argument(
        "--reactions", action="store_true", help="Nastran: take factors from the SPC forces"
    )
    parser.add_argument("--listing", type=Path, help="Ansys: solver output with the factors")
    options = parser.parse_args(arguments)
    try:
        model = _read(options)
        job = writer.write(model, options.output)
    except (Refusal, OSError) as error:
        print(f"vibmap-import: error: {options.file}: {error}", file=sys.stderr)
        return 2 if isinstance(error, Refusal) else 1
    for line in writer.report(model):
        print(f"vibmap-import: warning: {line}", file=sys.stderr)
    print(f"Imported {len(model.points)} points. Put your units, load and material into {job}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
