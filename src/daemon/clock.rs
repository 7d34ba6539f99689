//! The only place where the daemon reads the time of day.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::{Duration, Instant};

use crate::model::{Moment, Span};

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

/// Without a moment, it waits for ever.
pub async fn wait_until(moment: Option<Moment>) {
    let Some(moment) = moment else { return std::future::pending().await };
    let millis = (moment - now()).as_millis().max(0).unsigned_abs();
    tokio::time::sleep(Duration::from_millis(millis)).await;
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
pub(super) struct PlantClock(Arc<Mutex<Dial>>);

#[derive(Debug)]
struct Dial {
    reading: Moment,
    /// Added to the system's time, which a test cannot set.
    skew: Span,
}

impl PlantClock {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_waits_for_a_system_time_that_is_a_little_behind_and_follows_any_other() {
        let before = now();
        assert_eq!(PlantClock::resuming_from(before + LONGEST_WAIT).now(), before + LONGEST_WAIT);
        for reading in [Moment::EARLIEST, before + Span::from_hours(1), Moment::LATEST] {
            let resumed = PlantClock::resuming_from(reading).now();
            assert!((before..=now()).contains(&resumed));
        }
    }

    #[test]
    fn the_clock_waits_for_a_system_time_that_is_not_set() {
        let clock = PlantClock::resuming_from(Moment::EARLIEST);
        let before = clock.now();
        clock.skew(Moment::EARLIEST - before);
        assert_eq!(clock.now(), before);
    }
}
