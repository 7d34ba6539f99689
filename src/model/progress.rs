//! What a batch has really done.

use super::{Moment, StationKind, named_enum};

named_enum! {
    /// Something that a station reports about a batch.
    pub enum Step {
        /// The line began its setup.
        ExtrusionStarted = "extrusion-started",
        /// The last order left the die.
        ExtrusionFinished = "extrusion-finished",
        /// The truck left the line.
        Departed = "departed",
        /// The truck reached the oven.
        Arrived = "arrived",
        /// The truck is ready to leave again.
        TruckReturned = "truck-returned",
        /// The oven was loaded.
        AgingStarted = "aging-started",
        /// The oven was emptied.
        AgingFinished = "aging-finished",
    }
}

/// When a step happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    /// The reported time, or an estimate if `inferred`.
    pub at: Moment,
    /// Whether nobody reported the step, and it follows from a later one.
    pub inferred: bool,
}

/// The steps that a batch has taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress([Option<Fact>; Step::ALL.len()]);

impl Step {
    /// The kind of station that takes this step.
    pub fn station(self) -> StationKind {
        match self {
            Self::ExtrusionStarted | Self::ExtrusionFinished => StationKind::Line,
            Self::Departed | Self::Arrived | Self::TruckReturned => StationKind::Truck,
            Self::AgingStarted | Self::AgingFinished => StationKind::Oven,
        }
    }

    /// The step with which a load comes to its station of this kind.
    pub fn entering(kind: StationKind) -> Self {
        match kind {
            StationKind::Line => Self::ExtrusionStarted,
            StationKind::Truck => Self::Departed,
            StationKind::Oven => Self::AgingStarted,
        }
    }

    /// The step with which it leaves that station.
    pub fn leaving(kind: StationKind) -> Self {
        match kind {
            StationKind::Line => Self::Departed,
            StationKind::Truck => Self::Arrived,
            StationKind::Oven => Self::AgingFinished,
        }
    }

    /// The step that must come just before. After arrival, the truck and the load part ways.
    pub fn previous(self) -> Option<Self> {
        match self {
            Self::ExtrusionStarted => None,
            Self::ExtrusionFinished => Some(Self::ExtrusionStarted),
            Self::Departed => Some(Self::ExtrusionFinished),
            Self::Arrived => Some(Self::Departed),
            Self::TruckReturned | Self::AgingStarted => Some(Self::Arrived),
            Self::AgingFinished => Some(Self::AgingStarted),
        }
    }

    /// The steps that this one implies, the nearest first.
    pub fn implied(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.previous(), |step| step.previous())
    }
}

impl Progress {
    /// The record of a step, if it has been taken.
    pub fn get(&self, step: Step) -> Option<Fact> {
        self.0[step as usize]
    }

    /// When a step was taken.
    pub fn at(&self, step: Step) -> Option<Moment> {
        self.get(step).map(|fact| fact.at)
    }

    /// Whether a step has been taken.
    pub fn has(&self, step: Step) -> bool {
        self.get(step).is_some()
    }

    /// The steps taken, in the order of [`Step::ALL`].
    pub fn facts(&self) -> impl DoubleEndedIterator<Item = (Step, Fact)> {
        Step::ALL.iter().filter_map(|&step| Some((step, self.get(step)?)))
    }

    pub(crate) fn set(&mut self, step: Step, fact: Option<Fact>) {
        self.0[step as usize] = fact;
    }
}
