"""Cooling one solution from the start temperature to the end temperature, under its skeleton."""

from collections.abc import Iterator

from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.methods.annealer import Annealer
from e2e_solve.solver.methods.contenders import Contenders
from e2e_solve.solver.methods.schedule import Schedule

# The last cooling is cold from this moment on, so that the last recombination gets a finished plan.
COLD_FROM = 0.94
# At each of these points of its progress, the last cooling looks for cheaper trucks.
RESUPPLY_PROGRESS = 0.8, 0.9, 1.0


def intensify(
    annealer: Annealer,
    contenders: Contenders,
    start: CompactSolution,
    end: float,
    *,
    is_heat: bool = False,
) -> Iterator[None]:
    annealer.start(start, is_heat=is_heat)
    yield from annealer.cool(Schedule(annealer.clock.now, end), end)
    end_cooling(annealer, contenders)


def intensify_to_the_end(annealer: Annealer, contenders: Contenders) -> Iterator[None]:
    """Cool the leader for the rest of the budget, and go on from any better plan that arrives."""
    clock = annealer.clock
    annealer.start(contenders.leader())
    schedule = Schedule(clock.now, max(clock.now, COLD_FROM))
    resupplies = list(RESUPPLY_PROGRESS)
    while clock.now < 1:
        yield from annealer.run_chunk(progress := schedule.progress(clock.now))
        if resupplies and progress >= resupplies[0]:
            del resupplies[0]
            contenders.arrivals.append(annealer.result())
        if contenders.arrivals:
            leader = contenders.leader()
            if leader.score < annealer.handle.solution.best.score:
                annealer.switch_to(leader)
    end_cooling(annealer, contenders)


def end_cooling(annealer: Annealer, contenders: Contenders) -> None:
    contenders.enter(annealer.result())
    if annealer.incumbent.solution is not None:
        contenders.enter(annealer.incumbent.solution)
