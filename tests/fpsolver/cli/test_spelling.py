import pytest

from fpsolver.cli.spelling import with_flags

KEYWORDS = [
    "x",
    "y",
    "fps",
    "flip_y",
    "day_first",
    "home",
    "fixed",
    "keypoint",
    "max_time",
    "width",
]


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("width must be positive", "--width must be positive"),
        ("the home is far: raise max_time.", "the home is far: raise --max-time."),
        ("pass x= and y=; or fps=25.", "pass --x and --y; or --fps 25."),
        ("flip_y=True turns y over", "--flip-y turns y over"),
        ("day_first=True or day_first=False", "--day-first or --month-first"),
        ("the fly's home=(-3, 2) or home='free'", "the fly's --home -3,2 or --home 'free'"),
        ('pass fixed={"alpha": 2}', "pass --fixed alpha=2"),
        ("use langevin.exit_time (--method mc)", "use --method mc"),
    ],
)
def test_keywords_become_flags(message, expected):
    assert with_flags(message, KEYWORDS) == expected


@pytest.mark.parametrize(
    "message",
    [
        "data/max_time and max_time.csv have the columns 'x=1' and 'flip_y'",
        "the start is Ring(distance=2, width=1), with 0 < max_time < 1",
        "burn_in must be larger than seed=3",
    ],
)
def test_other_text_stays(message):
    assert with_flags(message, KEYWORDS) == message
