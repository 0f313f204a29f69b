"""The JSON schema and config/README.md follow from the stages' settings. `make reference` rewrites both."""

import yaml

from noiselens.base.keys.config import Project
from noiselens.base.keys.declare import Keys
from noiselens.base.keys.read import adapter, descriptions
from noiselens.layout import EXAMPLES, ROOT
from noiselens.pipeline.config import SECTIONS, ReportSettings, WholeConfig

HEAD = """# Config

A config is one YAML file. Each section that is present turns its output on, and responses come from one
of `noise`, `events`, `shots` and `correlations`. `noiselens init DATA PROJECT` writes a first one.

- Units are SI and stand in the key's name. Relative paths start at the working directory, or with a
  [`project`](#project) section at the config's folder.
- A range is `{start, stop, step}` with both ends included, or a list.
- An editor can check a config as you type against [the JSON schema](../workflow/schemas/config.schema.yaml).
- A key marked **required** must be given if its section is. The report lists the defaults that were derived.

| Example | Set-up |
|---|---|
| [demo.yaml](demo.yaml) | The generated survey of `make demo` |
| [dana.yaml](dana.yaml) | Touma et al. (2023), North Anatolia |
| [san-jacinto.yaml](san-jacinto.yaml) | Touma et al. (2021), San Jacinto fault |
| [landers.yaml](landers.yaml) | Hillers & Campillo (2018), Landers aftershocks |
| [marmara.yaml](marmara.yaml) | Bayrakci et al. (2013), Sea of Marmara |
| [malargue.yaml](malargue.yaml) | Nishitsuji et al. (2016), Malargüe |
| [texas.yaml](texas.yaml) | Shots on a line in East Texas, from Mousa & Al-Shuhail (2011) |

None of the papers' examples has been run on its original recordings.
"""
TABLE = "\n| Key | Meaning |\n|---|---|\n"


def with_subclasses(kind):
    return {kind}.union(*map(with_subclasses, kind.__subclasses__()))


def inlined_schema():
    """With each reference replaced by what it names. The descriptions give the defaults."""
    whole = adapter(WholeConfig).json_schema()
    named = whole.pop("$defs")
    for section in with_subclasses(Keys):
        own = whole if section is WholeConfig else named.get(section.__name__)
        for name, text in descriptions(section).items() if own else ():
            own["properties"][name]["description"] = text
    for name, section in (SECTIONS | {"project": Project, "report": ReportSettings}).items():
        whole["properties"][name]["description"] = section.__doc__

    def inline(node):
        if isinstance(node, list):
            return [inline(item) for item in node]
        if not isinstance(node, dict):
            return node
        node = named[node["$ref"].rpartition("/")[2]] | node if "$ref" in node else node
        return {name: inline(item) for name, item in node.items() if name not in ("$ref", "title", "default")}

    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | inline(whole)


def described_keys(schema):
    """The parts of a key's schema that have described keys of their own."""
    if all("description" in item for item in schema.get("properties", {"": {}}).values()):
        yield schema
    for part in filter(None, [schema.get("items"), *schema.get("anyOf", ())]):
        yield from described_keys(part)


def rows(schema, prefix=""):
    needed = schema.get("required", ())
    for name, item in sorted(schema["properties"].items(), key=lambda own: own[0] not in needed):
        yield f"| `{prefix}{name}` | {item['description']}{' **Required.**' * (name in needed)} |\n"
        for inner in described_keys(item):
            yield from rows(inner, f"{prefix}{name}.")


def generated():
    """Each file's text, by its path."""
    schema = inlined_schema()
    top = {name: item for name, item in schema["properties"].items() if not any(described_keys(item))}
    parts = [HEAD, "\n## Top level\n", TABLE, *rows(schema | {"properties": top})]
    for name, item in schema["properties"].items():
        for section in described_keys(item):
            parts += [f"\n## {name}\n\n{item['description']}\n", TABLE, *rows(section)]
    text = "# Written by `make reference`, from each stage's settings.\n"
    text += yaml.safe_dump(schema, sort_keys=False, default_flow_style=None, width=110)
    return {
        EXAMPLES / "README.md": "".join(parts),
        ROOT / "workflow" / "schemas" / "config.schema.yaml": text,
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
