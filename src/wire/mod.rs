//! The `batchline.v1` API, and its conversions to and from the model.
//!
//! A model value becomes a message through [`From`]. The way back names every bad field at once.

mod calendar;
mod capacity;
mod die;
mod die_service;
mod encoded;
mod event;
mod history;
mod import;
pub mod json;
mod names;
mod order;
mod plan;
mod planning;
mod plant;
mod problem;
mod shipping;
#[cfg(test)]
mod tests;
mod time;
mod written_plan;

use crate::model::{Percent, Violations, excerpt};

pub(crate) use calendar::read_optional_date;
pub(crate) use die_service::read_die_list;
pub(crate) use encoded::Encoded;
pub(crate) use import::{read_fields, setting_pairs};
pub(crate) use names::{Named, read_enum, require_enum};
pub use order::order_from;
pub(crate) use order::{read_order, read_orders};
pub use plant::plant_from;
pub(crate) use problem::problem_admitting;
pub use problem::problem_from;
pub(crate) use time::{read_moment, read_span, require_moment};
pub use written_plan::plan_from;

/// The messages and clients generated from `proto/batchline/v1`.
#[allow(missing_docs, clippy::all, reason = "generated")]
pub mod v1 {
    tonic::include_proto!("batchline.v1");

    pub(crate) use servers::*;
    mod servers {
        tonic::include_proto!("servers/batchline.v1");
    }

    /// The API's encoded `FileDescriptorSet`, with its comments and imports.
    pub const FILE_DESCRIPTOR_SET: &[u8] = tonic::include_file_descriptor_set!("documented");
}

/// An empty string is how proto3 says that there is none.
pub(crate) fn non_empty<T: From<String>>(text: String) -> Option<T> {
    (!text.is_empty()).then(|| text.into())
}

pub(crate) fn text_of(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn read_percent(found: &mut Violations, field: &str, text: &str) -> Option<Percent> {
    let share = Percent::parse(text);
    if share.is_none() && !text.is_empty() {
        found.add(field, format!("{:?} is not a share; write it like 5%, up to 100%", excerpt(text)));
    }
    share
}

pub(crate) fn kilograms(grams: u64) -> f64 {
    grams as f64 / 1000.0
}

fn grams_from(kilograms: f64) -> u64 {
    (kilograms * 1000.0).round() as u64
}

/// Reads each entry of a list, and places what is wrong with it under `list[index]`.
pub(crate) fn read_each<W, T>(
    found: &mut Violations,
    list: &str,
    entries: Vec<W>,
    mut read: impl FnMut(&mut Violations, W) -> T,
) -> Vec<T> {
    let read_entry = |(index, entry)| {
        let mut within = Violations::default();
        let value = read(&mut within, entry);
        found.nest(format_args!("{list}[{index}]"), within);
        value
    };
    entries.into_iter().enumerate().map(read_entry).collect()
}

/// Joins what reading found to what the model's own checks say of the values read.
pub(crate) fn checked<T>(mut found: Violations, result: Result<T, Violations>) -> Result<T, Violations> {
    match result {
        Ok(value) => found.into_result(value),
        Err(more) => {
            found.merge(more);
            Err(found)
        }
    }
}

/// The header in which a call names the preview whose plan it is to install.
pub(crate) const PREVIEW_HEADER: &str = "batchline-preview";
