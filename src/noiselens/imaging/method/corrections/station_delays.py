"""The correction step that fits one delay a station on one depth's brightest points."""

from dataclasses import replace

from noiselens.imaging.method.corrections.guides import guide_waves
from noiselens.imaging.method.plane_waves import Law
from noiselens.imaging.method.scene import Scene
from noiselens.medium.method.delay_fit import fit_delays


def station_delays(scene: Scene, law: Law) -> list[Law]:
    plane = scene.plane
    backward = guide_waves(plane.guide_focuser, plane.responses, scene.mix)
    delay_s = fit_delays(plane.responses, scene.mix, backward)
    return [replace(law, delay_s=delay_s) if delay_s.any() else law]
