"""A result as text and as JSON."""

import json
import math
from collections import Counter
from dataclasses import fields, replace
from typing import Any

import numpy as np

from fpsolver.arrays import Array
from fpsolver.cli.terminal import respelled
from fpsolver.digits import brief
from fpsolver.results.base import table_lines
from fpsolver.results.density import MOMENTS
from fpsolver.storage.tables import is_sweep, table_of
from fpsolver.sweeps.variables import error_of, headline, title_of, with_none_named

_SHARES = np.array([0.1, 0.5, 0.9, 0.99])
_FOR_RESUMING = ("settings", "fingerprints", "entries")
_MOST_ROWS = 60
_MOST_REASONS = 5


def as_text(result: Any) -> str:
    if is_sweep(result):
        return "\n  ".join(_sweep_lines(result))
    if hasattr(result, "notes"):
        result = replace(result, notes=tuple(map(respelled, result.notes)))
    if result.kind.startswith("fpsolver"):
        return str(result)
    table = _sample_table(result)
    return "\n  ".join([str(result), brief(result.model), *(table_lines(table) if table else [])])


def as_json(result: Any, beside: Any = None) -> str:
    record = _sweep_record(result) if is_sweep(result) else _record(result)
    if beside is not None:
        record[beside.kind.partition(".")[2]] = _record(beside)
    return json.dumps(plain(record), allow_nan=False)


def _record(result: Any) -> dict[str, Any]:
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    settings = {k: v for k, v in values.items() if isinstance(v, int | float | str | tuple)}
    record = {"kind": result.kind, "model": result.model.to_attrs(), **result.summary(), **settings}
    if result.kind in ("langevin.paths", "langevin.correlation"):
        record["table"] = _sample_table(result)
    elif not getattr(result, "long_table", True):
        record["table"] = result.table()
    if "solution" in values:
        record["solution"] = _record(result.solution)
    return record


def _sample_table(sample: Any) -> dict[str, Any]:
    """The few numbers that stand for all of a simulation, beyond those in its first line."""
    match sample.kind:
        case "langevin.paths":
            moments = sample.moments()
            return {"time": sample.times} | {
                k: moments[k] for k in moments if k in sample.summary()
            }
        case "langevin.correlation":
            return sample.table()
        case "langevin.passage":
            # The count of runs below a quantile is binomial, which gives the quantile's error.
            spread = np.sqrt(_SHARES * (1 - _SHARES) / sample.n)
            low, time, high = (
                sample.quantile((_SHARES + k * spread).clip(0, 1)) for k in (-1, 0, 1)
            )
            error = (high - np.where(np.isinf(high), 0, low)) / 2
            return {"quantile": _SHARES, "time": time, "time_error": error}
        case "langevin.stationary":
            return {
                "quantity": list(MOMENTS),
                "value": [getattr(sample, name) for name in MOMENTS],
                "value_error": [getattr(sample, f"{name}_error") for name in MOMENTS],
            }
    return {}


def _sweep_record(sweep: Any) -> dict[str, Any]:
    attrs = {name: value for name, value in sweep.attrs.items() if name not in _FOR_RESUMING}
    table = table_of(sweep)
    counts = Counter(table.get("status", ()))
    return {**attrs, "sizes": dict(sweep.sizes), "statuses": counts, "table": table}


def _sweep_lines(sweep: Any) -> list[str]:
    """The user may have saved only some of the variables."""
    main, errors = headline(sweep), {}
    if (error := error_of(sweep, main)) is not None:
        sweep = sweep.assign(error=error)
    table = table_of(with_none_named(sweep))
    if main and error is not None:
        errors[main] = table["error"]
    shown = [*sweep.coords, main, "error", "p_value", "status"]
    counts = ", ".join(f"{n} {status}" for status, n in Counter(table.get("status", ())).items())
    return [
        f"Sweep of {title_of(sweep)}",
        *table_lines({name: table[name] for name in shown if name in table}, _MOST_ROWS, errors),
        *(_reason_lines(table, list(sweep.coords)) if {"status", "reason"} <= {*table} else []),
        *([f"{table['status'].size} points: {counts}"] if counts else []),
    ]


def _reason_lines(table: dict[str, Array], swept: list[str]) -> list[str]:
    rows = np.flatnonzero((table["reason"] != "") & (table["status"] != "ok"))
    lines = [
        f"{', '.join(f'{name} = {table[name][row]}' for name in swept)}: {table['reason'][row]}"
        for row in rows[:_MOST_REASONS]
    ]
    more = rows.size - len(lines)
    return lines + [f"({more} more reasons are in --json and --out)"] * (more > 0)


def plain(value: Any) -> Any:
    """JSON has neither infinity nor NaN, so they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
