"""A plan in a few tables, for the terminal."""

from e2e_solve.solver.parp.checker import ParpReport, check
from e2e_solve.solver.parp.model import ParpInstance, ParpPlan
from e2e_solve.solver.search import Table


def summary(instance: ParpInstance, plan: ParpPlan) -> list[Table]:
    report = check(instance, plan)
    orders = _orders(report)
    totals = _totals(instance, report, len(orders.rows))
    return [orders, totals] if orders.rows else [totals]


def _orders(report: ParpReport) -> Table:
    rows = tuple(
        (
            trip.arc.id,
            trip.arc.tail,
            trip.arc.head,
            *_figures(trip.departure, trip.arrival, trip.prize),
        )
        for trip in report.passages
        if trip.prize
    )
    return Table("Orders", ("Order", "From", "To", "Leaves", "Arrives", "Prize"), rows)


def _totals(instance: ParpInstance, report: ParpReport, served: int) -> Table:
    back = instance.start + report.travel_time
    row = (
        f"{served} of {len(instance.orders)}",
        str(len(report.passages)),
        *_figures(back, instance.end, report.prizes, report.travel_cost, report.profit),
    )
    header = ("Orders", "Arcs", "Back at", "Due", "Prizes", "Travel cost", "Profit")
    return Table("Tour", header, (row,))


def _figures(*values: float) -> tuple[str, ...]:
    return tuple(f"{value:.2f}" for value in values)
