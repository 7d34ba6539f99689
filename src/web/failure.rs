//! Why a request failed, in words: plain text for a script to show, or a page for a person.

use axum::extract::Request;
use axum::http::header::ACCEPT;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use maud::html;

use crate::daemon::Error;
use crate::live::Refusal;
use crate::model::{Violation, Violations};

use super::{Page, labels};

/// A request that changed nothing.
#[derive(Clone, Debug)]
pub struct Failure {
    pub status: StatusCode,
    pub message: String,
}

impl Failure {
    pub fn new(status: StatusCode, message: impl ToString) -> Self {
        Self { status, message: message.to_string() }
    }

    /// For a form that has `ask`. `command.js` puts the question, and on a yes posts the form again without that field.
    pub fn question(text: impl ToString) -> Self {
        Self::new(StatusCode::PRECONDITION_REQUIRED, text)
    }
}

pub async fn no_such_page() -> Failure {
    Failure::new(StatusCode::NOT_FOUND, "There is no page at this address.")
}

pub fn wants_page(headers: &HeaderMap) -> bool {
    let accepted = headers.get(ACCEPT).and_then(|accepted| accepted.to_str().ok());
    accepted.is_some_and(|accepted| accepted.contains("text/html"))
}

/// Gives a browser that came for a page a page, with a way on.
pub async fn as_page_if_wanted(request: Request, next: Next) -> Response {
    let wants_page = wants_page(request.headers());
    let mut response = next.run(request).await;
    let Some(Failure { status, message }) = response.extensions_mut().remove().filter(|_| wants_page) else {
        return response;
    };
    let title = status.canonical_reason().unwrap_or("Failed");
    let body = html! {
        section.empty {
            h1 { (title) }
            p.message { (message) }
            a.button href="/stations" { "See the stations" }
        }
    };
    response.extensions_mut().insert(Page { title: title.into(), section: None, assets: &[], body });
    response
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, axum::Extension(self.clone()), self.message).into_response()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::UnknownRevision { .. } => StatusCode::NOT_FOUND,
            Error::NotPermitted(_) => StatusCode::FORBIDDEN,
            Error::Refused(refusal) => return refusal.into(),
            Error::Config(_) | Error::OutOfRange { .. } => StatusCode::CONFLICT,
            Error::Store(_) | Error::ShuttingDown => StatusCode::SERVICE_UNAVAILABLE,
            Error::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        let status = match refusal {
            Refusal::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Refusal::UnknownOrder(_)
            | Refusal::UnknownBatch(_)
            | Refusal::UnknownDie(_)
            | Refusal::UnknownLoad(_)
            | Refusal::UnknownStation { .. } => StatusCode::NOT_FOUND,
            _ => StatusCode::CONFLICT,
        };
        let message = match &refusal {
            Refusal::Invalid(violations) | Refusal::OrdersDiffer(violations) => labels::explain(violations),
            refusal => labels::within(&refusal.to_string()),
        };
        Self::new(status, message)
    }
}

impl From<Violations> for Failure {
    fn from(violations: Violations) -> Self {
        Refusal::Invalid(violations).into()
    }
}

impl From<Violation> for Failure {
    fn from(violation: Violation) -> Self {
        Violations::from(violation).into()
    }
}
