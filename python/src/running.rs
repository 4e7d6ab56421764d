//! Runs the library's work while other Python threads go on, and stops it on Ctrl-C.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use unsalt::{Error, Observer, Progress};

use crate::refusal;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// What the work has of the thread that called it.
pub struct Caller {
    is_interrupted: AtomicBool,
    messages: mpsc::Sender<Message>,
}

enum Message {
    /// Python code that the work wants to have run.
    Call(Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>),
    Ended,
}

/// Runs `work` on other threads, since Python handles signals only on its main one.
///
/// They are a pool of their own. Rayon's shared pool would hang in a process that `multiprocessing` has forked.
pub fn run<R: Send>(
    py: Python<'_>,
    threads: Option<NonZeroUsize>,
    work: impl FnOnce(&Caller) -> unsalt::Result<R> + Send,
) -> PyResult<R> {
    let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(cores).min(cores).get()).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("the threads could not be started: {cause}")))?;
    let (messages, inbox) = mpsc::channel();
    let (caller, mut result) = (Caller { is_interrupted: false.into(), messages }, None);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _ending = Ending(&caller);
                result = Some(work(&caller));
            });
            let served = serve(inbox);
            caller.is_interrupted.store(true, Relaxed);
            served
        })
    })?;
    result.unwrap_or(Err(Error::Cancelled)).map_err(refusal)
}

/// Runs Python code for the work until that has ended, or the code or a signal's handler has raised an exception.
fn serve(inbox: mpsc::Receiver<Message>) -> PyResult<()> {
    loop {
        match inbox.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
            Ok(Message::Call(call)) => Python::attach(|py| py.check_signals().and_then(|()| call(py)))?,
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            Ok(Message::Ended) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}

/// Tells the calling thread that the work has ended, even if it has panicked.
struct Ending<'a>(&'a Caller);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.messages.send(Message::Ended).ok();
    }
}

impl Caller {
    /// The items of a Python iterator. It is advanced on the calling thread, to which an open file may be bound.
    pub fn items<T: Send + 'static>(
        &self,
        iterator: Py<PyIterator>,
        convert: fn(&Bound<'_, PyAny>) -> PyResult<T>,
    ) -> impl Iterator<Item = unsalt::Result<T>> {
        let iterator = Arc::new(iterator);
        std::iter::from_fn(move || {
            let (iterator, (reply, answer)) = (iterator.clone(), mpsc::channel());
            let next = move |py: Python<'_>| {
                reply.send(iterator.bind(py).clone().next().map(|item| convert(&item?)).transpose()?).ok();
                Ok(())
            };
            self.messages.send(Message::Call(Box::new(next))).ok();
            // After an exception no answer comes, and `run` raises that exception.
            answer.recv().map_err(|_| Error::Cancelled).transpose()
        })
    }
}

impl Observer for Caller {
    fn progress(&self, _: Progress) -> ControlFlow<()> {
        if self.is_interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
