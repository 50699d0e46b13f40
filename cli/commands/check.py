"""`e2e-solve check`"""

from pathlib import Path
from typing import Annotated

from e2e_solve.cli.options.groups import option
from e2e_solve.cli.options.reading import InstancePath, PlanPath, Reading
from e2e_solve.cli.options.running import Running
from e2e_solve.cli.options.solving import AsJson

Afresh = Annotated[
    Path | None,
    option(
        "--output",
        "FILE",
        "Time and price an edited plan afresh, and write it here: .json, .sol, .csv or .xlsx.",
    ),
]


def check(
    instance: InstancePath,
    *,
    plan: PlanPath,
    output: Afresh = None,
    as_json: AsJson = False,
    running: Running,
    reading: Reading,
) -> None:
    """Check a plan, or a schedule's CSV or workbook, and list every rule that it breaks.

    Exits 0 if the plan is feasible at its stated cost, and 1 if it is partial or breaks a rule.
    With --output, the stated cost does not count.
    """
    from e2e_solve.cli import checking
    from e2e_solve.cli.answer import answering
    from e2e_solve.cli.outputs import making_way_for

    with answering(as_json, output) as answer, making_way_for(output):
        checking.check(instance, plan, output, reading, running, answer)
