"""Quick sweeps, and a steering that kills."""

import os
import signal
import socket
import time
from functools import partial

import numpy as np
import pytest

import fpsolver

MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.5, gamma=0.4)
serial = partial(fpsolver.sweep, workers=0)


def deadly_steering(token=None):
    """Kills a worker whose particles are beyond r = 100; only once, given the file `token`."""
    parent = os.getpid()

    def steering(r, z):
        is_far = np.size(r) > 2 and np.min(r) > 100  # single points are only checks of the law
        if os.getpid() != parent and is_far and (token is None or token.exists()):
            if token:
                token.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return np.sin(z)

    return steering


def ring_sweep(steering, distance, **running):
    options = {"alpha": 2, "noise": 0.5, "n": 8, "times": [0.1], "seed": 1}
    return fpsolver.sweep("simulate", steering=steering, distance=distance, **options, **running)


def closed_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("the condition never held")
