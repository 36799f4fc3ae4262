//! Solving a study's cases: each only once, from the cache if it has them, and in parallel where that is faster.

use super::cache::{Cache, Extent};
use crate::error::{Error, Result};
use crate::harness::machine::{memory, processors};
use crate::harness::output::progress::Progress;
use crate::harness::running::job::Job;
use crate::harness::running::job::{Divergence, Finished};
use crate::project::spec::plan::{SpecPlan, SweepPoint};
use crate::solvers::{self, Checkpoints, Run, Solution};
use indexmap::IndexMap;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The shortest time between two saves of an unfinished run's outputs. Saving also takes at most 2% of the run's time.
const BETWEEN_PARTS: Duration = Duration::from_secs(1);

pub struct Runs<'a> {
    cache: Option<&'a Cache>,
    progress: &'a Progress,
    /// The keys of the references against which a solver measures errors while it runs.
    live: HashSet<&'a str>,
    pub done: HashMap<String, Arc<Finished>>,
    /// The outputs that interrupted runs have left in the cache.
    pub parts: HashMap<String, Finished>,
    /// The `live` references that were solved in this process. Only these still hold their whole Wigner function.
    whole: HashMap<String, Arc<Finished>>,
}

struct Task<'a> {
    key: String,
    job: &'a Job,
    reference: Option<Arc<Finished>>,
}

impl<'a> Runs<'a> {
    pub fn new(plan: &'a SpecPlan, cache: Option<&'a Cache>, progress: &'a Progress) -> Self {
        let points = plan.studies.iter().flat_map(|study| &study.points);
        let live = points.filter_map(SweepPoint::live_reference).map(|job| job.key.as_str()).collect();
        Self { cache, progress, live, done: HashMap::new(), parts: HashMap::new(), whole: HashMap::new() }
    }

    /// Makes sure that `done` has the run of every point and its reference. With `alone`, as for timed runs, they go
    /// one at a time on one thread.
    pub fn solve(&mut self, points: &[SweepPoint], alone: bool) -> Result<()> {
        let mut first = IndexMap::new();
        let mut waiting = IndexMap::new();
        for point in points {
            let missing = !self.recall(&point.key(), &point.job);
            let needs_whole = point.live_reference().filter(|job| missing && !self.whole.contains_key(&job.key));
            let unsolved = point.reference.as_ref().filter(|job| !self.recall(&job.key, job));
            first.extend(needs_whole.or(unsolved).map(|job| (job.key.clone(), job)));
            match point.live_reference() {
                Some(reference) if missing => drop(waiting.insert(point.key(), (&point.job, &reference.key))),
                None if missing => drop(first.insert(point.key(), &point.job)),
                _ => {}
            }
        }
        self.solve_all(first.into_iter().map(|(key, job)| Task { key, job, reference: None }).collect(), alone)?;
        let task = |(key, (job, reference))| Task { key, job, reference: self.whole.get::<String>(reference).cloned() };
        self.solve_all(waiting.into_iter().map(task).collect(), alone)
    }

    /// Solves nothing, and takes from the cache what it has of each point.
    pub fn gather(&mut self, points: &[SweepPoint]) {
        for point in points {
            if let Some(job) = &point.reference {
                self.recall(&job.key, job);
            }
            if !self.recall(&point.key(), &point.job) {
                let part = self.cache.and_then(|cache| cache.load(&point.key(), Extent::Part));
                self.parts.extend(part.map(|part| (point.key(), part)));
            }
        }
    }

    fn recall(&mut self, key: &str, job: &Job) -> bool {
        if !self.done.contains_key(key)
            && job.is_repeatable()
            && let Some(outcome) = self.cache.and_then(|cache| cache.load(key, Extent::Whole))
        {
            self.progress.skip(job.plan.seconds);
            self.done.insert(key.to_owned(), Arc::new(outcome));
        }
        self.done.contains_key(key)
    }

    fn solve_all(&mut self, tasks: Vec<Task>, alone: bool) -> Result<()> {
        let threads = if alone { 1 } else { rayon::current_num_threads() };
        let fits = |task: &Task| task.job.plan.bytes * 2.0 * threads as f64 <= memory::available();
        let (mut small, large): (Vec<_>, Vec<_>) =
            tasks.into_iter().partition(|task| !task.job.plan.parallel && fits(task));
        small.sort_by(|a, b| b.job.plan.seconds.total_cmp(&a.job.plan.seconds));
        for (tasks, workers) in [(&large, 1), (&small, threads.min(small.len()))] {
            let queue = Mutex::new(tasks.iter());
            let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            let work = || -> Result<Vec<(&Task, Finished)>> {
                let finish = || std::iter::from_fn(next).map(|task| Ok((task, self.solve_one(task)?))).collect();
                processors::with_threads(threads / workers, finish)?
            };
            let finished: Vec<_> = std::thread::scope(|scope| {
                let handles: Vec<_> = (0..workers.min(tasks.len())).map(|_| scope.spawn(work)).collect();
                handles
                    .into_iter()
                    .map(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .collect()
            });
            for (task, outcome) in finished.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                let outcome = Arc::new(outcome);
                if self.live.contains(task.job.key.as_str()) {
                    self.whole.insert(task.job.key.clone(), outcome.clone());
                }
                self.done.insert(task.key.clone(), outcome);
            }
        }
        Ok(())
    }

    fn solve_one(&self, task: &Task) -> Result<Finished> {
        let reference =
            task.reference.as_ref().map(|outcome| outcome.result.as_ref().map_err(|stop| stop.error("a reference")));
        let store = self.cache.map(|cache| cache.checkpoints(&task.key, task.job.plan.bytes));
        let (clock, progress) = (Instant::now(), self.progress.part(task.job.plan.seconds));
        let finished = |result: std::result::Result<Solution, Divergence>| Finished {
            seconds: clock.elapsed().as_secs_f64().max(result.as_ref().map_or(0.0, |solution| solution.step_seconds)),
            threads: rayon::current_num_threads(),
            peak_bytes: memory::peak_bytes(),
            result,
        };
        let due = Mutex::new(clock + BETWEEN_PARTS);
        let so_far = |part: &Solution| {
            let (mut due, start) = (due.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
            if let Some(cache) = self.cache.filter(|_| start >= *due) {
                cache.store(&task.key, Extent::Part, &finished(Ok(part.clone())))?;
                *due = start + BETWEEN_PARTS.max(50 * start.elapsed());
            }
            Ok(())
        };
        let run = Run {
            so_far: &so_far,
            progress: &progress,
            reference: reference.transpose()?,
            is_reference: self.live.contains(task.job.key.as_str()),
            checkpoints: store.as_ref().map(|store| store as &dyn Checkpoints),
            ..Run::default()
        };
        let result = match solvers::solve(&task.job.case, run) {
            Ok(solution) => Ok(solution),
            Err(Error::Diverged { step, time, position, cause }) => Err(Divergence { step, time, position, cause }),
            Err(other) => return Err(other),
        };
        progress(1.0);
        let outcome = finished(result);
        self.cache.map_or(Ok(()), |cache| cache.store(&task.key, Extent::Whole, &outcome))?;
        store.iter().for_each(|store| store.remove());
        Ok(outcome)
    }
}
