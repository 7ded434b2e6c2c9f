"""The rules by which a hybrid search chooses each level's direction.

With n vertices and m arcs, the frontier has nf vertices with mf arcs, and the unvisited vertices
have mu arcs.
"""

from dataclasses import astuple, dataclass

from engine.errors import GraphError
from engine.support import checks


@dataclass(frozen=True)
class FrontierRatio:
    """A switch rule: go bottom-up while the frontier holds more than a share of all vertices.

    Args:
        ratio: That share, from 0 to 1.

    Raises:
        GraphError: The ratio is out of range.

    Examples:
        >>> from engine import generate, run
        >>> result = run(generate.star(100), switch=FrontierRatio(0.5), device="cpu", trace=True)
        >>> [step.direction for step in result.steps]
        ['top-down', 'bottom-up']
    """

    ratio: float = 0.05

    def __post_init__(self) -> None:
        checks.fraction(self.ratio, "ratio")


@dataclass(frozen=True)
class EdgeRatio:
    """A switch rule: go bottom-up while the frontier's arcs are more than a share of all arcs.

    Args:
        ratio: That share, from 0 to 1.

    Raises:
        GraphError: The ratio is out of range.

    Examples:
        >>> from engine import generate, run
        >>> run(generate.star(100), switch=EdgeRatio(0.25)).plan.switch
        EdgeRatio(ratio=0.25)
    """

    ratio: float = 0.1

    def __post_init__(self) -> None:
        checks.fraction(self.ratio, "ratio")


@dataclass(frozen=True)
class Beamer:
    """The switch rule of Beamer, Asanović and Patterson's direction-optimizing search.

    Args:
        alpha: Go bottom-up once the frontier is growing, and has more than 1 / alpha times as many
            arcs as the unvisited vertices. A larger value switches earlier.
        beta: Return to top-down once the frontier is shrinking, and holds less than 1 / beta of all
            vertices. A larger value returns later.

    Raises:
        GraphError: A value is not a positive number.

    Examples:
        >>> from engine import generate, run
        >>> run(generate.star(100), switch=Beamer(alpha=10)).plan.switch
        Beamer(alpha=10, beta=18)
    """

    alpha: float = 15
    beta: float = 18

    def __post_init__(self) -> None:
        checks.positive_number(self.alpha, "alpha")
        checks.positive_number(self.beta, "beta")


@dataclass(frozen=True)
class GuardedBeamer(Beamer):
    """The default switch rule: `Beamer`, overruled where an estimate of the cost speaks against it.

    This keeps meshes and road networks top-down. docs/architecture.md gives the estimates.

    Args:
        alpha: As for `Beamer`. When no rule is given, the CPU uses 6 and the GPU 15.
        beta: As for `Beamer`.

    Raises:
        GraphError: A value is not a positive number.

    Examples:
        >>> from engine import generate, run
        >>> run(generate.star(100), switch=GuardedBeamer(beta=24)).plan.switch
        GuardedBeamer(alpha=6, beta=24)
    """

    alpha: float = 6


Switch = FrontierRatio | EdgeRatio | Beamer
# As the command line and tuning files name them.
RULES: dict[str, type[Switch]] = {
    "frontier": FrontierRatio,
    "edge": EdgeRatio,
    "beamer": Beamer,
    "guarded": GuardedBeamer,
}


def spelled(rule: Switch) -> str:
    """The rule as the command line and tuning files write it, such as beamer:15,18."""
    name = next(name for name, kind in reversed(RULES.items()) if isinstance(rule, kind))
    return f"{name}:{','.join(repr(float(value)).removesuffix('.0') for value in astuple(rule))}"


def parse_rule(text: str) -> Switch:
    """The inverse of `spelled`. Numbers that are left out take their defaults."""
    name, *numbers = text.replace(":", ",").split(",")
    try:
        return RULES[name](*map(float, numbers))
    except GraphError:
        raise
    except (KeyError, TypeError, ValueError):
        raise GraphError(f"{checks.show(text)} is not a rule such as beamer:15,18") from None
