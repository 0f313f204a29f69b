"""Every key that a config may hold, and every word that a key takes."""

from noiselens.base.schema import load_schema


def config_keys(schema=None, key=""):
    schema = load_schema() if schema is None else schema
    found = {key, *(f"{key}: {word}" for word in schema.get("enum", []))}
    for name, part in schema.get("properties", {}).items():
        found |= config_keys(part, f"{key}.{name}".lstrip("."))
    for part in [*schema.get("anyOf", []), schema.get("items")]:
        found |= config_keys(part, key) if part else set()
    return found
