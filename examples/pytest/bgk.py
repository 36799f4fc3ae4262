"""A small BGK solver that stands in for yours: f_t + v f_x = density / knudsen (M - f) + source, periodic on [-1, 1].

It takes upwind differences of second order on a grid of velocities, and Heun's method in time.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
V, DV = np.linspace(-8, 8, 41, retstep=True)


def maxwellian(density: Array, velocity: Array, temperature: Array | float, v: Array) -> Array:
    return density / np.sqrt(2 * np.pi * temperature) * np.exp(-((v - velocity) ** 2) / (2 * temperature))


def moments(f: Array) -> tuple[Array, Array, Array]:
    """The density, velocity and temperature of f[x, v], each as a column."""
    density, momentum, energy = (DV * f @ V[:, None] ** n for n in range(3))
    return density, momentum / density, energy / density - (momentum / density) ** 2


def solve(
    cells: int,
    end_time: float,
    knudsen: float,
    initial: Callable[[Array, Array], Array],
    source: Callable[[float, Array, Array], Array | float] = lambda t, x, v: 0.0,
) -> tuple[Array, Array]:
    """The points and the density at the end time, from `initial(x, v)` and `source(t, x, v)`."""
    x, dx = np.linspace(-1, 1, cells, endpoint=False, retstep=True)

    def rate(t: float, f: Array) -> Array:
        left, right = (3 * f - 4 * np.roll(f, way, 0) + np.roll(f, 2 * way, 0) for way in (1, -1))
        transport: Array = abs(V) * np.where(V > 0, left, right) / (2 * dx)
        density, velocity, temperature = moments(f)
        collisions = density / knudsen * (maxwellian(density, velocity, temperature, V) - f)
        return collisions - transport + source(t, x[:, None], V)

    steps = int(np.ceil(end_time * V[-1] / (0.4 * dx)))
    dt, f = end_time / steps, initial(x[:, None], V)
    for step in range(steps):
        guess = f + dt * rate(step * dt, f)
        f = (f + guess + dt * rate((step + 1) * dt, guess)) / 2
    return x, moments(f)[0][:, 0]
