"""The report on the image and its focus."""

import xarray as xr

from noiselens.base.drawing.parts import Results, Section
from noiselens.imaging.figures import focusing, image, stages, velocity_scan


def sections(results: Results) -> list[Section]:
    def of_image(volume: xr.Dataset) -> list[Section]:
        return [image.section(volume, results.truth), *stages.sections(volume), focusing.section(volume)]

    return results.each("image", of_image) + results.each("velocity_scan", velocity_scan.sections)
