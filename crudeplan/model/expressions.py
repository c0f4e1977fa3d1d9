"""Linear expressions, built the quick way on both PuLP 3 and PuLP 4."""

from collections.abc import Iterable

import pulp

Term = tuple[pulp.LpVariable, float]

_from_terms = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


def linear(terms: Iterable[Term] = ()) -> pulp.LpAffineExpression:
    """The sum of variable × coefficient. No variable may stand twice."""
    return _from_terms(list(terms))
