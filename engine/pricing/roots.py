"""The root nearest a starting point, of a function that may turn and jump."""

import math
from collections.abc import Callable, Sequence

# A root is accepted by its value, never by the width of its bracket: a jump has a bracket too.
TOLERANCE = 1e-9
_EXACT = 1e-13
_STEPS_BACK = [0.25 * 0.7**power for power in range(22)]
_MOST_RETURNS = 8


class RootSearch:
    """`function` gives NaN where it is not defined. `seen` and `jumps` explain a failure."""

    def __init__(self, function: Callable[[float], float], halvings: int) -> None:
        self._function, self._halvings = function, halvings
        self.seen: dict[float, float] = {}
        self.jumps: list[tuple[float, float]] = []

    def at(self, x: float) -> float:
        if x not in self.seen:
            self.seen[x] = self._function(x)
        return self.seen[x]

    def nearest(self, start: float, points: Sequence[float]) -> float | None:
        """A saw-toothed function has roots in clusters, so look back closely from each found."""
        root = self._walk(start, points)
        for _ in range(_MOST_RETURNS):
            if root is None or root == start:
                break
            behind = [root + (start - root) * share for share in _STEPS_BACK]
            nearer = self._walk(behind[0], behind)
            if nearer is None:
                break
            root = nearer
        if root is None:
            touching = (x for x, value in self.seen.items() if abs(value) <= TOLERANCE)
            return min(touching, key=lambda x: abs(x - start), default=None)
        return root

    def _walk(self, start: float, points: Sequence[float]) -> float | None:
        """Walk outwards through `points`, on both sides at once."""
        below = [start, *sorted((x for x in points if x < start), reverse=True)]
        above = [start, *sorted(x for x in points if x > start)]
        stretches = [side[i : i + 3] for side in (below, above) for i in range(len(side) - 1)]
        best, reach = None, math.inf
        for near, far, *beyond in sorted(stretches, key=lambda xs: abs(xs[0] - start)):
            if abs(near - start) >= reach:
                break
            root = self._between(near, far, self._halvings)
            if root is None and beyond:
                root = self._at_turn(near, far, beyond[0])
            if root is not None and abs(root - start) < reach:
                best, reach = root, abs(root - start)
        return best

    def _between(self, near: float, far: float, halvings: int) -> float | None:
        from scipy.optimize import brentq

        first, last = self.at(near), self.at(far)
        if abs(first) <= _EXACT:
            return near
        crosses = first * last <= 0
        # Ends on one side may still hide a root and a jump back, if zero is close.
        is_close = min(abs(first), abs(last)) < 2 * abs(first - last)
        if halvings and (crosses or is_close):
            middle = (near + far) / 2
            root = self._between(near, middle, halvings - 1)
            return self._between(middle, far, halvings - 1) if root is None else root
        if not crosses:
            return None
        precision = 1e-15 * abs(far - near) or math.ulp(0.0)
        root = float(brentq(self.at, near, far, xtol=precision, maxiter=200, disp=False))
        if abs(self.at(root)) <= TOLERANCE:
            return root
        across = (x for x, value in self.seen.items() if value * self.at(root) < 0)
        other = min(across, key=lambda x: abs(x - root), default=root)
        self.jumps.append((min(root, other), max(root, other)))
        return None

    def _at_turn(self, near: float, middle: float, far: float) -> float | None:
        """Where the function turns back short of zero, its peak may yet reach it."""
        from scipy.optimize import minimize_scalar

        sign = math.copysign(1, self.at(middle))
        if not all(sign * (self.at(x) - self.at(middle)) > _EXACT for x in (near, far)):
            return None
        peak = minimize_scalar(
            lambda x: sign * self.at(float(x)),
            bounds=sorted((near, far)),
            method="bounded",
            options={"xatol": 1e-9 * abs(far - near), "maxiter": 40},
        )
        return self._between(near, float(peak.x), self._halvings) if peak.fun <= 0 else None
