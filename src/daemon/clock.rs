//! The only place where the daemon reads the time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::time::{Duration, Instant};

use crate::model::Moment;
use crate::planner::{Limit, Work};

use super::Error;

/// The system's time.
pub fn now() -> Moment {
    Moment::from_timestamp(jiff::Timestamp::now()).clamp(Moment::EARLIEST, Moment::LATEST)
}

/// The plant's time: the system's, except that it waits when that is set back.
#[derive(Clone, Debug)]
pub(super) struct Clock(Arc<AtomicI64>);

/// Stops a search after a time, or when cancelled. Clones share their cancellation.
#[derive(Clone, Debug)]
pub struct Deadline {
    start: Instant,
    allowance: Duration,
    work: Option<Work>,
    cancelled: Arc<AtomicBool>,
}

impl Clock {
    pub fn no_earlier_than(floor: Moment) -> Self {
        Self(Arc::new(floor.as_millis().into()))
    }

    pub fn now(&self) -> Moment {
        let system = now();
        system.max(Moment::from_millis(self.0.fetch_max(system.as_millis(), Ordering::Relaxed)))
    }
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
    pub fn is_by_time(&self) -> bool {
        self.work.is_none()
    }

    /// Ends the allowance now.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Does the work on a blocking thread. Dropping the future cancels the deadline, and a panic is an error.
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
        Ok(tokio::task::spawn_blocking(move || work(&self)).await?)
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
    use crate::model::Span;

    #[test]
    fn the_clock_waits_for_a_system_time_that_is_behind() {
        let ahead = now() + Span::from_hours(1);
        assert_eq!(Clock::no_earlier_than(ahead).now(), ahead);
        let before = now();
        assert!(Clock::no_earlier_than(Moment::EARLIEST).now() >= before);
    }

    #[test]
    fn no_allowance_is_spent_at_once() {
        assert_eq!(Deadline::new(Duration::ZERO).spent(0), 1.0);
    }

    #[tokio::test]
    async fn dropping_the_future_stops_the_work() {
        let deadline = Deadline::new(Duration::MAX);
        let (begin, begun) = tokio::sync::oneshot::channel();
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
