"""What the headers of a time course stand for, as tellurium, COPASI and people write them.

Two things are decided for a whole table, from whatever evidence it holds: whether headers are ids or names, and
whether a species without brackets is an amount or a concentration.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from ..core.expressions.graph import TIME
from ..core.transform import Frame
from ..errors import NondimError, listing, suggestion
from ..sbml.annotation import Record
from .copasi import FLUX_PREFIX, particles_per_unit, titles, unquoted

PRINTED = 1e-5  # a value this close to the expected one is the same, printed with few digits
_TIME = re.compile(r"(time|t)\s*([(\[].*[)\]])?\Z", re.IGNORECASE)
_FORMS = re.compile(
    r"\[(?P<concentration>.+)\]|(?P<amount>.+)\.ParticleNumber|Values\[(?P<parameter>.+)\]|"
    r"Compartments\[(?P<compartment>.+)\](?:\.Volume)?|\((?P<flux>.+)\)\.Flux|"
    r"(?P<any>.+)\.(?:Volume|Flux|Value)|(?P<bare>.*)",
    re.DOTALL,
)


class Measure(Enum):
    """What a species without brackets is."""

    AMOUNT = "amounts"  # in tellurium
    CONCENTRATION = "concentrations"  # in COPASI
    AS_IN_FORMULAS = "their values in formulas"


class Column(NamedTuple):
    """What a column of a table holds."""

    id: str
    per_volume: int = 0  # 1 for the concentration of a species that is an amount; −1 for the reverse
    particles: float = 1.0  # in one unit of the original's amount, if the column counts particles


class ColumnMapping(NamedTuple):
    """How the quantity in a column follows from the reduced model, in formulas of the sources."""

    frame: Frame  # of the value that its id has in formulas. A constant's scale is 0, and its shift is its value
    is_constant: bool
    volume: str | None  # the compartment whose size to the power `per_volume` divides that value, if that is not 0


def mapping_of(column: Column, record: Record) -> ColumnMapping:
    """Return the mapping of a column that holds time, a variable, a flux or a constant."""
    name, transform = column.id, record.transform
    volume = compartment_of(name, record) if column.per_volume else None
    if name in transform.frames:
        return ColumnMapping(transform.frames[name], False, volume)
    if name in transform.fluxes:
        return ColumnMapping(Frame(transform.fluxes[name], 0), False, volume)
    value = name if name in transform.sources else transform.parameters[name]  # a user's group is not a source
    return ColumnMapping(Frame(0, value), True, volume)


def compartment_of(species: str, record: Record) -> str:
    compartment, _ = record.species[species]
    return compartment


def is_concentration(name: str, record: Record) -> bool:
    """Tell whether an id is a species that stands for its concentration in formulas."""
    _, concentration = record.species.get(name, ("", False))
    return concentration


class Told(NamedTuple):
    """What the user has said of a table. What is None is decided from the table."""

    measure: Measure | None = None
    headers: str | None = None  # "ids" or "names"


class Reading(NamedTuple):
    """How the headers of a table were understood."""

    columns: list[Column]
    decisions: list[str]  # in words, where they mattered
    # Unless the user has said what species without brackets are: the columns if they were the other measure,
    # and why they are not. That is None if the table does not show it.
    alternative: list[Column] | None = None
    evidence: str | None = None


class _Header(NamedTuple):
    text: str
    name: str  # without brackets and the like
    form: str  # the group of `_FORMS` that it matched


def is_time(header: str) -> bool:
    """Tell whether a header looks like time, as `Time`, `t` and `time (s)` do."""
    return bool(_TIME.match(header.strip()))


def _parsed(header: object) -> _Header:
    """Return a header with the name that it holds and its form.

    >>> _parsed("# Values[k1]")
    _Header(text='Values[k1]', name='k1', form='parameter')
    >>> _parsed('[citrate{"outer space"}]').name
    'citrate{outer space}'
    """
    text = str(header).strip().lstrip("#").strip()
    match = _FORMS.fullmatch(text)
    assert match and match.lastgroup
    return _Header(text, unquoted(match[match.lastgroup].strip()), match.lastgroup)


class Headers:
    """The headers of one table, which is of the `reduced` model or of the original.

    `start` has its row for time 0, and `expected` the values that this should hold.
    """

    def __init__(
        self, record: Record, headers: Sequence[object], start: Sequence[float] | None = None,
        expected: Mapping[str, float] | None = None, reduced: bool = True,
    ) -> None:  # fmt: skip
        transform = record.transform
        self.record, self.start, self.expected, self.reduced = record, start, expected or {}, reduced
        self.headers = [_parsed(header) for header in headers]
        ids = dict.fromkeys((*transform.sources, *transform.frames, *transform.parameters, *transform.fluxes))
        ids |= dict.fromkeys(transform.omitted)
        ids.pop(TIME)
        own = record.names | record.retitled if reduced else record.names
        names = {name: own.get(name, name).strip() for name in ids}
        self.known = {"ids": {name: [name] for name in ids}, "names": self._by_title(names)}
        marks = (header.form not in ("bare", "concentration") or header.name.endswith("}") for header in self.headers)
        self.marked_by_copasi = any(marks)
        self.starts_as_copasi = [header.text for header in self.headers[:1]] == ["Time"]
        # COPASI's numbering tells equal names apart, but only in a table that shows signs of being COPASI's.
        numbered = self._by_title({name: title for name, title in titles(record, reduced).items() if name in ids})
        if self.marked_by_copasi or any(h.name in numbered and h.name not in self.known["names"] for h in self.headers):
            self.titled = numbered
        else:
            self.titled = {}

    def _by_title(self, titles: Mapping[str, str]) -> dict[str, list[str]]:
        """Return the ids that have each title. A species also goes by its title with its compartment's in braces."""
        found = defaultdict(list)
        for name, title in titles.items():
            found[title].append(name)
            if name in self.record.species:
                home = compartment_of(name, self.record)
                found[f"{title}{{{titles.get(home, home)}}}"].append(name)
        return dict(found)

    def is_known(self, place: int) -> bool:
        """Tell whether a column is headed by time, or by an id or a name of the model."""
        return self._is_time(place) or any(self._matching_ids(self.headers[place], kind) for kind in self.known)

    def _matching_ids(self, header: _Header, kind: str) -> list[str]:
        """Return the ids that a header can stand for, if it is read as one of the `kind`: "ids" or "names"."""
        titled = self._of_form(header, self.titled.get(header.name, [])) if kind == "names" else []
        found = titled or self._of_form(header, self.known[kind].get(header.name, []))
        if not found and header.form == "parameter" and header.name.startswith(FLUX_PREFIX):
            return self._matching_ids(header._replace(name=header.name.removeprefix(FLUX_PREFIX), form="flux"), kind)
        return found

    def _of_form(self, header: _Header, found: list[str]) -> list[str]:
        """Return those of some ids that a header of this form can stand for."""
        if header.form == "flux":
            return [name for name in found if name in self.record.transform.fluxes]
        if header.form in ("parameter", "compartment"):
            others = [name for name in found if name not in self.record.species]
            return [name for name in others if self.record.listed.get(name, header.form) == header.form] or others
        if len(found) > 1:  # a species may share its name with its reaction, or with a parameter
            return [name for name in found if name in self.record.species] or found
        return found

    def _is_time(self, place: int) -> bool:
        """Tell whether a column is time. A quantity of that id or name wins, except over a first column `time`."""
        header = self.headers[place]
        taken = any(header.text in known for known in self.known.values())
        return is_time(header.text) and (not taken or (place == 0 and header.text.lower() == "time"))

    def _id_of(self, place: int, kind: str) -> str:
        """Return a column's id. Its header is read as `kind`; else as the other kind; else in any letter case."""
        if self._is_time(place):
            return TIME
        header = self.headers[place]
        other_kind = "names" if kind == "ids" else "ids"
        found = self._matching_ids(header, kind) or self._matching_ids(header, other_kind)
        for known in self.known.values():
            found = found or [n for key, ids in known.items() if key.casefold() == header.name.casefold() for n in ids]
        if len(found) > 1:
            raise NondimError(
                f"The column {header.text!r} could be any of {listing(found)}. Head it with one of those."
            )
        if not found:
            raise NondimError(
                f"The column {header.text!r} is not time, a quantity of the model, or a flux that maps one to one."
                f"{suggestion(header.name, [*self.known['ids'], *self.known['names']])} Remove or rename it."
            )
        return found[0]

    def _columns(self, kind: str, measure: Measure) -> list[Column]:
        """Return the columns, if headers are of this `kind` and species without brackets have this `measure`."""
        columns = []
        for place, header in enumerate(self.headers):
            name = self._id_of(place, kind)
            held = {"concentration": Measure.CONCENTRATION, "amount": Measure.AMOUNT}.get(header.form, measure)
            if name in self.record.species and held is not Measure.AS_IN_FORMULAS:
                particles = particles_per_unit(self.record, name) if header.form == "amount" else 1.0
                per_volume = int(held is Measure.CONCENTRATION) - int(is_concentration(name, self.record))
                columns.append(Column(name, per_volume, particles))
            else:
                columns.append(Column(name))
        return columns

    def _fits_start(self, columns: list[Column]) -> bool:
        """Tell whether the row for time 0 holds the model's initial values, if it is read in this way."""
        for (name, per_volume, particles), value in zip(columns, self.start or ()):
            volume = self.expected.get(compartment_of(name, self.record), math.nan) if per_volume else 1.0
            wanted = self.expected.get(name, math.nan) / (volume or math.nan) ** per_volume
            if not self.reduced:  # COPASI takes a dimensionless amount for the number of particles
                wanted *= particles
            if not math.isnan(wanted + value) and not math.isclose(value, wanted, rel_tol=PRINTED):
                return False
        return self.start is not None

    def _ids_or_names(self) -> tuple[str, str]:
        """Return "ids" or "names", with the reason if the choice matters: if one quantity's name is another's id."""
        found = [(h, self._matching_ids(h, "ids"), self._matching_ids(h, "names")) for h in self.headers]
        ambiguous = [header.text for header, as_id, as_name in found if as_id and as_name and as_id[0] not in as_name]
        if not ambiguous:
            return "ids", ""
        only_ids = [header.text for header, as_id, as_name in found if as_id and not as_name]
        only_names = [header.text for header, as_id, as_name in found if as_name and not as_id]
        if bool(only_ids) != bool(only_names):
            return ("ids", f"{only_ids[0]} is one") if only_ids else ("names", f"{only_names[0]} is one")
        if self.marked_by_copasi:
            return "names", "they have COPASI's form"
        fitting = [k for k in self.known if any(self._fits_start(self._columns(k, measure)) for measure in Measure)]
        if len(fitting) == 1:
            return fitting[0], "only then does the first row hold the initial values"
        raise NondimError(
            f"The column {ambiguous[0]!r} is the id of one quantity and the name of another, and the table does not "
            "show which is meant. Add headers='names' for a table from COPASI, or headers='ids' for one from tellurium."
        )

    def _measure(self, kind: str, told: Measure | None) -> tuple[Measure, str | None]:
        """Return what species without brackets are, and the evidence, which is None if there is none."""
        if told is None and any(header.form == "concentration" for header in self.headers):
            return Measure.AMOUNT, "other headers have brackets"
        measures = (Measure.AMOUNT, Measure.CONCENTRATION)
        fitting = [measure for measure in measures if self._fits_start(self._columns(kind, measure))]
        if told is None and len(fitting) == 1:
            return fitting[0], "only then does the first row hold the initial values"
        if self.marked_by_copasi:
            return Measure.CONCENTRATION, "the headers have COPASI's form"
        return told if told and not self.starts_as_copasi else Measure.CONCENTRATION, None

    def read(self, told: Told) -> Reading:
        """Return what each column holds, or raise if a header is unknown or ambiguous."""
        if told.headers not in (None, *self.known):
            raise NondimError(f"headers is {told.headers!r}. Give ids or names.")
        kind, reason = (told.headers, "") if told.headers else self._ids_or_names()
        decisions = [f"The headers were read as {kind}, since {reason}."] if reason else []
        measure, evidence = told.measure, None
        if measure in (None, Measure.AS_IN_FORMULAS):  # "not amounts" leaves a table from COPASI as it is
            measure, evidence = self._measure(kind, told.measure)
        assert measure
        columns = self._columns(kind, measure)
        self._require_one_time(columns)
        if told.measure:
            return Reading(columns, decisions)
        other = Measure.CONCENTRATION if measure is Measure.AMOUNT else Measure.AMOUNT
        evidence = evidence and f"read as {measure.value}, since {evidence}"
        return Reading(columns, decisions, self._columns(kind, other), evidence)

    def _require_one_time(self, columns: list[Column]) -> None:
        """Raise if it is unclear which column is time."""
        times = list(dict.fromkeys(header.text for header, column in zip(self.headers, columns) if column.id == TIME))
        if len(times) > 1:
            raise NondimError(f"Both {times[0]!r} and {times[1]!r} look like time. Remove the one that is not.")
        if not times and [h.text for h in self.headers[:1]] == ["t"] and "t" not in self.record.transform.frames:
            raise NondimError("The column 't' could be time or the model's constant t. Call it time, or Values[t].")
