import pytest

from fpsolver.cli import actions, values

MODEL = "--alpha 1.5 --noise 0.5"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stationery", "No such command"),
        ("stationary --noise 1", "--alpha is required"),
        ("stationary --alpha 1", "one of --noise and --sigma"),
        ("stationary --alpha 2.5 --noise 1", "0 < alpha <= 2"),
        ("stationary --alpha 1,2 --noise 1", "'--alpha': '1,2' is not a number"),
        ("stationary --alpha 1 --noise nan", "not a finite number"),
        ("stationary --alpha 1 --noise 0", "no stationary density"),
        (f"stationary {MODEL} --sigma 1", "not both"),
        (f"stationary {MODEL} --gamma 30", "radians"),
        (f"stationary {MODEL} --v0", "requires an argument"),
        (f"stationary {MODEL} --seed 2", "--seed needs --method mc or both"),
        (f"stationary {MODEL} --threads 2", "--threads is for the simulator"),
        (f"stationary {MODEL} --method mc --tol 0.1", "--tol needs --method pde or both"),
        (f"spectrum {MODEL} --n 100", "needs --check"),
        (f"spectrum {MODEL} --k 2.5", "not an integer"),
        (f"evolve {MODEL} --heading 1", "without --spread"),
        (f"simulate {MODEL} --home-radius 1", "without --reset"),
        (f"simulate {MODEL} --n 1e12", "memory"),
        (f"simulate {MODEL} --threads 1 --scheduler x", "not both"),
        (f"search-time {MODEL} --method both --reset", "--reset needs --method mc"),
        (f"search-time {MODEL} --optimize --method mc", "--method must be pde"),
        (f"exit-time {MODEL} --radius 0", "radius must be"),
        ("sweep search-time --alpha 2 --noise 1,2 --optimize", "cannot be swept"),
        (f"sweep stationary {MODEL}", "needs a list"),
        (f"sweep stationary {MODEL} --v0 1:2:1e12", "COUNT"),
        (f"sweep stationary {MODEL} --v0 0:2:3:log", "same sign"),
        (f"sweep spectrum {MODEL} --m 0:1:3", "0.5 is not an integer"),
        (f"sweep stationary {MODEL} --v0 1,2 --variable error", "without --plot"),
        (f"stationary {MODEL} --check --method mc", "either --check or --method mc"),
        (f"stationary {MODEL} --diffusion -1", "diffusion must be"),
        (f"stationary {MODEL} --wall slide", "--wall has no effect without --arena"),
        (f"stationary {MODEL} --tumble-persistence 0.5", "without --tumble-rate"),
        (f"stationary {MODEL} --steering sin(z) --kappa 2", "not both"),
        (f"stationary {MODEL} --steering sin(q)", "'q'"),
        (f"sweep stationary {MODEL} --v0 1,2 --steering sin(q)", "'q'"),
        (f"stationary {MODEL} --tumble-rate 1+cos(z)", "unless --steering"),
        (f"stationary {MODEL} --steering 0 --tumble-rate 1+cos(q)", "'q' is unknown"),
        (f"simulate {MODEL} --x 1 --distance 2", "not both"),
        (f"simulate {MODEL} --x 1 --theta 2", "--theta has no effect without --spread"),
        ("stationary --model missing.nc", "no such file"),
        ("show missing.nc", "no such file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, line, cause):
    done = run(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


@pytest.mark.parametrize(
    "output", ["--out no/a.nc", "--out a.txt", "--plot no/a.png", "--plot a.gif"]
)
def test_outputs_are_checked_before_computing(run, monkeypatch, output):
    monkeypatch.setattr(actions, "ask", lambda *_, **__: pytest.fail("it computed"))
    done = run(f"compare {MODEL} {output}")
    assert done.status == 2 and done.err.startswith(f"error: {output.split()[0]} ")


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("1,1.5,2", float, [1, 1.5, 2]),
        ("3,", float, [3]),
        ("0.1:0.5:5", float, [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("0.6:-0.3:4", float, [0.6, 0.3, 0, -0.3]),
        ("0,0.001:10:5:log", float, [0, 0.001, 0.01, 0.1, 1, 10]),
        ("-1:-4:3:log", float, [-1, -2, -4]),
        ("-2:2:3", int, [-2, 0, 2]),
        ("1e2:1e3:3:log", int, [100, 316, 1000]),
        ("9007199254740993", int, [2**53 + 1]),
    ],
)
def test_lists_and_ranges_are_exact(text, kind, expected):
    parsed = values.numbers(text, kind)
    assert parsed == expected and {type(value) for value in parsed} == {kind}
