//! The pseudo-differential term of a Gaussian packet among nuclei, by quadrature.
//!
//! 1 / |q|² is the integral of exp(-s |q|²) over s > 0. That makes the convolution (53) of Xiong, Zhang and Shao (2022)
//! Gaussian, and leaves a smooth integral over u = sqrt(a / (a + s)) from 0 to 1. No k grid enters.

use crate::case::initial::packets::Packet;
use crate::case::{Case, Initial, Interval, Line, Observable, Problem};
use crate::error::{Error, Result};
use crate::numerics::chebyshev::Elements;
use crate::solvers::wigner::{Fields, Hamiltonian};
use crate::solvers::{Axis, Field, Snapshot, Solution};
use ndarray::Array2;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

pub fn packet(problem: &Problem) -> Result<[Packet; 3]> {
    Hamiltonian::check(problem)?;
    problem.k_span()?;
    let bare = problem.potential(0).is_none_or(|potential| potential.constant().is_some());
    match &problem.initial {
        Initial::Packets(packets) if problem.x.len() == 3 && bare && problem.end() == 0.0 => packets.in_space(),
        _ => Err(Error::key(
            "method.result",
            "\"operator\" needs a packet among nuclei in three dimensions, with no `potential` and `end_time = 0`",
        )),
    }
}

/// The cut along x1 and k1 through the middle of the other four ranges.
pub fn solve(case: &Case, x: Line, k_cells: usize) -> Result<Solution> {
    let (problem, packet) = (&case.problem, packet(&case.problem)?);
    let axes = vec![Axis::nodes("x", x), Axis::nodes("k", Line { span: problem.k_span()?, cells: k_cells })];
    let rule = Elements { count: 8, points: 24, length: 1.0 };
    let rule: Vec<(f64, f64)> = rule.nodes().into_iter().map(|u| u + 0.5).zip(rule.weights()).collect();
    let a = 2.0 * packet[0].width.powi(2);
    let values = Array2::from_shape_fn((axes[0].points.len(), axes[1].points.len()), |(i, j)| {
        let point = |first: f64, spans: &[Interval]| -> [f64; 3] {
            from_fn(|d| if d == 0 { first } else { (spans[d].low + spans[d].high) / 2.0 })
        };
        let x = point(axes[0].points[i], &problem.x);
        let k = point(axes[1].points[j], problem.k.as_deref().unwrap_or_default());
        let k: [f64; 3] = from_fn(|d| k[d] - packet[d].k);
        let peak: f64 = (0..3).map(|d| packet[d].wigner(x[d], packet[d].k)).product();
        let of_nucleus = |at: [f64; 3]| {
            let b: Complex64 = (0..3).map(|d| Complex64::new(a * k[d], x[d] - at[d]).powi(2) / a).sum();
            let decay = a * k.iter().map(|k| k * k).sum::<f64>();
            rule.iter().map(|(u, weight)| weight * (b * u * u - decay).exp().im).sum::<f64>()
        };
        let sum: f64 =
            problem.nuclei().iter().map(|nucleus| nucleus.charge.0 * of_nucleus(nucleus.at.map(|x| x.0))).sum();
        -2.0 / (PI * PI * problem.hbar()) * 2.0 * a * (PI / a).powf(1.5) * peak * sum
    });
    let fields = Fields::from([(Observable::WignerCut.into(), Field { axes, values: values.into_dyn() })]);
    Ok(Solution { snapshots: Snapshot { time: 0.0, fields }.into(), ..Solution::default() })
}
