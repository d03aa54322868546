"""Numerical roots, for the few equations that have no closed form."""

from collections.abc import Callable, Sequence


def newton(errors: Callable[[Sequence[float]], list[float]], start: Sequence[float]) -> list[float]:
    """Return a point near `start` with errors as near 0 as Newton's method gets. A step is halved until it helps."""
    import numpy as np

    point = np.array(start)
    for _ in range(60):
        here, widths = np.array(errors(point.tolist())), 1e-7 * np.where(point, abs(point), 1)
        slopes = np.array([errors((point + step).tolist()) - here for step in np.diag(widths)]).T
        if not np.isfinite(slopes).all():
            break
        step = np.linalg.lstsq(slopes, -here, rcond=None)[0] * widths
        trials = (point + step / 2**halvings for halvings in range(20))
        better = next((t for t in trials if np.linalg.norm(errors(t.tolist())) < np.linalg.norm(here)), None)
        if better is None:
            break
        point = better
    return point.tolist()
