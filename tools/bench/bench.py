"""Measures speed and memory, each figure as a ratio within this one run, and prints it beside its target.

Run it on a quiet machine, through `make bench [BENCH="names and flags"]`.
"""

import argparse
import importlib
import math
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from harness import Bench

from ttdg_tools.messages import ToolError
from ttdg_tools.studies import launch
from ttdg_tools.tables import figures, format_table

# Each module beside this one lists its benchmarks: functions that take a Bench, and yield Figures.
TOPICS = sorted({path.stem for path in Path(__file__).parent.glob("*.py")} - {"bench", "harness"})
BENCHMARKS = {each.__name__: each for topic in TOPICS for each in importlib.import_module(topic).BENCHMARKS}


def absolute(path: str) -> Path:
    return Path(path).resolve()


def read_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:16} {each.__doc__}" for name, each in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"benchmarks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="benchmarks, or `all`; by default all")
    parser.add_argument("--build", type=Path, default=launch.ROOT / "build", help="the folder of the programs")
    parser.add_argument("--whole", action="store_true", help="whole runs, not samples and shorter ones")
    parser.add_argument(
        "--tiny", action="store_true", help="check the benchmarks themselves, on sizes that say nothing"
    )
    parser.add_argument(
        "--ensign", type=absolute, metavar="PROGRAM", help="Ensign's example vlasov_poisson, to compare"
    )
    parser.add_argument("--earlier", type=absolute, metavar="PROGRAM", help="ttdg of an earlier release, to compare")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*BENCHMARKS, "all"}:
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(BENCHMARKS)}")
    if not (arguments.build / "ttdg").exists():
        parser.error(f"{arguments.build} holds no programs: run `make bench`")
    return arguments


def main() -> int:
    """A missed target is a result, so only a benchmark that could not run makes the exit code 1."""
    arguments = read_arguments()
    names = BENCHMARKS if "all" in arguments.names or not arguments.names else arguments.names
    os.environ["TTDG"] = str(arguments.build.resolve() / "ttdg")
    rows, code = [], 0
    with tempfile.TemporaryDirectory(prefix="bench-", dir=arguments.build) as folder:
        bench = Bench(
            arguments.build.resolve(),
            Path(folder),
            arguments.whole,
            arguments.tiny,
            arguments.ensign,
            arguments.earlier,
        )
        for name in names:
            print(f"{name} ...", end=" ", file=sys.stderr, flush=True)
            start = time.perf_counter()
            try:
                for figure in BENCHMARKS[name](bench):
                    rows.append(figure.row())
                    print(f"\n  {figure.what}: {figures(figure.value)}", end=" ", file=sys.stderr, flush=True)
            except (ToolError, OSError) as error:
                rows.append([name, "", "", "FAILED", " ".join(str(error).split())])
                code = 1
            print(f"{math.ceil(time.perf_counter() - start)} s", file=sys.stderr)
    if arguments.tiny:
        print("Tiny sizes, whatever the rows say: these figures mean nothing.")
    print(format_table(["figure", "measured", "target", "", "from"], rows))
    return code


if __name__ == "__main__":
    sys.exit(main())
