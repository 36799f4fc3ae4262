//! What can be refined in a closed form: its integrals, and the points at which it is written.

use super::flow::Flow;
use super::{Form, hydrogen, line, quadrature};
use crate::case::{Case, Count, Exact, Line, Method, Problem};
use crate::error::Result;
use crate::solvers::domain::Domain;
use crate::solvers::resolution::{Declared, Resolution, Times, foreign};

pub fn declared(problem: &Problem, method: &Exact) -> Result<Vec<Declared>> {
    // The second particle is integrated over the mesh.
    let (mesh, pair) = (Declared::mesh(&method.cells, method.dx, 4.0), problem.particles() == 2);
    let mut declared = vec![if pair { mesh } else { mesh.of_output() }];
    if let Form::Flow = Form::of(problem, method) {
        let [in_x, in_k] = Flow::new(problem)?.support(0.0).decays;
        declared.push(Declared::spectral(Resolution::Quadrature, method.quadrature));
        declared.extend(in_k.then(|| Declared::spectral(Resolution::WavenumberBox, problem.k.clone())));
        let is_cut = pair && in_x && Domain::of(problem)? == Domain::Open;
        declared.extend(is_cut.then(|| Declared::spectral(Resolution::PositionBox, Some(problem.x.clone()))));
        declared.extend(Declared::map(method.wavenumbers));
    }
    Ok(declared)
}

pub fn refine(problem: &mut Problem, method: &mut Exact, resolution: Resolution, by: Times) -> Result<()> {
    let lines = vec![line(problem, method)?; problem.x.len()];
    let support = |problem: &Problem| Flow::new(problem).map(|flow| flow.support(problem.end()));
    match resolution {
        Resolution::Cells | Resolution::Spacing => by.split(&lines, &mut method.cells, &mut method.dx),
        Resolution::Quadrature => {
            let automatic = 2 * quadrature::cells(support(problem)?, problem.k_span()?);
            method.quadrature = Some(by.golden(method.quadrature.map_or(automatic, |cells| cells.0)));
        }
        Resolution::WavenumberBox => {
            // The map keeps its points, and the integral its spacing.
            let before =
                Line { span: problem.k_span()?, cells: method.wavenumbers.filter(|&n| n > 0).unwrap_or(super::CELLS) };
            let after = by.widened(before, 1.5)?.covering(support(problem)?.spans[1]);
            problem.k = Some(vec![after.span]);
            method.wavenumbers = method.wavenumbers.map(|cells| if cells > 0 { after.cells } else { 0 });
            let ratio = after.cells as f64 / before.cells as f64;
            method.quadrature = method.quadrature.map(|cells| Count((cells.0 as f64 * ratio).ceil() as usize));
        }
        Resolution::PositionBox => {
            if method.dx.is_none() {
                method.cells = Some(vec![Count(lines[0].cells)]);
            }
            by.widen_box(problem, &lines, None, &mut method.cells)?;
        }
        Resolution::Map => method.wavenumbers = method.wavenumbers.map(|count| by.doubled(count).0),
        other => return Err(foreign(other)),
    }
    Ok(())
}

/// The closed form as a reference, in boxes that hold all of the state at the end time.
pub fn as_reference(problem: &Problem) -> Result<Case> {
    let mut problem = problem.clone();
    if hydrogen::is_meant(&problem) {
        hydrogen::check(&problem)?;
        return Ok(Case::new(problem, Method::Exact(Exact::default())));
    }
    let flow = Flow::new(&problem)?;
    let (start, end) = (flow.support(0.0), flow.support(problem.end()));
    let k = problem.k_span().map_or(end.spans[1], |own| if end.decays[1] { own.hull(end.spans[1]) } else { own });
    problem.k = Some(vec![k]);
    if problem.particles() == 2 && Domain::of(&problem)? == Domain::Open && end.decays[0] {
        problem.x[0] = problem.x[0].hull(end.spans[0]);
    }
    // The density is as smooth as the state has become wide, and never finer than a line of constant k.
    let spacing =
        (start.spacings[0] * end.spans[0].length() / start.spans[0].length() / 4.0).max(end.spacings[0] / 4.0);
    let method = Exact {
        cells: Some(vec![Count((problem.x[0].length() / spacing).clamp(512.0, 1e15) as usize)]),
        quadrature: Some(Count(quadrature::cells(end, k))),
        wavenumbers: Some(0),
        ..Exact::default()
    };
    Ok(Case::new(problem, Method::Exact(method)))
}
