"""`as_tracks`: whatever holds positions in time, as `Tracks`."""

from typing import Any

from fpsolver.tracks.tracks import Tracks


def as_tracks(source: Any) -> Tracks:
    """Tracks from `Tracks`, the simulator's `Paths`, or columns named t, x, y and track."""
    if isinstance(source, Tracks):
        return source
    if getattr(source, "kind", None) == "langevin.paths":
        table = source.table()
        return Tracks(table["time"], table["x"], table["y"], table["particle"])
    return Tracks(source["t"], source["x"], source["y"], source.get("track"))
