"""How often each correction makes noise `trusted`, and clutter `coherent`: the table of docs/trust.md."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from surveys import alarms
from threadpoolctl import threadpool_limits

from noiselens.imaging.method.corrections.chains import CHAINS

DRAWS = 400
RATES = np.array([1e-2, 1e-3, 1e-4])


def row(name: str) -> str:
    with threadpool_limits(1):
        shares = np.mean([alarms(name, RATES, seed) for seed in range(DRAWS)], axis=0) / RATES
    return (
        f"| `{name}` | " + " | ".join(", ".join(f"{value:.1f}" for value in mask) for mask in shares) + " |"
    )


def main() -> None:
    print(f"False alarms over their nominal rate, for rates of {', '.join(map('{:g}'.format, RATES))}\n")
    print("| `correction` | Noise that is `trusted` | Clutter that is `coherent` |\n|---|---|---|")
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(row, CHAINS):
            print(line, flush=True)
