//! A daemon's refusal of an import, in terms of the file's cells.

use std::path::Path;

use anyhow::{Error, anyhow};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::cli::shared::{input, spreadsheet};
use crate::sheet::{Content, Fault, Faults};

/// `locate` finds the cell behind a field such as `orders[3].id`, given that and what is wrong with it.
pub fn restate(status: Status, content: Content, file: &Path, locate: impl Fn(&str, &str) -> Fault) -> Error {
    if status.code() == Code::OutOfRange {
        let name = input::name(file);
        return Error::from(status)
            .context(format!("the {content} of {name} are too much for one call; split it"));
    }
    if status.get_details_error_info().is_some_and(|info| info.reason == "MANY_MISSING") {
        return anyhow!(
            "nothing was imported: {}\nIf it is, give --yes. --dry-run lists those orders.",
            status.message()
        );
    }
    let Some(details) = status.get_details_bad_request() else { return status.into() };
    let listed = details.field_violations;
    let faults = Faults(listed.iter().map(|it| locate(&it.field, &it.description)).collect());
    let mut message = spreadsheet::refusal(content, file, &faults).to_string();
    if let Some(count) = violation_count(&status).filter(|&count| count > listed.len()) {
        message += &format!("\nand {} more", count - listed.len());
    }
    if status.code() == Code::AlreadyExists {
        message += "\nGive --update to take the file's changes.";
    }
    anyhow!(message)
}

fn violation_count(status: &Status) -> Option<usize> {
    status.get_details_error_info()?.metadata.get("violation_count")?.parse().ok()
}
