"""The imaging's view of the `velocity` section."""

from noiselens.velocity.layers import layers_above


def layers_to(depth_m):
    return layers_above(SETTINGS.velocity.layers, depth_m) if SETTINGS.velocity.layers else ()


def medium_file(depth_m):
    return "shallow_layers.nc" if SETTINGS.velocity.shallow else []


def surface_file():
    return []
