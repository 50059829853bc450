"""Tracks of real searchers, from arrays, tables and the files of tracking programs."""

from fpsolver.tracks.converting import as_tracks
from fpsolver.tracks.reading import read_tracks
from fpsolver.tracks.tracks import Track, Tracks

__all__ = ["Track", "Tracks", "as_tracks", "read_tracks"]
