"""Imports run one way, and each outside library stays where it belongs."""

import ast
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src/sbml_nondim"
LAYERS = [
    "version errors runtime", "core", "sbml", "sources", "symbolic reports timecourses simulation", "accuracy",
    "approximation verification",
    "api", "tellurium", "collection", "__init__", "delivery", "cli __main__",
]  # fmt: skip
INNER_LAYERS = {
    "core": [
        "__init__ expressions", "linear", "system transform initial_values naming findings",
        "certificate converter counting seeds summary", "approximation", "symmetries conservation", "full explaining",
        "removal", "choices reshaping", "natural", "shortest", "outcome", "precision", "pipeline",
    ],
    "sbml": ["__init__ xml", "network approximation_record annotation", "names pruning", "read to_system", "write"],
}  # fmt: skip


def ranks(layers):
    return {name: rank for rank, layer in enumerate(layers) for name in layer.split()}


RANK = ranks(LAYERS)
HOMES = {
    "libsbml": {"sbml"},
    "lxml": {"sbml"},
    "sympy": {"symbolic"},
    "click": {"cli"},
    "pathlib": set(RANK) - {"core"},
}


def imports():
    """Pairs of a module and what it imports, each as a tuple of names; the package's own start with ""."""
    for path in PACKAGE.rglob("*.py"):
        module = ("", *path.relative_to(PACKAGE).with_suffix("").parts)
        tree = ast.parse(path.read_text(encoding="utf-8"))
        tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING:")]  # never run
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((module, tuple(alias.name.split("."))) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = module[: -node.level] if node.level else ()
                yield module, (*start, *(node.module or "__init__").split("."))


def test_no_layer_imports_from_above():
    assert [(module, used) for module, used in imports() if not used[0] and RANK[used[1]] > RANK[module[1]]] == []


@pytest.mark.slow
@pytest.mark.parametrize("package", INNER_LAYERS)
def test_nor_does_a_part_of_a_package(package):
    rank = ranks(INNER_LAYERS[package])
    inside = [(module, used) for module, used in imports() if module[:2] == used[:2] == ("", package)]
    assert inside
    assert [(module, used) for module, used in inside if rank[used[2]] > rank[module[2]]] == []


@pytest.mark.parametrize("name", ["cli", "delivery"])
def test_the_command_uses_the_public_interface_and_helpers_for_files_and_the_console(name):
    used = {used[1] for module, used in imports() if module == ("", name) and not used[0]}
    assert used <= {"__init__", "delivery", "runtime", "sources"}
    nodes = ast.walk(ast.parse((PACKAGE / f"{name}.py").read_text(encoding="utf-8")))
    assert [node.attr for node in nodes if isinstance(node, ast.Attribute) and node.attr.startswith("_")] == []


def test_the_map_of_the_code_names_every_part():
    page = (ROOT / "docs/code.md").read_text(encoding="utf-8")
    parts = [name for layers in (LAYERS, *INNER_LAYERS.values()) for name in ranks(layers)]
    assert [name for name in parts if name[0] != "_" and name != "version" and f"`{name}" not in page] == []


def test_no_cycles():
    sorter = TopologicalSorter()
    for module, used in imports():
        if module != used:
            sorter.add(module, used)
    assert ("", "cli") in list(sorter.static_order())


def test_libraries_stay_at_home():
    assert [(module, used) for module, used in imports() if module[1] not in HOMES.get(used[0], RANK)] == []
