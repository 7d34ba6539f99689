//! Profiles, and the dies that extrude them.

use super::{DieId, Moment, Percent, ProfileId, Span, StationId, Violations, limits};

/// The label under which a line's changeovers and `initial_labels` name a die.
pub(crate) const DIE_LABEL: &str = "die";

/// A shape that the plant sells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// Unique among the plant's profiles.
    pub id: ProfileId,
    /// What a metre of it weighs.
    pub grams_per_metre: u32,
    /// How many pieces fill a rack, unless an order says otherwise.
    pub pieces_per_rack: u32,
}

/// A tool that extrudes one profile. The dies of one profile are copies, and an order may take any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Die {
    /// Unique among the plant's dies.
    pub id: DieId,
    /// What it extrudes.
    pub profile: ProfileId,
    /// The lines that it fits; all if empty.
    pub lines: Vec<StationId>,
    /// Kilograms of good profile in an hour of running.
    pub rate: u32,
    /// When it can go into the die oven, or went in. It is the plan's start if absent.
    pub ready_time: Option<Moment>,
    /// Its time in the die oven before each mounting.
    pub preheat: Span,
    /// From its last rack until it can be heated again.
    pub turnaround: Span,
    /// The kilograms that it extrudes between two nitridings. It never wears if absent.
    pub life: Option<u32>,
    /// The kilograms that it has extruded since it was last nitrided.
    pub used: u32,
    /// From the end of the order that wears it out until it can be heated again.
    pub nitriding_time: Span,
    /// Whether it cannot be used until further notice.
    pub down: bool,
}

/// What a die has where the die list or the config does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DieDefaults {
    /// The share of a die's exit speed that becomes good profile, over an hour of running.
    pub efficiency: Option<Percent>,
    /// As for a [`Die`].
    pub preheat: Span,
    /// As for a [`Die`].
    pub turnaround: Span,
    /// As for a [`Die`].
    pub nitriding_time: Span,
}

impl DieDefaults {
    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        if self.efficiency == Some(Percent::default()) {
            found.add("efficiency", "0% would leave no output; give a share such as 75%");
        }
        found.check_span("preheat", self.preheat);
        found.check_span("turnaround", self.turnaround);
        found.check_span("nitriding_time", self.nitriding_time);
        found
    }
}

impl Profile {
    /// A profile of this weight, of which a rack holds so many pieces.
    pub fn new(id: impl Into<ProfileId>, grams_per_metre: u32, pieces_per_rack: u32) -> Self {
        Self { id: id.into(), grams_per_metre, pieces_per_rack }
    }

    pub(crate) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        found.check_count("grams_per_metre", self.grams_per_metre, limits::GRAMS_PER_METRE);
        found.check_count("pieces_per_rack", self.pieces_per_rack, limits::PIECES);
        found
    }
}

impl Die {
    /// A die that fits every line, needs no heating or cooling, and never wears.
    pub fn new(id: impl Into<DieId>, profile: impl Into<ProfileId>, rate: u32) -> Self {
        Self {
            id: id.into(),
            profile: profile.into(),
            lines: Vec::new(),
            rate,
            ready_time: None,
            preheat: Span::ZERO,
            turnaround: Span::ZERO,
            life: None,
            used: 0,
            nitriding_time: Span::ZERO,
            down: false,
        }
    }

    /// Whether it can be mounted on this line.
    pub fn fits(&self, line: &StationId) -> bool {
        self.lines.is_empty() || self.lines.contains(line)
    }

    /// The time that it takes to extrude this weight, rounded down to a millisecond.
    pub fn time_for(&self, milligrams: u64) -> Span {
        // An hour has 3,600,000 ms and a kilogram has 1,000,000 mg, which reduces to 18 / 5.
        let millis = u128::from(milligrams) * 18 / (5 * u128::from(self.rate.max(1)));
        Span::from_millis(millis.try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        found.check_id("profile", self.profile.as_str());
        found.check_length("lines", self.lines.len(), limits::STATIONS);
        found.check_amount("rate", self.rate, "kilograms an hour", limits::RATE);
        found.check_moment("ready_time", self.ready_time);
        found.check_span("preheat", self.preheat);
        found.check_span("turnaround", self.turnaround);
        if let Some(life) = self.life {
            found.check_amount("life", life, "kilograms", limits::KILOGRAMS);
        }
        if self.used > limits::KILOGRAMS {
            let remedy = format!("give kilograms from 0 to {}", limits::KILOGRAMS);
            found.add("used", format!("{} is out of range; {remedy}", self.used));
        }
        found.check_span("nitriding_time", self.nitriding_time);
        found
    }
}
