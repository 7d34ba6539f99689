//! What the operator of a press can say of a rack's die and of its order.

use maud::{Markup, html};

use crate::live::BatchRecord;

use super::dialogs::{dialog, why};
use super::rack::Rack;
use super::station_status::StationStatus;

const DIE_FAULTS: &[&str] = &["Broken", "Blocked", "Surface", "Size"];
const REPAIR_TIMES: &[(u32, &str)] = &[(120, "2 hours"), (480, "8 hours"), (1440, "1 day")];

/// The racks to which a press's further buttons refer.
pub struct RackButtons<'a> {
    status: &'a StationStatus<'a>,
    /// The one under way, or else the next. Its die is the one that can fail.
    current: Option<Rack<'a>>,
    /// The one under way, or else the last. Its order is the one that can get another, or be complete.
    latest: Option<Rack<'a>>,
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
            (fields(rack, None))
            (why(DIE_FAULTS, false))
            fieldset {
                legend { "When can it be back?" }
                // The Enter key presses the first button, so that one must not guess a time.
                button.stop { "Not known" }
                @for (minutes, name) in REPAIR_TIMES { button.stop name="minutes" value=(minutes) { (name) } }
            }
            button type="button" data-closes autofocus { "Cancel" }
        };
        dialog(self.status.station, "die-failed", &format!("Die {} has failed", rack.die), &content)
    }

    fn add_rack(&self, rack: Rack) -> Markup {
        let content = html! {
            input type="hidden" name="batch" value=(rack.record.batch.id);
            p { "It comes after the racks that are planned, on the same die." }
            div.actions { button type="button" data-closes autofocus { "Cancel" } button.primary { "Add a rack" } }
        };
        dialog(self.status.station, "add-rack", &format!("One more rack of {}?", rack.part.order), &content)
    }

    fn complete(&self, rack: Rack) -> Markup {
        let content = html! {
            input type="hidden" name="ask" value="true";
            (fields(rack, Some(rack.part.pieces)))
            p { "Nothing more of it will be extruded." }
            div.actions { button type="button" data-closes autofocus { "Cancel" } button.primary { "It is complete" } }
        };
        dialog(self.status.station, "complete", &format!("Is {} complete?", rack.part.order), &content)
    }
}

/// The fields that name a rack, and ask what it holds if it is still on the press.
fn fields(rack: Rack, pieces: Option<u32>) -> Markup {
    html! {
        input type="hidden" name="batch" value=(rack.record.batch.id);
        @if rack.is_under_way() {
            div.pair {
                label {
                    "Good pieces on the rack that is on the press"
                    input type="number" name="pieces" min="0" value=[pieces] inputmode="numeric" required;
                }
            }
        }
    }
}
