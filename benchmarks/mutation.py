"""Mutation testing of the code that decides exactness: which small faults do the tests miss? Needs fork.

    pip install --no-deps --target build/mutmut mutmut==3.10.0 libcst==1.10.0
    PYTHONPATH=build/mutmut nice python benchmarks/mutation.py build/mutation
    PYTHONPATH=build/mutmut nice python benchmarks/mutation.py build/mutation --again --files core/certificate.py

It prints the survivors and a count for each file. The folder keeps what each test covers and what became of each
mutant, so a run can be stopped and continued; `--again` retries the survivors, after tests were added.
Take a new folder once the package has changed.

The mutants come from mutmut's operators and three more below. mutmut's own runner would leave out properties and
constants, and would not reach the child process in which models are simulated. Here each mutant is put into a fork
of one warm process, where child processes are plain calls whose answers are cached. It meets only the tests that
reach its line, until one fails or `--seconds` are spent. So a survivor may yet fail a slower test.
"""

import __future__

import argparse
import ast
import difflib
import gc
import hashlib
import importlib
import json
import os
import pickle
import pkgutil
import random
import signal
import subprocess
import sys
import textwrap
import threading
import time
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from types import CodeType
from typing import NamedTuple

import libcst as cst
import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from mutmut.mutation.mutators import mutation_operators

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "src/sbml_nondim"
FILES = """core/symmetries/*.py core/certificate.py core/conservation/*.py core/transform.py core/converter.py
api/mapping.py sbml/annotation.py simulation/verifying/comparison.py simulation/verifying/verdict.py""".split()
# These are about processes, servers, file formats and size.
LEFT_OUT = [f"test_{n}" for n in "batch biomodels cli docs host input large_models layout tellurium".split()]
SLOWEST_TEST = 4  # seconds of CPU, while it is traced; a slower one is not used
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}


def without_an_operand(node):
    return node.left, node.right


def opposite_function(node):
    name = getattr(node.func, "value", None)
    return [node.with_changes(func=cst.Name(OPPOSITES[name]))] if isinstance(name, str) and name in OPPOSITES else []


def without_abs(node):
    if getattr(node.func, "value", None) == "abs":
        yield node.args[0].value.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])


# Putting None for a value nearly always crashes, and a string's case says no more than its wrapping does.
OPERATORS = [
    *(entry for entry in mutation_operators if entry[1] not in ("assignment", "string.lower", "string.upper")),
    (cst.BooleanOperation, "operand", without_an_operand),
    (cst.Call, "opposite", opposite_function),
    (cst.Call, "abs", without_abs),
]


class Mutant(NamedTuple):
    file: str
    owner: str  # the class, if it is in a method
    name: str  # of the function; empty for a constant
    code: str  # the whole function or assignment
    old: tuple[str, ...]  # the lines that differ
    new: tuple[str, ...]

    @property
    def key(self):
        return hashlib.sha1(repr(self).encode()).hexdigest()[:12]

    @property
    def place(self):
        return ".".join(filter(None, (self.owner, self.name)))


def nodes(node):
    """Without types, decorators and the words of errors."""
    if not isinstance(node, cst.Annotation | cst.Decorator | cst.Raise):
        yield node
        for child in node.children:
            yield from nodes(child)


def variants(part):
    for node in nodes(part):
        for kind, name, operator in OPERATORS:
            for changed in operator(node) if isinstance(node, kind) else ():
                if name != "argument.removal" or len(changed.args) < len(node.args):
                    yield part.deep_replace(node, changed)


def mutants(file):
    module = cst.parse_module((PACKAGE / file).read_text(encoding="utf-8"))
    parts = [("", part) for part in module.body if not isinstance(part, cst.ClassDef)]
    for owner in (part for part in module.body if isinstance(part, cst.ClassDef)):
        parts += [(owner.name.value, part) for part in owner.body.body if isinstance(part, cst.FunctionDef)]
    for owner, part in parts:
        name, before = part.name.value if isinstance(part, cst.FunctionDef) else "", module.code_for_node(part)
        if not name and not before.strip().splitlines()[-1].partition("=")[0].isupper():
            continue
        for code in dict.fromkeys(map(module.code_for_node, variants(part))):
            old, new = ([line.strip() for line in text.splitlines()] for text in (before, code))
            for kind, i, j, k, m in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
                if kind != "equal":
                    yield Mutant(file, owner, name, code, tuple(old[i:j]), tuple(new[k:m]))
                    break


def install(mutant):
    """Into the live objects, so that it is met wherever they have been imported."""
    module = sys.modules["sbml_nondim." + mutant.file.removesuffix(".py").replace("/", ".")]
    if not mutant.name:
        before = dict(vars(module))
        exec(mutant.code, vars(module))
        for name, old in before.items():
            for other in (m for n, m in sys.modules.items() if n.startswith("sbml_nondim")):
                if vars(module)[name] is not old and vars(other).get(name) is old:
                    setattr(other, name, vars(module)[name])
        return
    function = vars(getattr(module, mutant.owner) if mutant.owner else module)[mutant.name]
    for wrapped in ("fget", "func", "__func__"):
        function = getattr(function, wrapped, function)
    source = f"class {mutant.owner}:\n{textwrap.indent(mutant.code, '    ')}" if mutant.owner else mutant.code
    code = compile(source, module.__file__, "exec", __future__.annotations.compiler_flag)
    for name in filter(None, (mutant.owner, mutant.name)):
        code = next(inner for inner in code.co_consts if isinstance(inner, CodeType) and inner.co_name == name)
    arguments = ast.parse(mutant.code).body[0].args
    keywords = {name.arg: default for name, default in zip(arguments.kwonlyargs, arguments.kw_defaults) if default}
    function.__code__ = code
    function.__defaults__ = tuple(eval(ast.unparse(default), vars(module)) for default in arguments.defaults)
    function.__kwdefaults__ = {name: eval(ast.unparse(default), vars(module)) for name, default in keywords.items()}


@cache
def source_lines(file):
    return ["", *(line.strip() for line in (PACKAGE / file).read_text(encoding="utf-8").splitlines())]


def traced(function, *args):
    """A call's result and the lines that it ran: by function and text, which an edit elsewhere leaves valid."""
    files, seen = {str(PACKAGE / file): file for file in expanded(FILES)}, set()

    def line(frame, *_):
        seen.add((frame.f_code, frame.f_lineno))
        return line

    def call(frame, *_):
        return line(frame) if frame.f_code.co_filename in files else None

    outer = sys.gettrace()
    sys.settrace(call)
    threading.settrace(call)
    try:
        result = function(*args)
    finally:
        sys.settrace(outer)
        threading.settrace(outer)
    places = ((files[code.co_filename], code.co_qualname.partition(".<")[0], number) for code, number in seen)
    return result, {(file, place, source_lines(file)[number or 0]) for file, place, number in places}


def expanded(patterns):
    return [path.relative_to(PACKAGE).as_posix() for pattern in patterns for path in sorted(PACKAGE.glob(pattern))]


def forked(function, *args):
    """The result, or None if the fork crashed or ran out of time."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.alarm(120)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(function(*args), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else None


def stored(path, compute):
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(compute()))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def digest(*things):
    return hashlib.sha1(repr(things).encode()).hexdigest()


class Covering(NamedTuple):
    item: pytest.Item
    seconds: float
    lines: set


class Run:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, options):
        self.options, self.folder = options, options.folder.resolve()
        self.mutant, self.reached, self.saved = None, set(), 0.0
        self.kills = defaultdict(Counter)  # by function: the tests that have caught its mutants

    def isolated(self, limits, function, *args):
        """In place of a child process. An answer is used again unless it came through the mutated function."""
        path, start, mutant = self.folder / "calls" / digest(function.__name__, args), time.process_time(), self.mutant
        if mutant and not path.exists():
            return function(*args)
        result, lines = stored(path, lambda: traced(function, *args))
        if mutant and any(file == mutant.file and mutant.place in ("", place) for file, place, _ in lines):
            return function(*args)
        self.reached |= lines
        self.saved += time.process_time() - start
        return result

    def warm_up(self):
        import sbml_nondim

        for module in pkgutil.walk_packages(sbml_nondim.__path__, "sbml_nondim."):
            if module.name.rpartition(".")[2] not in ("__main__", "tellurium"):
                module = importlib.import_module(module.name)
                if hasattr(module, "isolated"):
                    module.isolated = self.isolated
        from sbml_nondim.sources.load import load
        from sbml_nondim.verification.verdict import judge

        example = ROOT / "sbml_fixtures/examples/sir.xml"
        result = sbml_nondim.reduce(example)
        judge(load(example), result.sbml)
        result.equations[0].simplify()

    def passes(self, item, following, seconds):
        signal.setitimer(signal.ITIMER_PROF, seconds)
        return all(report.passed for report in runtestprotocol(item, log=False, nextitem=following))

    def measure(self, item):
        """What a test costs and covers. None if it fails here, or starts a process that no mutant would reach."""
        subprocess.Popen.__init__ = lambda *_, **__: pytest.skip()
        self.reached, self.saved, start = set(), 0.0, time.process_time()
        passed, lines = traced(self.passes, item, None, SLOWEST_TEST)
        return (time.process_time() - start - self.saved, lines | self.reached) if passed else None

    def covering(self, items):
        for item in items:
            path = self.folder / "tests" / digest(item.nodeid, item.path.read_bytes())
            if found := stored(path, lambda item=item: forked(self.measure, item)):
                yield Covering(item, *found)

    def chosen(self, mutant, by_line, by_place):
        """Those that have caught a fault in this function come first, then the quickest of each test function."""
        file, place = mutant.file, mutant.place
        if mutant.name:
            tests = [t for line in mutant.old for t in by_line[file, place, line]] or by_place[file, place]
        else:
            names = mutant.code.strip().splitlines()[-1].partition("=")[0].replace(",", " ").split()
            tests = [t for (_, _, line), some in by_line.items() if any(n in line for n in names) for t in some]
        seen, turn = Counter(), {}
        tests = sorted({test.item: test for test in tests}.values(), key=lambda test: test.seconds)
        for test in tests:
            seen[test.item.originalname] += 1
            turn[test.item] = test.seconds * seen[test.item.originalname] ** 0.5
        return sorted(tests, key=lambda test: (-self.kills[file, place][test.item.nodeid], turn[test.item]))

    def attempt(self, mutant, tests):
        """What became of a mutant, and by which test."""
        self.mutant, start = mutant, time.process_time()
        install(mutant)
        for place, test in enumerate(tests):
            if time.process_time() - start > self.options.seconds:
                return "survived", f"{place} of {len(tests)} tests"
            following = tests[place + 1].item if place + 1 < len(tests) else None
            if not self.passes(test.item, following, 2 * SLOWEST_TEST if test.seconds > 0.5 else SLOWEST_TEST):
                return "killed", test.item.nodeid
        return "survived", f"all {len(tests)} tests"

    def pytest_runtest_makereport(self, item, call):
        """Without a traceback, which would take longer than the test."""
        return pytest.TestReport(
            item.nodeid, item.location, {}, "failed" if call.excinfo else "passed", None, call.when
        )

    def pytest_runtestloop(self, session):
        self.warm_up()
        gc.freeze()
        items = [item for item in session.items if item.path.stem not in LEFT_OUT]
        tests, by_line, by_place = list(self.covering(items)), defaultdict(list), defaultdict(list)
        print(f"{len(tests)} of {len(items)} tests can be used", flush=True)
        for test in tests:
            for line in test.lines:
                by_line[line].append(test)
            for place in {line[:2] for line in test.lines}:
                by_place[place].append(test)
        journal = self.folder / "mutants.jsonl"
        lines = journal.read_text(encoding="utf-8").splitlines() if journal.exists() else []
        known = {entry["key"]: entry for entry in map(json.loads, lines)}
        for entry in known.values():
            self.kills[entry["file"], entry["place"]][entry["by"]] += 1
        for file in expanded(self.options.files):
            path = self.folder / "mutants" / digest(file, source_lines(file))
            every = stored(path, lambda file=file: list(mutants(file)))
            sample = set(random.Random(0).sample(every, min(len(every), self.options.sample or len(every))))
            counts = Counter()
            for mutant in filter(sample.__contains__, every):
                entry = known.get(mutant.key)
                if not entry or (self.options.again and entry["fate"] == "survived"):
                    gc.freeze()
                    fate, by = forked(self.attempt, mutant, self.chosen(mutant, by_line, by_place)) or ("stopped", "")
                    entry = {"key": mutant.key, "file": file, "place": mutant.place, "fate": fate, "by": by}
                    entry |= {"old": " ".join(mutant.old), "new": " ".join(mutant.new)}
                    self.kills[file, mutant.place][by] += 1
                    with journal.open("a", encoding="utf-8") as stream:
                        print(json.dumps(entry), file=stream)
                counts[entry["fate"]] += 1
                if entry["fate"] == "survived":
                    print(f"{file} {mutant.place}, {entry['by']}\n  - {entry['old']}\n  + {entry['new']}")
            print(f"== {file}: {len(sample)} of {len(every)} mutants: {dict(counts)}", flush=True)
        return True

    def pytest_collection(self):
        """After conftest has loaded its profile. A failing example is enough, so none is shrunk."""
        settings.register_profile("mutation", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutation")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="for the results and caches")
    parser.add_argument("--files", nargs="+", default=FILES, help="some of: " + " ".join(FILES))
    parser.add_argument("--tests", nargs="+", default=["tests"], help="test files, from the repository's root")
    parser.add_argument("--seconds", type=float, default=2, help="of CPU for a mutant, after which no test is started")
    parser.add_argument("--sample", type=int, help="at most so many mutants of each file, drawn with a fixed seed")
    parser.add_argument("--again", action="store_true", help="retry the survivors")
    options = parser.parse_args()
    run = Run(options)
    os.chdir(ROOT)
    base = f"--basetemp={run.folder / 'tmp'}"
    run.folder.mkdir(parents=True, exist_ok=True)
    return pytest.main(["-q", "-s", "-n0", "--assert=plain", "-pno:cacheprovider", base, *options.tests], [run])


if __name__ == "__main__":
    sys.exit(main())
