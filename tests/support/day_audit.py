"""Judges the log of a simulated day as a whole. It imports nothing from the solver."""

from collections import Counter
from itertools import pairwise
from math import dist, inf

from simulated_day import EPSILON


def audit(world):
    """Everything that went wrong."""
    faults = list(_parcels(world))
    for driver in world.drivers.values():
        if driver.acts:
            own = (*_travel(world, driver), *_windows(world, driver), *_limits(world, driver))
            faults += [f"{driver.name} {fault}" for fault in own]
    used = Counter(driver.kind["name"] for driver in world.drivers.values())
    kinds = [*world.day["vehicles"], *[world.day.get("trucks")] * bool(world.hubs)]
    return faults + [f"too many of {k['name']}" for k in kinds if used[k["name"]] > k["count"]]


def _parcels(world):
    """Follows each parcel from the depot to its customer, and every load with it."""
    holder = {id_: "DC" for id_, order in world.orders.items() if "demand" in order}
    collected, served = Counter(), Counter()
    order_of_verbs = {"unload": 0, "load": 1}
    events = sorted(
        (
            (round(_moment(act), 3), order_of_verbs.get(act.verb, 2), number, driver, act)
            for driver in world.drivers.values()
            for number, act in enumerate(driver.acts)
        ),
        key=lambda event: event[:3],
    )
    unloaded_at = set()
    for (time, _, _, driver, act), following in zip(events, [*events[1:], (inf,)], strict=True):
        name = driver.name
        if act.verb == "load":
            if act.site in world.sites:
                collected[name] = 0
                holder |= {
                    i: "back"
                    for i, h in holder.items()
                    if h == name and world.cancelled.get(i, inf) <= time
                }
            if driver.is_truck:
                holder |= {i: "DC" for i, h in holder.items() if h == name}
            for id_ in (id_ for id_ in act.orders if holder[id_] != name):
                if (
                    not _is_at(world, holder[id_], act)
                    or world.orders[id_]["available_from"] > time + 1e-3
                ):
                    yield f"{name} loads {id_} at {time}, but it is with {holder[id_]}"
                holder[id_] = name
        elif act.verb == "unload":
            unloaded_at.update([act.site] * bool(act.orders))
            for id_ in act.orders:
                if holder[id_] != name:
                    yield f"{name} unloads {id_} at {time}, but it is with {holder[id_]}"
                holder[id_] = act.site
        elif act.verb == "serve" and (order := world.orders.get(act.site)):
            served[act.site] += 1
            collected[name] += order.get("pickup", 0)
            if holder.get(act.site, name) != name:
                yield f"{name} delivers {act.site} at {time}, but it is with {holder[act.site]}"
            holder.pop(act.site, None)
        elif act.verb == "arrive" and driver.is_truck and act.site == "DC":
            holder |= {i: "DC" for i, h in holder.items() if h == name}
        if act.verb in ("load", "serve"):
            yield from _load(world, driver, holder, collected[name], time)
        if following[0] > time + 1.5e-3:
            for hub in unloaded_at:
                stock = sum(world.orders[i]["demand"] for i, h in holder.items() if h == hub)
                if stock > world.hubs[hub].get("storage", inf):
                    yield f"{hub} holds {stock} at {time}"
            unloaded_at.clear()
    for id_ in world.orders:
        expected = id_ not in world.cancelled and id_ not in world.unserved
        if served[id_] != expected:
            yield f"{id_} is served {served[id_]} times"


def _moment(act):
    return act.handed_over if act.verb in ("load", "unload") else act.start


def _is_at(world, holder, act):
    wreck = world.drivers.get(holder)
    if wreck and wreck.is_broken:
        return wreck.acts[-1].place == act.place and wreck.acts[-1].start <= act.start
    return holder == act.site


def _load(world, driver, holder, collected, time):
    on_board = [world.orders[id_] for id_, name in holder.items() if name == driver.name]
    if (load := collected + sum(order["demand"] for order in on_board)) > driver.kind["capacity"]:
        yield f"{driver.name} carries {load} at {time}"
    live = (order for order in on_board if order["id"] not in world.cancelled)
    volume = sum(order.get("other_demands", {}).get("volume", 0) for order in live)
    if volume > driver.kind.get("other_capacities", {}).get("volume", inf):
        yield f"{driver.name} carries a volume of {volume} at {time}"


def _travel(world, driver):
    battery = driver.kind.get("battery")
    level, floor = (battery["capacity"], battery["reserve"]) if battery else (inf, 0)
    free, parked_from = driver.acts[0].start, 0.0
    for last, act in pairwise(driver.acts):
        free, leg = max(free, last.end), dist(last.place, act.place)
        may_overlap = {last.verb, act.verb} == {"charge", "rest"} or act.verb == "drain"
        if act.start < free + leg / driver.kind["speed"] - EPSILON and not may_overlap:
            yield f"cannot {act.verb} at {act.site} at {act.start}"
        parked_from = free + leg / driver.kind["speed"] + 2 if leg else parked_from
        if act.verb == "serve" and act.site in world.orders and act.start < parked_from - EPSILON:
            yield f"has no time to park at {act.site}"
        level -= leg
        if level < floor - EPSILON:
            yield f"has a charge of {level} at {act.site}"
        level, floor = level + act.energy, 0 if act.verb == "drain" else floor
        if battery and level > battery["capacity"] + EPSILON:
            yield f"overcharges at {act.site}"
    for number, act in enumerate(driver.acts):
        if act.verb == "unload" and act.orders and driver.is_truck:
            near = driver.acts[max(0, number - 4) : number + 5]
            work = sum(a.end - a.start for a in near if a.verb == "unload" and a.site == act.site)
            if work < world.hubs[act.site]["service"] - EPSILON:
                yield f"unloads at {act.site} in {work}"


def _windows(world, driver):
    for act in driver.acts:
        if act.verb == "serve" and (order := world.orders.get(act.site)):
            is_late = act.start > order["due"] + EPSILON and act.site not in world.excused
            if is_late or act.start < order["ready"] - EPSILON:
                yield f"serves {act.site} at {act.start}"
        if (
            act.verb in ("load", "unload")
            and act.start > world.sites.get(act.site, {}).get("due", inf) + EPSILON
        ):
            yield f"works at {act.site} after it has closed"


def _limits(world, driver):
    kind, acts = driver.kind, driver.acts
    loadings = [act.site for act in acts if act.verb == "load"]
    if len(loadings) > kind["max_trips"]:
        yield f"makes {len(loadings)} trips"
    bases = set(loadings).intersection(world.sites)
    allowed = kind.get("bases") or (["DC"] if driver.is_truck or not world.hubs else world.hubs)
    if not bases.issubset(allowed) or (len(bases) > 1 and kind.get("reloads") != "any"):
        yield f"loads at {bases}"
    if sum(act.verb == "serve" for act in acts) > kind.get("max_orders", inf):
        yield "serves too many orders"
    if acts[0].start < kind.get("shift_from", 0) - EPSILON:
        yield "sets out before its shift"
    if driver.is_broken:
        return
    if kind.get("end_at") != "anywhere" and acts[-1].place != acts[0].place:
        yield f"ends at {acts[-1].site}"
    start, end = acts[0].start, max(act.end for act in acts)
    is_stalled = any(act.verb == "stall" for act in acts)
    is_over = end > min(kind.get("shift_to", inf), start + kind.get("max_duration", inf)) + EPSILON
    if is_over and not is_stalled and driver.name not in world.excused:
        yield f"is out from {start} to {end}"
    if is_over and any(act.verb == "load" and act.start > _last_stall(acts) for act in acts):
        yield "takes on more work, although it cannot end in time"
    yield from _break(
        driver, start, end, is_strict=not is_stalled and driver.name not in world.excused
    )


def _last_stall(acts):
    return max((act.end for act in acts if act.verb == "stall"), default=0)


def _break(driver, start, end, *, is_strict):
    """One that got stuck may have missed its time, but it still rests if it goes on."""
    kind, rests = driver.kind, [act for act in driver.acts if act.verb == "rest"]
    if len(rests) > 1:
        yield "rests twice"
    if "break_time" not in kind:
        return
    stretch, (opens, closes) = kind.get("break_after", inf), kind.get("break_window", (inf, inf))
    spans = start <= opens < inf and end >= closes
    has_no_rule = stretch == closes == inf
    if not rests:
        goes_on = any(
            act.verb in ("serve", "unload") and act.start > _last_stall(driver.acts)
            for act in driver.acts
        )
        if (end - start > stretch + EPSILON or spans or has_no_rule) and (is_strict or goes_on):
            yield "takes no break"
    elif is_strict:
        if max(rests[0].start - start, end - rests[0].end) > stretch + EPSILON:
            yield "works too long at a stretch"
        if spans and not opens - EPSILON <= rests[0].start <= closes + EPSILON:
            yield "rests outside its window"
