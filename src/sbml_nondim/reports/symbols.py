"""Ids and names as the symbols that a person would write for them, in LaTeX."""

import re
from collections.abc import Container, Iterable
from typing import NamedTuple

from ..core.naming import Naming
from ..runtime.console import greek_name

_GREEK = re.compile(
    r"alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi|psi|"
    r"omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega"
)
_LATEX_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
}  # fmt: skip
_SHORT_FOR = {"eps": "varepsilon", "epsilon": "varepsilon", "lam": "lambda", "lamda": "lambda", "gam": "gamma"}
_GREEK_STEM = re.compile(rf"(epsilon|{_GREEK.pattern}|lamda|eps|lam|gam)(?=\Z|[_\d]|[A-Z][A-Za-z\d]?\Z)_*(.*)")
# Constants that are written as their first letter with a subscript: kcat, Km, ab1, kON, Emax.
_LETTER_AND_SUBSCRIPT = re.compile(
    r"[kKVv][A-Za-z0-9]{1,5}|[A-Za-z]{2}\d{0,2}|[a-z][A-Z][A-Za-z0-9]{0,4}|[A-Z](max|min|tot)"
)
# Those that would fit that pattern, but are read as a whole: capitals such as CL, EC50 and KKK, though not KD or V2.
_WHOLE = re.compile(r"(?![KV][A-Z]\d*\Z)[A-Z]{2,}\d*|pH|pK[ab]?|Ca|Cl|Na|Mg")


def _is_latin(character: str) -> bool:
    """Tell whether pdfLaTeX's text fonts have a character."""
    return " " <= character <= "~" or character in "×–—‘’“”…" or "À" <= character <= "ÿ"


def _typesettable(character: str) -> str:
    """Return a character that pdfLaTeX has a letter for as it is, and any other as a space or as its code point."""
    if _is_latin(character) or _GREEK.fullmatch(greek_name(character) or ""):
        return character
    return " " if character.isspace() else f"(U+{ord(character):04X})"


def _escaped(character: str) -> str:
    if _is_latin(character):
        return _LATEX_ESCAPES.get(character, character)
    if _GREEK.fullmatch(letter := greek_name(character) or ""):
        return f"$\\{letter}$"
    return _typesettable(character)


def escape_latex(text: str) -> str:
    r"""Return any text as LaTeX that typesets it. What pdfLaTeX has no letter for appears by its code point.

    >>> print(escape_latex("NF-κB_1 <5% 细"))
    NF-$\kappa$B\_1 \textless{}5\% (U+7EC6)
    """
    return "".join(map(_escaped, text))


class Word(NamedTuple):
    """The stem of a symbol, or one of its subscripts."""

    latex: str
    text: str = ""  # what an upright word reads as, without LaTeX's escapes; empty for a letter or a number


class Symbol(NamedTuple):
    """How a quantity is typeset: k with the subscript cat, say."""

    stem: Word
    subscripts: tuple[Word, ...] = ()
    in_brackets: bool = False  # whether the stem is

    def latex(self, accent: bool = False) -> str:
        """Return the symbol as LaTeX; with `accent`, under the bar of a reduced quantity."""
        stem = f"{{[{self.stem.latex}]}}" if self.in_brackets else self.stem.latex
        if accent:
            stem = rf"\overline{{{stem}}}" if self.stem.text else rf"\bar{{{stem}}}"
        subscripts = ",".join(word.latex for word in self.subscripts)
        return f"{stem}_{{{subscripts}}}" if self.subscripts else stem

    def plain_texts(self) -> dict[str, str]:
        r"""Return the plain text of each upright word, by its LaTeX.

        >>> symbol_for("NF-κB_total", constant=True).plain_texts()
        {'\\text{NF-$\\kappa$B}': 'NF-κB', '\\mathrm{total}': 'total'}
        """
        return {word.latex: word.text for word in (self.stem, *self.subscripts) if word.text}


def _upright(text: str, command: str = "mathrm") -> Word:
    return Word(rf"\{command}{{{escape_latex(text)}}}", "".join(map(_typesettable, text)))


def _word(text: str) -> Word:
    """Return one letter in italics, the name of a Greek letter as that letter, and anything longer upright."""
    if re.fullmatch(r"[A-Za-z]?\d*|\d+[A-Za-z]", text):
        return Word(text)
    if text in _SHORT_FOR or _GREEK.fullmatch(text):
        return Word(f"{{\\{_SHORT_FOR.get(text, text)}}}")
    return _upright(text, "mathrm" if re.fullmatch("[A-Za-z0-9_]+", text) else "text")


def _subscripts(rest: str) -> tuple[Word, ...]:
    """Return a subscript for each part between underscores."""
    return tuple(_word(part) for part in rest.split("_") if part)


def symbol_for(name: str, constant: bool, others: Container[str] = ()) -> Symbol:
    r"""Return the symbol that a person would write for a name. `others` are the model's other names.

    >>> [symbol_for(name, True, {"k1"}).latex() for name in ("eps", "lambda_", "beta0", "km1", "kcat", "MKK_P")]
    ['{\\varepsilon}', '{\\lambda}', '{\\beta}_{0}', 'k_{-1}', 'k_{\\mathrm{cat}}', '\\mathrm{MKK}_{\\mathrm{P}}']
    """
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        stem = name.removesuffix("_total") or name
        subscripts = () if stem == name else (_word("total"),)
        # In brackets, or IL6-IL6R would read as a difference.
        return Symbol(_word(stem), subscripts, in_brackets=bool(re.search(r"[-+*/^ .]", stem)))
    if greek := _GREEK_STEM.fullmatch(name):
        letter, rest = greek.groups()
        return Symbol(_word(letter), _subscripts(rest))
    # km1 is the backward rate constant of step 1, unless a Vmax1 shows that it is a Michaelis constant.
    backward = re.fullmatch(r"k_?(?:m|minus)_?(\d+)", name)
    if backward and not any(f"{rate}{backward[1]}" in others for rate in ("Vm", "vm", "Vmax", "vmax")):
        return Symbol(Word("k"), (Word(f"-{backward[1]}"),))
    head, _, rest = name.partition("_")
    if constant and (doubled := re.fullmatch(r"(([A-Z])\2)(\d*)", head)):  # KK2 is KK with the subscript 2
        letters, _, number = doubled.groups()
        return Symbol(_word(letters), _subscripts(f"{number}_{rest}"))
    is_split = constant and _LETTER_AND_SUBSCRIPT.fullmatch(head) and not _WHOLE.fullmatch(head)
    if is_split or re.fullmatch(r"[A-Za-z]\d+[a-z]?", head):
        return Symbol(Word(head[0]), _subscripts(f"{head[1:]}_{rest}"))
    if len(head) == 1:
        return Symbol(_word(head), _subscripts(rest))
    # After an upright word, a single letter is upright too: the P of MKK_P is no variable.
    parts = filter(None, rest.split("_"))
    return Symbol(_word(head), tuple(_upright(p) if len(p) == 1 and p.isalpha() else _word(p) for p in parts))


def symbols_for(ids: Iterable[str], constants: Container[str], naming: Naming) -> dict[str, Symbol]:
    """Return a different symbol for each id: where `k_1` would look like `k1`, it is spelt out.

    A local parameter gets its reaction as a last subscript.
    """
    names = {name: naming.locals.get(name, (naming(name), None)) for name in ids}
    known = {own for own, _ in names.values()}
    symbols, taken = {}, set[str]()
    for name, (own, reaction) in names.items():
        symbol = symbol_for(own, name in constants, known)
        if reaction is not None:
            abbreviated = re.sub(r"(?i)^reaction_*(?=\d)", "R", reaction)
            symbol = symbol._replace(subscripts=(*symbol.subscripts, _word(abbreviated)))
        if symbol.latex() in taken:
            symbol = Symbol(_upright(naming(name), "text"))
        taken.add(symbol.latex())
        symbols[name] = symbol
    return symbols
