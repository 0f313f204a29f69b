"""config/README.md follows from the schemas. To rewrite it: `python tests/config_reference.py`."""

from noiselens.base.schema import load_schema
from noiselens.layout import EXAMPLES

HEAD = """# Config

A config is one YAML file. Each section that is present turns its output on, and responses come from one
of `noise`, `events` and `correlations`. `noiselens init FOLDER` writes a first one.

- Units are SI and stand in the key's name. Relative paths start at the working directory.
- A range is `{start, stop, step}` with both ends included, or a list.
- A key marked **required** must be given if its section is. The report lists the defaults that were derived.

| Example | Set-up |
|---|---|
| [demo.yaml](demo.yaml) | The generated survey of `make demo` |
| [dana.yaml](dana.yaml) | Touma et al. (2023), North Anatolia |
| [san-jacinto.yaml](san-jacinto.yaml) | Touma et al. (2021), San Jacinto fault |
| [landers.yaml](landers.yaml) | Hillers & Campillo (2018), Landers aftershocks |
| [marmara.yaml](marmara.yaml) | Bayrakci et al. (2013), Sea of Marmara |
| [malargue.yaml](malargue.yaml) | Nishitsuji et al. (2016), Malargüe |

None of the papers' examples has been run on its original recordings.
"""
TABLE = "\n| Key | Meaning |\n|---|---|\n"


def rows(schema, prefix):
    for name, item in schema["properties"].items():
        required = " **Required.**" * (name in schema.get("required", ()))
        yield f"| `{prefix}{name}` | {' '.join(item['description'].split()).replace('|', '/')}{required} |\n"
        for option in (item, item.get("items", {}), *item.get("anyOf", ())):
            described = all("description" in inner for inner in option.get("properties", {"": {}}).values())
            if described:
                yield from rows(option, f"{prefix}{name}.")


def reference():
    schema = load_schema()
    sections = {name: item for name, item in schema["properties"].items() if "properties" in item}
    top = {name: item for name, item in schema["properties"].items() if name not in sections}
    parts = [HEAD, "\n## Top level\n", TABLE, *rows(schema | {"properties": top}, "")]
    for name, item in sections.items():
        parts += [f"\n## {name}\n\n{item['description']}\n", TABLE, *rows(item, "")]
    return "".join(parts)


if __name__ == "__main__":
    (EXAMPLES / "README.md").write_text(reference(), encoding="utf-8")
