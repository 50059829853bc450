import pytest

from fpsolver import read_tracks


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file."""

    def read(content, name="trial.csv", **keywords):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_tracks(path, **keywords)

    return read
