//! Errors as AIP-193 has them: a code, a stable reason, and the fields to blame.

use std::collections::HashMap;

use axum::http::HeaderMap;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, FieldViolation, StatusExt};

use crate::daemon::Error;
use crate::live::Refusal;
use crate::model::{Violation, Violations};

const DOMAIN: &str = "batchline";
// Many clients replace an error of over 8 KiB with one of their own. The message travels twice,
// once percent-encoded, and the details grow by a third in base64.
const MESSAGE_BYTES: usize = 600;
const VIOLATIONS_BYTES: usize = 3200;
/// The tags and lengths around one violation.
const FRAMING_BYTES: usize = 9;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::Refused(refusal) => refusal.into(),
            Error::Config(_) => status(Code::FailedPrecondition, "CONFIG_UNUSABLE", &message),
            Error::NotPermitted(_) => status(Code::PermissionDenied, "WRONG_STATION", &message),
            Error::OutOfRange { earliest, latest, .. } => {
                let facts = [("earliest_revision", earliest), ("latest_revision", latest)];
                detailed(Code::OutOfRange, &message, info("REVISION_OUT_OF_RANGE", &facts))
            }
            Error::UnknownRevision { .. } => status(Code::NotFound, "REVISION_NOT_FOUND", &message),
            Error::Store(_) => status(Code::Unavailable, "STORE_UNAVAILABLE", &message),
            Error::ShuttingDown => status(Code::Unavailable, "SHUTTING_DOWN", &message),
            Error::Internal(_) => status(Code::Internal, "INTERNAL", &message),
        }
    }
}

impl From<Refusal> for Status {
    fn from(refusal: Refusal) -> Self {
        let (code, reason) = match refusal {
            Refusal::Invalid(violations) => return invalid(violations),
            Refusal::OrdersDiffer(violations) => {
                return blaming(Code::AlreadyExists, "ORDER_DIFFERS", violations.as_slice());
            }
            Refusal::TooManyOrders { .. } => (Code::ResourceExhausted, "TOO_MANY_ORDERS"),
            Refusal::TooManyParts { .. } => (Code::ResourceExhausted, "TOO_MANY_PARTS"),
            Refusal::UnknownOrder(_) => (Code::NotFound, "ORDER_NOT_FOUND"),
            Refusal::UnknownBatch(_) => (Code::NotFound, "BATCH_NOT_FOUND"),
            Refusal::UnknownDie(_) => (Code::NotFound, "DIE_NOT_FOUND"),
            Refusal::UnknownStation { .. } => (Code::NotFound, "STATION_NOT_FOUND"),
            Refusal::UnknownLayout { .. } => (Code::NotFound, "LAYOUT_NOT_FOUND"),
            Refusal::OrderClosed { .. } | Refusal::CannotReopen(_) => {
                (Code::FailedPrecondition, "ORDER_CLOSED")
            }
            Refusal::BatchAborted(_) => (Code::FailedPrecondition, "BATCH_ABORTED"),
            Refusal::BatchNotUnderWay { .. } => (Code::FailedPrecondition, "BATCH_NOT_UNDER_WAY"),
            Refusal::NoWork { .. } => (Code::FailedPrecondition, "NO_WORK"),
            Refusal::CannotUndo { .. } => (Code::FailedPrecondition, "CANNOT_UNDO"),
            Refusal::Stranded(violations) => {
                return blaming(Code::FailedPrecondition, "WORK_STRANDED", violations.as_slice());
            }
            Refusal::CannotExpedite { .. } => (Code::FailedPrecondition, "CANNOT_EXPEDITE"),
            Refusal::CannotMove { .. } => (Code::FailedPrecondition, "CANNOT_MOVE"),
            Refusal::UnknownLoad(_) => (Code::NotFound, "LOAD_NOT_FOUND"),
            Refusal::StaleVersion { .. } => (Code::Aborted, "ETAG_MISMATCH"),
            Refusal::BatchReplaced { .. } => (Code::Aborted, "BATCH_REPLACED"),
            Refusal::ManyMissing { .. } => (Code::FailedPrecondition, "MANY_MISSING"),
            Refusal::PreviewOutdated => (Code::Aborted, "PREVIEW_OUTDATED"),
        };
        status(code, reason, &refusal.to_string())
    }
}

pub fn invalid(violations: Violations) -> Status {
    blaming(Code::InvalidArgument, "INVALID_FIELDS", violations.as_slice())
}

pub fn status(code: Code, reason: &str, message: &str) -> Status {
    detailed(code, message, info(reason, &[]))
}

fn blaming(code: Code, reason: &str, violations: &[Violation]) -> Status {
    let mut details = info(reason, &[("violation_count", violations.len() as u64)]);
    let mut used = 0;
    let listed = violations.iter().map(|it| FieldViolation::new(cut(&it.field), cut(&it.description)));
    let listed = listed.take_while(|it| {
        used += it.field.len() + it.description.len() + FRAMING_BYTES;
        used <= VIOLATIONS_BYTES
    });
    details.set_bad_request(listed.collect::<Vec<_>>());
    detailed(code, &summary(violations), details)
}

/// The first few violations, for clients that show only the message.
fn summary(violations: &[Violation]) -> String {
    const ROOM_FOR_COUNT: usize = 40;
    let mut lines = violations.iter().map(Violation::to_string);
    let mut message = lines.next().unwrap_or_default();
    for (shown, line) in (1..).zip(lines) {
        if message.len() + line.len() + ROOM_FOR_COUNT > MESSAGE_BYTES {
            return format!("{message}\nand {} more", violations.len() - shown);
        }
        message.extend(["\n", &line]);
    }
    message
}

fn info(reason: &str, facts: &[(&str, u64)]) -> ErrorDetails {
    let facts: HashMap<_, _> =
        facts.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    ErrorDetails::with_error_info(reason, DOMAIN, facts)
}

fn detailed(code: Code, message: &str, details: ErrorDetails) -> Status {
    Status::with_error_details(code, cut(message), details)
}

fn cut(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(MESSAGE_BYTES)];
    if kept.len() < text.len() { format!("{kept}…") } else { kept.to_owned() }
}

/// The status as the end of a stream that is cut short.
pub(super) fn trailers(status: &Status) -> Option<HeaderMap> {
    let mut trailers = HeaderMap::new();
    status.add_header(&mut trailers).ok().map(|()| trailers)
}
