//! Signs that a die list was not read as it is meant.

use std::ops::RangeInclusive;

use crate::sheet::settled::Settled;
use crate::sheet::warnings::{self, differing_in_case};

use super::cells::ListedDie;

/// In kilograms an hour. No press is outside these.
const LIKELY_RATES: RangeInclusive<u32> = 30..=20_000;

/// A sentence for each sign.
pub(super) fn of(file: &Settled<'_>, listed: &[&ListedDie<'_>]) -> Vec<String> {
    let known = || file.plant.into_iter().flat_map(|plant| &plant.dies);
    let dies = || listed.iter().map(|it| &it.die).chain(known());
    let own = [
        differing_in_case("dies", dies().map(|die| die.id.as_str())),
        differing_in_case("profiles", dies().map(|die| die.profile.as_str())),
        unlikely_rates(listed),
    ];
    own.into_iter().flatten().chain(warnings::of(file)).collect()
}

fn unlikely_rates(listed: &[&ListedDie<'_>]) -> Option<String> {
    let unlikely = listed.iter().filter(|it| !it.die.down && !LIKELY_RATES.contains(&it.die.rate));
    let rows = warnings::rows(unlikely.map(|it| it.row.number))?;
    let (least, most) = LIKELY_RATES.into_inner();
    Some(format!(
        "The rate is below {least} or above {most} kg/h in {rows}. Check its unit and the decimal mark."
    ))
}
