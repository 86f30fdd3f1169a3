"""The controllers of `examples/controllers/`, and what is left of them after the reduction."""

from dataclasses import dataclass
from pathlib import Path


def stated_command(path: Path) -> tuple[tuple[str, ...], str]:
    """The options of `lore derive` in the closing comment of an example, and its constraint."""
    options, _, constraint = path.read_text("utf-8").rpartition("// lore derive")[2].partition("=>")
    return tuple(options.split()), constraint.strip()


@dataclass(frozen=True)
class Reduced:
    """The one obligation of a controller that can fail, with the next state substituted."""

    parameters: str
    assumptions: tuple[str, ...]
    variables: str
    # A counterexample meets all of these. A tuple is a disjunction.
    conditions: tuple[str | tuple[str, ...], ...]

    def for_lore(self) -> str:
        """As a `.lore` file."""
        lines = [f"param {self.parameters}: Real", f"const {self.variables}: Real"]
        lines += [f"assume {fact}" for fact in self.assumptions]
        lines += [f"goal {' or '.join(_options(condition))}" for condition in self.conditions]
        return "\n".join(lines) + "\n"

    def for_qepcad(self) -> str:
        """As a session of QEPCAD, in which the last variable is eliminated first."""
        prefix = "".join(f"(E {name})" for name in self.variables.split(", "))
        clauses = ("[" + " \\/ ".join(_options(condition)) + "]" for condition in self.conditions)
        lines = [
            "[controller]",
            f"({self.parameters}, {self.variables})",
            str(len(self.parameters.split(", "))),
            prefix + "[" + " /\\ ".join(clauses) + "].",
            "assume [" + " /\\ ".join(self.assumptions) + "]",
            "finish",
        ]
        return "\n".join(lines).replace("*", " ") + "\n"


def _options(condition: str | tuple[str, ...]) -> tuple[str, ...]:
    return (condition,) if isinstance(condition, str) else condition


REDUCED = {
    "braking": Reduced(
        "b, d, vmax", ("b > 0", "d > 0", "vmax > 0"), "v", ("0 <= v", "v <= vmax", "v^2 > 2*b*d")
    ),
    "cruise": Reduced(
        "dt, vmin, vmax, dmin, trigger",
        ("dt > 0", "0 <= vmin", "vmin < vmax", "0 < dmin", "dmin <= trigger"),
        "gap, v, vlead",
        (
            *("gap >= dmin", "vmin <= vlead", "vlead <= vmax", "0 <= v", "v <= vmax"),
            ("gap >= trigger", "v <= vlead"),
            "gap + vlead*dt - v*dt < dmin",
        ),
    ),
    "battery": Reduced(
        "imax, loss, dt, threshold, capacity",
        ("imax > 0", "loss > 0", "dt > 0", "0 <= threshold", "threshold <= capacity"),
        "i, charge",
        ("charge <= threshold", "0 <= i", "i <= imax", "charge + i*dt - loss*i^2*dt > capacity"),
    ),
    "stopping": Reduced(
        "vmax, react, brake, sight",
        ("vmax > 0", "react >= 0", "brake > 0", "sight > 0"),
        "v, t, delay",
        (
            *("0 <= v", "v <= vmax", "0 <= delay", "delay <= react", "t >= 0", "brake*t <= v"),
            "2*v*delay + 2*v*t - brake*t^2 > 2*sight",
        ),
    ),
    "two-cars": Reduced(
        "v, lead, follow, gap",
        ("v > 0", "lead > 0", "follow > 0", "gap >= 0"),
        "t1, t2, t",
        (
            *("0 <= t1", "t1 <= t", "lead*t1 <= v", "0 <= t2", "t2 <= t", "follow*t2 <= v"),
            ("t1 = t", "lead*t1 = v"),
            ("t2 = t", "follow*t2 = v"),
            "2*v*t2 - follow*t2^2 > 2*gap + 2*v*t1 - lead*t1^2",
        ),
    ),
    "authority": Reduced(
        "b, A, eps, sb, vmax",
        ("b > 0", "A >= 0", "eps > 0", "vmax > 0"),
        "t, a, v, z, m",
        (
            *("z <= m", "0 <= v", "v <= vmax", "v^2 <= 2*b*m - 2*b*z", "m - z >= sb"),
            *("0 <= a + b", "a <= A", "0 <= t", "t <= eps", "0 <= v + a*t", "v + a*t <= vmax"),
            "v^2 + 2*v*a*t + a^2*t^2 > 2*b*m - 2*b*z - 2*b*v*t - b*a*t^2",
        ),
    ),
}
