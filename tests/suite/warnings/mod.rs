//! A run that is far off says so, and names the key that helps. A good run stays quiet.

mod cases;
pub mod family;
mod gas;
mod walls;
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

#[test]
fn the_moment_solver_does_so_at_walls_in_dense_gases_and_at_small_amplitudes() {
    family::check(walls::moments);
}

#[test]
fn the_velocity_grid_does_so_at_walls_in_dense_gases_and_at_small_amplitudes() {
    family::check(walls::velocity_grid);
}
