"""GPX, by a parser that expands no entities and fetches nothing."""

from typing import IO
from xml.parsers import expat

from pandas import DataFrame, RangeIndex

from fpsolver.tracks.cleaning import require_room
from fpsolver.tracks.sources.arrays import frame_table
from fpsolver.tracks.table import Table

_OTHER_KINDS = {
    "kml": "KML: export the track as GPX or CSV",
    "TrainingCenterDatabase": "Garmin's TCX: export the track as GPX",
    "TrackMate": "TrackMate's XML: export the table of spots as CSV",
    "Tracks": "TrackMate's XML of tracks: export the table of spots as CSV",
    "Workbook": "a workbook in Excel's old XML: save it as .xlsx or CSV",
    "object": "a project of Tracker: export its table with File > Export > Data File",
}


class _Gpx:
    """Gathers a row for each point of a track, as the parser goes by."""

    def __init__(self) -> None:
        self.inside: list[str] = []
        self.text: list[str] = []
        self.names: list[str] = []
        self.point: dict[str, str] = {}
        self.rows: list[tuple[int | str | None, ...]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self.inside and tag != "gpx":
            kind = _OTHER_KINDS.get(tag, f"XML (<{tag[:40]}>), but not GPX: export it as CSV")
            raise ValueError(f"it is {kind}")
        self.inside.append(tag)
        self.text.clear()
        if self.inside[1:] == ["trk"]:
            self.names.append("")
        elif tag == "trkpt":
            self.point = dict(attributes)

    def end(self, _: str) -> None:
        match self.inside[1:]:
            case ["trk", "name"]:
                self.names[-1] = "".join(self.text).strip()
            case ["trk", "trkseg", "trkpt", "time" | "fix" as tag]:
                self.point[tag] = "".join(self.text).strip()
            case ["trk", "trkseg", "trkpt"]:
                cells = map(self.point.get, ("time", "lon", "lat", "fix"))
                self.rows.append((len(self.names) - 1, *cells))
                require_room(len(self.rows))
        self.inside.pop()


def gpx_table(file: IO[bytes]) -> Table:
    """The points of each track. Its segments join up, with a gap between them."""
    gpx, parser = _Gpx(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = gpx.start, gpx.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = gpx.text.append, _refuse_entities
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
    try:
        parser.ParseFile(file)
    except expat.ExpatError as error:
        raise ValueError(f"it is damaged XML or GPX ({error})") from None
    if not gpx.rows:
        raise ValueError("it is GPX with no track, only waypoints or routes: export the track log")
    columns = ["track", "time", "longitude", "latitude", "fix type"]
    frame = DataFrame(gpx.rows, RangeIndex(1, len(gpx.rows) + 1), columns)
    names = gpx.names
    if len(names) > 1 and len(set(names) - {""}) < len(names):
        names = [f"{name} {number}".strip() for number, name in enumerate(names, 1)]
    frame["track"] = frame["track"].map(names.__getitem__)
    return frame_table(frame.dropna(axis=1, how="all"))


def _refuse_entities(*_: object) -> None:
    raise ValueError("it is XML that declares entities, which GPX never needs: export it again")
