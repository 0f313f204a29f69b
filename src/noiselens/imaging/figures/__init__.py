"""The report on the image and its focus."""

import xarray as xr

from noiselens.base.drawing.parts import Results, Section
from noiselens.imaging.figures import anatomy, focusing, image, stages, velocity_scan


def sections(results: Results) -> list[Section]:
    def of_image(volume: xr.Dataset) -> list[Section]:
        first = [image.section(volume, results.truth), *stages.sections(volume)]
        return [*first, focusing.section(volume), *anatomy.sections(volume)]

    return results.each("image", of_image) + results.each("velocity_scan", velocity_scan.sections)
