"""What the names of columns mean: in general, and in the exports of particular programs.

Every pattern matches a whole name, or a whole word of one, in lower case and without spaces,
punctuation or unit: "Track ID" is `trackid`. Where a role has several, the first is trusted most.
"""

from typing import NamedTuple

from fpsolver.tracks.notes import Doubt


class Program(NamedTuple):
    """A table is this program's if it has a column for each of the `signs`.

    `means` gives the plain name of each column that would be misread, or "" to pass it over.
    The `remark` becomes a note, and a warning too if it is a `Doubt`.
    """

    name: str
    signs: tuple[str, ...]
    means: dict[str, str]
    remark: str = ""


PROGRAMS = [
    Program(
        "CellProfiler",
        ("imagenumber", r"trackobjects.*"),
        {r"trackobjectslabel\d*": "track", "objectnumber|trackobjects.*": ""},
        "Its TrajectoryX and TrajectoryY are displacements, not positions: those are exported as "
        "Location_Center_X and Location_Center_Y.",
    ),
    Program(
        "CellProfiler",
        ("imagenumber", "objectnumber"),
        {},
        Doubt("Its ObjectNumber starts afresh in each image: for identities, run TrackObjects."),
    ),
    Program("Ethoscope", ("xydistlog10x1000",), {"t": "time (ms)"}),
    Program("FastTrack", ("xbody", "tbody", "imagenumber"), {"t(head|body|tail)": ""}),
    Program(
        "Motive",
        ("frame", "rotationw", "positionz"),
        {},
        "Its Y points up by default: for the floor, pass x='Position Z' and y='Position X'.",
    ),
    Program("Telonics", ("gpsfixtime",), {"gpsfixtime": "time", "(iridium|argos).*": ""}),
    Program("TrackMate", ("positiont", "ellipsex0"), {"ellipse[xy]0": ""}),
    Program("trackR", ("trackfixed", "ignore"), {"ignore": "invalid", "id": ""}),
]

# Positions. A table with several systems of coordinates uses the first that passes the tests.
AXES = {
    "plane": ("x", "y"),
    "globe": ("longitude|long|lon|lng", "latitude|lat"),
    "map": ("easting|east", "northing|north"),
}
FILLER = "pos|position|coord|coords|coordinate|coordinates|loc|location|gps|utm|decimal"
CENTRE = (
    "cent(?:er|re)(?:point|ofmass)?|w?centroid|body(?:cent(?:er|re))?|midbody|com|thorax|middle"
    "|rigidbody"
)
BODY = "head|nose|snout|tail|thorax|abdomen|body|left|right|likelihood"
# What has an x and a y, but is no position; and what has a position, but is no searcher.
QUANTITIES = (
    "vel|velocity|speed|acc|accel|acceleration|accelerometer|delta|diff|displacement|err|error|sd"
    "|std|sigma|var|size|scale|offset|ecef|mag|magnetic|magnetometer|gyro|gyroscope|rot|rotation"
    "|quat|quaternion|orientation|force|activity|step|increment|shift|flow"
)
PLACES = "home|nest|target|goal|platform|arena"
LANDMARKS = "single"  # the "individual" under which DeepLabCut lists fixed points
# What is numbered on one body, or in one scene: x1 and fish2_x are animals, but pt2_x is not.
PARTS = (
    "p|pt|point|cam|camera|marker|node|keypoint|kp|part|bodypart|bp|joint|led|item|corner|spine"
    "|ear|eye|paw|wing|fin|tail|leg|seg|segment|landmark"
)
KEYPOINTS = "(keypoint|bodypart|node|landmark)s?(name)?"
HEMISPHERES = "ns|ew|.*hemi(sphere)?.*|(lat|lon|ns|ew).*(dir|direction|ref|ind|indicator|ns|ew)"
# The titles of header rows that group the columns.
GROUPS = {
    "individual": "individuals?|animals?|tracks?|name",
    "keypoint": "bodyparts?|keypoints?|nodes?|type",
}

# Times.
ZONE = "utc|gmt|local|lmt|gps"
_ZONE = f"({ZONE})?"
_NUMBER = r"(id|idx|index|no|nr|num|number|n[^ -~]*)"  # the last is n°, however garbled
TIMES = (
    "times?",
    "t|positiont",
    "recordingtime",
    "(trial|elapsed|video|frame|rel|relative|sample|track|run)time|time(elapsed|rel|point)|elapsed",
    "seconds|secs?|milliseconds|millis|ms|msec|tsec|tms|timesec|timems",
    f"{_ZONE}(timestamps?|dateti?me|dateandtime|time|timeofday){_ZONE}|ts|(unix|epoch)time|utc",
    "zeit|temps|tiempo|tempo|tijd|minutes|hours",
    ".*timestamp",
)
# These count only if they hold dates or state a unit, and no frame rate is given.
OTHER_TIMES = (
    ".*(fix|acquisition|position|location)(date)?time.*",
    ".*(time|date).*|uhrzeit|heure",
)
DATES = f"{_ZONE}(fix|acquisition)?date{_ZONE}|datum|fecha"
CALENDAR = {
    "year": f"{_ZONE}(year|yr)",
    "month": f"{_ZONE}(month|mon)",
    "day": f"{_ZONE}(day|julianday|dayofyear|doy)",
    "hour": f"{_ZONE}(hours?|hr)",
    "minute": f"{_ZONE}(minutes?|min)",
    "second": f"{_ZONE}(seconds?|secs?)",
}
FRAMES = (
    f"(frames?|slice)({_NUMBER}|count)?|coords",
    f"(sample|step|timestep|image){_NUMBER}|sample",
    f"(f|fr|frm|img|n|video){_NUMBER}?frames?{_NUMBER}?|(f|fr|frm|img){_NUMBER}|framecounter",
)

# Identities. Each kind may divide the tracks of the kinds before it.
_ID = f"s?({_NUMBER}|name|label|(local)?identifier|serial(number|no)?)?"
TRACKS = f"(track|tracklet|trajectory|traj|path){_ID}|tid"
_CREATURES = "animal|fly|ant|bee|beetle|termite|larva|insect|worm|fish|mouse|rat|bird"
ANIMALS = (
    f"({_CREATURES}|individual|indiv|particle|subject|specimen|agent|robot|object|obj|cell|walker"
    f"|searcher){_ID}|identity|id({_CREATURES})"
)
TRIALS = f"(trial|session|run|replicate|experiment|video|file|arena|well|burst){_ID}"
# These name an animal in one table and a row in the next, so they are the last resort.
VAGUE = f"ind(id)?|id|name|label|(id)?(tag|collar|device|deploy|deployment){_ID}|ptt"
CORRECTED = "fixed|corrected|curated|proofread|joined|final"  # a word beside one of the above
# These divide tracks only where one animal would else be in two places.
SURROUNDINGS = f"(plate|dish|tank|chamber|cage|site|colony|batch|movie|series|roi|scene){_ID}|date"

# Labels, by the name under which a track keeps them.
LABELS = {
    "animal": f"({_CREATURES}|individual|indiv|subject|specimen){_ID}",
    "group": f"(group|treatment|condition|genotype|cohort|strain){_ID}",
    "trial": f"trial{_ID}",
    "session": f"session{_ID}",
    "day": "day",
    "sex": "(animal)?sex",
}
# What a block above the table may state. There a "subject" is only a slot of the tracker.
STATED_LABELS = LABELS | {"animal": f"({_CREATURES}|individual){_ID}|id"}
STATED_RATE = "(export|video)?(fps|framerate|framespersecond)"
STATED_UNIT = "(length|distance|spatial|space|position)?units?"

# Validity: by the name of a column, the cells that rule a row out.
TRUE = r"true|y(es)?|t|wahr|vrai|1([.,]0*)?"
FALSE = r"false|no?|f|falsch|faux|0([.,]0*)?"
_NO_FIX = (
    "no.?fix|no.?gps|no.?sats?|fix not valid|not valid|invalid|v(oid)?|fail(ed|ure)?|time.?out"
)
FILLED = "(is)?(interpolated|inferred|imputed)"  # fill-in that the file owns up to
FLAGS = {
    FILLED: TRUE,
    "(is)?(missing|lost|invalid)|(.*marked|is)?outlier": TRUE,
    "(is)?(visible|valid|tracked|detected)|(gps|fix)valid|validfix|validity": f"{FALSE}|{_NO_FIX}",
    "(gps)?fix(type|status|quality)": f"{_NO_FIX}|none|0([.,]0*)?",
    "(gps)?(fix(attempt|mode)?|status|navigation|nav)": _NO_FIX,
}
OVERRIDES = "manuallymarkedvalid"  # if true, the row stays whatever the flags say
CONFIDENCES = "likelihood|confidence|conf"
SCORES = "score|prob|probability"
