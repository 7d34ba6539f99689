//! A CSV file as a response.

use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

use super::Failure;

pub fn csv(name: &str, written: Result<String, csv::Error>) -> Result<Response, Failure> {
    let text = written.map_err(|error| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    let disposition = format!("attachment; filename=\"{name}\"");
    Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, &disposition)], text)
        .into_response())
}
