//! The board's forms become the daemon's commands. Each answer is a few words for the planner, or a preview.

pub mod blocks;
pub mod calendar;
mod change_list;
pub mod orders;
pub mod plan;
pub mod promise;
mod shown;
pub mod what_if;

use std::sync::Arc;

use axum::response::Response;

use crate::daemon::{Handle, now};
use crate::live::Command;
use crate::web::{Failure, PageClock};

type Answer = Result<String, Failure>;
/// An answer that may be a preview.
type Reply = Result<Response, Failure>;

/// Answers with `done`, or else with why there was nothing to do.
async fn carry_out(
    daemon: &Handle,
    command: Command,
    actor: Arc<str>,
    done: String,
    why_not: String,
) -> Answer {
    let (_, outcome) = daemon.carry_out(command, actor).await?;
    Ok(if outcome.is_change { done } else { unchanged(&why_not) })
}

fn unchanged(why: &str) -> String {
    format!("{why}, so nothing changed.")
}

fn clock(daemon: &Handle) -> PageClock {
    PageClock::new(daemon.snapshot().plant(), now())
}
