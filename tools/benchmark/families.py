"""Problems of any size in local theory extensions, whose answers are known by construction."""

import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from .suite import Case, Setting


class Script:
    """An SMT-LIB script under construction, with a seeded source of variety."""

    def __init__(self) -> None:
        self.lines = ["(set-logic ALL)"]
        self.random = random.Random(1)

    def sort(self, name: str) -> None:
        self.lines.append(f"(declare-sort {name} 0)")

    def declare(self, names: Iterable[str], sort: str, parameters: str = "") -> None:
        self.lines += [f"(declare-fun {name} ({parameters}) {sort})" for name in names]

    def numbered(self, stem: str, count: int, sort: str, parameters: str = "") -> list[str]:
        """Declares `count` symbols, and returns their names."""
        names = [f"{stem}_{number}" for number in range(count)]
        self.declare(names, sort, parameters)
        return names

    def fact(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def shuffled(self, formulas: list[str]) -> None:
        """Asserts `formulas` in an order that gives no hint of the solution."""
        for formula in self.random.sample(formulas, len(formulas)):
            self.fact(formula)

    def axiom(self, variables: str, sort: str, premise: str, conclusion: str) -> None:
        bindings = " ".join(f"({variable} {sort})" for variable in variables.split())
        self.fact(f"(forall ({bindings}) (=> {premise} {conclusion}))")


def trains(script: Script, steps: int, is_sat: bool) -> None:
    """Trains stay in order if the alarm distance exceeds what one can gain in a step."""
    script.declare(["count", "victim"], "Int")
    script.declare(["slow", "fast", "alarm"], "Real")
    states = script.numbered("pos", steps + 1, "Real", "Int")
    # With few trains, a solver could find a model by listing them.
    script.fact("(and (> count 500) (<= 0.0 slow fast) (> alarm 0.0))")
    start = states[0]
    script.axiom("s t", "Int", "(and (<= 0 s) (< s t count))", f"(< ({start} t) ({start} s))")
    for before, after in pairwise(states):
        leader, move = f"({before} (- t 1))", f"(- ({after} t) ({before} t))"
        gap, any_speed = f"(- {leader} ({before} t))", f"(<= slow {move} fast)"
        behind = f"(< 0 t count) (< 0.0 {leader})"
        script.axiom("t", "Int", "(= t 0)", any_speed)
        script.axiom("t", "Int", f"(and {behind} (<= alarm {gap}))", any_speed)
        script.axiom("t", "Int", f"(and {behind} (< {gap} alarm))", f"(= {move} slow)")
        script.axiom("t", "Int", f"(and (< 0 t count) (<= {leader} 0.0))", f"(= {move} 0.0)")
    script.fact(f"({'<' if is_sat else '>'} (+ slow alarm) fast)")
    script.fact("(< 0 victim count)")
    script.fact(f"(>= ({states[-1]} victim) ({states[-1]} (- victim 1)))")


def monotone(script: Script, size: int, is_sat: bool) -> None:
    """`f(x) = 3x` at the points 0, 1, 2, ... is a model, unless `f` must also fall overall."""
    script.declare(["f"], "Real", "Real")
    points = script.numbered("at", size, "Real")
    script.axiom("x y", "Real", "(< x y)", "(< (f x) (f y))")
    facts = [f"(< {left} {right})" for left, right in pairwise(points)]
    for _ in points:
        low, high = sorted(script.random.sample(range(size), 2))
        rise = 3 * (high - low) + script.random.randrange(3)
        facts.append(f"(<= (f {points[high]}) (+ (f {points[low]}) {rise}.0))")
    # This puts every point under `f`.
    facts += [f"(>= (f {point}) 0.0)" for point in points]
    facts.append(f"({'<' if is_sat else '>'} (f {points[0]}) (f {points[-1]}))")
    script.shuffled(facts)


def order(script: Script, size: int, is_sat: bool) -> None:
    """The tasks in their own order are a model, unless the last must precede the first."""
    script.sort("Task")
    script.declare(["before"], "Bool", "Task Task")
    tasks = script.numbered("task", size, "Task")
    script.fact("(forall ((a Task)) (not (before a a)))")
    script.axiom("a b c", "Task", "(and (before a b) (before b c))", "(before a c)")
    facts = [f"(before {first} {second})" for first, second in pairwise(tasks)]
    for _ in tasks:
        a, b, c = (tasks[index] for index in sorted(script.random.sample(range(size), 3)))
        options = script.random.sample([f"(before {a} {c})", f"(before {c} {b})"], 2)
        facts.append(f"(or {' '.join(options)})")
    if not is_sat:
        facts.append(f"(before {tasks[-1]} {tasks[0]})")
    script.shuffled(facts)


def writes(script: Script, count: int, is_sat: bool) -> None:
    """A value between its neighbours keeps an array sorted. In `sat`, one write may be too low."""
    arrays = script.numbered("array", count + 1, "(Array Int Int)")
    places = script.numbered("place", count, "Int")
    values = script.numbered("value", count, "Int")
    script.declare(["left", "right"], "Int")
    first, last = arrays[0], arrays[-1]
    script.axiom("i j", "Int", "(<= i j)", f"(<= (select {first} i) (select {first} j))")
    careless = places[count // 3] if is_sat else None
    for (old, new), place, value in zip(pairwise(arrays), places, values, strict=True):
        script.fact(f"(= {new} (store {old} {place} {value}))")
        script.fact(f"(>= (select {old} (+ {place} 1)) {value})")
        if place != careless:
            script.fact(f"(>= {value} (select {old} (- {place} 1)))")
    script.fact("(< left right)")
    script.fact(f"(< (select {last} right) (select {last} left))")


def linked_list(script: Script, size: int, is_sat: bool) -> None:
    """Integer keys that rise along n cells span at least n - 1, which `unsat` does not allow."""
    script.sort("Node")
    script.declare(["nil"], "Node")
    script.declare(["succ", "pred"], "Node", "Node")
    script.declare(["rank"], "Int", "Node")
    nodes = script.numbered("node", size, "Node")
    has_succ, has_pred = (f"(not (or (= v nil) (= ({link} v) nil)))" for link in ("succ", "pred"))
    script.axiom("v", "Node", has_succ, "(= v (pred (succ v)))")
    script.axiom("v", "Node", has_pred, "(= v (succ (pred v)))")
    script.axiom("v", "Node", has_succ, "(> (rank (succ v)) (rank v))")
    for node in nodes:
        script.fact(f"(not (= {node} nil))")
    for front, back in pairwise(nodes):
        script.fact(f"(or (= {back} (succ {front})) (= {front} (pred {back})))")
    span = size - 1 if is_sat else size - 2
    script.fact(f"(<= (rank {nodes[-1]}) (+ (rank {nodes[0]}) {span}))")


@dataclass(frozen=True)
class Family:
    """A generator, and the sizes at which it is measured."""

    name: str
    summary: str
    build: Callable[[Script, int, bool], None]
    sizes: tuple[int, ...]

    def script(self, size: int, answer: str) -> str:
        """The problem of this size whose answer is `answer`, which is `sat` or `unsat`."""
        script = Script()
        self.build(script, size, answer == "sat")
        return "\n".join([*script.lines, "(check-sat)\n"])


FAMILIES = [
    Family("trains", "n steps of the train controller", trains, (2, 8, 16, 32)),
    Family("monotone", "a strictly monotone function at n points", monotone, (30, 300, 1000, 3000)),
    Family("order", "a strict partial order over n constants", order, (10, 100, 300, 1000)),
    Family("writes", "a sorted array after n writes", writes, (2, 8, 16, 32)),
    Family("list", "a sorted doubly linked list of n cells", linked_list, (30, 300, 1000, 3000)),
]


def generated_cases(
    setting: Setting, families: Iterable[Family], labels: list[str]
) -> Iterator[Case]:
    """Each family at each of its sizes, sat and unsat, for the contenders with these labels."""
    for family in families:
        for answer in ("sat", "unsat"):
            series = f"{family.name}-{answer}"
            for size in family.sizes[:1] if setting.quick else family.sizes:
                path = setting.write(f"{series}-{size}.smt2", family.script(size, answer))
                yield Case(f"{family.name} {size}", answer, dict.fromkeys(labels, path), series)
