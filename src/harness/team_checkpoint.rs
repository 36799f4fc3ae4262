//! The checkpoint of a run on several ranks.
//!
//! Each rank saves its block in a file of its own, under one of two names in turn. Once all have done so, the leading
//! rank notes that name in the run's own checkpoint file. So that file always points to a whole set from one step.

use super::checkpoint::Store;
use crate::error::Result;
use crate::solvers::{Checkpoints, Team};
use serde_json::Value;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct TeamStore<'a> {
    index: &'a Store,
    blocks: [Store; 2],
    next: AtomicUsize,
    team: Team,
}

impl<'a> TeamStore<'a> {
    pub fn new(index: &'a Store, team: Team) -> Self {
        let blocks = ["a", "b"].map(|set| index.beside(&format!("checkpoint-{set}-{}.bin", team.rank())));
        Self { index, blocks, next: AtomicUsize::new(0), team }
    }

    pub fn remove(&self) {
        self.blocks.iter().for_each(Store::remove);
    }
}

impl Checkpoints for TeamStore<'_> {
    fn due(&self) -> bool {
        self.team.gather(self.index.due().into())[0] > 0.0
    }

    fn save(&self, state: Value, arrays: &[&[f64]]) -> Result<()> {
        let set = self.next.fetch_xor(1, Relaxed);
        self.blocks[set].save(state, arrays)?;
        self.team.wait();
        if self.team.leads() {
            self.index.save(set.into(), &[])?;
        }
        self.team.wait();
        self.blocks[1 - set].remove();
        Ok(())
    }

    fn restore(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Value>> {
        let Some(set) = self.index.restore(&mut [])?.map(|set| usize::from(set == 1)) else { return Ok(None) };
        self.next.store(1 - set, Relaxed);
        self.blocks[set].restore(arrays)
    }
}
