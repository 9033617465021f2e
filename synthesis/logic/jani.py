"""A JANI model's own properties, and the names that they use, as the trees of PRISM's.

A cost is `1` or a transient variable that starts at 0, and `accumulate` must cover both the edges
and the locations that set it. A specification may use constants, functions without parameters, and
transient numbers that an automaton's only location sets.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from decimal import Decimal
from typing import Any, Self

from synthesis.logic.nodes import Head, Node
from synthesis.logic.syntax import parse, tokens_of
from synthesis.logic.typed import Type

_BINARY = {"∨": "|", "∧": "&", "⇒": "=>", "≠": "!=", "≤": "<=", "≥": ">="}
_BINARY |= {op: op for op in ("=", "<", ">", "+", "-", "*", "/")}
_FUNCTIONS = {"%": "mod"} | {op: op for op in ("min", "max", "pow", "log", "floor", "ceil", "abs")}
_FUNCTIONS |= {"sin": "sin", "cos": "cos"}
_FILTERS = {"∀": "forall", "∃": "exists"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}
_NUMBERS = {"e": 2.718281828459045, "π": 3.141592653589793}


def base_of(kind: Any) -> Any:
    """A type, or that of an array's elements."""
    return base_of(kind["base"]) if isinstance(kind, dict) and kind["kind"] == "array" else kind


def type_of(declared: Mapping[str, Any]) -> Type:
    kind = base_of(declared["type"])
    types: dict[str, Type] = {"bool": "bool", "int": "int", "real": "double"}
    return types[kind["base"] if isinstance(kind, dict) else kind]


def averaged_costs(model: Mapping[str, Any]) -> frozenset[str]:
    """The variables that one edge sets differently on the way to different destinations.

    So may an assignment that reads what one with a lower index has set, in any automaton.
    """
    uneven, made = set[str](), list[Any]()
    for edge in _all(model, "edges"):
        paid = [_assigned(destination, "assignments") for destination in edge["destinations"]]
        uneven |= {
            name for one in paid for name in one if any(o.get(name) != one[name] for o in paid)
        }
        made += [one for way in edge["destinations"] for one in way.get("assignments", ())]
    first: dict[str, int] = {}
    for one in made:
        for name in words_in(one["ref"]):
            first[name] = min(first.get(name, one.get("index", 0)), one.get("index", 0))
    lowest = min(first.values(), default=0)
    for one in made:
        if (index := one.get("index", 0)) > lowest:
            words = set(words_in(one["value"]))
            if "call" in words or any(first.get(word, index) < index for word in words):
                uneven.add(str(one["ref"]))
    return frozenset(uneven)


def words_in(json_: Any) -> Iterator[str]:
    """All the names in an expression, among its other strings."""
    if isinstance(json_, dict | list):
        for part in json_.values() if isinstance(json_, dict) else json_:
            yield from words_in(part)
    elif isinstance(json_, str):
        yield json_


def formulas_of(model: Mapping[str, Any], given: Mapping[str, str]) -> dict[str, str]:
    """The text of each constant, function without parameters and transient number.

    Each keeps its type, as only a real has a zero with a sign. A name such as `a-b` would be read
    back as something else, so its value is written out.
    """
    bodies = {one["name"]: one["value"] for one in model.get("constants", ()) if "value" in one}
    bodies |= _transient_numbers(model)
    declared = {
        one["name"]: one for key in ("constants", "variables") for one in model.get(key, ())
    }
    for function in model.get("functions", ()):
        if not function.get("parameters") and function["name"] not in declared:
            bodies[function["name"]] = function["body"]
    trees: dict[str, Node] = {}

    def readable(node: Node) -> Node:
        if node.op == "literal" and isinstance(node.value, float):
            return replace(node, value=Decimal(repr(node.value)))  # or 2.0 is written as 2
        if node.op != "name" or _is_plain_name(node):
            return node.mapped(readable)
        return trees[node.value]

    for name in dict.fromkeys([*given, *bodies]):
        with suppress(ValueError, KeyError, RecursionError):
            tree = node_of(bodies[name], model) if name in bodies else _tree(given[name])
            if name in declared:
                tree = Node("call", (tree,), type_of(declared[name]))
            trees[name] = readable(tree)
    return {name: str(tree) for name, tree in trees.items()}


def _is_plain_name(node: Node) -> bool:
    return node.value.isidentifier() and _tree(node.value) == node


def _tree(text: str) -> Node:
    return parse(tokens_of(text), in_model=True)


def _transient_numbers(model: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are the same expression in all states: set by an automaton's only location."""
    used = [element["automaton"] for element in model["system"]["elements"]]
    setters: dict[str, list[Any]] = {}
    for automaton in (one for one in model["automata"] if one["name"] in used):
        own = {variable["name"] for variable in automaton.get("variables", ())}
        for place in automaton["locations"]:
            for name, value in _assigned(place, "transient-values").items():
                is_plain = not automaton["locations"][1:] and own.isdisjoint(
                    words_in([name, value])
                )
                setters.setdefault(name, []).append(value if is_plain else None)
    numbers = (one["name"] for one in model.get("variables", ()) if one["type"] != "bool")
    found = {name: setters.get(name, []) for name in numbers}
    return {name: ways[0] for name, ways in found.items() if len(ways) == 1 and ways != [None]}


def _all(model: Mapping[str, Any], part: str) -> Iterator[Any]:
    return (one for automaton in model["automata"] for one in automaton.get(part, ()))


def _assigned(owner: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {str(one["ref"]): one["value"] for one in owner.get(key, ())}


def node_of(expression: Any, model: Mapping[str, Any]) -> Node:
    """A ValueError names what cannot be said in the properties that we check."""
    try:
        return Translator(model, {}).node(expression)
    except (KeyError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"it is no JANI property: a part is missing or wrong ({error}).") from None


class Translator:
    """JANI's expressions as trees. `arguments` are the values of a function's parameters."""

    def __init__(self, model: Mapping[str, Any], arguments: Mapping[str, Node]):
        self._model, self._arguments = model, arguments

    def node(self, json_: Any) -> Node:
        if isinstance(json_, str):
            return self._arguments.get(json_) or Node("name", value=json_)
        if isinstance(json_, bool | int | float):
            return Node("literal", value=json_)
        if "constant" in json_:
            return Node("literal", value=_NUMBERS[json_["constant"]])
        op = json_["op"]
        if op in ("initial", "deadlock"):
            return Node("label", value="init" if op == "initial" else op)
        if op == "filter":
            fun = _FILTERS.get(json_["fun"], json_["fun"])
            return Node("filter", self._parts(json_, "values", "states"), fun)
        if op in ("Pmin", "Pmax"):
            head = Head("P", "=?", None, op[1:])
            return Node("query", self._parts(json_, "exp"), head)
        if op in ("Emin", "Emax"):
            return self._expectation(json_)
        if op == "call":
            (function,) = [f for f in self._model["functions"] if f["name"] == json_["function"]]
            names = [parameter["name"] for parameter in function["parameters"]]
            arguments = dict(zip(names, map(self.node, json_["args"]), strict=True))
            return self.given(arguments).node(function["body"])
        if op == "aa" and isinstance(json_["index"], int):
            return Node("name", value=f"{self.node(json_['exp']).value}_at_{json_['index']}")
        if op == "ite":
            return Node("?", self._parts(json_, "if", "then", "else"))
        if op in ("sgn", "trc"):
            return _toward_zero(op, self.node(json_["exp"]))
        if op not in (*_BINARY, *_FUNCTIONS, "¬", "F", "G", "U", "W", "R"):
            raise ValueError(f"the operator {op} is not supported.")
        parts = self._parts(json_, *(("exp",) if "exp" in json_ else ("left", "right")))
        if op in _FUNCTIONS:
            return Node("call", parts, _FUNCTIONS[op])
        if op in _BINARY:
            return _compared(Node(_BINARY[op], parts))
        return Node("!", parts) if op == "¬" else Node(op, parts, limits=self._limits(json_))

    def given(self, arguments: Mapping[str, Node]) -> Self:
        other = copy(self)
        other._arguments = arguments
        return other

    def _parts(self, json_: Any, *keys: str) -> tuple[Node, ...]:
        return tuple(self.node(json_[key]) for key in keys)

    def _expectation(self, json_: Any) -> Node:
        if "time-instant" in json_ or "reward-instants" in json_:
            raise ValueError("costs up to a time or another cost are not supported.")
        if not json_.get("accumulate"):
            raise ValueError("the operator I (instant cost) is not supported.")
        cost, path = self._cost(json_), Node("C")
        if "reach" in json_:
            path = Node("F", self._parts(json_, "reach"))
        if "step-instant" in json_:
            limit = Node("limit", self._parts(json_, "step-instant"), ("<=", None))
            path = replace(path, limits=(limit,))
        head = Head("T" if cost is None else "R", "=?", cost, json_["op"][1:])
        return Node("query", (path,), head)

    def _cost(self, json_: Any) -> str | None:
        """A transient variable, of which we hold all that locations and edges give; or steps."""
        name, accumulated = json_["exp"], set(json_["accumulate"])
        if name == 1 and len(accumulated) == 1:
            return None
        declared = [one for one in self._model.get("variables", ()) if one["name"] == name]
        if not (declared and declared[0].get("transient") and not declared[0].get("initial-value")):
            raise ValueError("a cost must be 1, or a transient variable whose initial value is 0.")
        edges = list(_all(self._model, "edges"))
        edges += [destination for edge in edges for destination in edge["destinations"]]
        places = _all(self._model, "locations")
        for way, is_used in (
            ("steps", any(name in _assigned(edge, "assignments") for edge in edges)),
            ("exit", any(name in _assigned(place, "transient-values") for place in places)),
        ):
            if is_used and way not in accumulated:
                raise ValueError(f'leaving out a part of {name} is not supported. Add "{way}".')
        return str(name)

    def _limits(self, json_: Any) -> tuple[Node, ...]:
        if "time-bounds" in json_:
            raise ValueError("time bounds are not supported. Use step or reward bounds.")
        bounded = [(one["bounds"], self._cost(one)) for one in json_.get("reward-bounds", ())]
        bounded += [(json_["step-bounds"], None)] if "step-bounds" in json_ else []
        return tuple(
            Node("limit", self._parts(ends, end), (sign + "=" * (not ends.get(strict)), cost))
            for ends, cost in bounded
            for end, strict, sign in (
                ("lower", "lower-exclusive", ">"),
                ("upper", "upper-exclusive", "<"),
            )
            if end in ends and not (end == "lower" and ends[end] == 0 and not ends.get(strict))
        )


def _toward_zero(op: str, number: Node) -> Node:
    """A number's sign, or its whole part."""
    zero, one = Node("literal", value=0), Node("literal", value=1)
    if op == "trc":
        above, below = (Node("call", (number,), way) for way in ("floor", "ceil"))
    else:
        above, below = one, Node("?", (Node("<", (number, zero)), Node("minus", (one,)), zero))
    return Node("?", (Node(">", (number, zero)), above, below))


def _compared(node: Node) -> Node:
    """`Pmin(...) ≥ 1` as one operator with a bound, which is decided without rounding."""
    (query, bound), comparison = node.parts, node.op
    if comparison in _MIRRORED and bound.op == "query":
        query, bound, comparison = bound, query, _MIRRORED[comparison]
    if comparison not in _MIRRORED or query.op != "query" or "query" in bound.ops:
        return node
    if comparison == "=":
        certain = query.value.kind == "P" and bound == Node("literal", value=1.0)
        if not certain and bound != Node("literal", value=0.0):
            return node
        comparison = ">=" if certain else "<="
    return Node("query", (*query.parts, bound), replace(query.value, comparison=comparison))
