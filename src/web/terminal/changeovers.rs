//! The changes of die and alloy that lie ahead of a line, so that the die shop can heat the next dies.

use maud::{Markup, html};

use crate::model::{BatchId, Labels, Line, Moment, OrderId};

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
    let Some(line) = state.plant().line(status.station).filter(|line| !line.changeovers.is_empty()) else {
        return Vec::new();
    };
    let (names, mut set_for) = (compared_labels(line), &line.initial_labels);
    let batches = state.dispatch(status.station).unwrap_or_default().iter();
    let parts = batches.flat_map(|record| record.batch.parts.iter().map(move |part| (record, part)));
    let changes = parts.filter_map(|(record, part)| {
        let labels: &Labels = &state.order(&part.order)?.order.labels;
        // The line is on record as set for the last part that it has started.
        let is_changed = |name: &&&str| match record.has_started() {
            true => part.changeover_start < part.extrusion_start && now < part.extrusion_start,
            false => set_for.get(name) != labels.get(name),
        };
        let changed: Vec<_> =
            names.iter().filter(is_changed).map(|&name| (name, labels.get(name).unwrap_or("none"))).collect();
        set_for = labels;
        (!changed.is_empty()).then(|| Change {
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

fn compared_labels(line: &Line) -> Vec<&str> {
    let mut names = Vec::new();
    for entry in &line.changeovers {
        if !names.contains(&entry.label.as_str()) {
            names.push(entry.label.as_str());
        }
    }
    names
}
