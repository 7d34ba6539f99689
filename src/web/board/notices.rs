//! What the board says of other systems: the latest files in the watched folder, and each link that is behind.

use maud::{Markup, html};

use crate::daemon::{DroppedFile, Handle, LinkState};
use crate::web::PageClock;

/// A link that works is some events behind now and then. So many are worth a word.
const FAR_BEHIND: u64 = 5_000;

pub fn render(daemon: &Handle, clock: &PageClock) -> Markup {
    let health = daemon.health();
    let files = health.last_files();
    let latest = daemon.snapshot().counters().events;
    let links =
        health.links.states().into_iter().filter_map(|(name, state)| link(&name, &state, latest, clock));
    let alarms: Vec<_> = health.folder_fault().into_iter().chain(links).collect();
    html! {
        div.dropped hidden[files.is_empty() && alarms.is_empty()] {
            @for alarm in alarms { p.alarm.message role="alert" { strong { (alarm) } } }
            @for DroppedFile { name, at, outcome } in files {
                @match outcome {
                    Ok(summary) => p.muted { (name) " was imported at " (clock.time(at)) ": " (summary) },
                    Err(cause) => p.alarm.message role="alert" { strong { (name) " was refused at " (clock.time(at)) ", and changed nothing." } "\n" (cause) },
                }
            }
        }
    }
}

fn link(name: &str, state: &LinkState, latest: u64, clock: &PageClock) -> Option<String> {
    let behind = state.behind(latest);
    let events = if behind == 1 { "1 event".to_owned() } else { format!("{behind} events") };
    match &state.fault {
        Some(fault) => Some(format!(
            "The link “{name}” has been away since {}, and is {events} behind: {}",
            clock.time(fault.at),
            fault.cause
        )),
        None => (behind >= FAR_BEHIND).then(|| format!("The link “{name}” is {events} behind.")),
    }
}
