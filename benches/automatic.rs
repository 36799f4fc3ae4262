//! The time that `solve` takes on seeded smooth problems with no method, with the stated and the true error.
//!
//! The true error is the distance from a reference that refines itself until it is at least ten times below it.

use phasecheck::Case;
use std::time::Instant;

/// Knuth's linear congruential generator, which gives numbers from `low` to `high`.
fn generator(mut state: u64) -> impl FnMut(f64, f64) -> f64 {
    move |low, high| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn gas(within: &mut impl FnMut(f64, f64) -> f64, collision: &str) -> String {
    let (knudsen, time) = (10f64.powf(within(-3.0, 1.0)), within(0.1, 0.5));
    let [density, speed, heat] = [(); 3].map(|()| within(0.05, 0.4));
    format!(
        "equation = 'boltzmann-bgk'\nx = [[-1, 1]]\nboundary = 'periodic'\nend_time = {time}\nknudsen = {knudsen}\n\
         collision = '{collision}'\ninitial = {{ kind = 'maxwellian', density = '1 + {density}*cos(pi*x)', \
         velocity = ['{speed}*sin(pi*x + 1)', 0, 0], temperature = '1 + {heat}*sin(2*pi*x)' }}"
    )
}

fn packet(within: &mut impl FnMut(f64, f64) -> f64) -> String {
    let [height, width, k, spread, time] =
        [(0.3, 2.0), (0.5, 2.0), (0.8, 2.0), (1.0, 2.0), (4.0, 10.0)].map(|(a, b)| within(a, b));
    format!(
        "equation = 'wigner'\nx = [[-30, 30]]\nk = [[-6, 6]]\nboundary = 'open'\nend_time = {time}\n\
         potential = '{height}*exp(-(x/{width})^2/2)'\n\
         initial = {{ kind = 'packets', packets = [{{ x = [-8], k = [{k}], width = {spread} }}] }}"
    )
}

/// The largest relative L1 error of the fields that do not vanish.
fn true_error(case: &Case, solution: &phasecheck::Solution) -> phasecheck::Result<f64> {
    let (reference, axes, mut worst) = (case.reference()?, solution.axes("density")?, 0.0_f64);
    for name in ["density", "velocity_x", "temperature", "heat_flux_x", "stress_xx", "current"] {
        let Ok(values) = solution.field(name) else { continue };
        let size = values.iter().map(|value| value.abs()).sum::<f64>() * (axes[0][1] - axes[0][0]);
        worst = worst.max(reference.error(name, &axes, &values)?.l1 / size);
    }
    Ok(worst)
}

fn main() -> phasecheck::Result<()> {
    let mut within = generator(30);
    println!("problem  seconds  stated   true");
    for kind in ["bgk", "shakhov", "es-bgk", "packet"].repeat(6) {
        let problem = if kind == "packet" { packet(&mut within) } else { gas(&mut within, kind) };
        let (case, clock) = (Case::parse(&format!("[problem]\n{problem}"))?, Instant::now());
        let (solution, seconds) = (case.solve()?, clock.elapsed().as_secs_f64());
        println!(
            "{kind:9}{seconds:<9.2}{:<9.1e}{:.1e}",
            solution.error().unwrap_or(f64::NAN),
            true_error(&case, &solution)?
        );
    }
    Ok(())
}
