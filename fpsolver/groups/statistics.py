"""The difference between two groups' means, if some animals are in both.

The difference is a sum with one term for each animal: its value in the second group over that
group's size, less the same for the first. Terms are independent, and alike among the animals that
are in the first group only, in the second only, or in both. So their spread in each of these three
sets gives the variance, and Satterthwaite's rule the degrees of freedom. Without shared animals
this is Welch's test, and with shared ones alone it is the paired t-test.
"""

import numpy as np
from scipy import special

from fpsolver.arrays import Array, Floats


def compared(first: dict[str, Floats], second: dict[str, Floats]) -> Floats:
    """Difference, standard error, ends of the 95% interval and p-value, from values by animal."""
    groups, sets = (first, second), dict[tuple[bool, bool], list[Floats]]()
    for animal in first | second:
        term = second.get(animal, 0) / len(second) - first.get(animal, 0) / len(first)
        sets.setdefault((animal in first, animal in second), []).append(np.asarray(term))
    difference = np.sum([term for terms in sets.values() for term in terms], axis=0)
    parts = []  # each a variance, and its degrees of freedom
    for belongs, terms in sets.items():
        if len(terms) > 1:
            parts.append((len(terms) * np.var(terms, axis=0, ddof=1), len(terms) - 1))
        else:  # a lone animal is taken to vary as its groups do
            own = (each for each, within in zip(groups, belongs, strict=True) if within)
            parts += [
                (np.var([*g.values()], axis=0, ddof=1) / len(g) ** 2, len(g) - 1) for g in own
            ]
    variance = np.sum([part for part, _ in parts], axis=0).clip(1e-300)
    freedom = 1 / np.sum([(part / variance) ** 2 / n for part, n in parts], axis=0).clip(1e-9)
    error = np.sqrt(variance)
    reach = special.stdtrit(freedom, 0.975) * error
    p_value = 2 * special.stdtr(freedom, -np.abs(difference) / error)
    return np.array([difference, error, difference - reach, difference + reach, p_value])


def about_geometric_mean(animals: dict[str, Floats], in_logs: Array) -> dict[str, Floats]:
    """Values whose plain mean is the geometric one, in the columns `in_logs`, and varies like it.

    A rate is measured to within a factor, so one poorly measured animal would rule its plain mean.
    """
    values = np.array([*animals.values()])
    logs = np.log(values[:, in_logs])
    values[:, in_logs] = np.exp(logs.mean(axis=0)) * (1 + logs - logs.mean(axis=0))
    return dict(zip(animals, values, strict=True))


def holm(p_values: Floats) -> Floats:
    """Raised so that any of them falls below a level, without cause, with at most that chance."""
    order, adjusted = np.argsort(p_values, axis=None), np.empty(p_values.shape)
    raised = p_values.ravel()[order] * np.arange(order.size, 0, -1)
    adjusted.flat[order] = np.maximum.accumulate(raised).clip(max=1)
    return adjusted
