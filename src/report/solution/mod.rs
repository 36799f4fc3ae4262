//! The files that `solve` writes for one solution.

mod folder;
mod snapshot;
mod summary;
mod vtk;

pub use folder::SolutionFolder;
pub use summary::summarize;
