"""Converting time courses from reduced units to the original's, and the other way."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from ..core.converter import Converter
from ..core.expressions.floats import Floats
from ..errors import NondimError, listing
from ..sbml.annotation import Record
from .columns import PRINTED, Column, Headers, Measure, Reading, Told, compartment_of, is_time, mapping_of


class Courses:
    """A converter of time courses that were run with some original `values`.

    With `back`, its methods convert from reduced units to the original's. `reading` says how the headers of the last
    course were understood.
    """

    def __init__(self, record: Record, converter: Converter, values: Mapping[str, float]) -> None:
        self.record, self.transform, self.converter = record, record.transform, converter
        self.values, self.sources = values, converter.sources(values)
        self.reading = Reading([], [])

    def convert(self, course: Any, headers: Sequence[str] | None, told: Told, back: bool) -> Any:
        """Return a RoadRunner result, a DataFrame or an array, converted."""
        from_runner = hasattr(course, "colnames")
        own = course.colnames if from_runner else getattr(course, "columns", None)
        if headers is None and (own is None or not len(own)):
            raise NondimError('The time course has no column names. Give them, as in columns=["time", "[S]"].')
        names = list(own if headers is None else headers)  # type: ignore[arg-type]
        if hasattr(course, "reset_index"):
            return self._convert_data_frame(course, names, told, back)
        if from_runner:
            told = Told(told.measure or Measure.AMOUNT, told.headers or "ids")
        result = self._convert_array(course, names, told, back)
        if from_runner:
            return _like_result(course, result, names)
        return result

    def cautions(self) -> list[str]:
        """Return a warning if the last course had variables that an approximation does not keep accurate."""
        others = self.record.tested.untested(self.transform) if self.record.tested else []
        if not (found := [column.id for column in self.reading.columns if column.id in others]):
            return []
        return [
            f"This approximation keeps only {listing(self.transform.observables)} accurate, and not {listing(found)}."
        ]

    def _convert_data_frame(self, course: Any, names: list[str], told: Told, back: bool) -> Any:
        """Return a DataFrame converted. Time may be its index, and its columns of text pass through."""
        if is_time(str(course.index.name)):
            flat = self._convert_data_frame(course.reset_index(), [course.index.name, *names], told, back)
            return flat.set_index(course.index.name)
        if len(names) != course.shape[1]:
            raise _shape_error(course.shape, names)
        known = Headers(self.record, names, reduced=back).is_known
        places = [place for place, kind in enumerate(course.dtypes) if kind.kind in "iuf" or known(place)]
        converted = self._convert_array(course.iloc[:, places], [names[place] for place in places], told, back)
        result = course.copy()
        for place, values in zip(places, converted.T):
            result.isetitem(place, values)
        return result

    def _convert_array(self, course: Any, names: list[str], told: Told, back: bool) -> Any:
        """Return one row or a table of numbers, converted, and set `reading`."""
        try:
            data = np.array(course, dtype=float, subok=False)
        except (TypeError, ValueError) as error:
            raise NondimError(f"The time course is not a table of numbers ({error}). Remove the rest.") from None
        if data.ndim not in (1, 2) or data.shape[-1] != len(names):
            raise _shape_error(data.shape, names)
        rows = np.atleast_2d(data)
        at_zero = len(rows) and any(is_time(str(n).lstrip("# ")) and t == 0 for n, t in zip(names, rows[0]))
        expected = self._reduced_values(self.sources) if back else self.sources
        self.reading = Headers(self.record, names, rows[0].tolist() if at_zero else None, expected, back).read(told)
        columns = self.reading.columns
        lost = self.transform.omitted if back else (*self.transform.omitted, *self.transform.held)
        if absent := [str(name) for name, column in zip(names, columns) if column.id in lost]:
            raise NondimError(
                f"The smaller model no longer has a course of {listing(absent)}. Remove that from the table, or "
                "approximate again with it among the observables."
            )
        self._check_measure(rows, names, back)
        return self._convert_columns(rows, columns, back).reshape(data.shape)

    def _check_measure(self, rows: Any, names: list[str], back: bool) -> None:
        """Note how species without brackets were read if that changes a number, or raise if it would be a guess."""
        columns, decisions, alternative, evidence = self.reading
        if alternative is None or alternative == columns:
            return
        is_affected = [one != other for one, other in zip(columns, alternative)]
        with suppress(NondimError):  # one of the two readings may need a volume that the table lacks
            first, second = (self._convert_columns(rows, reading, back) for reading in (columns, alternative))
            is_affected = (~np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True)).any(axis=0).tolist()
        if not (affected := listing(map(str, compress(names, is_affected)))):
            return
        if evidence is None:
            raise NondimError(
                f"The table does not show whether {affected} holds amounts or concentrations, and the result depends "
                "on it. Add amounts=True for a table from tellurium, or concentrations=True for one from COPASI."
            )
        decisions.append(f"{affected}: {evidence}.")

    def _convert_columns(self, rows: Any, columns: list[Column], back: bool) -> Any:
        """Return rows converted, with particle numbers on the original's side."""
        particles = np.array([column.particles for column in columns])
        if back:
            return self._convert_rows(rows, columns, back) * particles
        return self._convert_rows(rows / particles, columns, back)

    def _convert_rows(self, data: Any, columns: list[Column], back: bool) -> Any:
        """Return rows converted. Where a constant's column varies, as in a scan, each row gets its own scales."""
        expected = self._reduced_values(self.sources) if back else self.sources
        inputs = expected.keys() - self.transform.frames.keys()
        if back:
            inputs -= self.transform.replaced.keys()
        given = {name: data[:, place] for place, (name, per_volume, _) in enumerate(columns) if not per_volume}
        for place, (name, per_volume, _) in enumerate(columns):
            if per_volume and name in inputs and name not in given:
                volume = compartment_of(name, self.record)
                if volume in inputs:
                    given[name] = data[:, place] * given.get(volume, expected[volume]) ** per_volume
                elif np.ptp(data[:, place]) > 0:
                    raise _volume_error(columns[place])
        constants = {
            name: values
            for name, values in given.items()
            if name in inputs and not np.allclose(values, expected[name], rtol=PRINTED, atol=0, equal_nan=True)
        }
        scanned = np.array(list(constants.values())).reshape(len(constants), len(data)).T
        settings, groups = np.unique(scanned, axis=0, return_inverse=True)
        result = np.empty_like(data)
        for index, setting in enumerate(settings):
            sources = self._sources_with(dict(zip(constants, setting.tolist())), back)
            at, reduced = Floats(sources), self._reduced_values(sources)
            rows = groups.ravel() == index
            factor, offset = np.array([self._factor_and_offset(column, at, reduced) for column in columns]).T
            result[rows] = data[rows] * factor + offset if back else (data[rows] - offset) / factor
        return result

    def _sources_with(self, changed: dict[str, float], back: bool) -> dict[str, float]:
        """Return the sources once some constants are changed: reduced ones with `back`, and else original ones."""
        if not changed:
            return self.sources
        if not back:
            return self.converter.sources({**self.values, **changed})
        pivots = {name: self.sources[name] for name in self.transform.fixed}
        reduced = _without_nan(self.transform.values(self.sources))
        return self.converter.originals(reduced | changed, _without_nan(pivots))

    def _reduced_values(self, sources: dict[str, float]) -> dict[str, float]:
        """Return the reduced constants and initial values, with the values of the constants that are gone."""
        values = self.transform.values(sources)
        at = Floats(values)
        return values | {name: at(formula) for name, formula in self.transform.substitutes.items()}

    def _factor_and_offset(self, column: Column, at: Floats, reduced: dict[str, float]) -> tuple[float, float]:
        """Return the numbers in `original = factor × reduced + offset` for a column."""
        frame, is_constant, volume = mapping_of(column, self.record)
        factor, offset = map(at, frame)
        if is_constant:  # a factor of 0 could not be inverted
            factor, offset = _map_between(reduced[column.id], original=offset)
        is_variable = volume in self.transform.frames
        if volume is None or not (is_variable or volume in reduced):  # a compartment of no dimensions has no size
            return factor, offset
        unit, shift = self._factor_and_offset(Column(volume), at, reduced)
        if shift or (offset and is_variable):
            raise _volume_error(column)
        if offset:
            offset /= at(volume) ** column.per_volume
        return factor / unit**column.per_volume, offset


def _map_between(reduced: float, original: float) -> tuple[float, float]:
    """Return a factor and an offset that take a constant's reduced value to its original one, and can be inverted."""
    return (original / reduced, 0.0) if original and reduced else (1.0, original - reduced)


def _without_nan(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if not np.isnan(value)}


def _shape_error(shape: tuple[int, ...], names: Sequence[str]) -> NondimError:
    return NondimError(f"The time course has the shape {shape} but {len(names)} columns. Name each.")


def told_by(amounts: bool | None, concentrations: bool, headers: str | None) -> Told:
    """Return what the public options say about how to read a table."""
    if amounts and concentrations:
        raise NondimError("A species cannot be both an amount and a concentration. Drop one of the two options.")
    measures = {None: None, True: Measure.AMOUNT, False: Measure.AS_IN_FORMULAS}
    return Told(Measure.CONCENTRATION if concentrations else measures[amounts], headers)


def _volume_error(column: Column) -> NondimError:
    wanted = f"[{column.id}]" if column.per_volume < 0 else f"the amount {column.id}"
    return NondimError(f"The column of {column.id} cannot be mapped without its volume. Record {wanted} instead.")


def _like_result(example: Any, data: Any, names: Sequence[str]) -> Any:
    """Return an array as a RoadRunner result, of the same type as `example`."""
    result = data.view(type(example))
    result.colnames = list(names)
    return result
