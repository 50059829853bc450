"""What a fit settles before it simulates: the route, the step and the presumed home."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.fitting.arguments import Request
from fpsolver.fitting.home import Candidate, search_home
from fpsolver.fitting.inference.statistics import Statistics
from fpsolver.fitting.inference.unknowns import Unknowns
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.fitting.measuring.route import Route, frames_of, route_of
from fpsolver.fitting.measuring.turns import FEWEST_TURNS, Scales, Turns
from fpsolver.fitting.parameters import FASTEST, PARAMETERS, names_of
from fpsolver.results.fit import LEVEL
from fpsolver.tracks import Tracks

_STEPS_TO_FORGET = 3  # with a memory, to the length at which successive turns look independent
_UNRELATED = 1.3  # radians, as a median turn; it is pi / 2 between unrelated directions


@dataclass(frozen=True)
class Prepared:
    """The `route` of the tracks, and the same `thinned` to the step.

    smooth: whether the turning is smooth at shorter steps than the usual one.
    """

    tracks: Tracks
    request: Request
    route: Route
    thinned: Route
    scales: Scales
    smooth: bool
    candidate: Candidate

    @classmethod
    def of(
        cls, tracks: Tracks, request: Request, seed: int, simulated_dt: float | None = None
    ) -> Self:
        request.require_inside(tracks)
        rows = [PARAMETERS[name] for name in names_of(request.terms)]
        route = route_of(tracks, simulated_dt, by_time=any(row.moves for row in rows))
        scales = route and Scales.of(route, request.wall)
        if not route or not scales:
            raise _too_few(tracks, request, None)
        if request.home is None:
            candidate = search_home(scales.turns[scales.coarse()], seed, request.fixed.get("gamma"))
        else:
            candidate = Candidate(request.home, 0, 0)
        step, smooth = (request.step, False) if request.step else scales.step(candidate.home)
        if smooth and "turning_memory" in request.terms:  # the memory must show between chords
            step, smooth = max(step / _STEPS_TO_FORGET, scales.steps[scales.clearest]), False
        thinned = route.thinned(route.spacing * max(round(step / route.spacing), 1))
        _require_visible(request.fixed, thinned.spacing, request.fixed.get("v0", route.speed))
        return cls(tracks, request, route, thinned, scales, smooth, candidate)

    @property
    def located(self) -> bool:
        """Whether the home is given, or free walkers would rarely seem to have one as clear."""
        return self.candidate.p_value <= LEVEL

    @property
    def turns(self) -> Turns:
        """Those clear of the wall at about the step, unless position errors prevail there."""
        rung = np.searchsorted(self.scales.steps, self.thinned.spacing * 0.99)
        return self.scales.turns[np.clip(rung, self.scales.clearest, len(self.scales.steps) - 1)]

    @property
    def frames(self) -> Route:
        """Points that are evenly spaced in time, by as long as a step takes."""
        frames = frames_of(self.tracks)
        assert frames
        duration = self.thinned.spacing / self.route.speed
        return frames.thinned(frames.spacing * max(round(duration / frames.spacing), 1))

    def unknowns(self, home: complex, fixed: Mapping[str, float]) -> Unknowns:
        """With the statistics of the turns, as seen from this home."""
        request, step = self.request, self.thinned.spacing
        names = names_of((*request.terms, *["home"] * (request.home is None)))
        reach = max(round(self.scales.steps[self.scales.clearest] / step / 2), 1)
        left_out, wall = (None, request.wall) if "wall" in request.terms else (request.wall, None)
        pieces = Pieces.of(self.thinned, home, left_out, wall, reach)
        topics = {PARAMETERS[name].topic for name in names}
        if not pieces or not (statistics := Statistics(pieces, topics)).regressions:
            raise _too_few(self.tracks, request, request.step)
        if not statistics.random:
            raise ValueError("the tracks have no random turns, so there is no noise to estimate")
        if min(width for _, width in statistics.regressions.values()) > _UNRELATED:
            raise no_heading(request, blame=False)
        held = (
            {}
            if self.located and not self.candidate.box
            else {"home_x": home.real, "home_y": home.imag}
        )
        return Unknowns(statistics, names, {**fixed, **held}, step, self.route.speed, home)


def _require_visible(fixed: Mapping[str, float], step: float, speed: float) -> None:
    """Beyond these sizes a fixed value would leave no heading from one step to the next."""
    for name, value in fixed.items():
        length, time = PARAMETERS[name].unit
        most = FASTEST * step**length * (step / speed) ** time
        if (time < 0 or name == "position_error") and name != "v0" and abs(value) > most:
            raise ValueError(
                f"{name} in fixed is too large for these tracks: at steps of {step:.3g} they can "
                f"show up to about {most:.3g}, got {value:g}. It is in the tracks' own units"
            )


def _too_few(tracks: Tracks, request: Request, step: float | None) -> ValueError:
    where = " clear of the wall" * bool(request.wall) + (f" at step={step:g}" if step else "")
    return ValueError(
        f"too little data: a fit needs at least {FEWEST_TURNS} turns between points that the "
        f"animal moved through, in runs of four points or more, and these {tracks.t.size:,} points "
        f"have fewer{where}. Give more or longer tracks{', or a shorter step' * bool(step)}"
    )


def no_heading(request: Request, blame: bool = True) -> ValueError:
    """`blame` is whether a fixed value could have had the same effect."""
    suspects = [name for name in ("noise", "position_error") if blame and request.fixed.get(name)]
    remedy = "a higher frame rate or more precise positions"
    remedy += ", or a shorter step" * bool(request.step)
    other = f". Or the {' or '.join(suspects)} in fixed is too large for these tracks"
    return ValueError(
        "the tracks keep no heading from one step to the next, as in Brownian motion, so they say "
        f"nothing of how the animal turns. It needs {remedy}{other if suspects else ''}"
    )
