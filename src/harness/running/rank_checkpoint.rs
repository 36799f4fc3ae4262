//! The checkpoint of a run on several ranks.
//!
//! Each rank saves its block in a file of its own, under one of two names in turn. Once all have done so, the leading
//! rank notes that name in the run's own checkpoint file. So that file always points to a whole set from one step.

use super::checkpoint::Store;
use crate::error::Result;
use crate::harness::output::overwrite::Overwrite;
use crate::solvers::{Checkpoints, Communicator};
use std::io::{self, Read, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub struct RankStore<'a> {
    index: &'a dyn Checkpoints,
    blocks: [Store; 2],
    next: AtomicUsize,
    communicator: Communicator,
}

impl<'a> RankStore<'a> {
    pub fn new(index: &'a Store, communicator: Communicator, overwrite: Overwrite) -> Result<Self> {
        let blocks = ["a", "b"].map(|set| index.beside(&format!("checkpoint-{set}-{}.bin", communicator.rank())));
        blocks.iter().try_for_each(|block| block.check_place(overwrite))?;
        Ok(Self { index, blocks, next: AtomicUsize::new(0), communicator })
    }

    pub fn remove(&self) {
        self.blocks.iter().for_each(Store::remove);
    }
}

impl Checkpoints for RankStore<'_> {
    fn due(&self) -> bool {
        self.index.due()
    }

    fn write(&self, state: &dyn Fn(&mut dyn Write) -> io::Result<()>, arrays: &[&[f64]]) -> Result<()> {
        let set = self.next.fetch_xor(1, Relaxed);
        self.blocks[set].write(state, arrays)?;
        self.communicator.wait();
        if self.communicator.leads() {
            self.index.save(&set, &[])?;
        }
        self.communicator.wait();
        self.blocks[1 - set].remove();
        Ok(())
    }

    fn read(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Box<dyn Read>>> {
        let Some(set) = self.index.restore(&mut [])?.map(|set: u64| usize::from(set == 1)) else { return Ok(None) };
        self.next.store(1 - set, Relaxed);
        self.blocks[set].read(arrays)
    }
}
