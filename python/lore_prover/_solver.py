"""z3py's `Solver`, over a live session of `lore`."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import z3

from ._errors import InputError, SolverError, UndecidedError
from ._evaluator import Evaluator
from ._evidence import Evidence, Proof, Replay
from ._model import Model
from ._options import Options, global_options, inherited_options, read_option
from ._parsing import assertions_of
from ._process import Refusal, Session
from ._script import Assertion, Script
from ._statistics import Statistics
from ._values import vector
from ._vocabulary import Untranslatable

Formulas: TypeAlias = "z3.BoolRef | bool | Iterable[Formulas]"

_VERDICTS = {"sat": z3.sat, "unsat": z3.unsat, "unknown": z3.unknown}
_EXIT_ON_ERROR = "(set-option :error-behavior immediate-exit)"
_CONTINUE_ON_ERROR = "(set-option :error-behavior continued-execution)"


@dataclass
class _Check:
    """The last check, and what has been learnt of it since."""

    verdict: z3.CheckSatResult
    reason: str | None = None
    """Why it is `unknown`, if `lore` was never asked."""

    model: Model | None = None
    seconds: float = 0


class Solver:
    """A stack of z3py formulas. Its methods are those of `z3.Solver`, and `evidence`.

    Nothing is sent to `lore` between checks, so the last answer stays available until the next.
    """

    def __init__(self, ctx: z3.Context | None = None) -> None:
        self.ctx = ctx or z3.main_ctx()
        self._options = inherited_options()
        self._sent_options: Options = {}
        self._evaluator = Evaluator.shared()
        self._session: Session | None = None
        self._is_interrupted = False
        self._is_checking = False
        self.reset()

    def reset(self) -> None:
        """Drops all assertions and levels. Options stay."""
        self._levels: list[list[Assertion]] = [[]]
        self._script: Script | None = None
        self._kept = 0
        """How many of the script's pushes are still in force."""
        self._last: _Check | None = None

    def set(self, *arguments: object, **keywords: object) -> None:
        """Sets `timeout`, in milliseconds, `rlimit`, an option on the instances of quantifiers such
        as `mbqi`, `beyond_patterns` or `certify`. Z3's other options have no effect."""
        if len(arguments) % 2:
            raise InputError(f"the option {arguments[-1]} needs a value")
        options = dict(zip(arguments[::2], arguments[1::2], strict=True)) | keywords
        for key, value in options.items():
            self._options |= read_option(key, value, self.ctx)

    def add(self, *formulas: Formulas) -> None:
        """Asserts all of the formulas or, if one is none, nothing."""
        self._levels[-1] += [Assertion(formula) for formula in self._formulas(formulas)]

    append = insert = assert_exprs = add

    def __iadd__(self, formulas: Formulas) -> "Solver":
        self.add(formulas)
        return self

    def assert_and_track(self, formula: z3.BoolRef | bool, tracker: z3.BoolRef | str) -> None:
        """Asserts `formula`, for which the Boolean constant `tracker` stands in a core."""
        constant = z3.Bool(tracker, self.ctx) if isinstance(tracker, str) else tracker
        if not z3.is_const(self._formula(constant)):
            raise InputError(f"expected a Boolean constant or a name, but got {tracker!r}")
        self._levels[-1].append(Assertion(self._formula(formula), constant))

    def from_string(self, text: str) -> None:
        """Adds the assertions of an SMT-LIB script, as Z3 reads them."""
        self._levels[-1] += assertions_of(z3.parse_smt2_string(text, ctx=self.ctx), text)

    def from_file(self, filename: str) -> None:
        formulas = z3.parse_smt2_file(filename, ctx=self.ctx)
        self._levels[-1] += assertions_of(formulas, Path(filename).read_text(errors="replace"))

    def translate(self, target: z3.Context) -> "Solver":
        """A solver in `target` with the same assertions, levels and options."""

        def moved(one: Assertion) -> Assertion:
            if target is self.ctx:
                return one
            tracker = None if one.tracker is None else one.tracker.translate(target)
            return Assertion(one.formula.translate(target), tracker)

        twin = Solver(target)
        twin._levels = [list(map(moved, level)) for level in self._levels]
        twin._options = self._options.copy()
        return twin

    def __deepcopy__(self, memo: object = None) -> "Solver":
        return self.translate(self.ctx)

    __copy__ = __deepcopy__

    def _formulas(self, formulas: Iterable[Formulas]) -> Iterator[z3.BoolRef]:
        for one in formulas:
            is_group = isinstance(one, Iterable | z3.AstVector | z3.Goal)
            if is_group and not isinstance(one, str | bytes):
                yield from self._formulas(one)  # type: ignore[arg-type]
            else:
                yield self._formula(one)

    def _formula(self, formula: object) -> z3.BoolRef:
        if isinstance(formula, bool):
            return z3.BoolVal(formula, self.ctx)
        if not isinstance(formula, z3.ExprRef):
            raise InputError(f"expected a Boolean term, but got {formula!r}")
        if formula.sort_kind() != z3.Z3_BOOL_SORT:
            raise InputError(f"expected a Boolean term, but {formula} is {formula.sort()}")
        if formula.ctx is not self.ctx:
            raise InputError(f"{formula} belongs to another context than the solver")
        return formula

    def push(self) -> None:
        self._levels.append([])

    def pop(self, num: int = 1) -> None:
        if not 0 <= num <= self.num_scopes():
            raise InputError(f"cannot pop {num}, since the number of pushes is {self.num_scopes()}")
        del self._levels[len(self._levels) - num :]
        self._kept = min(self._kept, self.num_scopes())

    def num_scopes(self) -> int:
        return len(self._levels) - 1

    def __enter__(self) -> "Solver":
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def assertions(self) -> z3.AstVector:
        formulas = (
            one.formula if one.tracker is None else z3.Implies(one.tracker, one.formula)
            for level in self._levels
            for one in level
        )
        return vector(formulas, self.ctx)

    def check(self, *assumptions: Formulas) -> z3.CheckSatResult:
        """`z3.sat`, `z3.unsat` or `z3.unknown`. A term that `lore` cannot read gives the last."""
        assumed = list(self._formulas(assumptions))
        self._last, self._is_interrupted, self._is_checking = None, False, True
        start = time.perf_counter()
        try:
            self._last = self._decide(assumed)
        except (Refusal, Untranslatable) as error:
            self._last = _Check(z3.unknown, f"(incomplete: {error})")
        except SolverError:
            if not self._is_interrupted:
                raise
            self._last = _Check(z3.unknown, "canceled")
        except KeyboardInterrupt:
            self._evaluator.rest()
            raise
        finally:
            self._is_checking = False
            if self._last is None or self._last.reason:
                self._abandon()
        self._last.seconds = time.perf_counter() - start
        return self._last.verdict

    def _decide(self, assumed: list[z3.BoolRef]) -> _Check:
        preamble = []
        if not (self._session and self._session.is_open):
            self._session, self._script = Session(), None
        if self._script is None:
            self._script, self._kept = Script(self.ctx), 0
            preamble += ["(reset)", "(set-option :produce-unsat-cores true)"]
            self._sent_options = {}
        options = global_options() | self._options
        preamble += [
            f"(set-option :{name} {value})"
            for name, value in sorted(options.items() - self._sent_options.items())
        ]
        # The assumptions are one more level, which the next check pops.
        extra = [[Assertion(one, one) for one in assumed]] if assumed else []
        changes = self._script.catch_up(self._levels + extra, self._kept)
        self._kept, self._sent_options = self.num_scopes(), options
        if self._is_interrupted:
            self._session.interrupt()

        # After a refused assertion, the answer would be about the others.
        commands = [*preamble, _EXIT_ON_ERROR, *changes, _CONTINUE_ON_ERROR]
        self._session.send(commands, ["(check-sat)"])
        self._session.receive()
        try:
            return _Check(_VERDICTS[self._session.receive()])
        except Refusal as error:
            raise SolverError(str(error)) from None

    def _abandon(self) -> None:
        """Ends a session whose state is in doubt. The next check starts another."""
        if self._session:
            self._session.close()
        self._session = self._script = None

    def interrupt(self) -> None:
        """From another thread: makes the check that is running `unknown`."""
        self._is_interrupted = True
        if self._is_checking and (session := self._session):
            session.interrupt()

    def _after(self, what: str, *verdicts: z3.CheckSatResult) -> tuple[_Check, Script]:
        """The last check, if `what` can be had of it."""
        if self._last is None:
            raise InputError(f"{what} is not available, since there is no answer of a check")
        if self._last.verdict not in verdicts or self._script is None:
            raise InputError(f"{what} is not available, since the answer was {self._last.verdict}")
        return self._last, self._script

    def _ask(self, command: str) -> str:
        if not (self._session and self._session.is_open):
            raise SolverError("the process that gave the last answer has ended; check again")
        try:
            return self._session.ask([command])
        except Refusal as error:
            raise UndecidedError(str(error)) from None

    def _info(self, key: str) -> str:
        return _unwrapped(self._ask(f"(get-info {key})")).split()[1]

    def model(self) -> Model:
        """The model after `sat`."""
        last, script = self._after("model", z3.sat)
        if last.model is None:
            text = _unwrapped(self._ask("(get-model-file)"))
            timeout = int(self._sent_options["timeout"].strip('"'))
            last.model = Model(text, script.vocabulary.copy(), timeout, self.ctx)
        return last.model

    def unsat_core(self) -> z3.AstVector:
        """Trackers and assumptions that are enough for the last `unsat`, or else none."""
        if self._last is None or self._last.verdict != z3.unsat:
            return vector([], self.ctx)
        trackers = self._after("core", z3.unsat)[1].trackers()
        core = (trackers[name] for name in _unwrapped(self._ask("(get-unsat-core)")).split())
        return vector({one.get_id(): one for one in core}.values(), self.ctx)

    def reason_unknown(self) -> str:
        """`timeout`, `memout`, `canceled`, or a text with `incomplete`; empty after an answer."""
        if self._last is None or self._last.verdict != z3.unknown:
            return ""
        reply = self._last.reason or self._ask("(get-info :reason-unknown)")
        return reply.removeprefix('(:reason-unknown "').removesuffix('")').replace('""', '"')

    def statistics(self) -> Statistics:
        """The `time` of the last check in seconds, and the `rlimit count` of Z3's live process."""
        if self._last is None:
            return Statistics({"rlimit count": 0, "time": 0.0})
        count = 0 if self._last.reason else int(self._info(":rlimit"))
        return Statistics({"rlimit count": count, "time": round(self._last.seconds, 3)})

    def evidence(self) -> Evidence:
        """What the last `sat` or `unsat` rests on."""
        self._after("evidence", z3.sat, z3.unsat)
        return Evidence(self._info(":evidence"))

    def replay(self) -> Replay | None:
        """How far the proof of the last answer was replayed, if it rests on one."""
        return Replay(self._info(":replay")) if self.evidence() is Evidence.PROOF else None

    def proof(self) -> Proof:
        """The proof of the last `unsat`, in `lore`'s own rules."""
        script = self._after("proof", z3.unsat)[1]
        return Proof(script.vocabulary.script(), _unwrapped(self._ask("(get-proof)")))

    def to_smt2(self) -> str:
        """The assertions as a file for `lore check`."""
        script = Script(self.ctx)
        try:
            script.catch_up(self._levels, 0)
        except Untranslatable as error:
            raise InputError(str(error)) from None
        return script.vocabulary.script()

    sexpr = to_smt2

    def __repr__(self) -> str:
        return repr(self.assertions())


def _unwrapped(reply: str) -> str:
    return reply[1:-1].lstrip("\n")
