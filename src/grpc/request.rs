//! Fields that several requests share.

use std::sync::Arc;
use std::time::Duration;

use tonic::{Request, Status};

use super::status::invalid;
use crate::access::Caller;
use crate::daemon::Handle;
use crate::live::{Command, Outcome, State};
use crate::model::{BatchId, Span, Violations, excerpt};
use crate::wire::{PREVIEW_HEADER, read_span};

const ACTOR_HEADER: &str = "batchline-actor";

/// The values that a duration field may have.
pub(super) struct Allowed {
    pub least: Span,
    pub most: Span,
    pub default: Span,
}

/// Reads a request as a command, and carries that out in the caller's name.
pub(super) async fn carry_out<T>(
    daemon: &Handle,
    request: Request<T>,
    read: impl FnOnce(&mut Violations, T) -> Command,
) -> Result<(Arc<State>, Outcome), Status> {
    let mut found = Violations::default();
    let caller = read_caller(&mut found, &request);
    let command = read(&mut found, request.into_inner());
    Ok(caller.execute(daemon, found.into_result(command).map_err(invalid)?).await?)
}

/// Who is calling. Only a caller without a token may give itself a name.
pub(super) fn read_caller<T>(found: &mut Violations, request: &Request<T>) -> Caller {
    let mut caller = Caller::of(request.extensions());
    if let Some(header) = request.metadata().get(ACTOR_HEADER).filter(|_| !caller.has_token) {
        caller.name = String::from_utf8_lossy(header.as_encoded_bytes()).into();
        found.check_id(ACTOR_HEADER, &caller.name);
    }
    caller
}

/// The caller's name, for a call that no station may make.
pub(super) fn read_actor<T>(found: &mut Violations, request: &Request<T>) -> Arc<str> {
    read_caller(found, request).name
}

pub(super) fn read_id<T: From<String>>(found: &mut Violations, field: &str, id: String) -> T {
    found.check_id(field, &id);
    id.into()
}

pub(super) fn read_batch_id(found: &mut Violations, id: &str) -> Option<BatchId> {
    id.parse::<BatchId>().map_err(|violation| found.merge(violation.into())).ok()
}

/// The version of an order that an etag stands for.
pub(super) fn read_etag(found: &mut Violations, field: &str, etag: &str) -> Option<u64> {
    let version = etag.parse().ok();
    if version.is_none() && !etag.is_empty() {
        found.add(
            field,
            format!("{:?} is not an etag; copy it from the order, or leave it out", excerpt(etag)),
        );
    }
    version
}

/// How many entries the caller wants, where zero means the default and too many means the most.
pub(super) fn read_count(
    found: &mut Violations,
    field: &str,
    count: i32,
    default: usize,
    most: usize,
) -> usize {
    match usize::try_from(count) {
        Ok(0) => default,
        Ok(count) => count.min(most),
        Err(_) => {
            found.add(field, format!("{count} is negative; give a positive number, or leave it out"));
            default
        }
    }
}

pub(super) fn read_heartbeat(found: &mut Violations, interval: Option<prost_types::Duration>) -> Duration {
    let allowed =
        Allowed { least: Span::from_millis(100), most: Span::from_hours(1), default: Span::from_secs(15) };
    read_duration(found, "heartbeat_interval", interval, allowed)
}

pub(super) fn read_duration(
    found: &mut Violations,
    field: &str,
    duration: Option<prost_types::Duration>,
    Allowed { least, most, default }: Allowed,
) -> Duration {
    let span = read_span(found, field, duration).unwrap_or(default);
    if !(least..=most).contains(&span) {
        found.add(field, format!("{span} is out of range; give {least} to {most}"));
    }
    Duration::from_millis(span.as_millis().unsigned_abs())
}

/// The id of the preview whose plan the caller insists on, or an empty one.
pub(super) fn read_preview_id<T>(request: &Request<T>) -> String {
    let given = request.metadata().get(PREVIEW_HEADER);
    given.map(|id| String::from_utf8_lossy(id.as_bytes()).into_owned()).unwrap_or_default()
}

/// The required fields of a request, unless those or others were bad.
pub(super) fn complete<T>(found: Violations, required: Option<T>) -> Result<T, Status> {
    match required {
        Some(required) => found.into_result(required).map_err(invalid),
        None => Err(invalid(found)),
    }
}
