"""A reader for the part of XCSP3 that tables, automata, diagrams and all-different need.

The values of an instance, numbers or symbols, are numbered from 0 in one ascending order, so that
equal values of different variables keep equal numbers. A variable that is in no constraint, such
as a black cell of a Kakuro, is left out, as XCSP3 solvers leave it out of their counts.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from mddcore.layer import Ints

Scope = list[int]


class Table(NamedTuple):
    """Rows that every scope must take one of (`supports`), or none of."""

    rows: Ints
    supports: bool
    scopes: list[Scope]


class Automaton(NamedTuple):
    """Rows of (state, value, next state) that must accept every scope, from state 0."""

    transitions: Ints
    accepting: list[int]
    scopes: list[Scope]


class Instance(NamedTuple):
    """`different` holds sets of equally long lists of variables, no two of which may be equal."""

    values: list[str]
    domains: list[list[int]]
    tables: list[Table]
    automata: list[Automaton]
    different: list[list[Scope]]


def read_instance(path: str | Path) -> Instance:
    """Read a file, or raise ValueError at the first element outside the subset."""
    root = ElementTree.parse(path).getroot()
    arrays, domains = _read_variables(_child(root, "variables"))
    constraints = list(_constraints(_child(root, "constraints"), arrays))
    used = sorted({v for _, scopes in constraints for scope in scopes for v in scope})
    numbers = {variable: number for number, variable in enumerate(used)}
    domains = [domains[variable] for variable in used]
    names = {name for domain in domains for name in domain}
    values = sorted(names, key=lambda name: (0, int(name)) if _is_number(name) else (1, name))
    codes = {name: code for code, name in enumerate(values)}
    instance = Instance(values, [sorted(codes[name] for name in d) for d in domains], [], [], [])
    for element, declared in constraints:
        scopes = [[numbers[variable] for variable in scope] for scope in declared]
        if element.tag == "extension":
            instance.tables.append(_read_table(element, scopes, codes))
        elif element.tag in ("regular", "mdd"):
            instance.automata.append(_read_automaton(element, scopes, codes))
        elif element.tag == "allDifferent" and all(part.tag == "list" for part in element):
            lists = scopes if len(element) > 1 else [[variable] for variable in scopes[0]]
            instance.different.append(lists)
        else:
            raise ValueError(f"{path}: this form of <{element.tag}> is not supported")
    return instance


def read_tables(path: str | Path) -> list[tuple[Ints, list[int]]]:
    """The distinct tables of an instance as it lists them, each with its domain sizes."""
    instance = read_instance(path)
    distinct = {(table.rows.shape, table.rows.tobytes()): table.rows for table in instance.tables}
    return [(rows, [len(instance.values)] * rows.shape[1]) for rows in distinct.values()]


def _child(element: Element, tag: str) -> Element:
    child = element.find(tag)
    if child is None:
        raise ValueError(f"<{element.tag}> has no <{tag}>")
    return child


def _is_number(name: str) -> bool:
    return name.lstrip("-").isdigit()


def _read_values(text: str | None) -> list[str]:
    values: list[str] = []
    for word in (text or "").split():
        low, dots, high = word.partition("..")
        values.extend(map(str, range(int(low), int(high) + 1)) if dots else [word])
    return values


def _read_tuples(text: str | None) -> list[list[str]]:
    return [row.split(",") for row in re.findall(r"\(([^)]*)\)", "".join((text or "").split()))]


def _read_variables(section: Element) -> tuple[dict[str, Ints], list[list[str]]]:
    """The numbers of the variables in each named array, and every variable's values."""
    arrays: dict[str, Ints] = {}
    domains: list[list[str]] = []
    for element in section:
        shape = [int(size) for size in re.findall(r"\d+", element.get("size", ""))]
        cells = np.arange(np.prod(shape, dtype=int), dtype=np.int32).reshape(shape)
        arrays[element.attrib["id"]] = cells + len(domains)
        domains += [_read_values(element.text)] * cells.size
        for part in element.findall("domain"):
            others = [v for v in arrays[element.attrib["id"]].flat if not domains[v]]
            listed = part.attrib["for"]
            for variable in others if listed == "others" else _read_scope(listed, arrays):
                domains[variable] = _read_values(part.text)
    return arrays, domains


def _read_scope(text: str | None, arrays: dict[str, Ints]) -> Scope:
    """The variables of a list such as `y x[0][] x[2..4][1]`."""
    scope: Scope = []
    for word in (text or "").split():
        ranges = [_read_values(index) for index in re.findall(r"\[([^]]*)\]", word)]
        slices = tuple(slice(int(r[0]), int(r[-1]) + 1) if r else slice(None) for r in ranges)
        scope += np.ravel(arrays[word.partition("[")[0]][slices]).tolist()
    return scope


def _constraints(
    section: Element, arrays: dict[str, Ints]
) -> Iterator[tuple[Element, list[Scope]]]:
    """Each constraint with its lists of variables; a group's template has one for each <args>."""
    for element in section:
        if element.tag == "block":
            yield from _constraints(element, arrays)
        elif element.tag == "group" and element[0].tag != "allDifferent":
            slots = _child(element[0], "list").text or ""
            scopes = [_read_scope(args.text, arrays) for args in element.findall("args")]
            if slots.strip() != "%...":
                places = [int(slot.removeprefix("%")) for slot in slots.split()]
                scopes = [[scope[place] for place in places] for scope in scopes]
            yield element[0], scopes
        else:
            lists = element.findall("list") or [element]
            yield element, [_read_scope(part.text, arrays) for part in lists]


def _read_table(element: Element, scopes: list[Scope], codes: dict[str, int]) -> Table:
    supports = element.find("conflicts") is None
    text = _child(element, "supports" if supports else "conflicts").text or ""
    if "*" in text:
        raise ValueError("tables with * are not supported")
    arity = len(scopes[0])
    listed = _read_tuples(text) if arity > 1 else [[name] for name in _read_values(text)]
    rows = [[codes[name] for name in row] for row in listed if all(name in codes for name in row)]
    return Table(np.array(rows, np.int32).reshape(-1, arity), supports, scopes)


def _read_automaton(element: Element, scopes: list[Scope], codes: dict[str, int]) -> Automaton:
    listed = _read_tuples(_child(element, "transitions").text)
    sources, targets = {row[0] for row in listed}, {row[2] for row in listed}
    if element.tag == "mdd":
        (start,), finals = sources - targets, targets - sources
    else:
        (start,) = _read_values(_child(element, "start").text)
        finals = set(_read_values(_child(element, "final").text))
    others = sorted((sources | targets | finals) - {start})
    states = {name: number for number, name in enumerate([start, *others])}
    rows = [(states[a], codes[value], states[b]) for a, value, b in listed if value in codes]
    accepting = sorted(states[name] for name in finals)
    return Automaton(np.array(rows, np.int32).reshape(-1, 3), accepting, scopes)
