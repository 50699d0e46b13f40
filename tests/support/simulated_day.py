"""A whole day with mishaps, driven from plan files. It imports nothing from the solver.

The world keeps a log of what each truck and vehicle has done. When the day is planned again, the
log keeps what had begun and takes the rest from the new plan. `day_audit` then judges the log.
"""

from dataclasses import dataclass, field, replace
from math import dist, inf
from random import Random

EPSILON = 1e-4


@dataclass(frozen=True)
class Act:
    verb: str  # set out, arrive, load, unload, serve, charge, rest, stall or drain
    site: str
    place: tuple[float, float]
    start: float
    end: float
    orders: tuple[str, ...] = ()
    energy: float = 0.0
    handed_over: float = 0.0  # when goods change hands


@dataclass
class Driver:
    name: str
    kind: dict
    acts: list[Act] = field(default_factory=list)
    stops: list[dict] = field(default_factory=list)  # of its last plan
    is_broken: bool = False

    @property
    def is_truck(self):
        return self.name.startswith("truck")


def drawn_day(seed, orders=24):
    """A native instance on which every kind of limit sometimes binds."""
    draw = Random(f"day {seed}")

    def maybe(share, **fields):
        return fields if draw.random() < share else {}

    def site(id_, radius, **fields):
        return {
            "id": id_,
            "x": draw.uniform(-radius, radius),
            "y": draw.uniform(-radius, radius),
            **fields,
        }

    def driver():
        rule = draw.choice([{"break_after": 200}, {"break_window": [200, 300]}, {}])
        both = maybe(0.3, break_after=260, break_window=[180, 280])
        return {
            "cost_per_time": 0.4,
            "reload_time": draw.choice([4, 12]),
            **maybe(0.5, max_duration=520),
            **maybe(0.5, break_time=20, **(both or rule)),
            **maybe(0.3, regular_duration=240, overtime_cost_per_time=0.3),
        }

    has_hubs = draw.random() < 0.85
    hubs = [
        site(
            f"H{n}",
            6,
            service=draw.choice([3, 15]),
            fixed_cost=10,
            due=640,
            **maybe(0.4, storage=draw.choice([25, 50])),
        )
        for n in range(draw.randint(1, 3) * has_hubs)
    ]
    depot = site("DC", 10, due=680)
    battery = {
        "capacity": 45,
        "reserve": 3,
        "charge_time": 0.4,
        "charging": draw.choice(["full", "partial"]),
    }
    bike = {
        "name": "bike",
        "capacity": 22,
        "count": 5,
        "speed": 0.4,
        "fixed_cost": 30,
        "max_trips": 5,
    }
    bike |= {"shift_from": 20, "shift_to": 600, **driver(), **maybe(0.6, battery=battery)}
    bike |= (
        maybe(0.3, reloads="any")
        | maybe(0.2, max_orders=12)
        | maybe(0.2, other_capacities={"volume": 9})
    )
    bike |= maybe(0.15, end_at="anywhere") | maybe(0.15, start_at="G")
    van = {
        "name": "van",
        "capacity": 45,
        "count": 1,
        "speed": 0.5,
        "fixed_cost": 60,
        "max_trips": 2,
    }
    van |= {"shift_to": 600, **driver(), **maybe(0.5, bases=["DC"])}
    truck = {
        "name": "truck",
        "capacity": draw.choice([50, 90]),
        "count": 2,
        "speed": 0.6,
        "fixed_cost": 40,
    }
    day = {
        "format": "e2e-instance",
        "version": 3,
        "name": f"day-{seed}",
        "units": "plain",
        "vehicles": [bike, *[van] * (draw.random() < 0.5)],
        "depots": [depot],
        "garages": [site("G", 6)],
        "stations": [
            site("F", 8, service=1),
            *({**site(f"F{b['id']}", 0), "x": b["x"], "y": b["y"]} for b in hubs or [depot]),
        ],
    }
    day["customers"] = [drawn_order(draw, day, f"C{n}", 0) for n in range(orders)]
    if has_hubs:
        day |= {"satellites": hubs, "supply": "trip", "trucks": truck | {"max_trips": 4} | driver()}
    return day


def drawn_order(draw, day, id_, now):
    ready = max(now + 60, draw.uniform(60, 380)) * (draw.random() < 0.7)
    order = {
        "id": id_,
        "x": draw.uniform(-9, 9),
        "y": draw.uniform(-9, 9),
        "service": 8,
        "setup": 2,
    }
    order |= {"ready": ready, "due": ready + draw.choice([60, 150]) if ready else 560}
    if draw.random() < 0.1:
        return order | {"pickup": draw.randint(1, 6)}
    order |= {"demand": draw.randint(1, 8), "available_from": now}
    if "other_capacities" in day["vehicles"][0]:
        order["other_demands"] = {"volume": draw.randint(0, 3)}
    return order


class World:
    def __init__(self, day, seed):
        self.day, self.draw = day, Random(f"mishaps {seed}")
        self.orders = {order["id"]: order for order in day["customers"]}
        groups = "depots", "satellites", "garages", "stations"
        self.sites = {site["id"]: site for group in groups for site in day.get(group, ())}
        self.hubs = {site["id"]: site for site in day.get("satellites", ())}
        self.drivers = {}
        self.cancelled = {}  # by id, when
        self.excused = set()  # orders and routes that some plan has listed as late
        self.unserved = set()

    def table(self, now, *, with_delivered):
        """The instance, as the dispatcher's table has it at this time."""
        gone = {*self.cancelled, *(() if with_delivered else self.begun(now))}
        return self.day | {"customers": [o for i, o in self.orders.items() if i not in gone]}

    def begun(self, now):
        acts = (act for driver in self.drivers.values() for act in driver.acts)
        return {act.site for act in acts if act.verb == "serve" and act.start < now}

    def change_orders(self, now, new, cancelled):
        waiting = sorted(set(self.orders).difference(self.cancelled, self.begun(now + 1)))
        self.cancelled |= dict.fromkeys(
            self.draw.sample(waiting, min(cancelled, len(waiting))), now
        )
        for _ in range(new):
            id_ = f"N{len(self.orders)}"
            self.orders[id_] = drawn_order(self.draw, self.day, id_, now)

    def mishaps(self, now, since, *, delays, breakdowns):
        """Let some drivers get stuck at a stop that they made after `since`. Returns the news."""
        rows, drivers = {}, [d for d in self.drivers.values() if not d.is_broken]
        self.draw.shuffle(drivers)
        for driver in drivers:
            made = [
                n
                for n in range(1, len(driver.stops) - 1)
                if since < driver.stops[n]["departure"] < now
            ]
            made = [n for n in made if driver.stops[n]["id"] in (*self.orders, *self.hubs)]
            made = [n for n in made if driver.is_truck or driver.stops[n]["id"] in self.orders]
            if made and delays + breakdowns > len(rows) and not self._is_waited_for(driver, now):
                is_broken = len(rows) < breakdowns
                rows[driver.name] = self._stall(driver, self.draw.choice(made[-3:]), now, is_broken)
        while self._hold_up_others(now, since, rows):
            pass
        return list(rows.values())

    def follow(self, plan, now):
        """From now on, everybody does what this plan says."""
        self.unserved = set(plan["unserved"])
        self.excused |= {each["stop"] or each["route"] for each in plan.get("late", ())}
        routes = {
            f"{noun} {route['number']}": route
            for noun, key in (("truck", "truck_routes"), ("vehicle", "delivery_routes"))
            for route in plan[key]
        }
        for name, driver in list(self.drivers.items()):
            self._keep_what_has_begun(driver, routes.get(name), now)
            if not driver.acts and not driver.is_broken:
                del self.drivers[name]
        for name, route in routes.items():
            stops = route["stops"]
            assert stops[0]["departure"] >= now - EPSILON, f"{name} leaves in the past"
            if name not in self.drivers:
                kinds = [self.day["trucks"]] if name.startswith("truck") else self.day["vehicles"]
                (kind,) = (kind for kind in kinds if kind["name"] in route["vehicle"])
                self.drivers[name] = Driver(name, kind)
            driver = self.drivers[name]
            assert not driver.is_broken, f"{name} is broken, but has a route"
            assert driver.kind["name"] in route["vehicle"], f"{name} changes its kind"
            if driver.acts:
                assert driver.acts[-1].place == _place(stops[0]), f"{name} goes on from elsewhere"
            driver.stops = stops
            driver.acts += self._acts(driver, stops)

    def _acts(self, driver, stops):
        acts, last = [], len(stops) - 1
        for position, stop in enumerate(stops):
            id_, start, leaves = stop["id"], stop["start"], stop["departure"]
            here, own = (id_, _place(stop)), []
            if position == 0:
                own.append(Act("set out", *here, leaves, leaves))
            else:
                own.append(Act("arrive", *here, stop["arrival"], stop["arrival"]))
            if id_ in self.orders or "pickup" in stop:
                own.append(
                    Act("serve", *here, start, start + self.orders.get(id_, {}).get("service", 0))
                )
            elif id_.startswith("F"):
                rate = driver.kind["battery"]["charge_time"]
                ends = start + self.sites[id_].get("service", 0) + rate * stop["charged"]
                own.append(Act("charge", *here, start, ends, energy=stop["charged"]))
            elif driver.is_truck and id_ in self.hubs:
                ends = min(leaves, start + self.hubs[id_]["service"])
                orders = tuple(stop.get("orders", ()))
                own.append(Act("unload", *here, start, ends, orders, handed_over=leaves))
            elif position < last and self._loads_at(stops, position):
                ends = start + driver.kind["reload_time"] * (position > 0)
                orders = self._trip_from(driver, stops, position)
                own.append(Act("load", *here, start, ends, orders, handed_over=leaves))
            if "break" in stop:
                own.append(
                    Act("rest", *here, stop["break"], stop["break"] + driver.kind["break_time"])
                )
            acts += [own[0], *sorted(own[1:], key=lambda act: (act.start, act.verb == "rest"))]
        return acts

    def _loads_at(self, stops, position):
        id_ = stops[position]["id"]
        if id_ not in self.sites:  # where a vehicle stands: this one, or one that has broken down
            return id_ != stops[0]["id"]
        return id_ != "G" and (position > 0 or not self._is_on_way_to_base(stops))

    def _is_on_way_to_base(self, stops):
        following = next(
            stop["id"] for stop in stops[1:] if not stop["id"].startswith("F") or stop is stops[-1]
        )
        has_start = len(stops) > 2 and "load" in stops[0] and stops[0]["load"] == 0
        return has_start and following not in self.orders and not following.startswith("returns")

    def _trip_from(self, driver, stops, position):
        orders = []
        for later in range(position + 1, len(stops)):
            id_ = stops[later]["id"]
            if driver.is_truck and id_ in self.hubs:
                orders += stops[later].get("orders", ())
            elif id_ in self.orders:
                orders += [id_] * ("demand" in self.orders[id_])
            elif not id_.startswith(("F", "returns")):
                break
        return tuple(orders)

    def _keep_what_has_begun(self, driver, route, now):
        """A driver follows the old plan until the new route starts. Without one, it goes home."""
        acts = driver.acts
        if not acts or acts[0].start >= now:
            driver.acts = []
            return
        kept = [act for act in acts if act.start < now - EPSILON / 100]
        until = route["stops"][0]["departure"] if route else inf
        planned = {stop["id"] for stop in route["stops"]} if route else set()
        for act in acts[len(kept) :]:
            is_work = act.verb in ("serve", "load") or (act.verb == "charge" and route)
            if is_work or act.end > until + EPSILON or (act.verb == "set out" and not route):
                break
            if act.verb == "unload":
                relisted = {
                    i for stop in (route["stops"] if route else ()) for i in stop.get("orders", ())
                }
                orders = tuple(
                    i for i in act.orders if i not in self.cancelled and i not in relisted
                )
                act = replace(act, orders=orders if self._is_awaited(act, now) else ())
            kept.append(act)
        last = next((act for act in reversed(kept) if act.verb == "unload"), None)
        if last and last.handed_over > until + EPSILON and last.site in planned:
            self._split_unloading(kept, last, until, now)
        driver.acts, driver.stops = kept, []

    def _split_unloading(self, kept, act, until, now):
        """The truck may now wait for room. Only vehicles that are loading get their goods."""
        loading = self._being_loaded(now)
        orders = tuple(id_ for id_ in act.orders if id_ in loading)
        kept[kept.index(act)] = replace(
            act, end=min(act.end, until), orders=orders, handed_over=act.end
        )

    def _being_loaded(self, now):
        acts = (act for d in self.drivers.values() if not d.is_truck for act in d.acts)
        return {i for act in acts if act.verb == "load" and act.start < now for i in act.orders}

    def _is_awaited(self, unloading, now):
        return not self._being_loaded(now).isdisjoint(unloading.orders)

    def _is_waited_for(self, driver, now):
        """Holding it up would take back work that others have begun and not ended."""
        others = (act for d in self.drivers.values() if d is not driver for act in d.acts)
        return any(
            act.verb in ("load", "unload") and act.start < now < act.handed_over for act in others
        )

    def _stall(self, driver, position, now, is_broken):
        stop, following = driver.stops[position], driver.stops[position + 1]
        leg = dist(_place(stop), _place(following)) / driver.kind["speed"]
        leaves = now if is_broken else max(stop["departure"], now + self.draw.uniform(-leg, 25))
        driver.acts = [act for act in driver.acts if act.start < stop["departure"] - EPSILON / 100]
        driver.acts.append(Act("stall", stop["id"], _place(stop), stop["departure"], leaves))
        calls = [n for n, other in enumerate(driver.stops) if other["id"] == stop["id"]]
        last_stop = stop["id"] + f" ({calls.index(position) + 1})" * (len(calls) > 1)
        row = {
            "route": driver.name,
            "last_stop": last_stop,
            "left_at": repr(leaves),
            "status": "ok",
        }
        if is_broken:
            driver.is_broken = True
            return row | {"status": "broken", "left_at": ""}
        if "battery" in stop and self.draw.random() < 0.5:
            driver.acts.append(
                Act(
                    "drain",
                    stop["id"],
                    _place(stop),
                    stop["departure"],
                    stop["departure"],
                    energy=-1,
                )
            )
            row["battery_kwh"] = repr(stop["battery"] - 1)
        onward = driver.stops[position + 1 :]
        if driver.is_truck:  # with nothing to unload it goes by its hubs, and home
            onward = onward[: 1 + next(n for n, each in enumerate(onward) if each["id"] == "DC")]
        time, place = leaves, _place(stop)
        for each in onward if driver.is_truck else onward[: int(leaves < now)]:
            time += dist(place, _place(each)) / driver.kind["speed"]
            arrival, place = max(now, time), _place(each)
            driver.acts.append(Act("arrive", each["id"], place, arrival, arrival))
        return row

    def _hold_up_others(self, now, since, rows):
        """Nobody loads goods that have not come, or unloads into a hub that is full."""
        brought = {
            id_: act
            for d in self.drivers.values()
            for act in d.acts
            if act.verb == "unload"
            for id_ in act.orders
        }
        for driver in self.drivers.values():
            for act in (act for act in driver.acts if since <= act.start < now):
                lacks_goods = (
                    act.verb == "load"
                    and act.site in self.hubs
                    and any(i not in brought for i in act.orders)
                )
                if lacks_goods or (act.verb == "unload" and self._overfills(act, now)):
                    self._wait_before(driver, act, now, rows)
                    return True
        return False

    def _overfills(self, unloading, now):
        acts = [act for d in self.drivers.values() for act in d.acts if act.site == unloading.site]
        time = unloading.handed_over + EPSILON
        stock = {i for a in acts if a.verb == "unload" and a.handed_over <= time for i in a.orders}
        stock -= {i for a in acts if a.verb == "load" and a.handed_over <= time for i in a.orders}
        stored = sum(self.orders[id_]["demand"] for id_ in stock)
        return stored > self.hubs[unloading.site].get("storage", inf) + EPSILON

    def _wait_before(self, driver, act, now, rows):
        """A truck says so. That a vehicle must wait is left for the planner to work out."""
        driver.acts = driver.acts[: driver.acts.index(act)]
        if driver.acts[-1].verb == "set out" and len(driver.acts) == 1:
            driver.acts = []
        rows.pop(driver.name, None)
        if driver.is_truck:
            position = max(
                n
                for n, stop in enumerate(driver.stops)
                if (
                    stop["departure"] <= act.start + EPSILON and stop["start"] < act.start - EPSILON
                )
                or n == 0
            )
            stop = driver.stops[position]
            calls = [n for n, other in enumerate(driver.stops) if other["id"] == stop["id"]]
            last_stop = f"{stop['id']} ({calls.index(position) + 1})"
            rows[driver.name] = {
                "route": driver.name,
                "last_stop": last_stop,
                "left_at": repr(stop["departure"]),
            }
            driver.acts = [
                a for a in driver.acts if a.verb != "rest" or a.start < stop["departure"]
            ]


def _place(stop):
    return stop["x"], stop["y"]
