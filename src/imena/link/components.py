"""Connected components, for the links of one machine's run."""

from collections.abc import Iterable


def connect(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """The smallest key that each key is connected with."""
    parent: dict[int, int] = {}

    def root(key: int) -> int:
        while (above := parent.setdefault(key, key)) != key:
            parent[key] = parent[above]  # halve the path for the next search
            key = parent[key]
        return key

    for a, b in pairs:
        a, b = root(a), root(b)
        parent[max(a, b)] = min(a, b)
    return {key: root(key) for key in parent}
