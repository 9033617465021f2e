"""PRISM's filters: which states a property is asked in, and how its values there are joined.

Over one state, a filter takes any combination of properties. Over several it takes a bare
expression, or one P, R or T, which may follow a condition: `filter(forall, x>0 => P>=1 [F "a"])`,
or with `&` for `exists` and `count`. `first` needs a state that is the least in every variable.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np

from synthesis.logic.expressions import Scope, StateFormula
from synthesis.logic.nodes import COMPARISONS, Node
from world.arrays import Ints
from world.models.model import Model
from world.models.room_model import RoomModel

NUMBER_FILTERS: dict[str, Callable] = {"min": min, "max": max, "sum": math.fsum, "avg": fmean}
TRUTH_FILTERS = "forall", "exists", "count"
PLAIN_FILTERS = "first", "state", "values", "range"


def unpacked(node: Node, model: Model) -> tuple[Node, str, Ints]:
    """A filter's property, its operator and its states."""
    how, (query, *where) = node.value, node.parts
    if how not in (*NUMBER_FILTERS, *TRUTH_FILTERS, *PLAIN_FILTERS):
        raise ValueError(f"filter({how}, ...) is not supported. Use min, max or forall.")
    if where[1:]:
        raise ValueError('a filter takes one P, R or T, as filter(max, P=? [F "a"], "init").')
    is_free = how in PLAIN_FILTERS or is_plain(query)
    if not is_free and (how in TRUTH_FILTERS) != is_truth(query):
        needs = "a bound, such as >=0.9" if how in TRUTH_FILTERS else "=?"
        raise ValueError(f"filter({how}, ...) needs {needs}.")
    starts = _selected(where, model)
    if not (len(starts) or how == "count") or (how == "state" and len(starts) > 1):
        raise ValueError(f"its filter holds in {len(starts):,} states.")
    narrowing = {"forall": "=>", "exists": "&", "count": "&"}.get(how)
    while query.op == narrowing and is_plain(query.parts[0]) and not is_plain(query):
        first, *rest = query.parts
        starts = starts[StateFormula(first).states(model)[starts]]
        query = replace(query, parts=tuple(rest)) if rest[1:] else rest[0]
    is_single = query.op == "query" or (is_plain(query) and how not in PLAIN_FILTERS)
    if not is_single and how == "count":
        raise ValueError("filter(count, ...) takes one P, R or T, or none.")
    if not is_single and len(starts) > 1 and how != "first":
        raise ValueError("over several states, a filter takes one P, R or T.")
    return query, how, _first(starts, model) if how == "first" else starts


def is_plain(node: Node) -> bool:
    """Whether a property is a bare expression, for which nothing has to be solved."""
    return node.ops.isdisjoint(("query", "filter"))


def is_truth(node: Node) -> bool:
    """Whether a property is true or false, and no number."""
    if node.op == "filter":
        return node.value != "count" and (node.value in TRUTH_FILTERS or is_truth(node.parts[0]))
    if node.op == "query":
        return len(node.parts) > 1
    return node.op in ("!", "&", "|", "=>", "<=>", "=", "!=", *COMPARISONS)


def _selected(where: list[Node], model: Model) -> Ints:
    is_variable = where == [Node("name", value="init")] and Scope.of(model).defines("init")
    if where and where[0].value == "init" and not is_variable:
        return model.starts
    if isinstance(model, RoomModel):
        raise ValueError('in a room, a filter takes only "init".')
    return np.flatnonzero(model.reachable & (StateFormula(*where).states(model) if where else True))


def _first(starts: Ints, model: Model) -> Ints:
    """PRISM orders states by their variables, and Storm as it meets them."""
    is_least = np.ones(len(starts), dtype=bool)
    for values in model.source.variables.values() if model.source else ():
        is_least &= values[starts] == values[starts].min()
    if not is_least.any():
        raise ValueError("its first state depends on the order of the variables. Name one.")
    return starts[is_least][:1]
