"""Reading and writing corner trees. Nothing recurses, so depth is no danger."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from permcount.structures.base import MAX_VERTICES
from permcount.structures.flat import LABELS

_TOKEN = re.compile(r"\w{1,20}|\S")
_A_LABEL = "a label (NE, NW, SE or SW)"


def read_tree(children: Any) -> tuple[list[int], list[int]]:
    """A tree's `parent` and `label` lists, read from text or nested (label, children) pairs."""
    parent = [-1]
    label = [-1]
    edges = _read_text(children) if isinstance(children, str) else _read_nested(children)
    for above, name in edges:
        if len(parent) == MAX_VERTICES:
            raise ValueError(f"a tree may have at most {MAX_VERTICES:,} vertices")
        parent.append(above)
        label.append(LABELS.index(name))
    return parent, label


def write_tree(parent: Sequence[int], label: Sequence[int], *, canonical: bool = False) -> str:
    """The text of a tree. The canonical text is the same for isomorphic trees."""
    children: list[list[str]] = [[] for _ in parent]
    for vertex in range(len(parent) - 1, -1, -1):
        text = ", ".join(sorted(children[vertex]) if canonical else reversed(children[vertex]))
        if vertex:
            children[parent[vertex]].append(branch_text(LABELS[label[vertex]], text))
    return text


def branch_text(label: str, children: str) -> str:
    """The text of one child, from its label and the text of its own children."""
    return f"{label}({children})" if children else label


def _read_text(text: str) -> Iterator[tuple[int, str]]:
    """From text, each vertex but the root, as its parent's number and its label."""
    open_vertices = [0]
    last = 0
    previous = ""

    def malformed(column: int, found: str) -> ValueError:
        expected = _A_LABEL
        if previous in (*LABELS, ")"):
            expected = "',' or ')'" if len(open_vertices) > 1 else "',' or the end"
        return ValueError(
            f"malformed tree at column {column + 1}: expected {expected}, found {found}; "
            "a tree reads like 'SE(NE, NW)'"
        )

    for match in _TOKEN.finditer(text):
        token = match.group()
        if token in LABELS and previous in ("", "(", ","):
            last += 1
            yield open_vertices[-1], token
        elif token == "(" and previous in LABELS:
            open_vertices.append(last)
        elif token == ")" and previous != "," and len(open_vertices) > 1:
            open_vertices.pop()
        elif token != "," or previous not in (*LABELS, ")"):
            raise malformed(match.start(), repr(token))
        previous = token
    if previous == "," or len(open_vertices) > 1:
        raise malformed(len(text), "the end")


def _read_nested(children: Any) -> Iterator[tuple[int, str]]:
    """From nested pairs, each vertex but the root, as its parent's number and its label."""

    def pairs(items: Any) -> Iterator[tuple[int, Any]]:
        if not isinstance(items, tuple | list):
            raise TypeError(
                "a tree is text such as 'SE(NE, NW)' or a tuple of (label, children) pairs, "
                f"not {type(items).__name__}"
            )
        return enumerate(items)

    stack = [(0, pairs(children))]
    last = 0
    while stack:
        above, rest = stack[-1]
        index, child = next(rest, (-1, None))
        if index < 0:
            stack.pop()
            continue
        where = f"malformed tree: child {index} of vertex {above}"
        if not isinstance(child, tuple | list) or len(child) != 2 or not isinstance(child[0], str):
            raise ValueError(f"{where} is not a (label, children) pair such as ('NE', ())")
        if child[0] not in LABELS:
            raise ValueError(f"{where} has {child[0][:20]!r} in place of {_A_LABEL}")
        last += 1
        yield above, child[0]
        stack.append((last, pairs(child[1])))
