"""`verify`, `derive`, `interpolate` and `synth`: each runs its command, and reads the JSON."""

import json
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from ._errors import InputError, LoreError, SolverError, UndecidedError
from ._evidence import Evidence, Replay
from ._process import run
from ._results import (
    Constraint,
    Feasibility,
    Interpolant,
    Interpolation,
    Obligation,
    Optimum,
    Safety,
    Synthesis,
    Trace,
    Verification,
)

File: TypeAlias = str | os.PathLike[str]
Line: TypeAlias = dict[str, Any]

_ERRORS: dict[int, type[LoreError]] = {2: InputError, 3: UndecidedError}
"""By exit status. Any other without a result is a failure."""

_OBLIGATIONS = {
    "proved": Safety.SAFE,
    "counterexample": Safety.NOT_INDUCTIVE,
    "unknown": Safety.UNKNOWN,
}


def verify(
    file: File | None = None,
    *,
    text: str | None = None,
    infer: bool = False,
    depth: int | None = None,
    invariant: str | None = None,
    scope: int | None = None,
    certify: bool | Literal["strict"] = False,
    input_format: str | None = None,
    timeout: float | None = None,
    exhaust: bool = False,
    deadlock: bool = False,
    sizes: Mapping[str, int] | None = None,
    fixed: Mapping[str, int | Fraction | str] | None = None,
) -> Verification:
    """`lore verify` on a file or a text. `sizes` is its `-S`, and `fixed` its `--set`."""
    flags = _flags(infer=infer, depth=depth, invariant=invariant, scope=scope, certify=certify)
    flags += _flags(exhaust=exhaust, deadlock=deadlock)
    flags += [f"-S={sort}={size}" for sort, size in (sizes or {}).items()]
    flags += [f"--set={name}={value}" for name, value in (fixed or {}).items()]
    (*parts, last), warnings = _run("verify", flags, file, text, input_format, timeout)
    obligations = [_obligation(line) for line in parts]
    traces = [_trace(last), *(one.trace for one in obligations)]
    return Verification(
        safety=Safety(last["result"]),
        evidence=_evidence(last),
        reason=last.get("reason"),
        bound=last.get("bound"),
        depth=last.get("depth"),
        violated=last.get("invariant"),
        trace=next(filter(None, traces), None),
        invariants=last.get("invariants", []),
        obligations=obligations,
        warnings=warnings,
        replay=_replay(last),
        states=last.get("states"),
        candidates=last.get("candidates", []),
        reachable={claim["label"]: claim["result"] for claim in last.get("reachable", [])},
    )


def derive(
    file: File | None = None,
    *,
    text: str | None = None,
    params: Iterable[str] = (),
    fixed: Mapping[str, int | Fraction | str] | None = None,
    infer: bool = False,
    minimize: str | None = None,
    maximize: str | None = None,
    format: Literal["lore", "smtlib"] = "lore",
    certify: bool | Literal["strict"] = False,
    input_format: str | None = None,
    timeout: float | None = None,
) -> Constraint:
    """`lore derive` on a file or a text. `fixed` is its `--set`, and the rest are its flags."""
    flags = _flags(infer=infer, minimize=minimize, maximize=maximize, format=format)
    flags += _flags(certify=certify)
    flags += [f"--params={name}" for name in ([params] if isinstance(params, str) else params)]
    flags += [f"--set={name}={value}" for name, value in (fixed or {}).items()]
    (*_, line), warnings = _run("derive", flags, file, text, input_format, timeout)
    best = line.get("minimum") or line.get("maximum")
    return Constraint(
        text=line["constraint"],
        shortfall=line["shortfall"],
        evidence=Evidence(line["evidence"]),
        optimum=_optimum(best) if best else None,
        invariants=line.get("invariants", []),
        warnings=warnings,
        replay=_replay(line),
    )


def interpolate(
    file: File | None = None,
    *,
    text: str | None = None,
    parts: str | Iterable[str] = (),
    certify: bool | Literal["strict"] = False,
    input_format: str | None = None,
    timeout: float | None = None,
) -> Interpolation:
    """`lore interpolate` on a file or a text. `parts` is its `--parts`, or the items of that."""
    listed = parts if isinstance(parts, str) else ",".join(parts)
    flags = _flags(parts=listed or None, certify=certify)
    (*_, line), warnings = _run("interpolate", flags, file, text, input_format, timeout)
    return Interpolation(
        interpolants=[
            Interpolant(one["formula"], one["part"], one["ground"], one["format"])
            for one in line["interpolants"]
        ],
        evidence=Evidence(line["evidence"]),
        warnings=warnings,
        replay=_replay(line),
    )


def synth(
    file: File | None = None,
    *,
    text: str | None = None,
    depth: int | None = None,
    engine: Literal["auto", "esmt"] = "auto",
    input_format: str | None = None,
    timeout: float | None = None,
) -> Synthesis:
    """`lore synth` on a file or a text. The other arguments are its flags."""
    flags = _flags(depth=depth, engine=engine)
    (*_, line), warnings = _run("synth", flags, file, text, input_format, timeout)
    return Synthesis(
        feasibility=Feasibility(line["result"]),
        definitions=line.get("definitions", []),
        evidence=_evidence(line),
        method=line.get("method"),
        reason=line.get("reason"),
        depth=line.get("depth"),
        warnings=warnings,
        replay=_replay(line),
    )


def _flags(**values: object) -> list[str]:
    """A value is joined to its flag, so that it is never taken for another."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in values.items()
        if value is not None and value is not False
    ]


def _run(
    command: str,
    flags: list[str],
    file: File | None,
    text: str | None,
    input_format: str | None,
    timeout: float | None,
) -> tuple[list[Line], list[str]]:
    """The lines of JSON, of which there is at least one, and the warnings."""
    if (file is None) == (text is None):
        raise InputError(f"{command} takes either a file or a text")
    if file is not None and os.path.isdir(file):
        raise InputError(f"{file} is a directory, and {command} takes one file")
    path = "-" if file is None else os.fspath(file)
    path = "./-" if path == "-" and file is not None else path
    common = _flags(json=True, input_format=input_format, timeout=timeout)
    result = run([command, *flags, *common, "--", path], text or "")

    if not result.stdout or result.returncode not in (0, 1, 3):
        cause = result.stderr.strip() or f"lore has ended with the status {result.returncode}"
        raise _ERRORS.get(result.returncode, SolverError)(cause.removeprefix("error: "))
    warnings = [one.strip() for one in f"\n{result.stderr}".split("\nwarning: ")[1:]]
    return [json.loads(line) for line in result.stdout.split("\n") if line], warnings


def _evidence(line: Line) -> Evidence | None:
    return Evidence(line["evidence"]) if line.get("evidence") else None


def _replay(line: Line) -> Replay | None:
    return Replay(line["replay"]) if line.get("replay") else None


def _trace(line: Line) -> Trace | None:
    if not (trace := line.get("trace")):
        return None
    return Trace(
        trace["states"], trace["values"], trace["inputs"], trace["constants"], trace["culprits"]
    )


def _obligation(line: Line) -> Obligation:
    return Obligation(
        invariant=line["invariant"],
        transition=line["transition"],
        safety=_OBLIGATIONS[line["result"]],
        reason=line["reason"],
        evidence=_evidence(line),
        trace=_trace(line),
        replay=_replay(line),
    )


def _optimum(best: Line) -> Optimum:
    return Optimum(best["value"], best["attained"], best.get("radical"), best.get("approximation"))
