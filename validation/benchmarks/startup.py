"""The main job from the command line, with an empty compile cache and after that.

python -m validation.benchmarks.startup
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial

from validation.benchmarks.timing import least_times, print_table

MAIN_JOB = "compare --alpha 1.5 --noise 0.1 --gamma 0.6 --plot compare.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        caches = {"NUMBA_CACHE_DIR": folder, "MPLCONFIGDIR": folder}

        def seconds(arguments: str, repeats: int) -> str:
            command = [sys.executable, "-m", "fpsolver", *arguments.split()]
            settings = {**os.environ, **caches}
            job = partial(subprocess.check_output, command, cwd=folder, env=settings)
            return f"{least_times(job, repeats=repeats, clock=time.perf_counter)[0]:.2f} s"

        rows = [
            ("The main job, first run", seconds(MAIN_JOB, 0)),
            ("The main job, later runs", seconds(MAIN_JOB, 4)),
            ("`--help`", seconds("--help", 4)),
        ]
    kilobytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss  # as Linux counts it
    print_table(["Command", "Wall time"], [*rows, ("Peak memory", f"{kilobytes / 1e3:.0f} MB")])


if __name__ == "__main__":
    main()
