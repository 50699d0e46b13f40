"""From the measured scales of an instance to the settings of the search.

Every rule that makes the search differ from one instance to another stands here. A rule stays only
while it gains clearly: docs/methods.md has the figures, and `make bench ARGS="--without NAME"`
measures them again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Protocol

from e2e_solve.solver.search import Team

# About how many customers a change of skeleton affects. So many are called a district.
DISTRICT_CUSTOMERS = 120
# No route counts more than this many temperatures dearer than it is.
MOST_ROUTE_BIAS = 3.0
# Routes with fewer stops than this get smaller ruins.
SHORT_ROUTE_STOPS = 9
# Routes with more stops than this take too long to label at each insertion.
LONG_ROUTE_STOPS = 15
# A vehicle is dear if its fixed cost is more than this many mean arc costs.
DEAR_VEHICLE_ARCS = 20.0
# The range of the penalties' floor, in mean arc costs per mean demand.
LOWEST_PENALTY = 0.2
HIGHEST_PENALTY_FLOOR = 100.0
# Up to this many customers, this share of the trials change the routes before the waves.
FEW_CUSTOMERS = 15
ROUTES_FIRST_RATE = 0.5
# Above this many customers, a trial works on one district.
DISTRICT_TRIALS_ABOVE_CUSTOMERS = 2000
# The same in a part of a divided plan, which gets far fewer steps.
DISTRICT_TRIALS_IN_PARTS_ABOVE_CUSTOMERS = 400
# This share of the variations of a skeleton then supply a district anew.
DISTRICT_REBUILD_RATE = 0.8
# Above this many customers, the IG lists no place that costs more than this many mean arcs.
NEAR_CANDIDATES_ABOVE_CUSTOMERS = 1000
DEAREST_CANDIDATE_ARCS = 6.0


class Given(Protocol):
    """The parameters of a search that bear on its rules."""

    @property
    def radial_share(self) -> float: ...
    @property
    def route_bias(self) -> float: ...
    @property
    def without_rules(self) -> tuple[str, ...]: ...


@dataclass(frozen=True)
class Scales:
    """What is measured of an instance, and of an early plan for it."""

    customers: int
    is_timed: bool  # time limits some route, or is paid
    may_reload: bool
    supplies_by_trip: bool
    is_one_unpaid_kind: bool  # there is one kind of vehicle, and its hours cost nothing
    least_fixed_cost: float  # of a vehicle
    cost_of_room: float  # the highest fixed cost per unit of capacity
    mean_demand: float
    arc_cost: float  # of the plan's mean arc: the unit of temperatures and penalties
    cost_per_distance: float  # with hours and stations
    radial_cost: float  # of driving from the nearest base to a typical customer
    stops_per_route: float
    routes: int
    trips: int
    load_per_time: float  # what a vehicle delivers in a unit of time
    is_part: bool = False  # of a divided plan

    @property
    def districts(self) -> float:
        return max(1.0, self.customers / DISTRICT_CUSTOMERS)


@dataclass(frozen=True)
class Tuning:
    """The defaults are what the search does where no rule says otherwise."""

    scales: Scales
    least_temperature_arcs: float = 0.5  # the start temperature adapts to no less than this
    ruin_factor: float = 1.0  # on the number of customers that a step removes
    route_bias: float = 0.0  # what a route counts more, in temperatures
    labels_when_fleet_is_full: bool = False  # each insertion then places its stations
    waits_when_fleet_is_full: bool = False  # a customer may then stay unassigned for a while
    reduces_fleet: bool = False  # although cost comes first
    holds_fleet: bool = False  # a complete plan gets no further vehicle
    penalty_floor: float = LOWEST_PENALTY  # at the end of a cooling, in arcs per mean demand
    penalty_pace: float = 1.0  # a factor on how fast penalties adapt while a cooling is hot
    affected_share: float = 1.0  # the share of the plan that a trial of a skeleton works on
    trial_share: float = 1.0  # a factor on the steps of a trial's later stages
    routes_first_rate: float = 0.0  # the share of trials that change the routes before the waves
    rebuild_rate: float = 0.15  # the share of variations that supply a few satellites anew
    trusts_estimate: bool = False  # the first skeleton is chosen without building routes for it
    dearest_candidate_arcs: float = inf  # the IG lists no place that costs more

    @property
    def arc_cost(self) -> float:
        return self.scales.arc_cost


def radial_temperature(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """Where time binds, routes change their course only at about the cost of a way out."""
    if not scales.is_timed:
        return tuning
    radial_arcs = given.radial_share * scales.radial_cost / scales.arc_cost
    return replace(tuning, least_temperature_arcs=max(tuning.least_temperature_arcs, radial_arcs))


def route_bias(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """Heat scatters customers over more routes, and where time binds those do not merge again."""
    if not scales.is_timed:
        return tuning
    bias = min(MOST_ROUTE_BIAS, given.route_bias * scales.stops_per_route)
    return replace(tuning, route_bias=bias)


def small_ruins(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """A ruin of the usual size would spread over so many short routes that few repairs hold."""
    return replace(
        tuning, ruin_factor=min(1.0, (scales.stops_per_route / SHORT_ROUTE_STOPS) ** 0.5)
    )


def label_insertions(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """A fleet that cannot grow fills its day, so repairs that ignore charging seldom hold."""
    is_affordable = scales.stops_per_route <= LONG_ROUTE_STOPS
    return replace(tuning, labels_when_fleet_is_full=scales.is_timed and is_affordable)


def waiting_customers(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """Windows cannot be broken at a penalty, so a full fleet needs this way through instead.

    Vehicles that may reload do not, since they can add a trip.
    """
    return replace(tuning, waits_when_fleet_is_full=scales.is_timed and not scales.may_reload)


def dear_vehicles(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """No single step saves a vehicle, so where one costs much, fewer are looked for on purpose."""
    if scales.least_fixed_cost <= DEAR_VEHICLE_ARCS * scales.arc_cost:
        return tuning
    # With other kinds or paid hours, one more vehicle can still make a plan cheaper.
    return replace(tuning, reduces_fleet=True, holds_fleet=scales.is_one_unpaid_kind)


def penalty_floor(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """A large plan is seldom free of excess everywhere at once, unless excess is always dear."""
    floor = min(HIGHEST_PENALTY_FLOOR, LOWEST_PENALTY * scales.districts**2)
    return replace(tuning, penalty_floor=floor)


def penalty_pace(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """A large plan answers slowly to a change of penalty, and a small one at once."""
    return replace(tuning, penalty_pace=(scales.customers / DISTRICT_CUSTOMERS) ** -1.5)


def joint_trials(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """Under supply by trip, a few orders leave no slack, so routes and waves must change together.

    Their routes are soon found, so short trials do.
    """
    if not scales.supplies_by_trip:
        return tuning
    share = min(1.0, FEW_CUSTOMERS / scales.customers) ** 2
    trial_share = min(1.0, scales.customers / FEW_CUSTOMERS) ** 2
    return replace(tuning, routes_first_rate=ROUTES_FIRST_RATE * share, trial_share=trial_share)


def district_trials(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """A change of skeleton affects one district, so a trial works on that and is judged by it.

    A random move seldom fits a large skeleton, where supplying a district anew does.
    """
    most = (
        DISTRICT_TRIALS_IN_PARTS_ABOVE_CUSTOMERS
        if scales.is_part
        else DISTRICT_TRIALS_ABOVE_CUSTOMERS
    )
    if scales.customers <= most:
        return tuning
    return replace(tuning, affected_share=1 / scales.districts, rebuild_rate=DISTRICT_REBUILD_RATE)


def trust_estimate(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """On a large map, greedy routes vary by more than two skeletons differ."""
    return replace(tuning, trusts_estimate=scales.customers > 2 * DISTRICT_CUSTOMERS)


def near_candidates(tuning: Tuning, scales: Scales, given: Given) -> Tuning:
    """In a large plan, the IG would spend its time placing stations for far routes."""
    if scales.customers <= NEAR_CANDIDATES_ABOVE_CUSTOMERS:
        return tuning
    return replace(tuning, dearest_candidate_arcs=DEAREST_CANDIDATE_ARCS)


RULES: dict[str, Callable[[Tuning, Scales, Given], Tuning]] = {
    rule.__name__: rule
    for rule in (
        radial_temperature,
        route_bias,
        small_ruins,
        label_insertions,
        waiting_customers,
        dear_vehicles,
        penalty_floor,
        penalty_pace,
        joint_trials,
        district_trials,
        trust_estimate,
        near_candidates,
    )
}
# This rule is applied before there is a plan to measure, by `is_divided`.
PARTS_RULE = "parts"


def tune(scales: Scales, given: Given) -> Tuning:
    tuning = Tuning(scales)
    for name, rule in RULES.items():
        if name not in given.without_rules:
            tuning = rule(tuning, scales, given)
    return tuning


# The rules from here on are for plans that are divided into parts.

# A plan is divided from this many customers on, by one worker and by a team.
DIVIDED_ALONE_FROM_CUSTOMERS = 8000
DIVIDED_IN_TEAM_FROM_CUSTOMERS = 1000
# A part has up to about this many customers. Smaller ones make quicker steps, but more borders.
PART_CUSTOMERS = 2000
# Under supply by trip, steps slow down much more with size, so plans are divided sooner and finer.
DIVIDED_WITH_WAVES_FROM_CUSTOMERS = 1500
WAVES_PART_CUSTOMERS = 800
# However many workers there are, it has at least this many.
LEAST_PART_CUSTOMERS = 150
# The same for a part whose trucks and fleet are to change, since those need a wider view.
LEAST_EXPLORED_PART_CUSTOMERS = 1200
# Satellites that share trucks stay in one part up to this many customers.
LARGEST_PART_CUSTOMERS = 3000
# A cooling keeps them together only if no part is then more than this many times the usual size.
UNEVEN_FACTOR = 1.3
# A round gives each customer this much time and this many steps, so that setting up takes little.
ROUND_SECONDS_PER_CUSTOMER = 0.001
ROUND_STEPS_PER_CUSTOMER = 15
# In a shorter round, workers would wait too much for the coordinator.
SHORTEST_ROUND_SECONDS = 0.5
# Without a clock, a round gets this share of the steps, or at most so many for each customer.
UNTIMED_ROUND_SHARE = 0.08
MOST_ROUND_STEPS_PER_CUSTOMER = 100
# A round gets no more than this share of the budget, so that the borders still move.
LONGEST_ROUND_SHARE = 0.2
# But with less time than this for each customer, parts would be set up and hardly searched.
LEAST_SECONDS_PER_CUSTOMER = 0.0005
# Even so, the first plan is meant to be there after this share of the budget.
LATEST_FIRST_PLAN = 0.7
# Where a cooling is all that follows, the first plan gets only this many times a round's share.
BRIEF_BUILDING_FACTOR = 0.3
# The first plan of a working day takes this many times a round's seconds, or the second number of
# times under supply by trip. It gets no more than this share of the budget.
DAY_BUILDING_FACTOR = 2.5
WAVES_BUILDING_FACTOR = 8.0
LONGEST_BUILDING_SHARE = 0.4
# Of the budget after the first plan, this share goes into other trucks and fewer vehicles.
EXPLORING_SHARE = 0.3
# Up to this share of the budget, a plan that leaves orders out is repaired and not cooled.
REPAIRING_SHARE = 0.7
# However late it is, it gets this many repairs, which search only the parts that lack orders.
FOCUSED_REPAIRS = 3


def is_divided(customers: int, workers: int, given: Given, *, supplies_by_trip: bool) -> bool:
    """Small tables stay in the processor's cache, and each worker can have a part of its own."""
    least = DIVIDED_ALONE_FROM_CUSTOMERS if workers == 1 else DIVIDED_IN_TEAM_FROM_CUSTOMERS
    if supplies_by_trip:
        least = min(least, DIVIDED_WITH_WAVES_FROM_CUSTOMERS)
    return customers >= least and PARTS_RULE not in given.without_rules


def part_count(customers: int, workers: int, *, explores: bool, supplies_by_trip: bool) -> int:
    """As far as their least size allows, each worker gets as many parts as any other."""
    least = LEAST_EXPLORED_PART_CUSTOMERS if explores else LEAST_PART_CUSTOMERS
    most = WAVES_PART_CUSTOMERS if supplies_by_trip else PART_CUSTOMERS
    each = ceil(customers / most / workers)
    return max(1, min(each * workers, int(customers // least)))


def repair_part_count(customers: int, usual: int, attempt: int) -> int:
    """An order may need a base or a vehicle that its part lacks, so parts grow as attempts fail."""
    return min(usual, max(usual >> (attempt // 2), ceil(customers / LARGEST_PART_CUSTOMERS)))


def least_round_share(customers: int, team: Team) -> float:
    """Of the team's budget. With less than that left, only some of the parts are searched."""
    return LEAST_SECONDS_PER_CUSTOMER * customers / team.workers / (team.seconds or inf)


def round_share(customers: int, team: Team) -> float:
    """Of the team's budget. Its steps may be what earlier rounds suggest for its seconds."""
    share = min(LONGEST_ROUND_SHARE, _wanted_share(customers, team, 1.0))
    return max(share, least_round_share(customers, team))


def building_share(
    customers: int, team: Team, *, has_choices: bool, is_day: bool, supplies_by_trip: bool
) -> float:
    """Of the round that makes the first plan, before anything shows how slow steps are."""
    share = round_share(customers, team)
    if not (has_choices or is_day):
        share *= BRIEF_BUILDING_FACTOR
    if is_day:
        factor = WAVES_BUILDING_FACTOR if supplies_by_trip else DAY_BUILDING_FACTOR
        wanted = _wanted_share(customers, team, factor)
        share = max(share, min(LONGEST_BUILDING_SHARE, wanted))
    return min(share, LATEST_FIRST_PLAN)


def _wanted_share(customers: int, team: Team, time_factor: float) -> float:
    share = ROUND_STEPS_PER_CUSTOMER * customers / (team.steps or inf)
    if team.seconds is None:
        most = MOST_ROUND_STEPS_PER_CUSTOMER * customers / (team.steps or 1)
        return max(share, min(UNTIMED_ROUND_SHARE, most))
    seconds = time_factor * ROUND_SECONDS_PER_CUSTOMER * customers / team.workers
    return max(share, max(SHORTEST_ROUND_SECONDS, seconds) / team.seconds)
