//! How a command's outcome becomes a message and an exit code. Code 2, for bad usage, is clap's.

use std::process::ExitCode;

use anyhow::{Error, Result};
use tonic::Status;
use tonic_types::StatusExt;

use super::remote::client::{NoDaemon, is_outage};
use super::shared::output::{self, ClosedPipe};

const FAILED: u8 = 1;
const NO_DAEMON: u8 = 3;

/// Tells of a failure on standard error, and picks the exit code.
pub fn conclude(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.is::<ClosedPipe>() {
        return ExitCode::SUCCESS;
    }
    output::note(format_args!("error: {}", explain(&error)));
    ExitCode::from(if error.is::<NoDaemon>() || is_outage(&error) { NO_DAEMON } else { FAILED })
}

fn explain(error: &Error) -> String {
    let mut message = String::new();
    for cause in error.chain() {
        let status = cause.downcast_ref::<Status>();
        let text = status.map_or_else(|| cause.to_string(), explain_status);
        // Some errors quote their source and also chain it.
        if message.is_empty() {
            message = text;
        } else if !message.contains(&text) {
            message += if text.contains('\n') { ":\n" } else { ": " };
            message += &text;
        }
        if status.is_some() {
            break;
        }
    }
    let has_answered = error
        .downcast_ref::<Status>()
        .and_then(Status::get_details_error_info)
        .is_some_and(|info| info.reason == "STORE_UNAVAILABLE");
    if is_outage(error) && !has_answered {
        message += "\nThe daemon did not finish the call. Check that it is running, and repeat the command.";
    }
    message.replace('\n', "\n  ")
}

fn explain_status(status: &Status) -> String {
    let violations =
        status.get_details_bad_request().map(|details| details.field_violations).unwrap_or_default();
    let fields: Vec<_> = violations.iter().map(|it| format!("{}: {}", it.field, it.description)).collect();
    match status.message() {
        "" => status.code().description().to_owned(),
        message if fields.iter().all(|field| message.contains(field)) => message.to_owned(),
        _ => fields.join("\n"),
    }
}
