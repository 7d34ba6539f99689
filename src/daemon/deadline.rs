//! How long a search may take, and the thread that it runs on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::planner::{Limit, Work};

use super::Error;

/// Stops a search after a time, or when cancelled. Clones share their cancellation.
#[derive(Clone, Debug)]
pub struct Deadline {
    start: Instant,
    allowance: Duration,
    work: Option<Work>,
    cancelled: Arc<AtomicBool>,
}

impl Deadline {
    /// A deadline this long from now.
    pub fn new(allowance: Duration) -> Self {
        Self { start: Instant::now(), allowance, work: None, cancelled: Arc::default() }
    }

    /// Lets this much work pace the search, so that it can be repeated. Time then only cuts it short.
    pub fn with_work(self, work: Option<Work>) -> Self {
        Self { work, ..self }
    }

    /// Whether the result depends on the machine anyway.
    pub(crate) fn is_by_time(&self) -> bool {
        self.work.is_none()
    }

    /// Ends the allowance now.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Does the work on a thread of its own. Dropping the future cancels the deadline, and a panic is an error.
    ///
    /// The allocator keeps a heap for each thread. In tokio's pool, every one would grow to the size of a search.
    pub(super) async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Result<T, Error> {
        struct CancelOnDrop(Deadline);
        impl Drop for CancelOnDrop {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let _guard = CancelOnDrop(self.clone());
        let (running, ended) = oneshot::channel::<()>();
        let thread = thread::Builder::new().name("planner".into()).spawn(move || {
            let _running = running;
            work(&self)
        });
        let thread = thread.map_err(|cause| Error::Internal(format!("cannot start a thread: {cause}")))?;
        let _ = ended.await;
        thread.join().map_err(|panic| {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Error::Internal(format!("the planner panicked: {}", message.unwrap_or("no reason given")))
        })
    }
}

impl Limit for Deadline {
    fn spent(&self, steps: u64) -> f64 {
        let elapsed = self.start.elapsed();
        if elapsed >= self.allowance || self.cancelled.load(Ordering::Relaxed) {
            return 1.0;
        }
        self.work.map_or_else(|| elapsed.div_duration_f64(self.allowance), |work| work.spent(steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_allowance_is_spent_at_once() {
        assert_eq!(Deadline::new(Duration::ZERO).spent(0), 1.0);
    }

    #[tokio::test]
    async fn dropping_the_future_stops_the_work() {
        let deadline = Deadline::new(Duration::MAX);
        let (begin, begun) = oneshot::channel();
        let work = deadline.clone().run(|limit| {
            begin.send(limit.spent(0)).unwrap();
            while limit.spent(0) < 1.0 && limit.start.elapsed().as_secs() < 60 {
                std::thread::yield_now();
            }
        });
        tokio::select! {
            _ = work => panic!("the work ended by itself"),
            spent = begun => assert!(spent.unwrap() < 1.0),
        }
        assert_eq!(deadline.spent(0), 1.0);
    }

    #[tokio::test]
    async fn a_panic_in_the_work_is_an_error() {
        let outcome: Result<(), _> = Deadline::new(Duration::MAX).run(|_| panic!("no such oven")).await;
        assert!(matches!(outcome, Err(Error::Internal(cause)) if cause.contains("no such oven")));
    }
}
