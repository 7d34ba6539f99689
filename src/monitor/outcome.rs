//! How a request was answered, in the same terms for calls and pages.

use std::sync::Arc;

use axum::response::Response;
use tonic::{Code, Status};

use crate::access::{Caller, is_grpc};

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

    /// A call that fails before its first message has its status in the headers, so the body need not be awaited.
    pub fn of(response: &Response) -> Self {
        let caller = response.extensions().get::<Caller>().map(|caller| Arc::clone(&caller.name));
        if !is_grpc(response.headers()) {
            let verdict = match response.status().as_u16() {
                ..400 => Verdict::Served,
                400..500 => Verdict::Refused,
                _ => Verdict::Failed,
            };
            return Self { code: response.status().as_str().into(), verdict, caller, error: None };
        }
        let status = Status::from_header_map(response.headers());
        let code = status.as_ref().map_or(Code::Ok, Status::code);
        let verdict = match code {
            Code::Ok => Verdict::Served,
            Code::Internal | Code::Unavailable | Code::Unknown | Code::DataLoss => Verdict::Failed,
            _ => Verdict::Refused,
        };
        let error = status.filter(|_| verdict == Verdict::Failed).map(|status| status.message().into());
        Self { code: name(code).into(), verdict, caller, error }
    }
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
