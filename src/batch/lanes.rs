//! Works through the jobs of a batch: small files side by side, and each large one alone on all threads.

use std::collections::{BTreeMap, VecDeque};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use super::claim::Claim;
use super::frames::Frames;
use super::masks::Masks;
use super::{Batch, BatchObserver, Existing, Job, Outcome, Summary, file};
use crate::{Error, Options, Result};

/// A file within both limits has too few tiles to keep many threads busy, and takes little memory.
const SMALL_PIXELS: u64 = 1 << 21;
const SMALL_BYTES: u64 = 8 << 20;

pub(super) struct Lanes<'a> {
    batch: &'a Batch,
    masks: Masks<'a>,
    observer: &'a dyn BatchObserver,
    count: usize,
    /// The batch as one of several lanes does it: on its share of the threads, and only for small pages.
    narrow: Batch,
    /// Small files share this, and a large one takes it whole.
    machine: RwLock<()>,
    books: Mutex<Books<'a>>,
    frames: Mutex<Frames>,
}

/// What is still to be begun, and what is still to be told.
#[derive(Default)]
struct Books<'a> {
    /// Each with whether it has been put off once.
    queue: VecDeque<(&'a Job, bool)>,
    begun: usize,
    told: usize,
    /// By turn, the jobs that ended before an earlier one did. A cancelled one has no outcome.
    untold: BTreeMap<usize, (&'a Job, Option<Outcome>)>,
    summary: Summary,
}

impl<'a> Lanes<'a> {
    pub fn new(batch: &'a Batch, jobs: &'a [Job], observer: &'a dyn BatchObserver) -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = batch.options.threads.map_or(cores, |threads| threads.get().min(cores));
        // A time limit would buy less on a share of the threads, and a series goes on from one file to the next.
        let count = if batch.side_by_side && batch.options.max_time.is_none() && !batch.series {
            threads.min(jobs.len())
        } else {
            1
        };
        let options = Options { threads: NonZeroUsize::new(threads / count.max(1)), ..batch.options.clone() };
        Ok(Self {
            batch,
            masks: Masks::open(batch)?,
            observer,
            count,
            narrow: Batch { options, max_pixels: batch.max_pixels.min(SMALL_PIXELS), ..batch.clone() },
            machine: RwLock::new(()),
            frames: Mutex::default(),
            books: Mutex::new(Books { queue: jobs.iter().map(|job| (job, false)).collect(), ..Books::default() }),
        })
    }

    pub fn run(&self) -> Summary {
        std::thread::scope(|scope| {
            for _ in 1..self.count {
                // If a lane cannot be opened, the others do its share.
                std::thread::Builder::new().spawn_scoped(scope, || self.work()).ok();
            }
            self.work();
        });
        self.books().summary
    }

    fn work(&self) {
        while let Some((turn, job, _claim)) = self.take() {
            let outcome = match self.attempt(job) {
                Ok(outcome) => Some(outcome),
                Err(Error::Cancelled) => None,
                Err(Error::Exists { .. }) if self.batch.existing == Existing::Skip => Some(Outcome::Skipped),
                Err(error) => Some(Outcome::Failed(error.in_file(&job.input))),
            };
            self.tell_in_turn(turn, job, outcome);
        }
    }

    fn take(&self) -> Option<(usize, &'a Job, Option<Claim>)> {
        let mut books = self.books();
        loop {
            let (job, put_off) = books.queue.pop_front()?;
            let claim = (self.batch.existing == Existing::Skip && !self.batch.dry_run).then(|| Claim::on(&job.input));
            if put_off || !matches!(claim, Some(Claim::Taken)) {
                books.begun += 1;
                return Some((books.begun - 1, job, claim));
            }
            // By the time it comes round again, the other process has most likely finished it.
            books.queue.push_back((job, true));
        }
    }

    fn attempt(&self, job: &Job) -> Result<Outcome> {
        // Only a regular file can be read a second time.
        let may_be_small =
            |path: &Path| path.metadata().is_ok_and(|facts| facts.is_file() && facts.len() <= SMALL_BYTES);
        if self.count > 1 && may_be_small(&job.input) && job.reference.as_deref().is_none_or(may_be_small) {
            let _share = self.machine.read().unwrap_or_else(PoisonError::into_inner);
            match self.carry_out(&self.narrow, job) {
                Err(error) if matches!(error.root(), Error::TooLarge { .. }) => {}
                done => return done,
            }
        }
        let _whole = self.machine.write().unwrap_or_else(PoisonError::into_inner);
        self.carry_out(self.batch, job)
    }

    fn carry_out(&self, batch: &Batch, job: &Job) -> Result<Outcome> {
        let mut frames = batch.series.then(|| self.frames.lock().unwrap_or_else(PoisonError::into_inner));
        let work =
            file::Work { batch, job, masks: &self.masks, frames: frames.as_deref_mut(), observer: self.observer };
        match self.observer.progress(job, 0.0) {
            ControlFlow::Break(()) => Err(Error::Cancelled),
            _ if batch.dry_run => work.examine().map(Outcome::Examined),
            _ => work.restore().map(Outcome::Restored),
        }
    }

    /// The observer hears of the jobs in the order in which they were begun.
    fn tell_in_turn(&self, turn: usize, job: &'a Job, outcome: Option<Outcome>) {
        let books = &mut *self.books();
        if outcome.is_none() {
            books.summary.cancelled = true;
            books.queue.clear();
        }
        books.untold.insert(turn, (job, outcome));
        while let Some((job, outcome)) = books.untold.remove(&books.told) {
            books.told += 1;
            if let Some(outcome) = outcome {
                books.summary.count(&outcome);
                self.observer.finished(job, outcome);
            }
        }
    }

    fn books(&self) -> MutexGuard<'_, Books<'a>> {
        self.books.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
