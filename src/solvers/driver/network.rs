//! The processes that share one run.

/// Tags are below this. The MPI standard guarantees those up to 32,767. A build with MPI and debug assertions has
/// few, so that its small tests use each tag many times.
pub const TAGS: usize = if cfg!(all(feature = "mpi", debug_assertions)) { 14 } else { 32_768 };

/// Every rank makes the same calls in the same order. A fault in the network ends the whole run.
pub trait Network: Sync {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Sends to some ranks and receives from others, all at once. Threads may do so side by side with different tags,
    /// which must be below [`TAGS`].
    fn exchange(&self, tag: usize, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]);

    /// The `value` of every rank.
    fn gather(&self, value: f64) -> Vec<f64>;

    /// All that this rank has sent by `exchange`.
    fn bytes_sent(&self) -> f64;

    /// Ends every rank with this exit status.
    fn abort(&self, status: u8) -> !;
}

/// The ranks of a run, as they are or as they are planned.
#[derive(Clone, Copy)]
pub enum Communicator {
    /// So many ranks, for a plan. One planned rank is a process that runs alone.
    Planned(usize),
    Running(&'static dyn Network),
}

impl Communicator {
    pub const ALONE: Self = Self::Planned(1);

    pub fn size(self) -> usize {
        match self {
            Self::Planned(size) => size,
            Self::Running(network) => network.size(),
        }
    }

    /// This process's rank. A plan is made for the last rank, whose share is the largest.
    pub fn rank(self) -> usize {
        match self {
            Self::Planned(size) => size - 1,
            Self::Running(network) => network.rank(),
        }
    }

    /// Whether this is the rank that gets the results.
    pub fn leads(self) -> bool {
        self.rank() == 0
    }

    pub fn network(self) -> Option<&'static dyn Network> {
        match self {
            Self::Planned(_) => None,
            Self::Running(network) => Some(network),
        }
    }

    /// The `value` of every rank.
    pub fn gather(self, value: f64) -> Vec<f64> {
        self.network().map_or_else(|| vec![value], |network| network.gather(value))
    }

    /// The leading rank's `decision`, on every rank.
    pub fn broadcast(self, decision: bool) -> bool {
        self.network().map_or(decision, |network| network.gather(decision.into())[0] > 0.0)
    }

    /// Waits until all ranks have come this far.
    pub fn wait(self) {
        self.gather(0.0);
    }

    pub fn bytes_sent(self) -> f64 {
        self.network().map_or(0.0, Network::bytes_sent)
    }

    pub fn largest(self, value: f64) -> f64 {
        self.gather(value).into_iter().fold(value, f64::max)
    }
}
