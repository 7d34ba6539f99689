//! The name by which a caller and the log both know a request.

use axum::http::{HeaderMap, HeaderValue};

const HEADER: &str = "x-request-id";
const LONGEST: usize = 128;

pub(super) struct RequestId(pub String);

impl RequestId {
    /// The caller's own if it could not garble a log, and a new one otherwise.
    pub fn of(request: &HeaderMap) -> Self {
        let given = request.get(HEADER).and_then(|value| value.to_str().ok()).filter(|id| is_plain(id));
        Self(given.map_or_else(|| format!("{:016x}", fastrand::u64(..)), str::to_owned))
    }

    pub fn stamp(&self, reply: &mut HeaderMap) {
        if let Ok(value) = HeaderValue::from_str(&self.0) {
            reply.insert(HEADER, value);
        }
    }
}

fn is_plain(id: &str) -> bool {
    (1..=LONGEST).contains(&id.len())
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:/+=".contains(&byte))
}
