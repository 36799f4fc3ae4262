//! The method for a case that gives none, or only a part of one.

use crate::case::settings::merge;
use crate::case::{self, Case, Method, Physics, Solver};
use crate::error::{Error, Place, Result};
use crate::harness::running::job::Job;
use crate::solvers::references::kind::{self, ReferenceKind};
use std::mem::discriminant;
use toml::{Table, Value};

/// A whole case from which refining can start.
pub struct Start {
    pub table: Table,
    /// Whether its method is the one that `compare` would take as its reference, on a mesh that fits the problem.
    pub is_reference: bool,
}

/// Whether a case has a dotted key. `cells` and `dx` stand for each other.
pub fn has_key(table: &Table, key: &str) -> bool {
    let has = |key: &str| {
        let (first, rest) = key.split_once('.').unwrap_or((key, ""));
        table
            .get(first)
            .and_then(|top| rest.split_terminator('.').try_fold(top, |value, part| value.get(part)))
            .is_some()
    };
    has(key) || matches!(key, "method.cells" | "method.dx") && (has("method.cells") || has("method.dx"))
}

/// Whether a case leaves its method, or a part that has no default, to be chosen.
pub fn is_open(table: &Table) -> bool {
    let Some(method) = table.get("method") else { return true };
    let Some(method) = method.as_table() else { return false };
    let Some(solver) = method.get("solver") else {
        // In a method without a solver, the only key that can be found unknown is a misspelt `solver`.
        return !Case::from_table(table).is_err_and(|error| method_key(&error).is_some_and(|place| place.is_unknown));
    };
    let lacks = |keys: &[&str]| keys.iter().any(|key| !has_key(table, &format!("method.{key}")));
    match solver.clone().try_into() {
        Ok(Solver::Moments) => lacks(&["cells", "order", "closure"]),
        Ok(Solver::VelocityGrid) => lacks(&["cells", "velocities", "range"]),
        Ok(Solver::Characteristics) => {
            lacks(&["cells", "dt", "advection", "integrator", "momentum.kind", "momentum.points"])
        }
        // A closed form on a line is integrated over `problem.k`, which may have to grow.
        Ok(Solver::Exact) => method.len() == 1 && Job::new(table).ok().is_none_or(|job| is_integrated(&job.case)),
        // Every key of the Schrödinger solver has a default that follows the problem.
        Ok(Solver::Schrodinger) | Err(_) => false,
    }
}

/// Whether a case asks for the closed form of a Wigner function on a line.
fn is_integrated(case: &Case) -> bool {
    let problem = &case.problem;
    matches!((&case.method, &problem.physics), (Method::Exact(_), Physics::Wigner(_)))
        && problem.x.len() == 1
        && problem.manufactured().is_none()
}

/// The case to which a user's values belong. Where it leaves its method open, the solver is an outside program.
pub fn problem_case(table: &Table) -> Result<Case> {
    let mut table = table.clone();
    if is_open(&table) {
        table.insert("method".to_owned(), toml::toml! { solver = "program" command = [] }.into());
    }
    Case::from_table(&table)
}

/// The case itself if its method is whole. Otherwise the methods that suit its problem and take the keys that it gives,
/// best first: a later one serves if an earlier one diverges. There is at least one.
pub fn starts(table: &Table) -> Result<Vec<Start>> {
    if !is_open(table) || Job::new(table).is_ok_and(|job| is_integrated(&job.case)) {
        return Ok(vec![Start { table: table.clone(), is_reference: false }]);
    }
    let (bare, none) = (problem_case(table)?, Table::new());
    let given = table.get("method").and_then(Value::as_table).unwrap_or(&none);
    let is_named = |solver: &Value| given.get("solver").is_none_or(|named| named == solver);
    let (mut starts, mut refusals) = (Vec::new(), Vec::new());
    let mut consider = |case: Result<Case>, is_reference: bool, starts: &mut Vec<Start>| match case
        .and_then(|case| completed(table, given, &case))
    {
        Ok((solver, _)) if !is_named(&solver) => {}
        Ok((_, table)) => match Job::new(&table) {
            Ok(_) => starts.push(Start { table, is_reference: is_reference && !has_key_of_mesh(given) }),
            Err(error) => refusals.push(error),
        },
        Err(error) => refusals.extend((!is_reference || given.get("solver").is_none()).then_some(error)),
    };
    match kind::candidates(&bare, ReferenceKind::Independent, false) {
        Ok(candidates) => {
            // A fallback to another solver has no mesh that is known to fit, so it must show its orders.
            let best = candidates.first().map(|own| discriminant(&own.case.method));
            for own in candidates {
                let is_reference = Some(discriminant(&own.case.method)) == best;
                consider(Ok(own.case), is_reference, &mut starts);
            }
        }
        Err(error @ Error::Inconclusive { .. }) if given.is_empty() => return Err(error),
        // A saved state and a Wigner function in space have no reference but their own method.
        Err(Error::Input { place, .. }) if place.key.as_deref() == Some("method.solver") => {}
        Err(error) => consider(Err(error), true, &mut starts),
    }
    for &solver in Solver::ALL.iter().filter(|solver| is_named(&solver.name().into())) {
        if starts.is_empty() {
            consider(kind::first_method(&bare, solver), false, &mut starts);
        }
    }
    // A first step that suits the reference's integrator may be unstable with the user's.
    if let [Start { table, .. }] = &starts[..]
        && let Some(dt) = table["method"]
            .get("dt")
            .and_then(Value::as_float)
            .filter(|_| given.contains_key("integrator") && !given.contains_key("dt"))
    {
        let shorter = [8.0, 64.0].map(|divisor| (table.clone(), dt / divisor));
        for (mut table, dt) in shorter {
            case::set(&mut table, "method.dt", dt.into())?;
            starts.push(Start { table, is_reference: false });
        }
    }
    let telling =
        refusals.iter().position(|error| !given.is_empty() && method_key(error).is_some_and(|place| !place.is_unknown));
    match starts.is_empty() {
        true if !refusals.is_empty() => Err(refusals.swap_remove(telling.unwrap_or(0))),
        true => Err(Error::key("method", "cannot be chosen for this problem; give all of its keys")),
        false => Ok(starts),
    }
}

fn has_key_of_mesh(method: &Table) -> bool {
    method.contains_key("cells") || method.contains_key("dx")
}

/// The place of an error, if it is a key of `[method]`.
fn method_key(error: &Error) -> Option<&Place> {
    let Error::Input { place, .. } = error else { return None };
    place.key.as_ref()?.starts_with("method.").then_some(place)
}

/// The solver of `chosen`, and the user's case with that method's keys where it has none of its own.
fn completed(table: &Table, given: &Table, chosen: &Case) -> Result<(Value, Table)> {
    let (mut table, mut method) = (table.clone(), chosen.method.to_table()?);
    let solver = method["solver"].clone();
    // These keys of the velocity grid suit one mesh, one range and one transport only.
    if ["cells", "dx", "range", "transport"].iter().any(|key| given.contains_key(*key)) && method.contains_key("range")
    {
        method.retain(|key, _| !matches!(key, "samples" | "dt"));
    }
    table.insert("method".to_owned(), method.into());
    let mut given = given.clone();
    if let Some(Value::Table(momentum)) = given.get_mut("momentum") {
        // The kinds on an even grid have the same keys.
        let points = table["method"].get("momentum").and_then(|own| own.get("points")).cloned();
        momentum
            .extend(points.filter(|_| !momentum.contains_key("points")).map(|points| ("points".to_owned(), points)));
    }
    merge(&mut table, "method.", &given)?;
    if let Some(k) = chosen.problem.k.clone().filter(|_| !has_key(&table, "problem.k")) {
        case::set(&mut table, "problem.k", k.into())?;
    }
    Ok((solver, table))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_references_own_method_is_believed_without_its_orders() {
        let believed = |method: &str| {
            let problem = "equation = 'wigner'\nx = [[-10, 10]]\nk = [[-5, 5]]\nboundary = 'open'\nend_time = 1\n\
                potential = 'exp(-x^2)'\ninitial = { kind = 'packets', packets = [{ x = [-2], k = [1], width = 1 }] }";
            let starts = starts(&format!("{method}\n[problem]\n{problem}").parse().unwrap()).unwrap();
            starts.iter().map(|start| start.is_reference).collect::<Vec<_>>()
        };
        // The Schrödinger solver comes first, and the method of characteristics is its fallback.
        assert_eq!(believed(""), [true, false]);
        assert_eq!(believed("method.solver = 'characteristics'"), [false]);
    }
}
