//! A run that is far off says so, and names the key that helps. A good run stays quiet.

mod cases;
mod family;
mod gas;
mod wigner;

#[test]
fn the_characteristics_solver_tells_bad_runs_from_good_ones() {
    family::check(wigner::family);
}

#[test]
fn the_moment_solver_tells_bad_runs_from_good_ones() {
    family::check(gas::moments);
}

#[test]
fn the_velocity_grid_tells_bad_runs_from_good_ones() {
    family::check(gas::velocity_grid);
}
