//! The x mesh of each space dimension, and the spline on it.

use crate::case::method::characteristics::{Advection, Characteristics, PatchClosure, Patches};
use crate::case::{COORDINATES, Line, Problem};
use crate::error::{Error, Result};
use crate::numerics::spline::{Ends, Junction, Spline};
use crate::solvers::characteristics::faults::Choices;
use crate::solvers::domain::Domain;
use crate::solvers::{Axis, Field};

/// The stencil that Xiong, Zhang and Shao (2022) recommend.
pub const DEFAULT_STENCIL: usize = 15;
/// Beyond this a count of points could overflow before the memory plan refuses it.
pub const MAX_LINE_POINTS: f64 = 1e9;

/// The nodes in x, with the method that says how f is interpolated between them.
pub struct NodeMesh<'a> {
    method: &'a Characteristics,
    pub lines: Vec<Line>,
    pub periodic: bool,
}

impl<'a> NodeMesh<'a> {
    pub fn new(problem: &Problem, method: &'a Characteristics) -> Result<Self> {
        let lines = Line::all(problem, method.cells.as_deref(), method.dx)?;
        let mesh = Self { method, lines, periodic: Domain::of(problem)? == Domain::Periodic };
        let unfit = |line: &&Line| line.cells < Spline::MIN_CELLS || line.cells as f64 > MAX_LINE_POINTS;
        if let Some(Line { cells, .. }) = mesh.lines.iter().find(unfit) {
            let key = if method.dx.is_some() { "method.dx" } else { "method.cells" };
            return Err(Error::key(
                key,
                format!("gives {cells} cells; this solver takes {} to 1e9", Spline::MIN_CELLS),
            ));
        }
        if method.advection == Advection::Fourier && !mesh.periodic {
            let cause = "\"fourier\" is periodic, so it needs `boundary = \"periodic\"`; an open box needs a spline";
            return Err(Error::key("method.advection", cause));
        }
        method.patches.iter().try_for_each(|patches| mesh.check(patches))?;
        Ok(mesh)
    }

    fn check(&self, patches: &Patches) -> Result<()> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("method.patches{key}"), cause));
        let least = if patches.closure == PatchClosure::Pmbc { Spline::MIN_CELLS } else { Spline::DIFFERENCE_REACH };
        if self.method.advection == Advection::Fourier {
            return refuse("", "only a spline can be cut into patches; \"fourier\" advection needs whole lines");
        }
        if patches.count.len() != self.lines.len() {
            return refuse(".count", "needs one entry for each space dimension");
        }
        match self
            .lines
            .iter()
            .zip(&patches.count)
            .map(|(line, count)| line.cells / count.0)
            .find(|&cells| cells < least)
        {
            Some(cells) => refuse(".count", &format!("leaves patches of {cells} cells; this closure needs {least}")),
            None => Ok(()),
        }
    }

    /// The number of distinct nodes along a dimension.
    pub fn nodes(&self, dimension: usize) -> usize {
        self.lines[dimension].cells + usize::from(!self.periodic)
    }

    pub fn patches(&self, dimension: usize) -> usize {
        self.method.patches.as_ref().map_or(1, |patches| patches.count[dimension].0)
    }

    pub fn axis(&self, dimension: usize) -> Axis {
        let (line, name, nodes) = (self.lines[dimension], COORDINATES[dimension], self.nodes(dimension));
        let points = (0..nodes).map(|i| line.node(i)).collect();
        match self.periodic {
            true => Axis { name: name.to_owned(), points, weights: vec![line.dx(); nodes] },
            false => Axis::trapezoid(name, points),
        }
    }

    /// The spline without patches, or `None` for Fourier advection. A periodic line has no ends, so there the three
    /// kinds of spline are the same.
    pub fn whole_spline(&self, dimension: usize) -> Option<Spline> {
        let ends = match self.method.advection {
            Advection::Fourier => return None,
            _ if self.periodic => Ends::Periodic,
            Advection::NotAKnot => Ends::NotAKnot,
            Advection::Natural => Ends::Natural,
            Advection::Neumann => Ends::Neumann,
        };
        Some(Spline::new(self.lines[dimension].cells, ends))
    }

    pub fn spline(&self, dimension: usize) -> Option<Spline> {
        let spline = self.in_patches(self.whole_spline(dimension)?, dimension);
        Some(if Choices::with(self.method.fault).extrapolates_inflow { spline.extrapolating() } else { spline })
    }

    fn in_patches(&self, whole: Spline, dimension: usize) -> Spline {
        let Some(Patches { closure, stencil, .. }) = &self.method.patches else { return whole };
        let junction = match closure {
            PatchClosure::Pmbc => Junction::Matched(stencil.map_or(DEFAULT_STENCIL, |stencil| stencil.0)),
            PatchClosure::Cls => Junction::Difference(1.0),
            PatchClosure::ClsAsPrinted => Junction::Difference(self.lines[dimension].dx()),
        };
        whole.in_patches(self.patches(dimension), junction)
    }

    /// Repeats a field's first point at the far end of each periodic axis, where a spline has a node too.
    pub fn close_periods(&self, field: &mut Field) {
        if !self.periodic || self.method.advection == Advection::Fourier {
            return;
        }
        for (index, axis) in field.axes.iter_mut().enumerate() {
            let Some(dimension) = COORDINATES.iter().position(|name| axis.name.starts_with(name)) else { continue };
            let order: Vec<usize> = (0..axis.points.len()).chain([0]).collect();
            field.values = field.values.select(ndarray::Axis(index), &order).as_standard_layout().into_owned();
            *axis = Axis::trapezoid(
                &axis.name,
                axis.points.iter().copied().chain([self.lines[dimension].span.high]).collect(),
            );
        }
    }
}
