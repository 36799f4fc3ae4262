"""The code that `phasecheck source` prints is compiled and run, and must satisfy the equation.

The equation is written out here once more: its derivatives are finite differences, its moments sums over a grid, and
the potential's term the integral that defines it. PHASECHECK and JULIA name the commands.
"""

import math
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "examples/manufactured"
COMMAND = os.path.abspath(os.environ.get("PHASECHECK", HERE.parents[1] / "target/debug/phasecheck"))
JULIA = shutil.which(os.environ.get("JULIA", "julia"))
GRID, SPACING = np.linspace(-12, 12, 48, endpoint=False, retstep=True)
STEP, OFFSETS = 5e-3, np.array([-4, -3, -2, -1, 1, 2, 3, 4])
WEIGHTS = np.array([3, -32, 168, -672, 672, -168, 32, -3]) / (840 * STEP)

# Each reads rows of arguments from the file `points`, and writes both functions' values to `values`.
DRIVERS = {
    "c": """#include <stdio.h>
int main(void) {{
    FILE *in = fopen("points", "rb"), *out = fopen("values", "wb");
    for (double p[{count}]; fread(p, sizeof p, 1, in);) fwrite((double[]){{exact({row}), source({row})}}, 8, 2, out);
    return fclose(out);
}}""",
    "fortran": """program main
    double precision :: p(0:{count} - 1), exact, source
    open(11, file="points", access="stream")
    open(12, file="values", access="stream")
    do
        read(11, end=9) p
        write(12) exact({row}), source({row})
    end do
9 end program""",
    "julia": """points = eachcol(reshape(reinterpret(Float64, read("points")), {count}, :))
write("values", [Float64(f(p...)) for f in (exact, source), p in points])""",
}
COMPILERS = {
    "c": ["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "code.c", "-lm"],
    "fortran": ["gfortran", "-std=f2008", "code.f90"],
}


def printed(case, language):
    return subprocess.check_output([COMMAND, "source", case, "--language", language], text=True)


def evaluate(case, language, points, folder):
    """`exact` and `source` at each row of `points`."""
    path = folder / {"python": "code.py", "c": "code.c", "fortran": "code.f90", "julia": "code.jl"}[language]
    count = points.shape[1]
    row = ", ".join(f"p({i})" if language == "fortran" else f"p[{i}]" for i in range(count))
    path.write_text(printed(case, language) + DRIVERS.get(language, "").format(count=count, row=row) + "\n")
    if language == "python":
        code = runpy.run_path(str(path))
        assert code["source"](*points[0].tolist()) == pytest.approx(code["source"](*points.T)[0], abs=1e-14)
        return code["exact"](*points.T), code["source"](*points.T)
    points.tofile(folder / "points")
    for command in [[JULIA, path]] if language == "julia" else [COMPILERS[language], [folder / "a.out"]]:
        subprocess.run(command, cwd=folder, check=True)
    return np.fromfile(folder / "values").reshape(-1, 2).T


def collisions(problem, f, grid, v):
    """The collision term's frequency and target at the velocity `v`, from the moments of `f` on `grid`."""
    dimension, mass = len(v), f * SPACING ** len(v)
    density = mass.sum()
    velocity = mass @ grid / density
    c, own = grid - velocity, v - velocity
    covariance, heat_flux = (c.T * mass) @ c / density, (mass * (c**2).sum(axis=1)) @ c / 2
    temperature = np.trace(covariance) / dimension
    model, prandtl = problem.get("collision"), problem.get("prandtl", 2 / 3)
    share = 1 - 1 / prandtl if model == "es-bgk" else 0
    covariance = share * covariance + (1 - share) * temperature * np.eye(dimension)
    target = density * np.exp(-own @ np.linalg.solve(covariance, own) / 2) / np.linalg.det(math.tau * covariance) ** 0.5
    if model == "shakhov":
        shape = own @ own / ((dimension + 2) * temperature) - 1
        target *= 1 + (1 - prandtl) * (own @ heat_flux) * shape / (density * temperature**2)
    if "relaxation_time" in problem:
        return 1 / problem["relaxation_time"], target
    viscosity = problem["knudsen"] * temperature ** problem.get("viscosity_exponent", 1)
    return density * temperature / viscosity / (1 - share), target


def potential_term(problem, x, f, spacing):
    """At the first point of a periodic grid of wavenumbers, on which `f` is given."""
    y = math.tau * np.fft.fftfreq(len(f), spacing)
    above, below = (eval(problem["potential"].replace("^", "**"), {"x": x + side * y / 2}) for side in (1, -1))
    return np.mean(1j * (above - below) / problem["hbar"] * np.fft.fft(f)).real


def plan(problem, point):
    """The points that the residual at one point needs: itself, its stencils, a line of velocities, and all of them."""
    space, dimension = 1 + len(problem["x"]), len(point) - 1 - len(problem["x"])
    stencils = [point + STEP * np.outer(OFFSETS, unit) for unit in np.eye(len(point))]
    line = point + np.outer(np.fft.fftfreq(160, 1 / 24), np.eye(len(point))[space])
    grid = np.stack(np.meshgrid(*[GRID] * dimension), axis=-1).reshape(-1, dimension)
    return [point[None], *stencils, line, np.hstack([np.tile(point[:space], (len(grid), 1)), grid])]


def residual(problem, parts, values, source):
    point, space = parts[0][0], 1 + len(problem["x"])
    (f,), *stencils, line, on_grid = values
    slopes, v = np.array(stencils) @ WEIGHTS, point[space:]
    speed = problem.get("hbar", 1) / problem.get("mass", 1)
    is_wigner = "wigner" in problem["initial"]
    left = slopes[0] + (speed if is_wigner else 1) * v[: space - 1] @ slopes[1:space]
    left += np.dot(problem.get("acceleration", 0 * v), slopes[space:])
    if "potential" in problem:
        left -= potential_term(problem, point[1], line, 24 / 160 / (1 if is_wigner else speed))
    if not is_wigner:
        frequency, target = collisions(problem, on_grid, parts[-1][:, space:], v)
        left -= frequency * (target - f)
    return left - source


@pytest.mark.parametrize("language", ["python", "c", "fortran", "julia"])
@pytest.mark.parametrize("case", sorted(HERE.glob("*.toml")), ids=lambda path: path.stem)
def test_the_printed_code_satisfies_the_equation(case, language, tmp_path):
    if language == "julia" and not JULIA:
        pytest.skip("Julia is not installed")
    problem, random = tomllib.loads(case.read_text())["problem"], np.random.default_rng(1)
    space, dimension = len(problem["x"]), len(problem["initial"].get("velocity", [0]))
    points = np.hstack([random.uniform(0.1, 0.9, (4, 1 + space)), random.uniform(-1.5, 1.5, (4, dimension))])
    plans = [plan(problem, point) for point in points]
    parts = [part for own in plans for part in own]
    ends = np.cumsum([len(part) for part in parts])[:-1]
    exact, source = (iter(np.split(values, ends)) for values in evaluate(case, language, np.vstack(parts), tmp_path))
    for own in plans:
        values, sources = ([next(column) for _ in own] for column in (exact, source))
        assert abs(residual(problem, own, values, sources[0][0])) < 1e-8
        assert abs(values[0][0]) > 1e-3
        assert abs(sources[0][0]) > 1e-4 or case.stem == "constant"


@pytest.mark.parametrize("mistake", [[], ["--mistake"]], ids=["right", "wrong"])
def test_the_example_passes_and_its_mistake_fails_though_it_converges(mistake, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "manufactured.py").write_text(printed(EXAMPLE / "gas.toml", "python"))
    files = [tmp_path / f"{cells}.csv" for cells in (32, 64, 128)]
    for file in files:
        file.write_bytes(subprocess.check_output([sys.executable, tmp_path / "solver.py", file.stem, *mistake]))
    verdict = subprocess.run([COMMAND, "compare", EXAMPLE / "gas.toml", *files, "--expect", "2"], check=False)
    assert verdict.returncode == len(mistake)
    coarse, middle, fine = (np.mean(np.loadtxt(file, delimiter=",", skiprows=1)[:, 3] ** 2) for file in files)
    assert math.log2((coarse - middle) / (middle - fine)) == pytest.approx(2, abs=0.1)
