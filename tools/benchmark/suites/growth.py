"""Long sessions, long scripts, large model files and long chains, each at two sizes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..suite import Case, Contender, Setting, Suite

DESCRIPTION = """
Each job is run at a usual size and at ten times that, to show how its cost grows. A run counts
if all of its checks are answered `sat`, or its model is found valid. Any other answer, such
as `unknown`, is shown as `error`.

| Job | Command | Size |
| --- | --- | --- |
| popped-terms | `lore smt` | rounds that each assert 100 new bounds, check, and pop |
| popped-sorts | `lore smt` | rounds that each declare two sorts, check, print the model, and pop |
| questions | `lore check` | checks, each after one more declaration and assertion |
| model-file | `lore check-model` | points in a table; Z3 gets the model with the assertions |
| chain | `lore check` | functions, each of which lies above the one before |
"""

COUNT_ANSWERS = ("sh", "-c", '"$@" | grep -c -e ^sat -e ^valid', "sh")


def popped_terms(size: int) -> Iterator[str]:
    yield "(declare-const x Int)"
    for index in range(size):
        bounds = " ".join(f"(> (+ x {100 * index + offset}) 0)" for offset in range(100))
        yield f"(push 1) (assert (and {bounds})) (check-sat) (pop 1)"


def popped_sorts(size: int) -> Iterator[str]:
    for index in range(size):
        yield "(push 1) (declare-sort U 0) (declare-datatype D ((a) (b (v Int))))"
        yield f"(declare-const y D) (declare-const u U) (assert (= y (b {index})))"
        yield "(check-sat) (get-model) (pop 1)"


def questions(size: int) -> Iterator[str]:
    for index in range(size):
        yield f"(declare-const x{index} Int) (assert (> x{index} {index})) (check-sat)"


def chain(size: int) -> Iterator[str]:
    yield "(declare-fun f0 (Int) Int)"
    for index in range(size):
        yield f"(declare-fun f{index + 1} (Int) Int)"
        yield f"(assert (forall ((u Int)) (> (f{index + 1} u) (f{index} u))))"
    yield f"(assert (> (f{size} 0) (f0 0))) (check-sat)"


@dataclass(frozen=True)
class Job:
    """A family of scripts, and the subcommand that answers them."""

    name: str
    command: str
    lines: Callable[[int], Iterator[str]]
    usual_size: int


JOBS = [
    Job("popped-terms", "smt", popped_terms, 300),
    Job("popped-sorts", "smt", popped_sorts, 1000),
    Job("questions", "check", questions, 500),
    Job("chain", "check", chain, 100),
]
USUAL_POINTS = 1000


def contenders(setting: Setting) -> list[Contender]:
    programs = {"lore": str(setting.lore), "Z3": setting.solvers["Z3"].path}
    return [Contender(label, (*COUNT_ANSWERS, path)) for label, path in programs.items()]


def script_case(setting: Setting, job: Job, size: int) -> Case:
    text = "\n".join(job.lines(size))
    inputs = dict.fromkeys(["lore", "Z3"], setting.write(f"{job.name}-{size}.smt2", text))
    checks = str(text.count("(check-sat)"))
    return Case(f"{job.name} {size}", checks, inputs, options={"lore": (job.command,)})


def model_file_case(setting: Setting, size: int) -> Case:
    values = {point: point * point % 97 for point in range(size)}
    cases = "".join(f"(ite (= i {point}) {value} " for point, value in values.items())
    model = f"(define-fun f ((i Int)) Int {cases}0{')' * size})\n"
    facts = [f"(assert (= (f {point}) {value}))" for point, value in values.items()]
    assertions = "\n".join(["(assert (forall ((i Int)) (>= (f i) 0)))", *facts, "(check-sat)"])
    problem = setting.write(f"table-{size}.smt2", f"(declare-fun f (Int) Int)\n{assertions}")
    inputs = {
        "lore": setting.write(f"model-{size}.smt2", model),
        "Z3": setting.write(f"both-{size}.smt2", model + assertions),
    }
    return Case(f"model-file {size}", "1", inputs, options={"lore": ("check-model", str(problem))})


def cases(setting: Setting) -> Iterator[Case]:
    def sizes(usual: int) -> list[int]:
        return [usual // 10] if setting.quick else [usual, 10 * usual]

    for job in JOBS:
        yield from (script_case(setting, job, size) for size in sizes(job.usual_size))
    yield from (model_file_case(setting, size) for size in sizes(USUAL_POINTS))


SUITE = Suite("growth", "how the cost grows", DESCRIPTION, contenders, cases)
