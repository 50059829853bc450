def points(tracks):
    """The rows (t, x, y) of each track, by its name."""
    return {
        track.name: [
            tuple(round(float(v), 9) for v in row)
            for row in zip(track.t, track.x, track.y, strict=True)
        ]
        for track in tracks
    }


def notes(tracks):
    return " ".join(tracks.notes)
