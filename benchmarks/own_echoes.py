"""False alarms and errors of each station's own echoes: the tables of docs/own-echoes.md."""

import numpy as np
from own_echoes import NO_ECHO, echo_in, layer, noise
from threadpoolctl import threadpool_limits

SIZES = ((2, 30, 1000), (5, 30, 1000), (50, 30, 500), (50, 200, 100))  # windows, their seconds, and draws
LAYERS = ((1.5, 0.3, 5), (1.5, 0.3, 50), (1.5, 0.06, 50), (1.5, -0.1, 50), (0.8, 0.3, 50), (2, 0.8, 50))
LAYER_DRAWS, STATIONS, SURVEYS = 200, 200, 20


def false_alarms(rng: np.random.Generator) -> None:
    print("| Recordings | " + " | ".join(f"{count} of {seconds} s" for count, seconds, _ in SIZES) + " |")
    print("|---" * (1 + len(SIZES)) + "|")
    for kind, draw in NO_ECHO.items():
        cells = [
            f"{sum(echo_in(draw(rng, count, seconds)).found for _ in range(draws))} in {draws:,}"
            for count, seconds, draws in SIZES
        ]
        print(f"| {kind} | {' | '.join(cells)} |", flush=True)
    alarms = sum(echo_in(noise(rng, 10, 30), traces=STATIONS).found for _ in range(STATIONS * SURVEYS))
    print(f"\n{SURVEYS} surveys of {STATIONS} stations, with 10 white windows each: {alarms} false echoes\n")


def layers(rng: np.random.Generator) -> None:
    print("| Time (s) | Coefficient | Windows | Found | Wrong sign | Within two errors | Mean amplitude |")
    print("|---" * 7 + "|")
    for time_s, coefficient, count in LAYERS:
        shape = lambda f: layer(f, time_s, coefficient) / (f + 0.3)  # noqa: B023, E731
        draws = (echo_in(noise(rng, count, 30, shape)) for _ in range(LAYER_DRAWS))
        found = [echo for echo in draws if echo.found]
        wrong = sum(echo.sign * coefficient < 0 for echo in found)
        within = np.mean([abs(echo.time_s - time_s) < 2 * echo.time_error_s for echo in found])
        size = np.mean([echo.amplitude for echo in found])
        print(
            f"| {time_s} | {coefficient} | {count} | {len(found)} of {LAYER_DRAWS} | {wrong} | "
            f"{100 * within:.0f} % | {size:.2f} |"
        )


def main() -> None:
    with threadpool_limits(1):
        false_alarms(np.random.default_rng(2018))
        layers(np.random.default_rng(1968))
