//! Which protocol a request speaks.

use axum::extract::Request;
use axum::http::header::CONTENT_TYPE;
use axum::http::{Method, Version};

/// Not gRPC-Web, nor gRPC with another encoding, although their types begin alike.
const GRPC_TYPES: [&str; 2] = ["application/grpc", "application/grpc+proto"];

/// Whether a request is a gRPC call. Before HTTP/2 it is none, since the client would not get its outcome in the trailers.
pub fn is_grpc(request: &Request) -> bool {
    let given = media_type(request);
    let has_grpc_type = GRPC_TYPES.iter().any(|known| given.eq_ignore_ascii_case(known));
    has_grpc_type && request.method() == Method::POST && request.version() == Version::HTTP_2
}

/// The `Content-Type` without its parameters. It is empty if there is none.
pub fn media_type(request: &Request) -> &str {
    let header = request.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    header.and_then(|value| value.split(';').next()).unwrap_or_default().trim()
}
