//! The demo's quick time. The daemon keeps the real clock, and gets a plant in which everything is brief.

use std::fmt::Display;
use std::time::Duration;

use anyhow::Result;
use prost_types::Timestamp;

use crate::cli::output;
use crate::config::Config;
use crate::daemon::now;
use crate::model::{Moment, Plant, PlantSpec, Span};

/// Plant seconds in a real second.
pub const SPEED: usize = 3000;
/// A plant minute in real time.
pub const MINUTE: Duration = Duration::from_millis(60_000 / SPEED as u64);
const SHIFT_START: Span = Span::from_hours(6);

/// Tells real moments as times of the shift.
#[derive(Clone, Copy)]
pub struct Pace {
    start: Moment,
}

impl Pace {
    pub fn starting_now() -> Self {
        Self { start: now() }
    }

    pub fn time_of_day(self, moment: Moment) -> impl Display {
        (Moment::EARLIEST + SHIFT_START + (moment - self.start) * SPEED).to_timestamp().strftime("%H:%M")
    }

    /// Prints one line of the shift's story.
    pub fn say(self, who: impl Display, what: impl Display) -> Result<()> {
        output::line(format_args!("{}  {who:<8} {what}", self.time_of_day(now())))
    }
}

/// The same settings, with every duration shortened.
pub fn quicken(mut config: Config) -> Result<Config> {
    let mut plant = PlantSpec::clone(&config.plant);
    let setups = plant.lines.iter_mut().map(|line| &mut line.setup_time);
    let trips = plant.trucks.iter_mut().map(|truck| &mut truck.round_trip);
    let agings = plant.recipes.iter_mut().map(|recipe| &mut recipe.aging_time);
    let margins = [&mut config.planner.firm_window, &mut config.planner.safety_margin];
    for span in setups.chain(trips).chain(agings).chain(margins) {
        *span = quick(*span);
    }
    config.plant = Plant::new(plant)?;
    config.planner.debounce = MINUTE / 2;
    config.planner.time_limit = MINUTE / 2;
    config.planner.replan_interval = MINUTE * 5;
    Ok(config)
}

/// The real time that stands for this much plant time.
pub fn quick(span: Span) -> Span {
    span / SPEED
}

/// The plant time that this much real time stands for, in whole minutes.
pub fn in_plant_minutes(span: Span) -> Span {
    Span::from_mins((span * SPEED).as_millis() / 60_000)
}

pub fn between(start: Timestamp, end: Timestamp) -> Span {
    Moment::from(end) - Moment::from(start)
}
