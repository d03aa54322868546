"""The equations of a model under other scales and groups."""

from collections.abc import Container, Mapping
from dataclasses import replace

from ..certificate import certify
from ..expressions.algebra import Algebra
from ..expressions.collecting import shortest_form
from ..expressions.floats import Floats
from ..expressions.graph import TIME, Expr, Op, Substitution, div, monomial, mul, size
from ..expressions.terms import Term, Terms
from ..initial_values import derived_constants
from ..system import Equation, System, Unit
from ..transform import Transform

LARGEST_INLINED = 200  # nodes; a larger derived constant keeps its name in the formulas that read it


class Rescaling(Substitution):
    """Substitutes factor × x for each variable x, and corrects delays and derivatives for the factor of time."""

    def __init__(self, values: Mapping[str, Expr], factors: Mapping[str, Expr]) -> None:
        super().__init__(values)
        self.factors = factors

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        time = self.factors.get(TIME, 1)
        if node.name == "delay":
            delayed, lag = args
            return Op("delay", (delayed, div(lag, time)))
        if node.name == "rateOf":
            (name,) = node.args
            if isinstance(name, str) and name in self.factors:
                return mul(div(self.factors[name], time), node)
            return 0  # the rate of a constant
        return super().combine(node, args)


class Shape:
    """Rewrites the formulas of a system in new parameters and rescaled variables. It does not change once it is made.

    Args:
        constants: each constant of the system, as a formula of the new parameters.
        factors: for time and every variable, old value / new value, as a formula of the new parameters.
        values: those of the new parameters. They tell which factors are positive and can be divided by.
        normalising: as for `Terms`.
        inlining: whether derived constants are written out.

    Attributes:
        substitutes: the formula that replaces each symbol of the system.
    """

    def __init__(
        self, system: System, constants: Mapping[str, Expr], factors: Mapping[str, Expr], values: Mapping[str, float],
        normalising: bool = False, inlining: bool = True,
    ) -> None:  # fmt: skip
        self.system, self.constants, self.factors = system, constants, factors
        self.algebra = Algebra(Floats(values))
        self.terms = Terms(self.algebra, values, normalising)
        substitutes = {**constants, **{name: mul(factor, name) for name, factor in factors.items()}}
        if inlining:
            # No derived constant may stand between a group and a rate: a simulator would not update it in a scan.
            in_new_parameters = Substitution(constants)
            for name, formula in derived_constants(system).items():
                if size(formula) <= LARGEST_INLINED:
                    substitutes[name] = in_new_parameters(formula)
        self.substitutes: Mapping[str, Expr] = substitutes
        self._rescale = Rescaling(substitutes, factors)

    def unit(self, unit: Unit) -> Expr:
        """Return old value / new value for a quantity that has this unit."""
        return monomial((self.factors[name], exponent) for name, exponent in unit)

    def term(self, expr: Expr, unit: Unit = ()) -> Term:
        """Return a formula that has this unit as a `Term` in the new parameters and variables."""
        return self.terms(div(self._rescale(expr), self.unit(unit)))

    def tidy(self, expr: Expr, per: Expr = 1) -> Expr:
        """Return a formula in the new parameters and variables, divided by `per`, in its shortest form."""
        return shortest_form(self.terms, div(self._rescale(expr), per))

    def equation(self, equation: Equation) -> Equation:
        """Return an equation in the new parameters and variables."""
        return equation._replace(expr=self.tidy(equation.expr, self.unit(equation.unit)))

    def reduced(self, inlined: Container[str] = ()) -> System:
        """Return the whole system rewritten, with the rules of the variables in `inlined` put into the rates."""
        system, definitions = self.system, dict[str, Expr]()
        for name, formula in system.definitions.items():
            definitions[name] = self.tidy(formula, self.factors.get(name, 1))
        rules: dict[str, Expr] = {}
        inline = Substitution(rules)
        for name, formula in definitions.items():
            if name in inlined:
                rules[name] = inline(formula)
        equations = [self.equation(equation) for equation in system.equations]
        if rules:
            with_rules = (eq._replace(expr=shortest_form(self.terms, inline(eq.expr))) for eq in equations)
            equations = [new if old.kind == "rate" else old for old, new in zip(equations, with_rules)]
        return replace(system, equations=tuple(equations), definitions=definitions, fluxes={}, balances={})


def tidied(system: System, transform: Transform, inlined: Container[str] = ()) -> System:
    """Return a system without its pivots, with terms collected and cancelled unless the result fails its check."""
    values = transform.values(transform.sources)
    constants = {name: name for name in transform.parameters} | transform.substitutes
    factors: dict[str, Expr] = dict.fromkeys(transform.frames, 1)
    shape = Shape(system, constants, factors, {name: values[name] for name in transform.parameters}, inlining=False)
    tidy = shape.reduced(inlined)
    fault, _ = certify(system, replace(transform, fluxes={}), tidy)
    return transform.apply(system) if fault else tidy
