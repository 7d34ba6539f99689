//! Unary calls over plain HTTP, by the Connect protocol. Each is turned into its gRPC call, so none is written twice.

mod error;

use std::io::Read;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::header::{ALLOW, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use prost_reflect::MethodDescriptor;
use tonic::{Code, Status};

use super::status::status;
use crate::access::{Denial, is_grpc};
use crate::model::excerpt;
use crate::text;
use crate::wire::json;

pub(super) use error::refusal;

const JSON: &str = "application/json";
const PROTO: &str = "application/proto";

/// Hands a gRPC call on as it is. `most_bytes` bounds a body once it is unpacked.
pub(super) async fn translate(State(most_bytes): State<usize>, request: Request, next: Next) -> Response {
    if is_grpc(request.headers()) {
        return next.run(request).await;
    }
    if request.method() != Method::POST {
        return (StatusCode::METHOD_NOT_ALLOWED, [(ALLOW, "POST")], "send this call as a POST")
            .into_response();
    }
    let given = header(request.headers(), CONTENT_TYPE.as_str())
        .and_then(|kind| kind.split(';').next())
        .unwrap_or_default()
        .trim();
    let Some(kind) = [JSON, PROTO].into_iter().find(|kind| given.eq_ignore_ascii_case(kind)) else {
        let remedy = format!("the Content-Type is {:?}; send {JSON} or {PROTO}", excerpt(given));
        return (StatusCode::UNSUPPORTED_MEDIA_TYPE, [("accept-post", format!("{JSON}, {PROTO}"))], remedy)
            .into_response();
    };
    match call(request, kind, most_bytes, next).await {
        Ok(body) => ([(CONTENT_TYPE, kind)], body).into_response(),
        Err(status) => refusal(&status),
    }
}

async fn call(request: Request, kind: &str, most_bytes: usize, next: Next) -> Result<Vec<u8>, Status> {
    let method = json::method(request.uri().path())
        .filter(|method| !method.is_server_streaming() && !method.is_client_streaming());
    let method = method.ok_or_else(|| {
        status(
            Code::Unimplemented,
            "NEEDS_GRPC",
            "this call is a stream, which needs gRPC; poll ListEvents or GetPlan in its place",
        )
    })?;
    let (mut head, body) = request.into_parts();
    let body =
        body.collect().await.map_err(|cause| malformed(format!("the body broke off: {cause}")))?.to_bytes();
    let encoding = header(&head.headers, CONTENT_ENCODING.as_str()).map(str::to_owned);
    let (is_json, output) = (kind == JSON, method.output());
    let message =
        off_thread(move || encode(&method, unpack(body, encoding.as_deref(), most_bytes)?, is_json)).await?;

    let timeout = header(&head.headers, "connect-timeout-ms")
        .and_then(|millis| HeaderValue::try_from(format!("{millis}m")).ok());
    head.headers.extend(timeout.map(|timeout| (super::deadline::HEADER, timeout)));
    head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
    for name in [CONTENT_LENGTH.as_str(), "grpc-encoding", "grpc-accept-encoding"] {
        head.headers.remove(name);
    }
    let framed = [&[0][..], &(message.len() as u32).to_be_bytes(), &message].concat();
    let (head, body) = next.run(Request::from_parts(head, Body::from(framed))).await.into_parts();
    let body = body.collect().await.map_err(|cause| Status::internal(cause.to_string()))?;
    if let Some(refused) =
        Status::from_header_map(body.trailers().unwrap_or(&head.headers)).filter(|it| it.code() != Code::Ok)
    {
        return Err(refused);
    }
    let message = body.to_bytes().get(crate::access::GRPC_PREFIX_BYTES..).unwrap_or_default().to_vec();
    if !is_json {
        return Ok(message);
    }
    off_thread(move || {
        json::from_encoded(output, &message)
            .map(String::into_bytes)
            .map_err(|cause| Status::internal(cause.to_string()))
    })
    .await
}

fn unpack(body: Bytes, encoding: Option<&str>, most: usize) -> Result<Bytes, Status> {
    match encoding {
        None | Some("identity") => Ok(body),
        Some("gzip") => {
            let mut unpacked = Vec::new();
            let read =
                flate2::read::MultiGzDecoder::new(&body[..]).take(most as u64 + 1).read_to_end(&mut unpacked);
            read.map_err(|cause| malformed(format!("the body is not gzip: {cause}")))?;
            if unpacked.len() > most { Err(Denial::TooLarge { most }.into()) } else { Ok(unpacked.into()) }
        }
        Some(other) => Err(status(
            Code::Unimplemented,
            "UNKNOWN_ENCODING",
            &format!("the Content-Encoding is {:?}; use gzip, or none", excerpt(other)),
        )),
    }
}

/// An empty body is an empty message, which spares a client the braces.
fn encode(method: &MethodDescriptor, body: Bytes, is_json: bool) -> Result<Vec<u8>, Status> {
    if !is_json || body.is_empty() {
        return Ok(body.into());
    }
    let text = text::decode(&body).map_err(|_| malformed("the body is not UTF-8; send it so".into()))?;
    json::to_encoded(&method.input(), &text)
        .map_err(|cause| super::status::invalid(cause.into_violation().into()))
}

/// JSON of many megabytes would hold up the other calls on this thread.
async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(crate::daemon::Error::from)?
}

fn malformed(message: String) -> Status {
    status(Code::InvalidArgument, "MALFORMED_BODY", &message)
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}
