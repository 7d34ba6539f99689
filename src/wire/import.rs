//! Imports and layouts.

use super::{Named, text_of, v1};
use crate::live::{FieldChange, FieldSet, ImportOutcome, OrderChange, OrderField, OrderImport};
use crate::model::{Entry, OrderId, Violations, excerpt};

pub(crate) fn read_fields(found: &mut Violations, list: &'static str, paths: &[String]) -> FieldSet {
    let mut set = FieldSet::default();
    set.whole.extend(OrderField::ALL.iter().filter(|_| paths.is_empty()));
    for (index, path) in paths.iter().enumerate() {
        match (path.parse(), path.split_once('.')) {
            (Ok(field), _) => _ = set.whole.insert(field),
            (_, Some(("labels", name))) => _ = set.labels.insert(name.into()),
            (_, Some(("line_times", line))) => _ = set.line_times.insert(line.into()),
            _ => found.add(
                Entry(list, index).to_string(),
                format!(
                    "{:?} is not a field; use {}, labels.NAME or line_times.LINE",
                    excerpt(path),
                    OrderField::NAMES.join(", ")
                ),
            ),
        }
    }
    set
}

pub(crate) fn setting_pairs(layout: v1::Layout) -> Vec<(String, String)> {
    layout.settings.into_iter().map(|setting| (setting.name, setting.value)).collect()
}

impl<'a> From<(&'a String, &'a Vec<(String, String)>)> for v1::Layout {
    fn from((name, settings): (&'a String, &'a Vec<(String, String)>)) -> Self {
        let settings = settings.iter().cloned().map(|(name, value)| v1::LayoutSetting { name, value });
        Self { name: name.clone(), settings: settings.collect() }
    }
}

impl From<&OrderImport> for v1::ImportOrdersRequest {
    fn from(OrderImport { orders, fields, unknown, similar_ids, choices }: &OrderImport) -> Self {
        let labels = fields.labels.iter().map(|name| format!("labels.{name}"));
        let line_times = fields.line_times.iter().map(|line| format!("line_times.{line}"));
        Self {
            orders: orders.iter().map(Into::into).collect(),
            fields: fields.whole.iter().map(ToString::to_string).chain(labels).chain(line_times).collect(),
            hold: choices.held,
            missing: choices.missing.number(),
            similar_ids: similar_ids.number(),
            file_wins: choices.file_wins,
            ask_first: choices.asks_first,
            validate_only: false,
            unknown: unknown.number(),
        }
    }
}

/// Without the summary.
impl From<&ImportOutcome> for v1::ImportOrdersResponse {
    fn from(outcome: &ImportOutcome) -> Self {
        let ids = |ids: &[OrderId]| ids.iter().map(ToString::to_string).collect();
        let changes = |changes: &[OrderChange]| changes.iter().map(Into::into).collect();
        Self {
            created_ids: ids(&outcome.added),
            updated: changes(&outcome.updated),
            not_taken: changes(&outcome.not_taken),
            kept: changes(&outcome.kept),
            overruled: changes(&outcome.overruled),
            unchanged_count: outcome.unchanged as u32,
            returned_ids: ids(&outcome.returned),
            missing_ids: ids(&outcome.missing),
            missing_begun_ids: ids(&outcome.missing_begun),
            warning: text_of(outcome.doubt.as_ref()),
            summary: String::new(),
        }
    }
}

impl From<&OrderChange> for v1::OrderChange {
    fn from(OrderChange { order, state, fields }: &OrderChange) -> Self {
        let field = |change: &FieldChange| v1::FieldChange {
            field: change.path(),
            old_value: change.old.clone(),
            new_value: change.new.clone(),
        };
        Self {
            order_id: order.to_string(),
            state: state.number(),
            fields: fields.iter().map(field).collect(),
        }
    }
}
