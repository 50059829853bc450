"""A mapping that an immutable model can hold."""

from collections.abc import Iterable, Iterator, Mapping


class FrozenMapping[Key, Value](Mapping[Key, Value]):
    """Unlike a `MappingProxyType`, it can be hashed and pickled."""

    def __init__(self, items: Mapping[Key, Value] | Iterable[tuple[Key, Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Key) -> Value:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)
