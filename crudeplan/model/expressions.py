"""Linear expressions, built the quick way on both PuLP 3 and PuLP 4."""

from collections.abc import Iterable

import pulp

Term = tuple[pulp.LpVariable, float]

_from_terms = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


def linear(terms: Iterable[Term] = ()) -> pulp.LpAffineExpression:
    """The sum of variable × coefficient."""
    listed = list(terms)
    expression = _from_terms(listed)
    if len(expression) < len(listed):  # The quick way keeps one term of a variable that has two.
        return pulp.lpSum(coefficient * variable for variable, coefficient in listed)
    return expression
