//! What is shown is what happens: a preview's id goes to the page in a header, and comes back with the change.

use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use maud::{Markup, html};

use crate::daemon::{Error, Handle};
use crate::live::{Command, Outcome, Refusal};
use crate::web::Failure;
use crate::web::board::{comparison, forecast};
use crate::wire::PREVIEW_HEADER;

use super::{change_list, clock};

pub(super) const OUTDATED: &str =
    "The plant has changed too much since that answer, so nothing was done. This is the new one.";

/// How much a preview shows.
#[derive(Clone, Copy)]
pub(super) enum Look {
    Words,
    Figures,
    /// Also lists the changes, since the form may hold them in folded parts.
    Charts,
}

pub(super) async fn preview(daemon: &Handle, command: Command, look: Look) -> Result<Response, Failure> {
    show(daemon, command, look, None).await
}

/// Makes a change with the plan that the page showed for it. If that can no longer be had, it shows the new one.
pub(super) async fn make<T: IntoResponse>(
    daemon: &Handle,
    command: Command,
    look: Look,
    headers: &HeaderMap,
    actor: Arc<str>,
    done: impl FnOnce(Outcome) -> T,
) -> Result<Response, Failure> {
    match daemon.carry_out_as_shown(command.clone(), preview_id(headers), actor).await {
        Ok((_, outcome)) => Ok(done(outcome).into_response()),
        Err(Error::Refused(Refusal::PreviewOutdated)) => {
            let new_answer = show(daemon, command, look, Some(OUTDATED)).await?;
            Ok((StatusCode::PRECONDITION_FAILED, new_answer).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

/// The id of the preview that the page last showed for a form, or an empty one.
pub(super) fn preview_id(headers: &HeaderMap) -> &str {
    headers.get(PREVIEW_HEADER).and_then(|id| id.to_str().ok()).unwrap_or_default()
}

async fn show(
    daemon: &Handle,
    command: Command,
    look: Look,
    remark: Option<&'static str>,
) -> Result<Response, Failure> {
    let clock = clock(daemon);
    let current = match look {
        Look::Charts => Some(daemon.whole_plan().await),
        Look::Words | Look::Figures => None,
    };
    let changes = current.is_some().then(|| change_list::of(&command, &clock));
    let (tried, answer) = daemon.preview(command).await?;
    let header = [(PREVIEW_HEADER, answer.preview_id)];
    let draw = move || {
        html! {
            @if let Some(remark) = remark { p { strong { (remark) } } }
            @if let Some(changes) = changes { (changes) }
            @match look {
                Look::Words => (forecast::in_words(&answer.forecast, "would", &clock)),
                Look::Figures | Look::Charts => (comparison::figures(&answer.forecast, &clock)),
            }
            @if let Some(current) = current { (comparison::charts(&current, &tried, clock.now)) }
        }
    };
    let markup = tokio::task::spawn_blocking(draw).await.map_err(Error::from)?;
    Ok((header, as_answer(markup)).into_response())
}

pub(super) fn as_answer(markup: Markup) -> Html<String> {
    Html(markup.into_string())
}
