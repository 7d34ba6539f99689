//! What was assumed in reading a die list.

use crate::model::Span;
use crate::sheet::Field;
use crate::sheet::report::rows_named;
use crate::sheet::settled::Settled;

use super::DieStatus;
use super::cells::{ListedDie, joins_copy};

/// A sentence for each assumption.
pub(super) fn of(file: &Settled<'_>, listed: &[&ListedDie<'_>]) -> Vec<String> {
    [names(file), rates(file, listed), statuses(listed), no_date(listed), no_preheat(listed)]
        .into_iter()
        .flatten()
        .collect()
}

fn names(file: &Settled<'_>) -> Option<String> {
    let header = &file.table.column(Field::Id)?.header;
    match (joins_copy(file), file.table.has(Field::Profile)) {
        (true, _) => {
            Some(format!("A die's id joins {header:?}, which is its profile, and its copy with a hyphen."))
        }
        (false, false) => Some(format!("A new die's profile is named like the die, in {header:?}.")),
        (false, true) => None,
    }
}

fn rates(file: &Settled<'_>, listed: &[&ListedDie<'_>]) -> Option<String> {
    if listed.iter().all(|it| it.metres_per_hour.is_none()) {
        return None;
    }
    let cavities = if file.table.has(Field::Cavities) { "the cavities" } else { "one cavity" };
    let rule = format!("A rate follows from the speed, the weight of a metre and {cavities}");
    Some(match file.plant.and_then(|plant| plant.die_defaults.efficiency) {
        Some(efficiency) => format!("{rule}, at an efficiency of {efficiency}."),
        None => {
            format!("{rule}, with no stops or scrap. Set plant.die_defaults.efficiency to allow for them.")
        }
    })
}

fn statuses(listed: &[&ListedDie<'_>]) -> Option<String> {
    let count = |&status: &DieStatus| {
        let count = listed.iter().filter(|it| it.status == Some(status)).count();
        (count > 0).then(|| format!("{count} {status}"))
    };
    let counts: Vec<_> = DieStatus::ALL.iter().filter_map(count).collect();
    (!counts.is_empty()).then(|| format!("Statuses: {}.", counts.join(", ")))
}

fn no_date(listed: &[&ListedDie<'_>]) -> Option<String> {
    let is_away = |it: &&&ListedDie<'_>| matches!(it.status, Some(DieStatus::Nitriding | DieStatus::Away));
    let rows: Vec<_> =
        listed.iter().filter(is_away).filter(|it| it.die.down).map(|it| it.row.number).collect();
    (!rows.is_empty()).then(|| {
        format!(
            "A die that is away with no date is down until further notice: {}.",
            rows_named(&rows, usize::to_string)
        )
    })
}

fn no_preheat(listed: &[&ListedDie<'_>]) -> Option<String> {
    let has_preheat = listed.iter().any(|it| it.die.preheat > Span::ZERO);
    (!listed.is_empty() && !has_preheat).then(|| {
        "No die has a preheat, so each can be mounted at once. Set plant.die_defaults to change that."
            .to_owned()
    })
}
