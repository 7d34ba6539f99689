//! From the body of a call over plain HTTP to its protobuf message.

use std::io::Read;

use axum::body::Bytes;
use flate2::read::MultiGzDecoder;
use prost_reflect::MessageDescriptor;
use tonic::{Code, Status};

use crate::access::Denial;
use crate::grpc::status::{invalid, status};
use crate::model::excerpt;
use crate::text;
use crate::wire::json;

/// The protocol lets an empty body stand for an empty message, whatever its encoding.
pub(super) fn unpack(body: Bytes, encoding: &str, most: usize) -> Result<Bytes, Status> {
    match encoding.trim().to_ascii_lowercase().as_str() {
        "" | "identity" => Ok(body),
        "gzip" if body.is_empty() => Ok(body),
        "gzip" => gunzip(&body, most),
        _ => Err(status(
            Code::Unimplemented,
            "UNKNOWN_ENCODING",
            &format!("the Content-Encoding is {:?}; use gzip, or none", excerpt(encoding)),
        )),
    }
}

/// An empty body is an empty message, which spares a client the braces.
pub(super) fn from_json(input: &MessageDescriptor, body: &[u8]) -> Result<Bytes, Status> {
    if body.is_empty() {
        return Ok(Bytes::new());
    }
    let text = text::decode(body).map_err(|_| malformed("the body is not UTF-8; send it so"))?;
    let message = json::to_encoded(input, &text).map_err(|cause| invalid(cause.into_violation().into()))?;
    Ok(message.into())
}

/// gRPC calls a message that cannot be decoded `INTERNAL`, where Connect blames the caller.
/// Only tonic gives that code without details, since each of the daemon's own errors has a reason.
pub(super) fn blame_if_undecodable(refused: Status, input: &MessageDescriptor) -> Status {
    if refused.code() != Code::Internal || !refused.details().is_empty() {
        return refused;
    }
    let wanted = input.full_name();
    malformed(&format!(
        "the body is not a {wanted} ({}); send that message, with no prefix",
        refused.message()
    ))
}

pub(super) fn malformed(message: &str) -> Status {
    status(Code::InvalidArgument, "MALFORMED_BODY", message)
}

fn gunzip(body: &[u8], most: usize) -> Result<Bytes, Status> {
    let mut unpacked = Vec::new();
    let read = MultiGzDecoder::new(body).take(most as u64 + 1).read_to_end(&mut unpacked);
    read.map_err(|cause| {
        malformed(&format!("the body is not gzip ({cause}); send it whole, or uncompressed"))
    })?;
    if unpacked.len() > most { Err(Denial::TooLarge { most }.into()) } else { Ok(unpacked.into()) }
}
