"""The time and memory of reading a million rows, in several layouts.

python -m validation.benchmarks.tracks [--rows 1000000] [--against FOLDER]

FOLDER is another checkout of the project, such as the last release, to compare with.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pandas import DataFrame

from validation.benchmarks.timing import print_table

# Each reading has a process of its own, whose peak memory Linux gives in kilobytes.
_READ = """
import sys, time, fpsolver, pandas
begun = time.process_time()
fpsolver.read_tracks(sys.argv[1])
seconds = time.process_time() - begun
print(seconds, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def layouts(rows: int) -> Iterator[tuple[str, DataFrame]]:
    turns = np.random.default_rng(1).normal(0, 0.3, rows)
    path, count = np.cumsum(np.exp(1j * np.cumsum(turns))).round(3), np.arange(rows)
    track, frame = np.divmod(count, -(-rows // 100))
    plain = {"track": track, "t": frame / 25, "x": path.real, "y": path.imag}
    yield "plain", DataFrame(plain)
    rivals = {"frame": frame, "nose_x": path.real.round(1), "nose_y": path.imag.round(1)}
    yield (
        "labels and rivals",
        DataFrame(plain | rivals | {"animal": track // 4, "group": track % 2}),
    )
    wide = {f"{axis}{k}": np.roll(plain[axis], 999 * k) for k in (1, 2, 3) for axis in "xy"}
    yield "wide", DataFrame({"t": count / 25} | wide)
    dates = (np.datetime64("2024-01-01T00:00:00") + 60 * frame).astype(str)
    degrees = {"lon": (10 + path.real / 1e5).round(8), "lat": (45 + path.imag / 1e5).round(8)}
    yield "collars", DataFrame({"individual": track, "timestamp": dates} | degrees)


def cost(checkout: Path, file: Path) -> tuple[float, float]:
    """CPU seconds and megabytes."""
    command = [sys.executable, "-c", _READ, str(file)]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
    seconds, kilobytes = map(float, done.stdout.split())
    return seconds, kilobytes / 1e3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=10**6)
    parser.add_argument("--repeats", type=int, default=3, help="of which the least counts")
    parser.add_argument("--against", type=Path, help="another checkout")
    given = parser.parse_args()
    checkouts, rows = [Path(__file__).parents[2], *filter(None, [given.against])], []
    with tempfile.TemporaryDirectory() as folder:
        for name, table in layouts(given.rows):
            table.to_csv(file := Path(folder, "tracks.csv"), index=False)
            runs = [[cost(each, file) for each in checkouts] for _ in range(given.repeats)]
            ours, *other = np.min(runs, axis=0)
            ratios = [f"{ratio:.2f}" for each in other for ratio in ours / each]
            rows.append([name, f"{ours[0]:.2f} s", f"{ours[1]:.0f} MB", *ratios])
    header = ["Layout", "CPU time", "Peak memory", "Time ratio", "Memory ratio"]
    print_table(header[: len(rows[0])], rows)


if __name__ == "__main__":
    main()
