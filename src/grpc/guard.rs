//! The gate, in gRPC's terms.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tonic::{Code, Status};

use super::connect;
use super::status::{status, trailers};
use crate::access::{Denial, Gate, is_grpc};

pub(super) async fn admit(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let call = request.uri().clone();
    let is_call = is_grpc(&request);
    match gate.pass(call.path(), request, next, |denial| trailers(&denial.into())).await {
        Ok(response) => response,
        Err(denial) if is_call => Status::from(denial).into_http(),
        // gRPC refuses under the HTTP status 200, which anything else would take for success.
        Err(denial) => connect::refusal(&denial.into()),
    }
}

/// A gRPC client could make nothing of a page.
pub(super) async fn refuse_unknown_service(request: Request, pages: Next) -> Response {
    match is_grpc(&request) {
        true => Status::unimplemented("there is no such service; reflection lists them").into_http(),
        false => pages.run(request).await,
    }
}

impl From<Denial> for Status {
    fn from(denial: Denial) -> Self {
        let (code, reason) = match denial {
            Denial::OtherSite | Denial::HostChanged { .. } | Denial::UnknownHost(_) => {
                (Code::PermissionDenied, "OTHER_SITE")
            }
            Denial::NoRule => (Code::Unimplemented, "NO_SUCH_CALL"),
            Denial::NoToken => (Code::Unauthenticated, "TOKEN_MISSING"),
            Denial::UnknownToken => (Code::Unauthenticated, "TOKEN_UNKNOWN"),
            Denial::ExpiredToken(_) => (Code::Unauthenticated, "TOKEN_EXPIRED"),
            Denial::TokensUnreadable => (Code::Unavailable, "TOKENS_UNREADABLE"),
            Denial::WrongRole { .. } => (Code::PermissionDenied, "WRONG_ROLE"),
            Denial::Full { .. } => (Code::ResourceExhausted, "LIMIT_REACHED"),
            Denial::TooLarge { .. } => (Code::ResourceExhausted, "MESSAGE_TOO_LARGE"),
            Denial::TooSlow(_) => (Code::DeadlineExceeded, "REQUEST_TOO_SLOW"),
        };
        status(code, reason, &denial.to_string())
    }
}
