"""YAML as people write it."""

from pathlib import Path
from typing import Any

import yaml

from noiselens.base.files.text import read_text
from noiselens.errors import UserError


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
    try:
        return yaml.load(read_text(path).expandtabs(2), _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        raise UserError(f"{path}: {place}not valid YAML: {getattr(error, 'problem', error)}") from None
