"""A small BGK solver that stands in for yours: first-order upwind on a velocity grid, in plain Python.

Usage: upwind.py CELLS END_TIME KNUDSEN. It prints x, density and temperature as CSV.
"""

import math
import sys

DV = 0.5
VELOCITIES = [DV * j for j in range(-12, 13)]


def maxwellian(density: float, velocity: float, temperature: float) -> list[float]:
    height = density / math.sqrt(2 * math.pi * temperature)
    return [height * math.exp(-((v - velocity) ** 2) / (2 * temperature)) for v in VELOCITIES]


def moments(f: list[float]) -> tuple[float, float, float]:
    density, momentum, energy = (DV * sum(g * v**n for g, v in zip(f, VELOCITIES)) for n in range(3))
    return density, momentum / density, energy / density - (momentum / density) ** 2


def main(cells: int, end_time: float, knudsen: float) -> None:
    dx = 2 / cells
    centres = [-1 + (i + 0.5) * dx for i in range(cells)]
    f = [maxwellian(2 + math.cos(math.pi * x) / 2, math.sin(math.pi * x) / 2, 1) for x in centres]
    steps = math.ceil(end_time * VELOCITIES[-1] / dx)
    dt = end_time / steps
    for _ in range(steps):
        f = [
            [g + abs(v) * dt / dx * ((a if v > 0 else b) - g) for a, g, b, v in zip(left, own, right, VELOCITIES)]
            for left, own, right in zip(f[-1:] + f[:-1], f, f[1:] + f[:1])
        ]
        for cell in f:
            state = moments(cell)
            keep = math.exp(-state[0] / knudsen * dt)
            cell[:] = [keep * g + (1 - keep) * m for g, m in zip(cell, maxwellian(*state))]
    print("x,density,temperature")
    for x, cell in zip(centres, f):
        density, _, temperature = moments(cell)
        print(f"{x},{density},{temperature}")


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]))
