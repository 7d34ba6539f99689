//! The cookie that keeps a browser signed in. It holds the token, and so ends with it.

use axum::http::header::COOKIE;
use axum::http::{HeaderMap, HeaderValue};

const COOKIE_NAME: &str = "batchline-token";
/// The longest that browsers keep a cookie: 400 days.
const COOKIE_SECONDS: u32 = 400 * 24 * 60 * 60;

pub fn read(headers: &HeaderMap) -> Option<&str> {
    // Another program's cookie on the same line may hold any bytes.
    let cookies = headers.get_all(COOKIE).iter().flat_map(|line| line.as_bytes().split(|&it| it == b';'));
    let mut cookies = cookies.filter_map(|cookie| str::from_utf8(cookie).ok());
    cookies.find_map(|cookie| cookie.trim().strip_prefix(COOKIE_NAME)?.strip_prefix('='))
}

/// The `Set-Cookie` value that keeps a token, or without one, that signs out.
pub fn write(secret: Option<&str>, is_secure: bool) -> Option<HeaderValue> {
    let (secret, seconds) = secret.map_or(("", 0), |secret| (secret, COOKIE_SECONDS));
    let secure = if is_secure { "; Secure" } else { "" };
    let cookie = format!("{COOKIE_NAME}={secret}; Max-Age={seconds}; Path=/; HttpOnly; SameSite=Lax{secure}");
    let mut value = HeaderValue::try_from(cookie).ok()?;
    value.set_sensitive(true);
    Some(value)
}
