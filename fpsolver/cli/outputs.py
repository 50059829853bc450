"""Where a result goes: the screen, a file and a picture."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, Self

from fpsolver.cli import report
from fpsolver.cli.terminal import failure, say
from fpsolver.storage.atomic import replacing, writable_path
from fpsolver.storage.files import SUFFIXES, save
from fpsolver.storage.tables import is_sweep


class Outputs(NamedTuple):
    json: bool
    out: Path | None
    plot: Path | None
    variable: str | None

    @classmethod
    def take(cls, given: dict[str, Any], animated: bool, inputs: Iterable[str | None] = ()) -> Self:
        """Remove the output options from `given`, and check them before any work is done."""
        json, out, plot, variable = (given.pop(name, None) for name in cls._fields)
        if out is not None:
            out = writable_path("--out", out, SUFFIXES)
        if plot is not None:
            from fpsolver.plots import FORMATS

            plot = writable_path("--plot", plot, [*FORMATS, *[".gif"] * animated])
        elif variable is not None:
            raise ValueError("--variable has no effect without --plot")
        outputs = cls(json, out, plot, variable)
        outputs._require_other_than(Path(file).expanduser() for file in inputs if file)
        return outputs

    def require_apart_from(self, patterns: Iterable[str]) -> None:
        """A fit's table must never take the place of the tracks that it came from."""
        if any(path and path.exists() for path in (self.out, self.plot)):
            from fpsolver.tracks.reading import named_files

            self._require_other_than(named_files(patterns).values())

    def _require_other_than(self, inputs: Iterable[Path]) -> None:
        for file in inputs:
            for name, path in {"--out": self.out, "--plot": self.plot}.items():
                if path and path.exists() and file.exists() and file.samefile(path):
                    raise ValueError(f"{name} {path} is one of the files to read: choose another")

    def deliver(self, result: Any, beside: Any = None) -> int:
        """Try every output, whichever of them fails, and return 2 if one did.

        beside: a second result, which is printed and drawn after the first, and is not saved.
        """
        status = 0
        for output in (self._print, self._save, self._draw):
            try:
                output(result, beside)
            except Exception as error:
                status = failure(error)
        return status

    def _print(self, result: Any, beside: Any) -> None:
        if self.json:
            say(report.as_json(result, beside))
        else:
            say("\n\n".join(report.as_text(each) for each in (result, beside) if each is not None))

    def _save(self, result: Any, _: Any) -> None:
        if self.out:
            save(result, self.out)

    def _draw(self, result: Any, beside: Any) -> None:
        if self.plot:
            from fpsolver import plot_sweep, plots

            with replacing(self.plot) as draft:
                if is_sweep(result):
                    plot_sweep(result, self.variable).savefig(draft, dpi=plots.style.DPI)
                elif beside is not None:
                    plots.figure(result, beside).savefig(draft, dpi=plots.style.DPI)
                else:
                    plots.write(result, draft)
