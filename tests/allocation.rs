//! The moment solver's steps allocate nothing. A program of its own, since it counts for the whole process.

mod common;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

#[test]
fn more_steps_take_no_more_allocations() {
    for mesh in ["method.cells = [16]", "problem.x = [[-1, 1], [0, 1]]\nmethod.cells = [16, 3]"] {
        let [(few, before), (many, after)] = [0.02, 0.01].map(|cfl| {
            let case = common::case("smooth-gas", &format!("{mesh}\nmethod = {{ order = 3, cfl = {cfl} }}"));
            let region = Region::new(ALLOCATOR);
            let steps = phasecheck::internals::with_threads(1, || common::solve(&case).steps).unwrap();
            (steps, region.change().allocations + region.change().reallocations)
        });
        assert!(many > few + 300 && after < before + 30, "{few} steps: {before}; {many} steps: {after}");
    }
}
