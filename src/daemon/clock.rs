//! The only place where the daemon reads the time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::model::{Moment, Span};
use crate::planner::{Limit, Work};

use super::Error;

/// A clock that is set back by no more than this is waited for, which disturbs nothing.
const LONGEST_WAIT: Span = Span::from_mins(1);
/// The start of 2025. A clock that reads less has not been set, as on a machine whose battery is flat.
pub(super) const EARLIEST_PLAUSIBLE: Moment = Moment::from_millis(1_735_689_600_000);

/// Set only by the demo, which has its process to itself.
static MADE_UP: RwLock<Option<MadeUpTime>> = RwLock::new(None);

#[derive(Clone, Copy)]
struct MadeUpTime {
    set_at: Instant,
    set_to: Moment,
    speed: usize,
}

/// The system's time, unless [`run_clock`] has replaced it.
pub fn now() -> Moment {
    let now = match made_up() {
        Some(MadeUpTime { set_at, set_to, speed }) => {
            set_to + Span::from_millis((set_at.elapsed().as_secs_f64() * 1e3 * speed as f64) as i64)
        }
        None => Moment::from_timestamp(jiff::Timestamp::now()),
    };
    now.clamp(Moment::EARLIEST, Moment::LATEST)
}

/// How many seconds [`now`] gains in a real one.
pub fn speed() -> usize {
    made_up().map_or(1, |time| time.speed)
}

/// Makes the whole process's time run from this moment, at this speed. Timers keep to real time.
pub fn run_clock(from: Moment, speed: usize) {
    let time = MadeUpTime { set_at: Instant::now(), set_to: from, speed };
    *MADE_UP.write().unwrap_or_else(PoisonError::into_inner) = Some(time);
}

fn made_up() -> Option<MadeUpTime> {
    *MADE_UP.read().unwrap_or_else(PoisonError::into_inner)
}

/// The plant's time: the system's, except that it waits for one that is a little behind or not set.
#[derive(Clone, Debug)]
pub(super) struct Clock(Arc<Mutex<Dial>>);

#[derive(Debug)]
struct Dial {
    reading: Moment,
    /// Added to the system's time, which a test cannot set.
    skew: Span,
}

/// Stops a search after a time, or when cancelled. Clones share their cancellation.
#[derive(Clone, Debug)]
pub struct Deadline {
    start: Instant,
    allowance: Duration,
    work: Option<Work>,
    cancelled: Arc<AtomicBool>,
}

impl Clock {
    pub fn resuming_from(reading: Moment) -> Self {
        Self(Arc::new(Mutex::new(Dial { reading, skew: Span::ZERO })))
    }

    pub fn now(&self) -> Moment {
        let mut dial = self.dial();
        let system = now() + dial.skew;
        let is_set_back = dial.reading - system > LONGEST_WAIT && system >= EARLIEST_PLAUSIBLE;
        if system > dial.reading || is_set_back {
            dial.reading = system;
        }
        dial.reading
    }

    #[cfg(test)]
    pub fn skew(&self, skew: Span) {
        self.dial().skew = skew;
    }

    fn dial(&self) -> MutexGuard<'_, Dial> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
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
    fn the_clock_waits_for_a_system_time_that_is_a_little_behind_and_follows_any_other() {
        let before = now();
        assert_eq!(Clock::resuming_from(before + LONGEST_WAIT).now(), before + LONGEST_WAIT);
        for reading in [Moment::EARLIEST, before + Span::from_hours(1), Moment::LATEST] {
            let resumed = Clock::resuming_from(reading).now();
            assert!((before..=now()).contains(&resumed));
        }
    }

    #[test]
    fn the_clock_waits_for_a_system_time_that_is_not_set() {
        let clock = Clock::resuming_from(Moment::EARLIEST);
        let before = clock.now();
        clock.skew(Moment::EARLIEST - before);
        assert_eq!(clock.now(), before);
    }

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
