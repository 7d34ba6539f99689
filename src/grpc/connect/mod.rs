//! Unary calls over plain HTTP, by the Connect protocol. Each is turned into its gRPC call, so none is written twice.

mod error;
mod message;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::header::{ALLOW, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use prost_reflect::MethodDescriptor;
use tonic::{Code, Status};

use super::deadline;
use super::status::{invalid, status};
use crate::access::{GRPC_PREFIX_BYTES, is_grpc, media_type};
use crate::model::{Violation, excerpt};
use crate::wire::json;

pub use error::error_body;
pub(super) use error::refusal;

const JSON: &str = "application/json";
const PROTO: &str = "application/proto";
const TIMEOUT: &str = "connect-timeout-ms";

/// Hands a gRPC call on as it is. `most_bytes` bounds a body once it is unpacked.
pub(super) async fn translate(State(most_bytes): State<usize>, request: Request, next: Next) -> Response {
    if is_grpc(&request) {
        return next.run(request).await;
    }
    if request.method() != Method::POST {
        return (StatusCode::METHOD_NOT_ALLOWED, [(ALLOW, "POST")], "send this call as a POST")
            .into_response();
    }
    let given = media_type(&request);
    let Some(kind) = [JSON, PROTO].into_iter().find(|kind| given.eq_ignore_ascii_case(kind)) else {
        return unsupported(given);
    };
    match call(request, kind, most_bytes, next).await {
        Ok(body) => ([(CONTENT_TYPE, kind)], Extension(Status::ok("")), body).into_response(),
        Err(status) => refusal(&status),
    }
}

fn unsupported(media_type: &str) -> Response {
    let remedy = format!(
        "the Content-Type is {:?}, so nothing was done; send {JSON} or {PROTO}, or application/grpc over HTTP/2",
        excerpt(media_type)
    );
    (StatusCode::UNSUPPORTED_MEDIA_TYPE, [("accept-post", format!("{JSON}, {PROTO}"))], remedy)
        .into_response()
}

async fn call(request: Request, kind: &str, most_bytes: usize, next: Next) -> Result<Bytes, Status> {
    let method = unary_method(request.uri().path())?;
    let is_json = kind == JSON;
    let (head, body) = request.into_parts();
    let body = body.collect().await;
    let body = body.map_err(|cause| message::malformed(&format!("the body broke off: {cause}")))?.to_bytes();
    let encoding = header(&head.headers, CONTENT_ENCODING.as_str()).unwrap_or_default();
    let input = method.input();
    let message = off_thread(move || {
        let body = message::unpack(body, &encoding, most_bytes)?;
        if is_json { message::from_json(&input, &body) } else { Ok(body) }
    });

    let response = next.run(grpc_request(head, &message.await?)?).await;
    let answer = grpc_answer(response).await;
    let answer = answer.map_err(|refused| message::blame_if_undecodable(refused, &method.input()))?;
    if !is_json {
        return Ok(answer);
    }
    off_thread(move || json::from_encoded(method.output(), &answer).map(Bytes::from).map_err(internal)).await
}

fn unary_method(path: &str) -> Result<MethodDescriptor, Status> {
    let is_unary = |method: &MethodDescriptor| !method.is_server_streaming() && !method.is_client_streaming();
    json::method(path).filter(is_unary).ok_or_else(|| {
        status(
            Code::Unimplemented,
            "NEEDS_GRPC",
            "this call is a stream, which needs gRPC; poll ListEvents or GetPlan in its place",
        )
    })
}

fn grpc_request(mut head: Parts, message: &[u8]) -> Result<Request, Status> {
    if let Some(millis) = header(&head.headers, TIMEOUT) {
        head.headers.insert(deadline::HEADER, grpc_timeout(&millis)?);
    }
    head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
    for name in [CONTENT_LENGTH.as_str(), "grpc-encoding", "grpc-accept-encoding"] {
        head.headers.remove(name);
    }
    let framed = [&[0][..], &(message.len() as u32).to_be_bytes(), message].concat();
    Ok(Request::from_parts(head, Body::from(framed)))
}

fn grpc_timeout(millis: &str) -> Result<HeaderValue, Status> {
    let Ok(count) = millis.parse::<u64>() else {
        let fault = format!("is {:?}; give a whole number of milliseconds", excerpt(millis));
        return Err(invalid(Violation::new(TIMEOUT, fault).into()));
    };
    HeaderValue::try_from(format!("{count}m")).map_err(internal)
}

async fn grpc_answer(response: Response) -> Result<Bytes, Status> {
    let (head, body) = response.into_parts();
    let body = body.collect().await.map_err(internal)?;
    match Status::from_header_map(body.trailers().unwrap_or(&head.headers)) {
        Some(refused) if refused.code() != Code::Ok => Err(refused),
        _ => {
            let framed = body.to_bytes();
            Ok(framed.slice(GRPC_PREFIX_BYTES.min(framed.len())..))
        }
    }
}

/// JSON of many megabytes would hold up the other calls on this thread.
async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(crate::daemon::Error::from)?
}

fn internal(cause: impl ToString) -> Status {
    status(Code::Internal, "INTERNAL", &cause.to_string())
}

fn header(headers: &HeaderMap, name: &str) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
}
