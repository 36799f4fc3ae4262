//! How one thread follows the work of another, and stops it.

use indicatif::ProgressBar;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

thread_local! {
    static HERE: RefCell<Option<Arc<Watch>>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Watch {
    stage: Mutex<Option<ProgressBar>>,
    is_stopped: AtomicBool,
}

impl Watch {
    /// Watches this thread for the rest of its life, so the thread must serve this work alone.
    pub fn attach(self: Arc<Self>) {
        HERE.set(Some(self));
    }

    pub(super) fn here() -> Option<Arc<Self>> {
        HERE.with_borrow(Clone::clone)
    }

    pub(super) fn follow(&self, bar: &ProgressBar) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
    }

    /// The latest stage's name, and its fraction done.
    pub fn stage(&self) -> Option<(String, f64)> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(|bar| (bar.message(), fraction(bar)))
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    /// Unwinds, without a message, if the watcher has stopped the work. An error would not do, since callers take one
    /// for a failed run and try another.
    pub(super) fn unwind_if_stopped(&self) {
        if cfg!(panic = "unwind") && self.is_stopped.load(Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
}

pub(super) fn fraction(bar: &ProgressBar) -> f64 {
    (bar.position() as f64 / bar.length().unwrap_or(1).max(1) as f64).min(1.0)
}
