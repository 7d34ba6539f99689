//! Imports and layouts.

use super::{Named, v1};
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
    fn from(OrderImport { orders, fields, held, missing, unknown }: &OrderImport) -> Self {
        let labels = fields.labels.iter().map(|name| format!("labels.{name}"));
        let line_times = fields.line_times.iter().map(|line| format!("line_times.{line}"));
        Self {
            orders: orders.iter().map(Into::into).collect(),
            fields: fields.whole.iter().map(ToString::to_string).chain(labels).chain(line_times).collect(),
            hold: *held,
            missing: missing.number(),
            validate_only: false,
            unknown: unknown.number(),
        }
    }
}

/// Without the summary.
impl From<&ImportOutcome> for v1::ImportOrdersResponse {
    fn from(
        ImportOutcome { added, updated, not_taken, unchanged, missing, missing_begun }: &ImportOutcome,
    ) -> Self {
        let ids = |ids: &[OrderId]| ids.iter().map(ToString::to_string).collect();
        Self {
            created_ids: ids(added),
            updated: updated.iter().map(Into::into).collect(),
            not_taken: not_taken.iter().map(Into::into).collect(),
            unchanged_count: *unchanged as u32,
            missing_ids: ids(missing),
            missing_begun_ids: ids(missing_begun),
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
