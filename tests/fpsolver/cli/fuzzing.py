"""Throws extreme and malformed arguments at every command, in a process with a memory cap."""

import contextlib
import io
import json
import re
import resource
import sys

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fpsolver.cli import main
from fpsolver.cli.commands import program

MEMORY_CAP = 4 * 2**30
MALFORMED = ["", " ", "x", "nan", "inf", "-inf", "1e999", "1,,2", ":", "1:2", "0:1:3:log", "1\n2"]
EXTREME = ["0", "-0.0", "-1", "5e-324", "1e-300", "1e99", "-1e99", "1.7e308", "9" * 40]
LISTS = ["1,1", "2,1", "0,1e99", "0:1:1e12", "1:2:0", "1e-30:1e99:2:log", "16,16", "1e15,1"]
BAD = st.sampled_from(MALFORMED + 3 * EXTREME + LISTS)
# Never an address: an arbitrary one could name a real host.
SPARED = {"--scheduler", "--workers", "--json", "--method", "--check", "--optimize"}

MODEL = "--alpha 1.5 --noise 0.5 --gamma 0.3"
PDE, MC = "--tol 0.01 --memory 3e7", "--n 256"
SOUND = [
    f"compare {MODEL} {PDE} {MC}",
    f"stationary {MODEL} {PDE}",
    f"stationary {MODEL} {MC} --method mc",
    f"evolve {MODEL} {PDE} --times 0.5 --width 0.6 --spread 1",
    f"spectrum {MODEL} {PDE} --k 1",
    f"simulate {MODEL} {MC} --reset",
    f"search-time {MODEL} {PDE} --radius 0.5",
    f"search-time {MODEL} {MC} --method mc --max-time 5",
    f"return-time {MODEL} {PDE}",
    f"return-time {MODEL} {MC} --method mc --max-time 5",
    f"exit-time {MODEL} {PDE} {MC} --method both --max-time 500",
    f"escape-probability {MODEL} {PDE}",
    f"correlation {MODEL} {PDE} --times 0.5",
    f"sweep exit-time {MODEL} {PDE} --start 0.5,1 --workers 0",
    f"sweep simulate {MODEL} {MC} --kappa 1,2 --workers 0",
    "show missing.nc",
]


def flags_of(words: list[str]) -> list[str]:
    command = program.commands[words[0]]
    command = command.commands[words[1]] if words[0] == "sweep" else command
    return [p.opts[0] for p in command.params if p.opts[0][0] == "-" and p.opts[0] not in SPARED]


@st.composite
def arguments(draw, line: str) -> list[str]:
    words = line.split()
    for flag in draw(st.lists(st.sampled_from(flags_of(words)), min_size=1, max_size=2)):
        words += [flag, draw(BAD)]
    return [*words, "--json"]


def refuse(constant: str) -> None:
    raise AssertionError(f"{constant} is not JSON")


def check(words: list[str]) -> None:
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(words)
    complaints = err.getvalue().splitlines()
    assert status in (0, 1, 2)
    assert not re.search(r"error: unexpected|out of memory", err.getvalue()), complaints
    if not out.getvalue():
        assert status > 0 and len(complaints) == 1 and complaints[0].startswith("error: "), (
            complaints
        )
    else:
        record = json.loads(out.getvalue(), parse_constant=refuse)
        unanswered = [key for key, value in record.items() if value is None]
        infinite = {"tau", "continuum_edge", *["error"] * (status == 1)}
        assert status < 2 and set(unanswered) <= infinite, unanswered


def fuzz(line: str, examples: int) -> None:
    @settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
    )
    @given(arguments(line))
    def run(words: list[str]) -> None:
        check(words)

    run()


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    for line in SOUND:
        fuzz(line, int(sys.argv[1]))
