"""Every key that a config may hold, and every word that a key takes."""

from config_reference import inlined_schema


def config_keys(schema=None, key=""):
    schema = inlined_schema() if schema is None else schema
    found = {
        key,
        *(f"{key}: {word}" for word in schema.get("enum", [schema["const"]] if "const" in schema else [])),
    }
    for name, part in schema.get("properties", {}).items():
        found |= config_keys(part, f"{key}.{name}".lstrip("."))
    for part in [*schema.get("anyOf", []), schema.get("items")]:
        found |= config_keys(part, key) if part else set()
    return found
