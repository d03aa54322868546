"""A table of conditions is read as people save it."""

import io
from functools import partial

import pandas
import pytest
from helpers import model

from sbml_nondim import NondimError
from sbml_nondim.api.conditions import conditions_from
from sbml_nondim.api.values import checked_condition, original_naming
from sbml_nondim.sbml.read.reader import read_network
from sbml_nondim.sbml.to_system.importer import import_network

MODEL = import_network(read_network(model('x\' = -k*x + dose*j; x = 1; k = 2; j = 7; dose = 1; k is "decay rate"'), {}))
NAMED = {"low": {"dose": 0.5}, "high": {"dose": 200, "k": 1.5}}
UNNAMED = {"dose=0.5": {"dose": 0.5}, "dose=200, k=1.5": {"dose": 200, "k": 1.5}}


def read(given):
    known = MODEL.system.constants | MODEL.system.variables
    found = conditions_from(given, known, original_naming(MODEL), partial(checked_condition, imported=MODEL))
    return {condition.name: condition.values for condition in found}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "c.csv").write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dose,k\n0.5,\n200,1.5\n", UNNAMED),
        ("dose k\n0.5 NaN\n200 1.5", UNNAMED),
        (",dose,k\n0,0.5,NA\n1,200,1.5\n", UNNAMED),
        ('"",dose,k\r\n"low",0.5,\r\n"high",2e2,1.5\r\n', NAMED),
        (
            "Doses of the study\n\n# from Table 2\nName;dose;decay rate;Notes\nlow;0,5;;first\n;;;\nhigh;200;1,5;\n",
            NAMED,
        ),
        ("sep=;\ncondition;dose;k;\nlow;0,5\nhigh;200;1,5;\n", NAMED),
        ("conditionId\tconditionName\tdose\tk\nlow\tA low dose, once\t0.5\tNaN\nhigh\t\t200\t1.5\n", NAMED),
        ("conditionId\ttargetId\ttargetValue\nlow\tdose\t0.5\nhigh\tdose\t200\nhigh\tk\t1.5\n", NAMED),
        ("conditionId\tk\nlinked\tj\n", {"linked": {"k": 7}}),
        ("conditionId\ncontrol\n", {"control": {}}),
        ("id,dose\n1,5\n", {"1": {"dose": 5}}),
        ("dose\n5\n5\n", {"dose=5": {"dose": 5}}),
    ],
)
def test_a_file(saved, text, expected):
    assert read(saved(text)) == read(str(saved(text, "utf-16"))) == read([saved(text, "utf-8-sig")]) == expected


def test_a_data_frame():
    table = pandas.read_csv(io.StringIO("conditionId,dose,k\nlow,0.5,\nhigh,200,1.5"))
    assert read(table) == read(table.set_index("conditionId")) == NAMED
    assert read(pandas.DataFrame(NAMED).T) == NAMED and read(table[["dose", "k"]]) == UNNAMED
    assert read([pandas.Series({"dose": 0.5})]) == {"dose=0.5": {"dose": 0.5}}
    for empty in (table[:0], pandas.DataFrame()):
        with pytest.raises(NondimError, match="empty"):
            read(empty)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "c.csv: The table has no conditions"),
        ("dose,k\n", "c.csv: The table has no conditions"),
        ("dose,kk\n1,2\n", "'kk' is not a constant"),
        ("dosis\n1\n", "'dosis' is not a constant.*Did you mean dose"),
        ("conditionId\tdose\tscaling\nlow\t1\testimated\n", "Condition 'low': 'scaling' is not"),
        ("name,dose\nlow,5 mg\n", "Condition 'low': The value '5 mg' of dose is not a number"),
        ("dose,k\n0,5,1,5\n", "Line 2 has more cells"),
        ('dose,k\n"1,000",2\n', "could mark decimals or thousands"),
        ("dose,dose\n1,2\n", "has dose twice"),
        ("dose,,k\n1,2,3\n", "has no header"),
        ("name,dose\na,1\na,2\n", "Two conditions are called 'a'"),
    ],
)
def test_a_table_that_cannot_be_read(saved, text, words):
    with pytest.raises(NondimError, match=words):
        read(saved(text))


def test_total_row_is_refused(saved):
    name = next(iter(MODEL.system.constants))
    with pytest.raises(NondimError, match="'Total', sums the others"):
        read(saved(f"condition,{name}\nlow,1\nhigh,4\nTotal,5\n"))
    assert read(saved(f"condition,{name}\nlow,1\nhigh,4\ntotal block,9\n"))["total block"] == {name: 9}
