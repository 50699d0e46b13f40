"""`e2e-solve bench`: instances × methods × seeds, against reference costs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from e2e_solve.cli import instance_options as reading
from e2e_solve.cli.main import Exit
from e2e_solve.cli.terminal import printable, say
from e2e_solve.solver.errors import InputError

if TYPE_CHECKING:
    from e2e_solve.cli.bench.runner import Benchmark


def _option(name: str, metavar: str, help: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help, **settings)


def bench(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    seeds: Annotated[
        str, _option("--seeds", "SEEDS", "How many seeds, from 0; or which: 1,2,7 or 10-19.")
    ] = "1",
    methods: Annotated[
        list[str] | None, _option("--method", "NAME", "A method to run. Repeat it to compare.")
    ] = None,
    configs: Annotated[
        list[str] | None, _option("--config", "FILE", "A preset or portfolio to run. Repeatable.")
    ] = None,
    workers: Annotated[
        int | None, _option("--workers", "N", "Workers in a run. Default: the usable cores.", min=1)
    ] = None,
    time_limit: Annotated[
        float | None, _option("--time-limit", "SECONDS", "Search time of each run.")
    ] = None,
    iterations: Annotated[
        int | None, _option("--iterations", "N", "Steps of each worker in each run.", min=1)
    ] = None,
    no_sharing: Annotated[
        bool, typer.Option("--no-sharing", help="Workers exchange no plans.")
    ] = False,
    address: Annotated[str | None, _option("--address", "RAY", "Join a running Ray.")] = None,
    output: Annotated[
        Path, _option("--output", "DIR", "Where results are kept, and resumed from.")
    ] = Path("bench-results"),
    reference: Annotated[
        Path | None, _option("--reference", "CSV", "Your own table of reference costs.")
    ] = None,
    against: Annotated[
        str | None, _option("--against", "COLUMN", "The column for gaps. Default: the first.")
    ] = None,
    fleet_from_reference: Annotated[
        bool, typer.Option("--fleet-from-reference", help="Limit vehicles as the table says.")
    ] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False,
    rounding: reading.Rounding = None,
    vehicles: reading.Vehicles = None,
    fleet: reading.Fleet = None,
    distances: reading.Distances = None,
    durations: reading.Durations = None,
    encoding: reading.Encoding = None,
) -> None:
    """Solve instances with several methods and seeds, and compare with reference costs.

    Every plan is checked and kept. Run the same command again to resume.
    """
    from e2e_solve.cli.bench.cases import Loader, find_files
    from e2e_solve.cli.bench.references import References
    from e2e_solve.cli.bench.runner import Benchmark
    from e2e_solve.cli.bench.settings import Settings, entrants, parse_seeds
    from e2e_solve.cli.bench.store import own_paths
    from e2e_solve.cluster.job import usable_cores

    if fleet_from_reference and vehicles is not None:
        raise InputError("--fleet-from-reference and --vehicles both limit the fleet; give one")
    settings = Settings(
        entrants=entrants(methods or [], configs or []),
        seeds=parse_seeds(seeds),
        workers=workers or usable_cores(),
        address=address,
        time_limit=time_limit,
        iterations=iterations,
        sharing=not no_sharing,
    )
    companions = {"fleet": fleet, "distances": distances, "durations": durations}
    read_options = {"rounding": rounding, "vehicles": vehicles, "encoding": encoding, **companions}
    loader = Loader(References(reference, against), read_options, limit_fleet=fleet_from_reference)
    not_instances = filter(None, (*own_paths(output), reference, *companions.values()))
    files = find_files(paths, skip=list(not_instances))

    benchmark = Benchmark(settings, loader, output)
    benchmark.run(files, quiet=quiet)
    _report(benchmark)
    raise typer.Exit(_status(benchmark))


def _report(benchmark: "Benchmark") -> None:
    from e2e_solve.cli.bench.results import by_group, gap_coverage

    if rows := benchmark.rows:
        print(by_group(rows), end="\n\n")
        print(gap_coverage(rows))
        earlier = f", {benchmark.resumed} of them made earlier" if benchmark.resumed else ""
        print(printable(f"Runs: {len(rows)}{earlier}. Results: {benchmark.csv}"))
        if benchmark.refusals:
            say("Some runs were left out: see the errors above.")
    if benchmark.interrupted:
        say("Interrupted. Run the same command again to resume.")


def _status(benchmark: "Benchmark") -> Exit:
    if benchmark.interrupted:
        return Exit.INTERRUPTED
    if benchmark.refusals:
        return Exit.BAD_INPUT
    return Exit.OK if all(row.feasible for row in benchmark.rows) else Exit.NO_PLAN
