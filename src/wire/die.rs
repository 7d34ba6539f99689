//! Profiles and dies.

use super::time::unless_zero;
use super::{read_moment, read_percent, read_span, text_of, v1};
use crate::model::{Die, DieDefaults, Profile, Violations};

pub(super) fn read_profile(profile: v1::Profile) -> Profile {
    Profile::new(profile.id, profile.grams_per_metre, profile.pieces_per_rack)
}

pub(super) fn read_die(found: &mut Violations, die: v1::Die) -> Die {
    Die {
        id: die.id.into(),
        profile: die.profile.into(),
        lines: die.lines.into_iter().map(Into::into).collect(),
        rate: die.rate,
        ready_time: read_moment(found, "ready_time", die.ready_time),
        preheat: read_span(found, "preheat", die.preheat).unwrap_or_default(),
        turnaround: read_span(found, "turnaround", die.turnaround).unwrap_or_default(),
        life: Some(die.life).filter(|&life| life > 0),
        used: die.used,
        nitriding_time: read_span(found, "nitriding_time", die.nitriding_time).unwrap_or_default(),
        down: die.down,
    }
}

pub(super) fn read_die_defaults(found: &mut Violations, defaults: v1::DieDefaults) -> DieDefaults {
    let v1::DieDefaults { efficiency, preheat, turnaround, nitriding_time } = defaults;
    DieDefaults {
        efficiency: read_percent(found, "die_defaults.efficiency", &efficiency),
        preheat: read_span(found, "die_defaults.preheat", preheat).unwrap_or_default(),
        turnaround: read_span(found, "die_defaults.turnaround", turnaround).unwrap_or_default(),
        nitriding_time: read_span(found, "die_defaults.nitriding_time", nitriding_time).unwrap_or_default(),
    }
}

impl From<DieDefaults> for v1::DieDefaults {
    fn from(defaults: DieDefaults) -> Self {
        Self {
            efficiency: text_of(defaults.efficiency),
            preheat: unless_zero(defaults.preheat),
            turnaround: unless_zero(defaults.turnaround),
            nitriding_time: unless_zero(defaults.nitriding_time),
        }
    }
}

impl From<&Profile> for v1::Profile {
    fn from(&Profile { ref id, grams_per_metre, pieces_per_rack }: &Profile) -> Self {
        Self { id: id.to_string(), grams_per_metre, pieces_per_rack }
    }
}

impl From<&Die> for v1::Die {
    fn from(die: &Die) -> Self {
        Self {
            id: die.id.to_string(),
            profile: die.profile.to_string(),
            lines: die.lines.iter().map(ToString::to_string).collect(),
            rate: die.rate,
            ready_time: die.ready_time.map(Into::into),
            preheat: unless_zero(die.preheat),
            turnaround: unless_zero(die.turnaround),
            life: die.life.unwrap_or_default(),
            used: die.used,
            nitriding_time: unless_zero(die.nitriding_time),
            down: die.down,
        }
    }
}
