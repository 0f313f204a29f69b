"""YAML as people write it."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from noiselens.base.files.text import read_text
from noiselens.errors import UserError


def _parted_number(nodes: list[Any], in_list: bool) -> tuple[Any, Any] | None:
    """Within brackets YAML parts 12,500 and 0,5 at the comma. Find one where spacing or order tells."""
    plain = [
        isinstance(n.value, str) and not n.style and re.fullmatch(r"-?\d+(\.\d*)?", n.value) for n in nodes
    ]
    tight = [
        n
        for n, (a, b) in enumerate(pairwise(nodes))
        if plain[n] and plain[n + 1] and b.start_mark.index == a.end_mark.index + 1
        if "." not in a.value and b.value[0] != "-"
    ]
    doubtful = [n for n in tight if not in_list or re.match(r"0\d", nodes[n + 1].value)]
    if tight and all(plain) and len(nodes) > 2:
        steps = [float(b.value) - float(a.value) for a, b in pairwise(nodes)]
        ordered = min(steps) > 0 or max(steps) < 0
        sizes = [len(node.value.lstrip("-").partition(".")[0]) for node in nodes]
        in_pairs = len(nodes) % 2 == 0 and set(sizes[1::2]) == {3} and max(sizes[::2]) < 3
        spaced = len(tight) < len(nodes) - 1 and all(sizes[n] <= 3 and sizes[n + 1] <= 3 for n in tight)
        doubtful += (
            tight
            if (in_pairs and len(tight) < len(nodes) - 1) or (not ordered and (in_pairs or spaced))
            else []
        )
    return (nodes[doubtful[0]], nodes[doubtful[0] + 1]) if doubtful else None


def _ask_of_commas(path: Path, node: Any, key: str, seen: set[int]) -> None:
    if node is None or isinstance(node, yaml.ScalarNode) or id(node) in seen:
        return
    seen.add(id(node))
    in_list = isinstance(node, yaml.SequenceNode)
    if found := _parted_number(node.value if in_list else [n for pair in node.value for n in pair], in_list):
        first, second = (part.value for part in found)
        raise UserError(
            f"{path}: line {found[0].start_mark.line + 1}: {key.lstrip('.')}: is {first},{second} one "
            f"number or two? Write one as {first}{'.' * (len(second) != 3)}{second}, and put a space after "
            "each comma of a list"
        )
    for item in node.value:
        _ask_of_commas(path, item if in_list else item[1], key if in_list else f"{key}.{item[0].value}", seen)


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, and leaves to the schema what YAML 1.1 would misread.

    That is 0400 (octal), 1:30 (base 60), the network code NO (false) and dates.
    """

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str) and key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value} is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def number(self, node: Any) -> Any:
        digits = node.value.lstrip("+-")
        if ":" in digits or (digits[0] == "0" and digits[1:2] not in ("", ".")):
            return node.value
        return self.construct_yaml_int(node) if node.tag.endswith("int") else self.construct_yaml_float(node)

    def boolean(self, node: Any) -> Any:
        return node.value if node.value in ("NO", "ON") else self.construct_yaml_bool(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.number)
_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.boolean)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_yaml(path: Path) -> Any:
    text = read_text(path).expandtabs(2)
    try:
        _ask_of_commas(path, yaml.compose(text, _Loader), "", set())
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise UserError(f"{path}: {place}not valid YAML: {getattr(error, 'problem', error)}") from None
