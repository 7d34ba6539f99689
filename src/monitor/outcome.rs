//! How a request was answered, in the same terms for calls and pages.

use std::sync::Arc;

use axum::http::header::CONTENT_TYPE;
use axum::response::Response;
use tonic::{Code, Status};

use crate::access::Caller;

pub(super) struct RequestOutcome {
    /// The name of a gRPC code, or an HTTP status.
    pub code: String,
    pub verdict: Verdict,
    /// Who was admitted, if anyone.
    pub caller: Option<Arc<str>>,
    /// What a failed call was told. A refusal's message is left out, as it may quote the request.
    pub error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Served,
    /// Not served, for a reason that lies with the caller.
    Refused,
    /// Not served, for a reason that lies with the daemon.
    Failed,
}

impl RequestOutcome {
    /// Of a request whose caller left before the reply.
    pub fn abandoned() -> Self {
        Self { code: name(Code::Cancelled).into(), verdict: Verdict::Refused, caller: None, error: None }
    }

    pub fn of(response: &Response) -> Self {
        let caller = response.extensions().get::<Caller>().map(|caller| Arc::clone(&caller.name));
        let Some(status) = status_of_call(response) else {
            let verdict = match response.status().as_u16() {
                ..400 => Verdict::Served,
                400..500 => Verdict::Refused,
                _ => Verdict::Failed,
            };
            return Self { code: response.status().as_str().into(), verdict, caller, error: None };
        };
        let code = status.code();
        let verdict = match code {
            Code::Ok => Verdict::Served,
            Code::Internal | Code::Unavailable | Code::Unknown | Code::DataLoss => Verdict::Failed,
            _ => Verdict::Refused,
        };
        let error = (verdict == Verdict::Failed).then(|| status.message().into());
        Self { code: name(code).into(), verdict, caller, error }
    }
}

/// Nothing for a page. A call over plain HTTP carries its status along. A gRPC call that fails before its first
/// message has it in the headers, so the body need not be awaited.
fn status_of_call(response: &Response) -> Option<Status> {
    if let Some(status) = response.extensions().get::<Status>() {
        return Some(status.clone());
    }
    let is_grpc = response.headers().get(CONTENT_TYPE).is_some_and(|kind| kind == "application/grpc");
    is_grpc.then(|| Status::from_header_map(response.headers()).unwrap_or_else(|| Status::ok("")))
}

fn name(code: Code) -> &'static str {
    match code {
        Code::Ok => "OK",
        Code::Cancelled => "CANCELLED",
        Code::Unknown => "UNKNOWN",
        Code::InvalidArgument => "INVALID_ARGUMENT",
        Code::DeadlineExceeded => "DEADLINE_EXCEEDED",
        Code::NotFound => "NOT_FOUND",
        Code::AlreadyExists => "ALREADY_EXISTS",
        Code::PermissionDenied => "PERMISSION_DENIED",
        Code::ResourceExhausted => "RESOURCE_EXHAUSTED",
        Code::FailedPrecondition => "FAILED_PRECONDITION",
        Code::Aborted => "ABORTED",
        Code::OutOfRange => "OUT_OF_RANGE",
        Code::Unimplemented => "UNIMPLEMENTED",
        Code::Internal => "INTERNAL",
        Code::Unavailable => "UNAVAILABLE",
        Code::DataLoss => "DATA_LOSS",
        Code::Unauthenticated => "UNAUTHENTICATED",
    }
}
