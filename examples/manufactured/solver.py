"""A small BGK solver that stands in for yours: central differences on a velocity grid, and Heun's method.

Usage: solver.py CELLS [--mistake]. It solves gas.toml, and prints its fields as CSV. It needs `manufactured.py`, which
`phasecheck source gas.toml` prints. The mistake leaves the density out of the collision frequency.
"""

import sys

import numpy as np
from manufactured import exact, source  # type: ignore[import-not-found]
from numpy.typing import NDArray

Array = NDArray[np.float64]

END_TIME, KNUDSEN = 0.3, 0.5
V, DV = np.linspace(-8, 8, 49, retstep=True)


def moments(f: Array) -> list[Array]:
    density, momentum, energy = (DV * np.sum(f * V**n, axis=1, keepdims=True) for n in range(3))
    velocity = momentum / density
    return [density, velocity, energy / density - velocity**2]


def solve(cells: int, mistake: bool) -> Array:
    dx = 2 / cells
    x = -1 + dx * (np.arange(cells)[:, None] + 0.5)

    def rate(t: float, f: Array) -> Array:
        density, velocity, temperature = moments(f)
        maxwellian = density * np.exp(-((V - velocity) ** 2) / (2 * temperature)) / np.sqrt(2 * np.pi * temperature)
        frequency = (1 if mistake else density) / KNUDSEN
        slope = (np.roll(f, -1, axis=0) - np.roll(f, 1, axis=0)) / (2 * dx)
        return np.asarray(frequency * (maxwellian - f) - V * slope + source(t, x, V))

    f = exact(0, x, V)
    times, dt = np.linspace(0, END_TIME, 4 * cells + 1, retstep=True)
    for t in times[:-1]:
        predicted = f + dt * rate(t, f)
        f = (f + predicted + dt * rate(t + dt, predicted)) / 2
    return np.hstack([x, *moments(f)])


if __name__ == "__main__":
    fields = solve(int(sys.argv[1]), "--mistake" in sys.argv)
    np.savetxt(sys.stdout, fields, delimiter=",", header="x,density,velocity_x,temperature", comments="")
