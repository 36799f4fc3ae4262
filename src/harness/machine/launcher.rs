//! What a parallel launcher has told this process through its environment.

/// The number of ranks and this one's, in the order of trust: a launcher that runs within a Slurm job inherits Slurm's.
/// PMIx names the rank alone, and so does Hydra when it is reached through a port.
const LAUNCHERS: [(&str, Option<&str>, &str); 7] = [
    ("Open MPI", Some("OMPI_COMM_WORLD_SIZE"), "OMPI_COMM_WORLD_RANK"),
    ("MVAPICH", Some("MV2_COMM_WORLD_SIZE"), "MV2_COMM_WORLD_RANK"),
    ("PMI", Some("PMI_SIZE"), "PMI_RANK"),
    ("Hydra", None, "PMI_ID"),
    ("PMIx", None, "PMIX_RANK"),
    ("PALS", None, "PALS_RANKID"),
    ("Slurm", Some("SLURM_STEP_NUM_TASKS"), "SLURM_PROCID"),
];

/// A start as one of what may be several ranks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Launch {
    pub launcher: &'static str,
    pub size: Option<usize>,
    pub rank: usize,
}

impl Launch {
    pub fn here() -> Option<Self> {
        Self::of(|name| std::env::var(name).ok()?.trim().parse().ok())
    }

    fn of(number: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        // A batch script has SLURM_NTASKS and the rank 0 too, but no step; an interactive shell has a terminal's port.
        let in_step = number("SLURM_STEP_ID").or(number("SLURM_STEPID")).is_some_and(|step| step < 1 << 31);
        let tasks = number("SLURM_STEP_NUM_TASKS").or(number("SLURM_NTASKS").filter(|_| in_step));
        let tasks = tasks.filter(|_| number("SLURM_PTY_PORT").is_none());
        let launch = |(launcher, size, rank): (&'static str, Option<&str>, &str)| {
            let (size, rank) = (if launcher == "Slurm" { tasks } else { size.and_then(&number) }, number(rank));
            let is_there = size.is_some() || rank.is_some_and(|rank| rank > 0 || launcher != "Slurm");
            // Under srun, Slurm knows the size that PMIx keeps to itself.
            let size = size.or(tasks.filter(|_| rank == number("SLURM_PROCID")));
            // A step of one task has no other rank, whether or not it is a shell.
            let size =
                size.or(
                    number("SLURM_STEP_NUM_TASKS").filter(|&tasks| launcher == "PMIx" && tasks == 1 && rank == Some(0))
                );
            is_there.then_some(Self { launcher, size, rank: rank.unwrap_or(0) })
        };
        LAUNCHERS.into_iter().find_map(launch).filter(|launch| launch.size != Some(1) || launch.rank > 0)
    }

    /// Whether an MPI library that finds so many ranks has understood the launcher.
    #[cfg(any(feature = "mpi", test))]
    pub fn agrees_with(self, size: usize) -> bool {
        self.size.is_none_or(|announced| announced == size) && self.rank < size
    }
}

impl std::fmt::Display for Launch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.size {
            Some(size) => write!(f, "{} has started this as one of several MPI ranks ({size})", self.launcher),
            None => {
                write!(f, "{} has started this as rank {}, of what may be several MPI ranks", self.launcher, self.rank)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Launch;

    fn launch(variables: &str) -> Option<Launch> {
        Launch::of(|name| {
            variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
        })
    }

    #[test]
    fn several_ranks_are_told_from_one() {
        let alone = [
            "",
            "SLURM_NTASKS=8 SLURM_PROCID=0",
            "SLURM_NTASKS=8 SLURM_PROCID=0 SLURM_STEP_ID=4294967290",
            "SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=0 SLURM_PTY_PORT=40000",
            "SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 PMIX_RANK=0",
            "OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0 PMIX_RANK=0 SLURM_STEP_NUM_TASKS=2",
            "PMI_SIZE=1 PMI_RANK=0",
            "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0 SLURM_PTY_PORT=40000",
            "SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 PMIX_RANK=0 SLURM_PTY_PORT=40000",
        ];
        alone.iter().for_each(|variables| assert_eq!(launch(variables), None, "{variables}"));
        let several = [
            ("OMPI_COMM_WORLD_SIZE=4 SLURM_STEP_NUM_TASKS=1", Some(4)),
            ("PMI_SIZE=2 PMI_RANK=0", Some(2)),
            ("PMI_ID=0", None),
            ("SLURM_STEP_NUM_TASKS=1 PMIX_RANK=1 SLURM_PTY_PORT=40000", None),
            ("SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0 SLURM_PTY_PORT=40000 OMPI_COMM_WORLD_SIZE=2", Some(2)),
            ("PMIX_RANK=0", None),
            ("PMIX_RANK=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3", Some(3)),
            ("SLURM_NTASKS=8 SLURM_PROCID=0 SLURM_STEP_ID=0", Some(8)),
            ("SLURM_NTASKS=8 SLURM_PROCID=3", None),
        ];
        for (variables, size) in several {
            assert_eq!(launch(variables).map(|launch| launch.size), Some(size), "{variables}");
        }
    }

    #[test]
    fn a_library_that_finds_itself_alone_has_not_understood_the_launcher() {
        assert!(launch("PMI_SIZE=2").is_some_and(|launch| launch.agrees_with(2) && !launch.agrees_with(1)));
        assert!(launch("PMIX_RANK=1").is_some_and(|launch| launch.agrees_with(2) && !launch.agrees_with(1)));
    }
}
