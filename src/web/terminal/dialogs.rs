//! The dialogs that every kind of station has.

use maud::{Markup, html};

use crate::live::BatchRecord;
use crate::model::StationId;
use crate::web::{interruption, scrap};

use super::path;
use super::recent::Recent;
use super::station_status::StationStatus;
use super::wording::name;

const REASONS: &[&str] = &["Breakdown", "Maintenance", "No material", "No crew"];
const SCRAP_REASONS: &[&str] = &["Surface", "Size", "Hardness", "Damage", "Other"];
const LENGTHS: &[(u32, &str)] = &[(15, "15 min"), (60, "1 hour"), (240, "4 hours")];

/// `action` is also its id. It stays open until its command is carried out, and no update changes it meanwhile.
pub fn dialog(station: &StationId, action: &str, title: &str, content: &Markup) -> Markup {
    html! {
        dialog id=(action) data-key=(action) data-still aria-label=(title) {
            form data-command data-final method="post" action={ (path(station)) "/" (action) } {
                h1 { (title) }
                p data-outcome data-own role="alert" hidden {}
                (content)
            }
        }
    }
}

/// Asks why and for how long, which also keeps a stray tap from stopping the station.
pub fn stop(station: &StationId) -> Markup {
    let content = html! {
        (why(REASONS, false))
        fieldset {
            legend { "For how long?" }
            @for (minutes, name) in LENGTHS { button.stop name="minutes" value=(minutes) { (name) } }
            button.stop { "Not known" }
        }
        button type="button" data-closes autofocus { "Cancel" }
    };
    dialog(station, "down", &format!("{station} is down"), &content)
}

pub fn scrap(status: &StationStatus, recent: &Recent) -> Markup {
    let batches = recent.at_hand(status);
    let is_in_pieces = batches.iter().any(|record| record.batch.rack().is_some());
    let choice = scrap::choice(batches.into_iter(), |id| status.state.order(id).or(recent.order(id)));
    let content = html! {
        div.pair {
            label { "Batch and order" (choice) }
            label { @if is_in_pieces { "Pieces" } @else { "Size" } " still good" (scrap::good_size()) }
        }
        (why(SCRAP_REASONS, true))
        div.actions { button type="button" data-closes autofocus { "Cancel" } (scrap::buttons()) }
    };
    dialog(status.station, "scrap", "What is to be made again?", &content)
}

pub fn interruption(status: &StationStatus, load: &BatchRecord) -> Markup {
    let content = html! {
        p { (interruption::EXPLANATION) }
        input type="hidden" name="batch" value=(load.batch.id);
        div.actions { button type="button" data-closes autofocus { "Cancel" } (interruption::buttons()) }
    };
    dialog(status.station, "interrupt", &format!("Must {} be aged again?", name(status, load)), &content)
}

pub fn why(reasons: &[&str], is_required: bool) -> Markup {
    html! {
        fieldset {
            legend { "Why?" }
            @for reason in reasons { label { input type="radio" name="reason" value=(reason) required[is_required]; (reason) } }
        }
    }
}
