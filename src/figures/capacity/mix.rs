//! What the lines have ahead, by the value of a label such as the alloy.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::model::{Moment, Span};

use super::period_of;
use super::work::Work;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LabelTotal {
    /// Empty for the orders without the label.
    pub value: String,
    /// By the period in which the orders are due.
    pub due: Vec<Amount>,
    /// By the period in which the plan has the extrusion of each batch end.
    pub planned: Vec<Amount>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Amount {
    /// Only orders in pieces have a weight.
    pub grams: u64,
    pub line_time: Span,
}

impl Amount {
    pub(super) fn and(self, other: Self) -> Self {
        Self { grams: self.grams.saturating_add(other.grams), line_time: self.line_time + other.line_time }
    }
}

/// There are none if no order has the label and none has a weight.
pub(super) fn by_label(label: &str, on_lines: &[Work], periods: &[Range<Moment>]) -> Vec<LabelTotal> {
    let nothing = vec![Amount::default(); periods.len()];
    let mut totals = BTreeMap::new();
    for (work, part) in on_lines.iter().flat_map(|work| work.parts.iter().map(move |part| (work, part))) {
        let order = &part.order.order;
        let value = order.labels.get(label).unwrap_or_default();
        let total = totals.entry(value).or_insert_with(|| LabelTotal {
            value: value.to_owned(),
            due: nothing.clone(),
            planned: nothing.clone(),
        });
        let amount = Amount { grams: part.grams, line_time: part.time };
        for (amounts, moment) in [(&mut total.due, order.due_time), (&mut total.planned, Some(work.time.end))]
        {
            if let Some(place) = moment.and_then(|moment| period_of(moment, periods)) {
                amounts[place] = amounts[place].and(amount);
            }
        }
    }
    let planned = |total: &LabelTotal| total.planned.iter().copied().fold(Amount::default(), Amount::and);
    let mut totals: Vec<_> = totals.into_values().collect();
    if totals.iter().all(|total| total.value.is_empty() && planned(total).grams == 0) {
        return Vec::new();
    }
    totals.sort_by_cached_key(|total| Reverse(planned(total)));
    totals
}
