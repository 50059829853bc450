"""`save` and `load`."""

from typing import Any

from fpsolver.kinds import kind_of, result_class
from fpsolver.model import model_from_attrs
from fpsolver.model.any_model import require_storable
from fpsolver.storage.atomic import PathLike, checked_path, writable_path
from fpsolver.storage.tables import SWEEP, is_sweep, table_of, write_csv

SUFFIXES = (".nc", ".csv")


def save(result: Any, path: PathLike) -> None:
    """Write a result of either package, or a sweep: all of it to .nc, or its table to .csv.

    result: also `Tracks`, to a .csv that `read_tracks` reads.
    path: the file to write. If the write fails, an earlier file of that name stays whole.
    """
    is_whole = is_sweep(result) or kind_of(result)
    if not is_whole and not hasattr(type(result), "table"):
        name = type(result).__name__
        hint = "; for one variable of a sweep, pass sweep[[name]]" * (name == "DataArray")
        raise ValueError(f"result must be a result of either package or a sweep, got {name}{hint}")
    target = writable_path("path", path, SUFFIXES if is_whole else [".csv"])
    if target.suffix.lower() == ".csv":
        write_csv(table_of(result), target)
    else:
        from fpsolver.storage import netcdf

        if not is_sweep(result):
            require_storable(result.model)
        netcdf.write(result if is_sweep(result) else result.to_xarray(), target)


def load(path: PathLike) -> Any:
    """The result or the sweep in the .nc file at `path`.

    A formula can be computed on again. A Python function comes back as its text, and is never run.
    """
    from fpsolver.storage import netcdf

    source = checked_path("path", path)
    dataset = netcdf.read(source)
    kind = str(dataset.attrs.get("kind"))
    if kind == SWEEP:
        return dataset
    if (saved_class := result_class(kind)) is None:
        raise ValueError(f"{source} holds the unknown kind {kind!r}: upgrade fpsolver")
    try:
        return saved_class.from_xarray(dataset, model_from_attrs(dataset.attrs))
    except (LookupError, TypeError, ValueError) as error:
        raise ValueError(f"{source} is damaged ({type(error).__name__}: {error})") from None
