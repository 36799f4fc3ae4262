//! Joining the other processes that `mpirun` has started.

use super::launcher::Launch;
use crate::error::{Error, Result};
use crate::solvers::Communicator;

pub const ALONE: &str =
    "If each process is meant to be a run of its own, give `--alone` and a different `--out` for each";

pub struct Cluster {
    pub communicator: Communicator,
    /// The ranks that share this computer's cores and memory.
    pub local_ranks: usize,
    /// Dropping it waits for the other ranks.
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

impl Cluster {
    pub const ALONE: Self = Self {
        communicator: Communicator::ALONE,
        local_ranks: 1,
        #[cfg(feature = "mpi")]
        _universe: None,
    };

    #[cfg(not(feature = "mpi"))]
    pub fn join(launch: Launch) -> Result<Self> {
        Err(Error::input(format!("{launch}, but it was built without MPI; build with `--features mpi`. {ALONE}")))
    }

    #[cfg(feature = "mpi")]
    pub fn join(launch: Launch) -> Result<Self> {
        use mpi::{Threading::Multiple, traits::Communicator as _};
        let Some((universe, Multiple)) = mpi::initialize_with_threading(Multiple) else {
            return Err(Error::input("this MPI library does not offer MPI_THREAD_MULTIPLE"));
        };
        let size = universe.world().size() as usize;
        if !launch.agrees_with(size) {
            let advice = "use the launcher of the MPI library that it was built with, or srun's `--mpi=` option for it";
            return Err(Error::input(format!("{launch}, but its MPI library finds {size}; {advice}. {ALONE}")));
        }
        // The other ranks would wait for ever for one that has panicked.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            crate::solvers::driver::network::Network::abort(&world::World, 101)
        }));
        let local_ranks = universe.world().split_shared(0).size() as usize;
        Ok(Self { communicator: Communicator::Running(&world::World), local_ranks, _universe: Some(universe) })
    }
}

#[cfg(feature = "mpi")]
mod world {
    use crate::solvers::driver::network::Network;
    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Source};
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    static SENT: AtomicU64 = AtomicU64::new(0);

    /// MPI counts a message's numbers in an `int`, and some libraries its bytes too, so a longer one goes in parts.
    /// Parts with one tag arrive in order. With debug assertions they are short, so that small tests have several.
    const LONGEST_MESSAGE: usize = if cfg!(debug_assertions) { 1000 } else { 1 << 27 };

    pub struct World;

    impl Network for World {
        fn rank(&self) -> usize {
            SimpleCommunicator::world().rank() as usize
        }

        fn size(&self) -> usize {
            SimpleCommunicator::world().size() as usize
        }

        fn exchange(&self, tag: usize, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
            let (world, tag) = (SimpleCommunicator::world(), tag as mpi::Tag);
            let peer = |rank: usize| world.process_at_rank(rank as mpi::Rank);
            mpi::request::scope(|scope| {
                let sending: Vec<_> = sends
                    .iter()
                    .flat_map(|&(rank, values)| values.chunks(LONGEST_MESSAGE).map(move |part| (rank, part)))
                    .map(|(rank, part)| peer(rank).immediate_send_with_tag(scope, part, tag))
                    .collect();
                for (rank, values) in receives {
                    for part in values.chunks_mut(LONGEST_MESSAGE) {
                        peer(*rank).receive_into_with_tag(part, tag);
                    }
                }
                sending.into_iter().for_each(|request| request.wait_without_status());
            });
            SENT.fetch_add(sends.iter().map(|(_, values)| size_of_val(*values) as u64).sum(), Relaxed);
        }

        fn gather(&self, value: f64) -> Vec<f64> {
            let mut all = vec![0.0; self.size()];
            SimpleCommunicator::world().all_gather_into(&value, &mut all[..]);
            all
        }

        fn bytes_sent(&self) -> f64 {
            SENT.load(Relaxed) as f64
        }

        fn abort(&self, status: u8) -> ! {
            SimpleCommunicator::world().abort(status.into())
        }
    }
}
