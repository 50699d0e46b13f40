"""The first plan: greedy routes under a skeleton that the estimate likes, and a short cooling."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import ceil

from e2e_solve.solver.compiled import Ints
from e2e_solve.solver.kernels.handle import CompactSolution
from e2e_solve.solver.kernels.problem.data import customer_count, is_two_echelon
from e2e_solve.solver.kernels.solution.skeleton import without_notes
from e2e_solve.solver.methods.annealer import ALL_THAT_FIT_BONUS, Annealer, Stage
from e2e_solve.solver.methods.contenders import Contenders
from e2e_solve.solver.methods.schedule import WARM

# The first cooling makes this many chunks of steps for each customer.
CHUNKS_PER_CUSTOMER = 0.05

# The first skeleton is annealed on its estimate, in this many walks for each of its visits.
WALKS_PER_VISIT = 20
# The temperatures of the first and the last walk, in mean arc costs.
WALK_TEMPERATURES_ARCS = 10.0, 0.1
# The walks take at most this share of the budget.
WALKS_SHARE = 0.1
# Walks are not steps. A chunk of steps takes about as long as one walk on this many customers.
CUSTOMERS_WALKED_PER_CHUNK = 2400
# Even the smallest budget of steps allows this many walks.
FEWEST_WALKS = 200
# Waves are added in up to this many rounds, since orders get a route only once a wave brings them.
WAVE_ROUNDS = 3


def construct(
    annealer: Annealer, contenders: Contenders, walks_share: float = WALKS_SHARE
) -> Iterator[None]:
    data, proposer = annealer.handle.data, annealer.proposer
    greedy = yield from annealer.build(proposer.greedy_tours())
    contenders.enter(greedy)
    annealer.calibrate()
    yield
    start = contenders.leader()  # a plan that the search was given may be better

    if is_two_echelon(data):
        tours = yield from _anneal_skeleton(annealer, greedy.tours, walks_share)
        if data.by_trip and contenders.leader().missing:
            yield from _add_waves(annealer, contenders, tours, walks_share)
            start = contenders.leader()
        elif annealer.tuning.trusts_estimate and contenders.leader() is greedy:
            start = replace(greedy, tours=tours, routes=proposer.routes_under(greedy, tours))
        else:
            contenders.enter((yield from annealer.build(tours)))
            start = contenders.leader()
    if data.has_optional:
        # Dropping orders that do not pay is easier than finding those that pay only together.
        start = yield from annealer.build(start.tours, start.routes, ALL_THAT_FIT_BONUS)
        annealer.calibrate()

    annealer.clock.note_first_step()
    annealer.start(start)
    steps = ceil(CHUNKS_PER_CUSTOMER * annealer.chunk * customer_count(data))
    with annealer.sparing_trucks(_cost_per_trucked_load(annealer)):
        yield from annealer.run(Stage(steps, WARM, 1))
    if data.by_trip and data.first_base == 0:
        contenders.enter(annealer.retimed(annealer.resupplied(annealer.handle.current())))
    contenders.enter(annealer.result())
    annealer.calibrate()


def _cost_per_trucked_load(annealer: Annealer) -> float:
    """Where vehicles may load at a depot instead, no step sees what the trucks would save."""
    data, solution = annealer.handle.data, annealer.handle.solution
    may_go_direct = data.by_trip and data.first_base == 0
    return solution.skeleton.cost / solution.trucked if may_go_direct and solution.trucked else 0.0


def _add_waves(
    annealer: Annealer, contenders: Contenders, tours: Ints, walks_share: float
) -> Iterator[None]:
    """Routes that ignore the room on trucks and in hubs show when goods are needed, and where."""
    for _ in range(WAVE_ROUNDS):
        with annealer.ignoring_storage():
            wish = yield from annealer.build(tours)
        tours = yield from _anneal_skeleton(annealer, tours, walks_share, wish)
        contenders.enter(
            (yield from annealer.build(tours, annealer.proposer.routes_under(wish, tours)))
        )
        if contenders.leader().missing:
            contenders.enter((yield from annealer.build(tours)))
        if not contenders.leader().missing or not wish.missing:
            return


def _anneal_skeleton(
    annealer: Annealer, tours: Ints, share: float, plan: CompactSolution | None = None
) -> Generator[None, None, Ints]:
    """For the deliveries of a plan, or else by the map."""
    clock, tuning, proposer = annealer.clock, annealer.tuning, annealer.proposer
    hot, cold = (tuning.arc_cost * arcs for arcs in WALK_TEMPERATURES_ARCS)
    walks, began = WALKS_PER_VISIT * len(without_notes(tours)), clock.now
    if clock.budget.steps is not None:
        chunks = share * clock.budget.steps / annealer.chunk
        affordable = int(chunks * CUSTOMERS_WALKED_PER_CHUNK / tuning.scales.customers)
        walks = min(walks, max(FEWEST_WALKS, affordable))
    for done in range(walks):
        progress = max(done / walks, (clock.now - began) / share)
        if progress >= 1:
            break
        temperature = hot * (cold / hot) ** progress
        if plan is None:
            tours = proposer.walk(tours, temperature, tuning)
        else:
            tours = proposer.walk_for(plan, tours, temperature)
        yield
    return tours
