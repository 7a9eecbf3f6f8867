//! Long work on a thread of its own, so that the caller's can release the GIL and hear Ctrl-C.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::Fault;

/// How long a signal may wait. Each look for one takes the GIL for a moment.
const GLANCE: Duration = Duration::from_millis(20);
/// As much as the command's main thread has.
const STACK: usize = 8 << 20;
/// So many cities are checked in a few milliseconds at most.
const FEW_CITIES: usize = 500;

/// Waits for `work`. After an interrupt it runs to its end unheard, so it must change nothing.
pub fn apart<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let run = move || {
        let _ = sender.send(caught(work));
    };
    thread::Builder::new().stack_size(STACK).spawn(run)?;
    loop {
        let receiver = &mut receiver;
        if let Ok(done) = py.detach(move || receiver.recv_timeout(GLANCE)) {
            return Ok(done?);
        }
        py.check_signals()?;
    }
}

/// As [`apart`], but work on a few `cities` stays on this thread: on a busy machine, waking another
/// takes longer than solving them.
pub fn apart_if_large<T: Send + 'static>(
    py: Python<'_>,
    cities: usize,
    work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
) -> PyResult<T> {
    match cities {
        ..=FEW_CITIES => Ok(py.detach(|| caught(work))?),
        _ => apart(py, work),
    }
}

fn caught<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(panicked(&*panic)))
}

fn panicked(panic: &(dyn Any + Send)) -> Fault {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let text = owned.or(panic.downcast_ref::<&str>().copied());
    Fault::Internal(format!("it panicked: {}", text.unwrap_or_default()))
}
