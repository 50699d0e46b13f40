"""Measure the figures of docs/benchmarks.md, in about two hours on two idle cores of Linux.

    pip install '.[compare,roads]'
    python benchmarks/figures.py --filo2 PROGRAM --ails JAR [SECTION...]

Commands that need one core run two at a time, and the others alone. What each prints is kept in the
output folder. A command whose output is already there is skipped, so a run can be resumed.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from panel import HALVES, PANEL, SHARED
from peers import PROGRAM

from e2e_solve.solver.formats.files import write_atomically

HERE = Path(__file__).resolve().parent
FAMILIES = {family.name: family for family in PANEL}
MORE = SHARED / "more-benchmarks"
LARGE = SHARED / "benchmarks" / "2e-evrp-tw" / "large"

Options = argparse.Namespace


class Command(NamedTuple):
    name: str
    words: tuple[object, ...]
    cores: int = 1


def script(name: str, *words: object) -> tuple[object, ...]:
    return sys.executable, HERE / f"{name}.py", *words


def bench(name: str, seconds: float, *words: object, workers: int = 1) -> Command:
    options = "--workers", workers, "--time-limit", seconds, "--output", name
    return Command(name, (PROGRAM, "bench", *words, *options), workers)


def held_out(family: str) -> list[Path]:
    """The files of its test half."""
    return [case.path for case in FAMILIES[family].cases(HERE)[HALVES["test"]]]


def every_other(pattern: str) -> list[Path]:
    """The test half of a set that the panel does not have."""
    return sorted(MORE.glob(pattern))[HALVES["test"]]


def two_echelons(_: Options) -> Iterator[Command]:
    yield bench("small", 2, LARGE.with_name("small"))
    yield bench("w1t1", 1, LARGE)
    yield bench("w1t10", 10, LARGE)
    yield bench("w2t10", 10, LARGE, workers=2)
    yield Command("curve", script("large_instances", "curve.png", "w1t1", "w1t10", "w2t10"), 2)
    for family in "2e-vrp", "e2evrp", "2e-vrptw":
        yield bench(family, 20, *held_out(family))
    yield bench("2e-multi-trip", 10, *every_other("2e-multi-trip/*.json"))
    for method in "ig-junqueira", "vns":
        yield bench(method, 5, *held_out("2e-evrp-tw"), "--method", method)


def electric(_: Options) -> Iterator[Command]:
    fewest = *held_out("evrptw"), "--objective", "vehicles"
    yield bench("evrptw", 15, *fewest)
    yield bench("evrptw-partial", 15, *fewest, "--charging", "partial")
    yield bench("evrp-nl", 20, *held_out("evrp-nl"))
    yield bench("evrp-cec", 30, *held_out("evrp-cec"))


def cvrp(options: Options) -> Iterator[Command]:
    if not (options.filo2 and options.ails):
        raise SystemExit("the section cvrp needs --filo2 and --ails")
    peers = "--filo2", options.filo2.resolve(), "--ails", options.ails.resolve()
    for name in "Brussels2", "Flanders1", "Antwerp2", "Leuven1", "X":
        files = sorted(MORE.glob(f"cvrp-large/{name}*.vrp"))
        words = *peers, "--seconds", 30 if name == "X" else 120, *files
        yield Command(name, script("against_filo2_and_ails", *words))


def working_days(_: Options) -> Iterator[Command]:
    families = "mixed-fleet", "multi-trip", "multi-depot", "optional"
    files = (path for family in families for path in held_out(family))
    yield Command("pyvrp", script("against_pyvrp", *files), 2)
    yield Command("vroom", script("against_vroom", "--seeds", 2))
    windows = every_other("several-windows/*.txt")
    yield Command("several-windows", script("several_windows", *windows, "--vehicles", 25))
    yield bench("open-routes", 10, *every_other("open-routes/*.vrp"), "--fleet-from-reference")
    words = SHARED / "days" / "helsinki", "--map", SHARED / "maps" / "helsinki.osm.pbf"
    yield Command("planning-again", script("planning_again", *words))


def teams(_: Options) -> Iterator[Command]:
    yield Command("teams-clock", script("teams", "clock"), 2)
    yield Command("teams-steps", script("teams", "steps"))
    yield Command("scale", script("scale"))
    words = "--customers", 500, "--seed", 7, "--output", "500.json"
    yield Command("generate", (PROGRAM, "generate", *words))
    by_steps = PROGRAM, "bench", "500.json", "--iterations", 40_000, "--seeds", 3, "--workers"
    for name, words in {"1": (1,), "16-alone": (16, "--no-sharing"), "16-sharing": (16,)}.items():
        yield Command(f"team-of-{name}", (*by_steps, *words, "--output", f"team-of-{name}"), 2)


def start_up(_: Options) -> Iterator[Command]:
    files = (LARGE / f"{name}_21x.txt" for name in ("C102", "R106", "RC204"))
    yield Command("start-up", script("start_up", *files), 2)
    example = HERE.parent / "instances" / "examples" / "example-100.json"
    template = HERE.parent / "tests" / "release" / "3aa48d8" / "day.xlsx"
    words = example, template, "--first-run", "--seeds", 2
    yield Command("first-run", script("start_up", *words), 2)


SECTIONS: dict[str, Callable[[Options], Iterator[Command]]] = {
    section.__name__: section
    for section in (cvrp, two_echelons, electric, working_days, teams, start_up)
}


def run(command: Command, folder: Path) -> bool:
    """False if it fails. Then nothing is kept, so that it is run again next time."""
    path = folder / f"{command.name}.txt"
    if not path.exists():
        words = list(map(str, command.words))
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            print(f"== {command.name} failed\n{done.stdout}{done.stderr}", flush=True)
            return False
        write_atomically(path, done.stdout)
    print(f"== {command.name}\n{path.read_text()}", flush=True)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(SECTIONS)}")
    parser.add_argument("--filo2", type=Path, help="the built program")
    parser.add_argument("--ails", type=Path, help="the built .jar")
    parser.add_argument("--output", type=Path, default=Path("figures"))
    options = parser.parse_args()
    if unknown := set(options.sections).difference(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    commands = [each for name in options.sections or SECTIONS for each in SECTIONS[name](options)]
    options.output.mkdir(parents=True, exist_ok=True)

    cores: SimpleQueue[int] = SimpleQueue()
    for core in sorted(os.sched_getaffinity(0))[:2]:
        cores.put(core)

    def take_a_core() -> None:
        os.sched_setaffinity(0, {cores.get()})  # for this thread, and the commands that it starts

    with ThreadPoolExecutor(cores.qsize(), initializer=take_a_core) as pool:
        small = (each for each in commands if each.cores == 1)
        passed = list(pool.map(lambda each: run(each, options.output), small))
    passed += [run(each, options.output) for each in commands if each.cores > 1]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
