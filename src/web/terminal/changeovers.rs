//! The changes of die and alloy that lie ahead of a line, so that the die shop can heat the next dies.

use maud::{Markup, html};

use crate::model::{BatchId, DIE_LABEL, DieId, Labels, Line, Moment, OrderId};

use super::super::PageClock;
use super::station_status::StationStatus;

const SHOWN: usize = 4;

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
    let mut set_for: Vec<_> = names.iter().map(|name| line.initial_labels.get(name)).collect();
    let batches = state.dispatch(status.station).unwrap_or_default().iter();
    let parts = batches.flat_map(|record| record.batch.parts.iter().map(move |part| (record, part)));
    let changes = parts.filter_map(|(record, part)| {
        let labels: &Labels = &state.order(&part.order)?.order.labels;
        // The line is on record as set for the last part that it has started, so only its times show that change.
        let is_changing = part.changeover_start < part.extrusion_start && now < part.extrusion_start;
        let mut changed = Vec::new();
        for (&name, last) in names.iter().zip(&mut set_for) {
            let die = part.die.as_ref().filter(|_| name == DIE_LABEL);
            let value = die.map(DieId::as_str).or(labels.get(name));
            let differs = std::mem::replace(last, value) != value;
            let is_changed = if record.has_started() { is_changing } else { differs };
            if is_changed {
                changed.push((name, value.unwrap_or("none")));
            }
        }
        (!changed.is_empty()).then_some(Change {
            batch: record.batch.id,
            at: part.changeover_start,
            order: &part.order,
            labels: changed,
        })
    });
    changes.take(SHOWN).collect()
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
