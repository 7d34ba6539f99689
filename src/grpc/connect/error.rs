//! A gRPC status as Connect's JSON, under an HTTP status.

use axum::http::StatusCode;
use axum::http::header::WWW_AUTHENTICATE;
use axum::response::{AppendHeaders, IntoResponse, Response};
use axum::{Extension, Json};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use prost::Message;
use serde_json::json;
use tonic::{Code, Status};
use tonic_types::StatusExt;

/// The status itself goes along for the metrics and the log, as it does with a gRPC refusal.
pub fn refusal(status: &Status) -> Response {
    let (_, http) = names(status.code());
    let challenge = (status.code() == Code::Unauthenticated).then_some((WWW_AUTHENTICATE, "Bearer"));
    (
        StatusCode::from_u16(http).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
        AppendHeaders(challenge),
        Extension(status.clone()),
        Json(error_body(status)),
    )
        .into_response()
}

/// The protocol's `details` are encoded, so the reason and the violations also stand by themselves.
pub fn error_body(status: &Status) -> serde_json::Value {
    let (code, _) = names(status.code());
    let encoded = tonic_types::Status::decode(status.details()).unwrap_or_default().details;
    let details: Vec<_> = encoded.iter().map(|any| json!({ "type": any.type_url.rsplit('/').next(), "value": STANDARD_NO_PAD.encode(&any.value) })).collect();
    let mut body = json!({ "code": code, "message": status.message(), "details": details });
    if let Some(info) = status.get_details_error_info() {
        (body["reason"], body["metadata"]) = (info.reason.into(), json!(info.metadata));
    }
    if let Some(request) = status.get_details_bad_request() {
        body["fieldViolations"] = request
            .field_violations
            .iter()
            .map(|it| json!({ "field": it.field, "description": it.description }))
            .collect();
    }
    body
}

fn names(code: Code) -> (&'static str, u16) {
    match code {
        Code::Cancelled => ("canceled", 499),
        Code::Ok | Code::Unknown => ("unknown", 500),
        Code::InvalidArgument => ("invalid_argument", 400),
        Code::DeadlineExceeded => ("deadline_exceeded", 504),
        Code::NotFound => ("not_found", 404),
        Code::AlreadyExists => ("already_exists", 409),
        Code::PermissionDenied => ("permission_denied", 403),
        Code::ResourceExhausted => ("resource_exhausted", 429),
        Code::FailedPrecondition => ("failed_precondition", 400),
        Code::Aborted => ("aborted", 409),
        Code::OutOfRange => ("out_of_range", 400),
        Code::Unimplemented => ("unimplemented", 501),
        Code::Internal => ("internal", 500),
        Code::Unavailable => ("unavailable", 503),
        Code::DataLoss => ("data_loss", 500),
        Code::Unauthenticated => ("unauthenticated", 401),
    }
}
