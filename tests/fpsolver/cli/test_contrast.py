from pathlib import Path

import fpsolver
from tests.fpsolver.prediction.support import study


def test_contrast_asks_for_labels_and_names_those_without_a_track(run):
    tracks = study("open")
    fpsolver.save(fpsolver.Tracks(**tracks.table()), "trial1.csv")
    done = run("contrast trial1.csv")
    assert done.status == 2 and "--labels" in done.err

    rows = [f"{track.name}x,{track.labels['animal']},{track.labels['group']}" for track in tracks]
    Path("trials.csv").write_text("\n".join(["track,animal,group", *rows]))
    done = run("contrast trial1.csv trials.csv --labels trials.csv")
    assert done.status == 2 and f"No track matches the labels for '{tracks.names[0]}x'" in done.err
