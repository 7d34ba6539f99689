//! A press's rack of an order in pieces: what it is to hold, and what the operator can say of its die and its order.

use maud::{Markup, html};

use crate::live::{BatchRecord, OrderRecord};
use crate::model::{DieId, Part, StationKind, Step};

use super::super::PageClock;
use super::contents::labels;
use super::controls::{REPORT_FORM, why};
use super::path;
use super::station_status::StationStatus;

const DIE_FAULTS: &[&str] = &["Broken", "Blocked", "Surface", "Size"];
const REPAIR_TIMES: &[(u32, &str)] = &[(120, "2 hours"), (480, "8 hours"), (1440, "1 day")];

#[derive(Clone, Copy)]
pub struct Rack<'a> {
    pub record: &'a BatchRecord,
    pub part: &'a Part,
    pub die: &'a DieId,
    /// Absent once the order has ended.
    order: Option<&'a OrderRecord>,
}

/// The racks to which a press's further buttons refer.
pub struct RackButtons<'a> {
    status: &'a StationStatus<'a>,
    /// The one under way, or else the next. Its die is the one that can fail.
    current: Option<Rack<'a>>,
    /// The one under way, or else the last. Its order is the one that can get another, or be complete.
    latest: Option<Rack<'a>>,
}

impl<'a> Rack<'a> {
    pub fn of(status: &StationStatus<'a>, record: &'a BatchRecord) -> Option<Self> {
        let (part, die) = record.batch.rack().filter(|_| status.kind == StationKind::Line)?;
        Some(Self { record, part, die, order: status.state.order(&part.order).map(AsRef::as_ref) })
    }

    pub fn of_task(status: &StationStatus<'a>) -> Option<Self> {
        Self::of(status, status.task()?.record)
    }

    pub fn contents(&self, status: &StationStatus, clock: &PageClock, may_report: bool) -> Markup {
        html! {
            div.rack {
                div.count {
                    @if may_report && self.is_under_way() {
                        button type="button" data-adds="-1" aria-label="One piece fewer" { "−" }
                        input type="number" form=(REPORT_FORM) name="pieces" aria-label="Pieces on this rack"
                            min="1" value=(self.part.pieces) inputmode="numeric" required;
                        button type="button" data-adds="1" aria-label="One piece more" { "+" }
                    } @else {
                        b { (self.part.pieces) }
                    }
                    @if let Some(ordered) = self.order.and_then(|record| record.order.pieces.as_ref()) {
                        span { "× " b { (ordered.cut_length) } " mm" }
                    }
                }
                @if let Some(record) = self.order {
                    @let later = record.parts_left().len() - usize::from(!self.record.has_started() && record.unstarted() > 0);
                    p.progress {
                        (status.state.output(record).extruded) " of " (record.order.quantity()) " made · "
                        @match later { 0 => "last rack", 1 => "1 more rack", _ => { (later) " more racks" } }
                    }
                    (labels(&record.order, clock))
                }
            }
        }
    }

    fn is_under_way(&self) -> bool {
        self.record.has_started() && !self.record.progress.has(Step::ExtrusionFinished)
    }

    /// The fields that name the rack, and ask what it holds if it is still on the press.
    fn fields(&self, pieces: Option<u32>) -> Markup {
        html! {
            input type="hidden" name="batch" value=(self.record.batch.id);
            @if self.is_under_way() {
                div.pair {
                    label {
                        "Good pieces on the rack that is on the press"
                        input type="number" name="pieces" min="0" value=[pieces] inputmode="numeric" required;
                    }
                }
            }
        }
    }

    /// A dialog is replaced, and so closed, once it would mean something else.
    fn key(&self, dialog: &str) -> String {
        format!("{dialog} {} {}", self.record.batch.id, self.is_under_way())
    }
}

impl<'a> RackButtons<'a> {
    /// `last` is the batch of the station's latest report. There are none at a station that has no such racks.
    pub fn of(status: &'a StationStatus<'a>, last: Option<&'a BatchRecord>) -> Option<Self> {
        let current = Rack::of_task(status);
        let finished = last.filter(|record| !record.is_aborted()).and_then(|record| Rack::of(status, record));
        let latest = current.filter(Rack::is_under_way).or(finished);
        current.or(latest).map(|_| Self { status, current, latest })
    }

    pub fn buttons(&self) -> Markup {
        let button = |dialog: &str, name: &str, subject: Option<&str>| {
            html! {
                button type="button" data-key={ (dialog) " " (subject.unwrap_or_default()) } data-opens=(dialog) disabled[subject.is_none()] {
                    (name) small { (subject.unwrap_or("–")) }
                }
            }
        };
        let order = |rack: Option<Rack<'a>>| rack.map(|rack| rack.part.order.as_str());
        html! {
            div.more {
                (button("die-failed", "Die failed", self.current.map(|rack| rack.die.as_str())))
                (button("add-rack", "One more rack", order(self.extendable())))
                (button("complete", "Order complete", order(self.completable())))
            }
        }
    }

    pub fn dialogs(&self) -> Markup {
        html! {
            @if let Some(rack) = self.current { (self.die_failed(rack)) }
            @if let Some(rack) = self.extendable() { (self.add_rack(rack)) }
            @if let Some(rack) = self.completable() { (self.complete(rack)) }
        }
    }

    fn extendable(&self) -> Option<Rack<'a>> {
        self.latest.filter(|rack| rack.order.is_none_or(|order| !order.closed))
    }

    fn completable(&self) -> Option<Rack<'a>> {
        self.latest
            .filter(|rack| rack.order.is_some_and(|order| order.unstarted() > 0 || rack.is_under_way()))
    }

    fn die_failed(&self, rack: Rack) -> Markup {
        let content = html! {
            input type="hidden" name="die" value=(rack.die);
            (rack.fields(None))
            (why(DIE_FAULTS, false))
            fieldset {
                legend { "When can it be back?" }
                // The Enter key presses the first button, so that one must not guess a time.
                button.stop { "Not known" }
                @for (minutes, name) in REPAIR_TIMES { button.stop name="minutes" value=(minutes) { (name) } }
            }
            button type="button" data-closes autofocus { "Cancel" }
        };
        self.dialog("die-failed", rack, &format!("Die {} has failed", rack.die), &content)
    }

    fn add_rack(&self, rack: Rack) -> Markup {
        let content = html! {
            input type="hidden" name="batch" value=(rack.record.batch.id);
            p { "It comes after the racks that are planned, on the same die." }
            div.actions { button type="button" data-closes autofocus { "Cancel" } button.primary { "Add a rack" } }
        };
        self.dialog("add-rack", rack, &format!("One more rack of {}?", rack.part.order), &content)
    }

    fn complete(&self, rack: Rack) -> Markup {
        let content = html! {
            input type="hidden" name="ask" value="true";
            (rack.fields(Some(rack.part.pieces)))
            p { "Nothing more of it will be extruded." }
            div.actions { button type="button" data-closes autofocus { "Cancel" } button.primary { "It is complete" } }
        };
        self.dialog("complete", rack, &format!("Is {} complete?", rack.part.order), &content)
    }

    /// `name` is its id and its action.
    fn dialog(&self, name: &str, rack: Rack, title: &str, content: &Markup) -> Markup {
        html! {
            dialog id=(name) data-key=(rack.key(name)) aria-label=(title) {
                form data-command method="post" action={ (path(self.status.station)) "/" (name) } {
                    h1 { (title) }
                    (content)
                }
            }
        }
    }
}
