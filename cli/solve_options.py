"""The options that solving and submitting have in common."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstancePath = Annotated[
    Path, Argument(metavar="INSTANCE", help="The instance, in any format we read.")
]
Workers = Annotated[
    int | None,
    Option(metavar="N", help="Searches at once. Default: the usable cores, or a cluster's CPUs."),
]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Wall time of search. Default: by the instance's size."),
]
Iterations = Annotated[
    int | None,
    Option(metavar="N", help="Steps per worker. With no time limit, a seed repeats its plan."),
]
Seed = Annotated[int, Option(metavar="N", help="The workers' seeds derive from this one.")]
Method = Annotated[
    str | None, Option(metavar="NAME", help="One method, such as lns or ig. Default: a portfolio.")
]
Config = Annotated[
    str | None, Option(metavar="FILE", help="A TOML preset or portfolio, or a bundled one's name.")
]
NoSharing = Annotated[bool, Option("--no-sharing", help="Let every worker search alone.")]
StartFrom = Annotated[
    Path | None,
    Option(metavar="PLAN", help="Start from a saved plan, repaired if the instance has changed."),
]
Partial = Annotated[
    bool, Option("--partial", help="If not everyone can be served, plan for the rest.")
]
Output = Annotated[
    Path | None,
    Option(metavar="PLAN.json", help="Save the plan here, also as the run goes: .json or .sol."),
]
Reports = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Also write a page, picture or schedules, by suffix. Repeatable."),
]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress.")]
Dashboard = Annotated[
    str,
    Option(
        metavar="http://HEAD:8265", envvar="RAY_API_SERVER_ADDRESS", help="The cluster's dashboard."
    ),
]
