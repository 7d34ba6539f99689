//! The changes of a what-if in words. They are told from the command itself, so none can go unmentioned.

use maud::{Markup, html};

use crate::live::{Amendment, Command};
use crate::model::OrderSpec;
use crate::web::PageClock;

pub(super) fn of(command: &Command, clock: &PageClock) -> Markup {
    html! {
        p { strong { "The changes:" } }
        ul.changes aria-label="The changes" { (items(command, clock)) }
    }
}

fn items(command: &Command, clock: &PageClock) -> Markup {
    html! {
        @match command {
            Command::Together(commands) => @for command in commands { (items(command, clock)) },
            Command::AddOvertime { station, hours } => li {
                (station) " works overtime from " (clock.time(hours.start)) " until " (clock.time(hours.end)) "."
            },
            Command::TakeDown { station, start, end, reason } => li {
                (station) " is down from " (start.map_or("now".into(), |start| clock.time(start)))
                " until " (end.map_or("further notice".into(), |end| clock.time(end)))
                @if !reason.is_empty() { ": " (reason) } "."
            },
            Command::Submit { orders, .. } => @for order in orders { li { (new_order(order, clock)) } },
            Command::Amend { id, amendment: Amendment::Update(wanted, _), .. } => li {
                (id) " is due " (wanted.due_time.map_or("at no time".into(), |due| clock.time(due))) "."
            },
            Command::EditDies(list) => @for die in &list.dies {
                li { "There is one more die for " (die.profile) ". This can be tried, but not applied." }
            },
            _ => li { "Another change." },
        }
    }
}

fn new_order(order: &OrderSpec, clock: &PageClock) -> Markup {
    html! {
        (order.id) " is added: "
        @match &order.pieces {
            Some(pieces) => { (pieces.count) " × " (pieces.cut_length) " mm of " (pieces.profile) },
            None => { "size " (order.size) ", " (order.extrusion_time.up_to_second()) " of extrusion" },
        }
        @if let Some(day) = order.ship_date { ", to ship on " (clock.day(day)) }
        @if let Some(due) = order.due_time { ", due " (clock.time(due)) }
        "."
    }
}
