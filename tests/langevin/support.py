"""What several of the simulator's tests share."""

import os
import subprocess
import sys

import numpy as np

from fpsolver import SearchModel, SteeredModel, SwitchingModel

MODEL = SearchModel(alpha=1.5, noise=0.1, gamma=0.6)
SIGMAS = 4  # chance exceeds this in 6 of 100,000 comparisons


def steered(steering, alpha=1.5, noise=0.3, v0=1.0):
    return SteeredModel(steering=steering, alpha=alpha, noise=noise, v0=v0)


def with_rests(run, begin, end):
    """Rests in which nothing changes, begun and ended at these rates."""
    rest = SearchModel(alpha=2, noise=0, kappa=0, v0=0, arena=run.arena, wall=run.wall)
    rates = {("run", "rest"): begin, ("rest", "run"): end}
    return SwitchingModel(states={"run": run, "rest": rest}, rates=rates)


def assert_within_error(measured, error, expected, sigmas=SIGMAS):
    np.testing.assert_array_less(np.abs((np.asarray(measured) - expected) / error), sigmas)


def assert_mean(samples, expected):
    """The mean over the last axis, which holds independent samples."""
    error = samples.std(axis=-1) / np.sqrt(samples.shape[-1])
    assert_within_error(samples.mean(axis=-1), error, expected)


def order_of(steps, errors):
    return np.polyfit(np.log(steps), np.log(np.abs(errors)), 1)[0]


def run_python(script, directory=None, environment=os.environ):
    command = [sys.executable, "-W", "error", "-c", script]
    return subprocess.check_output(command, cwd=directory, env=environment, text=True).strip()


def assert_moment(sample, name, expected):
    assert_within_error(getattr(sample, name), getattr(sample, f"{name}_error"), expected)
