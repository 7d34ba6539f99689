//! The `[[plant.profiles]]`, `[[plant.dies]]` and `[plant.die_defaults]` tables.

use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::model::{Die, DieDefaults, Entry, Percent, Profile, Span, Violations};

use super::LocalTime;
use super::written::Written;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that describes a profile")]
pub(super) struct ProfileTable {
    id: Written<String>,
    grams_per_metre: Written<u32>,
    pieces_per_rack: Written<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that describes a die")]
pub(super) struct DieTable {
    id: Written<String>,
    profile: Written<String>,
    #[serde(default)]
    lines: Vec<Written<String>>,
    rate: Written<u32>,
    ready_time: Option<Written<LocalTime>>,
    preheat: Option<Written<Span>>,
    turnaround: Option<Written<Span>>,
    #[serde(default)]
    life: Written<u32>,
    #[serde(default)]
    used: Written<u32>,
    nitriding_time: Option<Written<Span>>,
    #[serde(default)]
    down: Written<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [plant.die_defaults] table")]
pub(super) struct DieDefaultsTable {
    efficiency: Option<Written<Percent>>,
    preheat: Written<Span>,
    turnaround: Written<Span>,
    nitriding_time: Written<Span>,
}

/// Reads the dies, and blames each ready time that names no single moment in `zone`.
pub(super) fn dies(
    tables: Vec<DieTable>,
    defaults: &DieDefaults,
    zone: &TimeZone,
    found: &mut Violations,
) -> Vec<Die> {
    let mut dies = Vec::with_capacity(tables.len());
    for (index, table) in tables.into_iter().enumerate() {
        let ready_time =
            table.ready_time.map(|time| time.0.in_zone(zone)).transpose().unwrap_or_else(|why| {
                found.add(format!("{}.ready_time", Entry("dies", index)), why.to_string());
                None
            });
        dies.push(Die {
            id: table.id.0.into(),
            profile: table.profile.0.into(),
            lines: table.lines.into_iter().map(|line| line.0.into()).collect(),
            rate: table.rate.0,
            ready_time,
            preheat: table.preheat.map_or(defaults.preheat, |time| time.0),
            turnaround: table.turnaround.map_or(defaults.turnaround, |time| time.0),
            life: Some(table.life.0).filter(|&life| life > 0),
            used: table.used.0,
            nitriding_time: table.nitriding_time.map_or(defaults.nitriding_time, |time| time.0),
            down: table.down.0,
        });
    }
    dies
}

impl From<ProfileTable> for Profile {
    fn from(table: ProfileTable) -> Self {
        Self::new(table.id.0, table.grams_per_metre.0, table.pieces_per_rack.0)
    }
}

impl From<DieDefaultsTable> for DieDefaults {
    fn from(table: DieDefaultsTable) -> Self {
        Self {
            efficiency: table.efficiency.map(|share| share.0),
            preheat: table.preheat.0,
            turnaround: table.turnaround.0,
            nitriding_time: table.nitriding_time.0,
        }
    }
}
