//! The changes of die and alloy that lie ahead of a line, so that the die shop can heat the next dies.

use maud::{Markup, html};

use crate::live::{BatchRecord, State};
use crate::model::{BatchId, DIE_LABEL, DieId, Labels, Line, Moment, OrderId};

use super::super::PageClock;
use super::station_status::StationStatus;

const SHOWN: usize = 4;

/// Each label that a line's changeovers compare, with the value that it is set for.
type Setting<'a> = Vec<(&'a str, Option<&'a str>)>;

/// A change in the labels that a line's changeovers compare.
pub struct Change<'a> {
    pub batch: BatchId,
    at: Moment,
    order: &'a OrderId,
    /// Each label that changes, with its new value.
    labels: Vec<(&'a str, &'a str)>,
}

/// The next few changes, in turn. Those of a batch under way count until they are to end.
pub fn ahead<'a>(status: &StationStatus<'a>, now: Moment) -> Vec<Change<'a>> {
    let state = status.state;
    let Some(line) = state.plant().line(status.station) else { return Vec::new() };
    let names = compared_labels(line, !state.plant().dies.is_empty());
    if names.is_empty() {
        return Vec::new();
    }
    let batches = state.dispatch(status.station).unwrap_or_default();
    let mut changes = Vec::new();
    // The line is on record as set for the last batch that it has started.
    let mut set_for = values(&names, &line.initial_labels);
    for record in batches {
        if changes.len() >= SHOWN {
            break;
        }
        if !record.has_started() {
            changes.extend(changes_in(state, record, &mut set_for, now));
        } else if let Some(before) = state.labels_before(status.station, record.batch.id) {
            changes.extend(changes_in(state, record, &mut values(&names, before), now));
        }
    }
    changes.truncate(SHOWN);
    changes
}

fn values<'a>(names: &[&'a str], labels: &'a Labels) -> Setting<'a> {
    names.iter().map(|&name| (name, labels.get(name))).collect()
}

/// The changes that a batch still needs. It leaves `set_for` as its last part does.
fn changes_in<'a>(
    state: &'a State,
    record: &'a BatchRecord,
    set_for: &mut Setting<'a>,
    now: Moment,
) -> Vec<Change<'a>> {
    let mut changes = Vec::new();
    for part in &record.batch.parts {
        let Some(known) = state.order(&part.order) else { continue };
        let mut labels = Vec::new();
        for (name, last) in set_for.iter_mut() {
            let die = part.die.as_ref().filter(|_| *name == DIE_LABEL);
            let value = die.map(DieId::as_str).or(known.order.labels.get(name));
            if std::mem::replace(last, value) != value {
                labels.push((*name, value.unwrap_or("none")));
            }
        }
        let is_changing = part.changeover_start < part.extrusion_start && now < part.extrusion_start;
        if !labels.is_empty() && (is_changing || !record.has_started()) {
            changes.push(Change {
                batch: record.batch.id,
                at: part.changeover_start,
                order: &part.order,
                labels,
            });
        }
    }
    changes
}

pub fn list(changes: &[Change], clock: &PageClock) -> Markup {
    html! {
        ol.next aria-label="Coming changeovers" {
            @for change in changes {
                li {
                    time { (clock.time(change.at)) }
                    @for (name, value) in &change.labels { span { small { (name) } " " b { bdi { (value) } } } }
                    small { (change.order) }
                }
            }
        }
    }
}

impl Change<'_> {
    pub fn remark(&self) -> String {
        let labels: Vec<_> = self.labels.iter().map(|(name, value)| format!("{name} {value}")).collect();
        format!("Change over to {} for {}.", labels.join(" and "), self.order)
    }
}

fn compared_labels(line: &Line, has_dies: bool) -> Vec<&str> {
    let mut names = Vec::from_iter(has_dies.then_some(DIE_LABEL));
    for entry in &line.changeovers {
        if !names.contains(&entry.label.as_str()) {
            names.push(entry.label.as_str());
        }
    }
    names
}
