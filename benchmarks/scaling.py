"""The whole command's time and memory as the depths, stations or image points grow tenfold."""

import shutil

import numpy as np
from matplotlib.figure import Figure

from benchmarks.measure import RESULTS, run
from benchmarks.node_stacks import node_config, node_correlations

FOLDER = RESULTS / "scaling"
USUAL = {"depths": 2, "stations": 73, "points": 441}
POWERS = {"depths": 1, "stations": 2, "points": 2}  # what the method needs: there are pairs of both


def main() -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    for column, name in zip(figure.subplots(2, 3, sharex=True).T, USUAL):
        factors, usages = np.array([1, 3, 10]), []
        for factor in factors:
            size = USUAL | {name: USUAL[name] * int(factor)}
            shutil.rmtree(FOLDER / "run", ignore_errors=True)
            depths_m = np.linspace(1200, 2400, size["depths"]).round().tolist()
            config = node_config(
                node_correlations(size["stations"]), depths_m, round(size["points"] ** 0.5), statics="none"
            )
            usages.append(run(FOLDER / "run", config, "image.nc"))
            print(f"{size[name]} {name}: {usages[-1]}")
        for axes, field, label in zip(column, ("wall_s", "peak_mib"), ("time (s)", "largest job (MiB)")):
            values = [getattr(usage, field) for usage in usages]
            power = 0 if (name, field) == ("depths", "peak_mib") else POWERS[name]
            axes.loglog(factors, values, "o-", label="measured")
            axes.loglog(factors, values[0] * factors**power, ":", label="the method's growth")
            axes.set(ylabel=label, xlabel=f"{name} over {USUAL[name]}")
    axes.legend()
    figure.savefig(FOLDER / "scaling.png", dpi=80)
    print(f"curves: {FOLDER / 'scaling.png'}")
