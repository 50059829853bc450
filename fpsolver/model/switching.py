"""A searcher with several gaits."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fpsolver.model.arena import Arena
from fpsolver.model.equation import equation_of
from fpsolver.model.frozen import FrozenMapping
from fpsolver.model.searchers import Searcher, overridden
from fpsolver.model.terms import Equation
from langevin import checks

MOST_STATES = 32


@dataclass(frozen=True, kw_only=True)
class SwitchingModel:
    """A searcher that jumps between states at constant rates, and moves in each by its own model.

        dP_k/dt = L_k P_k + sum over j of (rates[j, k] P_j - rates[k, j] P_k)

    A switch keeps the position and the heading. A start draws its state from the stationary shares.

    states: a `SearchModel` or a `SteeredModel` for each name. All have the same arena and wall.
    rates: the rate of each switch, as in {("run", "rest"): 0.4, ("rest", "run"): 0.9}. Pairs that
        are left out never switch, but every state must lead to every other in the end.
    """

    states: Mapping[str, Searcher]
    rates: Mapping[tuple[str, str], float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "states", _checked_states(self.states))
        object.__setattr__(self, "rates", _checked_rates(self.rates, list(self.states)))

    @property
    def arena(self) -> Arena | None:
        return next(iter(self.states.values())).arena

    @property
    def wall(self) -> str:
        return next(iter(self.states.values())).wall

    @property
    def equation(self) -> Equation:
        """The Fokker-Planck equation, as the solvers see it."""
        return equation_of(self)

    def to_attrs(self) -> dict[str, float | str]:
        """The parameters as text, for files."""
        return {
            "model": "SwitchingModel",
            "states": json.dumps({name: each.to_attrs() for name, each in self.states.items()}),
            "rates": json.dumps([[*pair, rate] for pair, rate in self.rates.items()]),
            **overridden(self, SwitchingModel),
        }


def _checked_states(states: Any) -> FrozenMapping[str, Searcher]:
    if not isinstance(states, Mapping) or not 1 <= len(states) <= MOST_STATES:
        raise ValueError(
            f"states must map from 1 to {MOST_STATES} names to models, as in "
            f"{{'run': run, 'rest': rest}}, got {checks.shown(states)}"
        )
    for name, state in states.items():
        if not isinstance(name, str) or not name:
            raise ValueError(f"states must be named by text, got {checks.shown(name)}")
        if not isinstance(state, Searcher):
            raise ValueError(
                f"states[{name!r}] must be a SearchModel or a SteeredModel, "
                f"got {checks.shown(state)}"
            )
    for term in ("arena", "wall"):
        values = {name: getattr(state, term) for name, state in states.items()}
        if len(set(values.values())) > 1:
            raise ValueError(f"states must all have the same {term}, got {values}")
    return FrozenMapping({str(name): state for name, state in states.items()})


def _checked_rates(rates: Any, names: list[str]) -> FrozenMapping[tuple[str, str], float]:
    if not isinstance(rates, Mapping):
        raise ValueError(
            "rates must map pairs of states to numbers, as in {('run', 'rest'): 0.4}, "
            f"got {checks.shown(rates)}"
        )
    checked = {}
    for pair, rate in rates.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ValueError(f"rates must be given for pairs of different states, got {pair!r}")
        if unknown := [name for name in pair if name not in names]:
            raise ValueError(f"rates names the unknown state {unknown[0]!r}; there are {names}")
        checked[str(pair[0]), str(pair[1])] = checks.non_negative(f"rates[{pair}]", rate)
    for first in names:
        reached = {first}
        for _ in names:
            reached |= {to for (source, to), rate in checked.items() if rate and source in reached}
        if missed := [name for name in names if name not in reached]:
            raise ValueError(
                "rates must let every state lead to every other, "
                f"but {first!r} never leads to {missed[0]!r}"
            )
    return FrozenMapping(checked)
