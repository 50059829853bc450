"""Writes one small file of each kind that is new or has changed: python -m tests.data.make

Once a format version is released its folder must never change, since every later release has to
open those very files. A new version gets a new folder.
"""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import fpsolver
import langevin
from fpsolver.storage.netcdf import FORMAT_VERSION
from fpsolver.tracks import as_tracks

MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.8, gamma=0.6, v0=2.0, kappa=1.5)
STEERED = fpsolver.SteeredModel(steering=lambda r, z: np.sin(z + 0.3), alpha=2, noise=0.5)
TERMS: dict[str, Any] = {"diffusion": 0.1, "trap": 0.2, "arena": 3, "wall": "slide"}
TYPED = fpsolver.SteeredModel(
    steering="sin(z)", tumble_rate="1 + cos(z)", alpha=2, noise=1, **TERMS
)
FRAMES = np.arange(400) / 10
RING = fpsolver.Ring(distance=2, width=0.6)
ROUGH: dict[str, Any] = {"tol": 1e-2}

MAKERS = {
    "density": lambda: fpsolver.stationary(MODEL, **ROUGH),
    "steered": lambda: fpsolver.stationary(STEERED, **ROUGH),
    "history": lambda: fpsolver.evolve(MODEL, RING, [0, 1], **ROUGH),
    "spectrum": lambda: fpsolver.spectrum(replace(MODEL, noise=0.3), k=1, m=1, **ROUGH),
    "passage": lambda: fpsolver.exit_time(MODEL, radius=2, **ROUGH),
    "optimum": lambda: fpsolver.optimal_noise(MODEL, distance=1, radius=0.5, tol=0.1),
    "comparison": lambda: fpsolver.check(fpsolver.exit_time(MODEL, **ROUGH), n=200, seed=1),
    "paths": lambda: langevin.simulate(MODEL, n=3, times=[0, 1], seed=2**70),
    "stationary_sample": lambda: langevin.stationary(MODEL, n=256, bins=[0, 2, np.inf], seed=1),
    "passage_sample": lambda: langevin.search_time(MODEL, n=20, max_time=30, reset=True, seed=1),
    "formula": lambda: fpsolver.stationary(TYPED, **ROUGH),
    "spot": lambda: fpsolver.evolve(MODEL, fpsolver.Spot(x=1, y=0, width=0.8), [1], tol=0.05),
    "distribution": lambda: fpsolver.exit_time(MODEL, heading=1, distribution=True, **ROUGH),
    "escape": lambda: fpsolver.escape_probability(MODEL, inner=0.3, **ROUGH),
    "correlation": lambda: fpsolver.correlation(MODEL, [0, 1], **ROUGH),
    "escape_sample": lambda: langevin.escape_probability(MODEL, inner=0.3, n=20, seed=1),
    "correlation_sample": lambda: langevin.correlation(MODEL, [0, 1], n=256, seed=1),
    "fit": lambda: fpsolver.fit(langevin.simulate(MODEL, 3, times=FRAMES, seed=1), seed=1),
    "sweep": lambda: fpsolver.sweep("stationary", MODEL, noise=[0, 0.8], workers=0, **ROUGH),
}

BOX = [(-1, -1), (3, -1), (3, 2), (-1, 2)]
BOXED = replace(MODEL, arena=BOX, wall_following=1, turning_memory=0.2)
FIELDS = fpsolver.SteeredModel(
    steering="k * sin(z)", v0="1 + tanh(r)", noise="2 + cos(z)", alpha=2, parameters={"k": 2}
)
GAITS = fpsolver.SwitchingModel(
    states={"run": MODEL, "rest": replace(MODEL, v0=0)},
    rates={("run", "rest"): 0.4, ("rest", "run"): 0.9},
)
SPOT = fpsolver.Spot(x=1, y=0, width=0.8)
ALIGNING: dict[str, Any] = {"alignment": 3, "sensing_radius": 0.5}
POOL: dict[str, Any] = {"arena": (1, 0, 6), "seed": 1}


@cache
def swims():
    paths = langevin.simulate(replace(MODEL, arena=POOL["arena"]), 4, times=FRAMES, seed=1)
    return as_tracks(paths).labelled(group=dict(zip("0123", "aabb", strict=True)))


@cache
def walled_fit():
    return fpsolver.fit(swims(), **POOL)


NEWEST = {
    "distribution": MAKERS["distribution"],
    "drift": lambda: fpsolver.stationary(replace(MODEL, gamma_spread=0.3, gamma_memory=1), **ROUGH),
    "fields": lambda: fpsolver.stationary(FIELDS, **ROUGH),
    "gaits": lambda: fpsolver.stationary(GAITS, **ROUGH),
    "gaits_sample": lambda: langevin.stationary(GAITS, n=256, bins=[0, 2, np.inf], seed=1),
    "restarts": lambda: fpsolver.stationary(MODEL, restart_rate=1, initial=SPOT, tol=0.05),
    "restarted": lambda: fpsolver.exit_time(MODEL, restart_rate=0.1, initial=SPOT, **ROUGH),
    "boxed": lambda: langevin.simulate(BOXED, n=3, times=[0, 1], seed=1),
    "swarm": lambda: fpsolver.swarm(MODEL, **ALIGNING, **ROUGH),
    "swarm_sample": lambda: langevin.swarm(MODEL, **ALIGNING, n=20, duration=300, seed=1),
    "fit": walled_fit,
    "score": lambda: walled_fit().score(swims(), radius=0.5, copies=4, seed=1),
    "prediction": lambda: walled_fit().predict("exit_time", start=1, radius=2, n=500, seed=1),
    "contrast": lambda: fpsolver.contrast(swims(), **POOL),
}

if __name__ == "__main__":
    folder = Path(__file__).parent / f"format_{FORMAT_VERSION}"
    folder.mkdir(exist_ok=True)
    summaries = {}
    for name, make in NEWEST.items():
        fpsolver.save(result := make(), folder / f"{name}.nc")
        summaries[name] = result.summary()
    (folder / "summaries.json").write_text(json.dumps(summaries, indent=1, default=float) + "\n")
