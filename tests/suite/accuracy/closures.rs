//! The closures' nonlinear terms, against the moment equations written out for one velocity and solved by differences.

use super::absolute::solved;
use crate::common::field;
use std::f64::consts::PI;

const ORDER: usize = 4;
const POINTS: usize = 150;
const KNUDSEN: f64 = 0.6;
const END: f64 = 0.25;

/// Density, velocity, temperature, and the coefficients from the third on.
type Row = [f64; ORDER + 1];

fn slopes<const N: usize>(rows: &[[f64; N]]) -> Vec<[f64; N]> {
    let across = |i: usize, by: usize, n: usize| rows[(i + by) % POINTS][n] - rows[(i + POINTS - by) % POINTS][n];
    let slope = |i, n| (8.0 * across(i, 1, n) - across(i, 2, n)) * POINTS as f64 / 24.0;
    (0..POINTS).map(|i| std::array::from_fn(|n| slope(i, n))).collect()
}

/// The coefficient of order n in f_t + v f_x, without the motion of f_n itself and the flux of f_(n+1). The first part
/// is the one that the hyperbolic closure drops at the top.
fn terms(n: usize, row: &Row, slope: &Row) -> [f64; 2] {
    let of = |row: &Row, below: usize| {
        if n < below || (1..3).contains(&(n - below)) { 0.0 } else { *row.get(n - below).unwrap_or(&0.0) }
    };
    let ([density, _, theta, ..], [density_x, u_x, theta_x, f3_x, ..]) = (*row, *slope);
    let (acceleration, heating) = (-theta_x - theta * density_x / density, -2.0 * theta * u_x - 6.0 * f3_x / density);
    [
        (n + 1) as f64 * (u_x * of(row, 0) + theta_x / 2.0 * of(row, 1)),
        theta * of(slope, 1)
            + acceleration * of(row, 1)
            + (theta * u_x + heating / 2.0) * of(row, 2)
            + theta * theta_x / 2.0 * of(row, 3),
    ]
}

fn rates(closure: &str, rows: &[Row]) -> Vec<Row> {
    let gradients = slopes(rows);
    let next = |(row, slope): (&Row, &Row)| match closure {
        "regularized" => [-KNUDSEN / row[0] * terms(ORDER + 1, row, slope).iter().sum::<f64>()],
        "linearized" => [-KNUDSEN / row[0] * row[2] * slope[ORDER]],
        _ => [0.0],
    };
    let closed = slopes(&rows.iter().zip(&gradients).map(next).collect::<Vec<_>>());
    let rate = |((row, slope), [closed]): ((&Row, &Row), &[f64; 1])| {
        std::array::from_fn(|n| {
            let source = match n {
                0 => row[0] * slope[1],
                1 => slope[2] + row[2] * slope[0] / row[0],
                2 => 2.0 * row[2] * slope[1] + 6.0 * slope[3] / row[0],
                _ => {
                    let ([top, rest], kept) = (terms(n, row, slope), n < ORDER || closure != "hyperbolic");
                    f64::from(kept) * top
                        + rest
                        + (n + 1) as f64 * slope.get(n + 1).unwrap_or(closed)
                        + row[0] / KNUDSEN * row[n]
                }
            };
            -row[1] * slope[n] - source
        })
    };
    rows.iter().zip(&gradients).zip(&closed).map(rate).collect()
}

#[test]
fn each_closure_solves_its_own_nonlinear_equations() {
    const STEPS: usize = 5000;
    let start = |x: f64| [1.5 + 0.3 * (PI * x).cos(), 0.3 * (PI * x).sin(), 1.0 + 0.3 * (PI * x + 1.0).cos(), 0.0, 0.0];
    for closure in ["grad", "hyperbolic", "linearized", "regularized"] {
        let mut rows: Vec<Row> = (0..POINTS).map(|i| start(-1.0 + (2 * i + 1) as f64 / POINTS as f64)).collect();
        let moved = |rows: &[Row], by: &[Row], dt: f64| -> Vec<Row> {
            rows.iter()
                .zip(rates(closure, by))
                .map(|(row, rate)| std::array::from_fn(|n| row[n] + dt * rate[n]))
                .collect()
        };
        let dt = END / STEPS as f64;
        (0..STEPS).for_each(|_| rows = moved(&rows, &moved(&rows, &rows, dt / 2.0), dt));
        let error = |finer: usize| {
            let solution = solved(&format!(
                "[problem]\nequation = 'boltzmann-bgk'\nx = [[-1, 1]]\nboundary = 'periodic'\nend_time = {END}\nknudsen = {KNUDSEN}\n\
                 [problem.initial]\nkind = 'maxwellian'\ndensity = '1.5 + 0.3*cos(pi*x)'\nvelocity = ['0.3*sin(pi*x)']\n\
                 temperature = '1 + 0.3*cos(pi*x + 1)'\n[method]\nsolver = 'moments'\ncells = [{}]\norder = {ORDER}\n\
                 closure = '{closure}'\nreconstruction = 'minmod'\nintegrator = 'rkc'",
                finer * POINTS
            ));
            let heat_flux = field(&solution, "heat_flux_x").into_iter().skip(finer / 2).step_by(finer);
            heat_flux.zip(&rows).map(|(found, row)| (found - 3.0 * row[3]).abs()).sum::<f64>() / POINTS as f64
        };
        // A wrong constant leaves an error that no mesh removes.
        let levels = [1, 3, 7].map(|finer| (1.0 / finer as f64, error(finer)));
        println!("{closure}: {levels:?}");
        phasecheck::assert_order(&levels, 2.0, 0.2);
    }
}
