"""A travelling salesman in plain Python: a problem for testing whatever runs searches."""

import math
import os
import random
import time
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import e2e_solve
from e2e_solve.cluster.cooperation.job import Job
from e2e_solve.cluster.monitor import Observer
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import write_atomically
from e2e_solve.solver.search import Elite, Recipe, Search, Table, Verdict


@dataclass(frozen=True)
class Parameters:
    habit: str = "honest"  # or: hangs, raises, exits, lies, quits, proves, idles, drops, refuses
    pause: float = 0.0  # seconds of sleep per step, to leave the cores to others
    after: int = 1  # the step at which the habit shows
    sizes: tuple[int, ...] = ()
    greedy: bool = False

    def __post_init__(self):
        if self.pause < 0:
            raise ValueError("pause must not be negative")


def recipe(habit="honest", *, weight=1.0, pace=1.0, **parameters):
    return Recipe(habit, "two-opt", Parameters(habit, **parameters), weight, pace)


def job(*recipes, problem=None, **options):
    return Job(problem or Toy(), recipes or (recipe(),), **options)


@dataclass(frozen=True)
class Toy:
    """Cities on a unit circle, so that the best tour is the regular polygon."""

    size: int = 60
    recombines: bool = False
    blocked: tuple[str, ...] = ()
    diary: str | Path | None = None  # a folder where searches note where they run and what they get
    name: str = "toy"
    objective: str = "cost"
    sign: int = 1
    default_preset: str = str(Path(__file__).with_name("toy.toml"))
    seconds: float = 0.1

    @property
    def optimum(self):
        return 2 * self.size * math.sin(math.pi / self.size)

    def length(self, tour):
        return sum(self.distance(a, b) for a, b in pairwise((*tour, tour[0])))

    def distance(self, a, b):
        return 2 * math.sin(math.pi * abs(a - b) / self.size)

    def elite(self, tour, family=""):
        return Elite(tuple(tour), self.length(tour), self.size - len(tour), family)

    def write_down(self, name, value):
        if self.diary is not None:
            write_atomically(Path(self.diary, name), str(value))

    def methods(self):
        return {"two-opt": Parameters, "other": Parameters}

    def preset_for(self, method):
        return self.default_preset

    def default_seconds(self):
        return self.seconds

    def obstacles(self):
        return self.blocked

    def prepare(self, recipes, announce):
        if any(recipe.parameters.habit == "refuses" for recipe in recipes):
            raise InputError("this recipe cannot run")

    def tables(self):
        return [[self.distance(a, b) for b in range(self.size)] for a in range(self.size)]

    def search(self, recipe, identity, budget, tables):
        return TwoOpt(self, recipe.parameters, identity, budget, tables)

    def recombiner(self, tables):
        self.write_down("coordinator.pid", os.getpid())
        return Sorter(self) if self.recombines else None

    def verify(self, plan):
        broken = ("a city is visited twice",) if len(set(plan)) < len(plan) else ()
        return Verdict(self.length(plan), broken, self.size - len(set(plan)))

    def difference(self, first, second):
        edges = [{frozenset(edge) for edge in pairwise((*t, t[0]))} for t in (first, second)]
        return len(edges[0] - edges[1]) / self.size

    def to_document(self, plan, run):
        return {"tour": list(plan), "cost": self.length(plan), "run": dict(run)}

    def from_document(self, document, source):
        return tuple(document["tour"])

    def summary(self, plan):
        return [Table("Tour", ("cities",), ((" ".join(map(str, plan)),),))]

    def shortfall(self, plan):
        return [f"city {city} is left out" for city in range(self.size) if city not in plan]


class TwoOpt(Search):
    def __init__(self, toy, parameters, identity, budget, distances):
        super().__init__(budget)
        self.toy, self.parameters, self.identity, self.distances = (
            toy,
            parameters,
            identity,
            distances,
        )
        self.random = random.Random(identity.seed)
        cities = toy.size - (parameters.habit == "drops")
        self.tour = self.random.sample(range(cities), cities)
        self.found = None
        toy.write_down(f"{identity.index}.node", os.environ.get("TOY_NODE"))
        toy.write_down(f"{identity.index}.code", e2e_solve.__file__)
        toy.write_down(f"{identity.index}.pid", os.getpid())

    def run(self):
        habit = self.parameters.habit
        self.found = self.toy.elite(self.tour)
        while True:
            if habit != "idles":
                self.try_reversal()
            self.steps += 1
            if self.steps >= self.parameters.after:
                if habit in ("quits", "proves"):
                    return
                self.misbehave(habit)
            if self.parameters.pause:
                time.sleep(self.parameters.pause)
            yield

    def try_reversal(self):
        i, j = sorted(self.random.sample(range(len(self.tour)), 2))
        tour, d = self.tour, self.distances
        a, b, c, e = tour[i], tour[i + 1], tour[j], tour[(j + 1) % len(tour)]
        if d[a][c] + d[b][e] < d[a][b] + d[c][e] - 1e-9:
            tour[i + 1 : j + 1] = tour[j:i:-1]
            self.found = self.toy.elite(tour)

    def misbehave(self, habit):
        if habit == "hangs":
            time.sleep(3600)
        if habit == "raises":
            raise ZeroDivisionError("a bug in the search")
        if habit == "exits":
            os._exit(1)
        if habit == "lies":
            self.found = Elite(tuple(self.tour), 1.0)

    def best(self):
        return self.found

    def adopt(self, plan):
        mended = list(dict.fromkeys([*plan, *self.tour]))
        self.toy.write_down(
            f"{self.identity.index}.adopted-at-{self.steps}", self.toy.length(mended)
        )
        if self.toy.length(mended) < self.toy.length(self.tour):
            self.tour, self.found = mended, self.toy.elite(mended)

    def take_harvest(self):
        return tuple(self.tour)

    def notes(self):
        return {"optimal": True} if self.finished and self.parameters.habit == "proves" else {}


@dataclass
class Sorter:
    """Knows the optimum, but tells it only once it has been fed."""

    toy: Toy
    parts: list = field(default_factory=list)
    effort: int = 0

    def add(self, parts):
        self.parts.append(parts)

    def combine(self, elites, seconds):
        return self.toy.elite(range(self.toy.size)) if self.parts else None


class Listener(Observer):
    """Keeps what it hears, and calls `on_progress` with each progress."""

    def __init__(self, on_progress=lambda progress: None):
        self.messages, self.faults, self.progresses, self.plans = [], [], [], []
        self.on_progress = on_progress

    def message(self, text):
        self.messages.append(text)

    def fault(self, text):
        self.faults.append(text)

    def progress(self, progress):
        self.progresses.append(progress)
        self.on_progress(progress)

    def improved(self, plan, run):
        self.plans.append(plan)
