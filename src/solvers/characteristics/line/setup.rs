//! Checks a case on a line.

use crate::case::Case;
use crate::case::method::characteristics::{Characteristics, Diagnostic, Outcome};
use crate::error::{Error, Result};
use crate::physics::wigner_state::InitialWigner;
use crate::solvers::Communicator;
use crate::solvers::characteristics::grid::{KGrid, NodeMesh};
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::characteristics::setup::WignerSetup;
use crate::solvers::wigner::Hamiltonian;

/// A checked case of one or two particles on a line.
pub struct OnLine<'a> {
    pub setup: WignerSetup<'a>,
    pub hamiltonian: Hamiltonian,
    pub initial: InitialWigner,
}

impl<'a> OnLine<'a> {
    pub fn new(case: &Case, method: &'a Characteristics, communicator: Communicator) -> Result<Self> {
        let problem = &case.problem;
        let hamiltonian = Hamiltonian::new(problem)?;
        let (initial, mesh) = (InitialWigner::new(problem)?, NodeMesh::new(problem, method)?);
        let (line, k, particles) = (mesh.lines[0], KGrid::new(problem, method)?, hamiltonian.particles());
        // The operator reads the potential at x + y/2, on the lattices of both. The coarser one sets what it can hold.
        let reach = k.modes as f64 * k.dy() / 2.0;
        let hamiltonian =
            hamiltonian.sampled([line.span.low - reach, line.span.high + reach], line.dx().max(k.dy() / 2.0));
        let domain = Subdomain::new(mesh, vec![0; particles], vec![k; particles], communicator)?;
        let model =
            Self { setup: WignerSetup::new(case, method, domain, hamiltonian.is_free())?, hamiltonian, initial };
        method.diagnostics.iter().try_for_each(|&diagnostic| model.check(diagnostic))?;
        Ok(model)
    }

    fn check(&self, diagnostic: Diagnostic) -> Result<()> {
        let refuse = |cause: &str| Err(Error::key("method.diagnostics", cause));
        match diagnostic {
            Diagnostic::Symmetry if self.particles() != 2 => {
                refuse("\"symmetry\" needs two particles or three dimensions")
            }
            Diagnostic::Symmetry if self.setup.domain.partition.is_shared() => {
                refuse("\"symmetry\" compares points that different MPI ranks hold; take it in one process")
            }
            Diagnostic::Junctions if self.setup.method.patches.is_none() => refuse("\"junctions\" needs `patches`"),
            Diagnostic::Symmetry | Diagnostic::Junctions | Diagnostic::OperatorMass | Diagnostic::Drift => Ok(()),
        }
    }

    pub fn particles(&self) -> usize {
        self.hamiltonian.particles()
    }

    /// The grid in k, which is the same for each particle.
    pub fn k(&self) -> KGrid {
        self.setup.domain.k[0]
    }

    /// Whether the wavenumbers can evolve a tile at a time, so that the whole f is never stored.
    pub fn streams(&self) -> bool {
        self.particles() == 2 && self.hamiltonian.is_free() && self.setup.method.result == Outcome::Wigner
    }

    /// Whether the solver may rely on f(x1, x2, k1, k2) = f(x2, x1, k2, k1) at all times, by Proposition 1 of Xiong,
    /// Chen and Shao (2016).
    pub fn exchanges(&self) -> bool {
        let Hamiltonian { potentials, interaction, coupling, .. } = &self.hamiltonian;
        let [first, second] = &potentials[..] else { return false };
        // The operator samples the interaction at a dx + b dy/2, for whole a and b. A huge grid is thinned.
        let (mesh, k) = (&self.setup.domain.mesh, self.k());
        let (nodes, last) = (mesh.nodes(0), 2 * k.modes as i64);
        let distances = || {
            let offsets =
                move || (-last..=last).step_by(1 + last as usize / 1000).map(move |b| b as f64 * k.dy() / 2.0);
            (0..nodes)
                .step_by(1 + nodes / 1000)
                .flat_map(move |a| offsets().map(move |y| a as f64 * mesh.lines[0].dx() + y))
        };
        self.initial.symmetric
            && self.setup.uses_symmetry()
            && coupling.is_none()
            && first.as_ref().map(|term| &term.function) == second.as_ref().map(|term| &term.function)
            && interaction.as_ref().is_none_or(|term| distances().all(|r| term.is_even_at(r)))
    }
}
