//! A form's control for a time. An input holds no UTC offset, so an hour that the clocks repeat takes a choice beside it.

use jiff::tz::TimeZone;
use maud::{Markup, Render, html};

use crate::config::{FromText, LocalTime, UnclearTime};
use crate::model::Moment;

use super::clock::{Occurrence, PageClock};

/// `times.js` shows the choice only while the input holds a time that comes twice.
pub fn control(title: impl Render, name: &str, value: Option<Moment>, clock: &PageClock) -> Markup {
    let choice = choice_name(name);
    let chosen = value.and_then(|moment| clock.occurrence(moment));
    let option = |occurrence: Occurrence, words: &str| {
        html! { option value=(occurrence) selected[chosen == Some(occurrence)] { (words) } }
    };
    html! {
        label data-key=(name) {
            (title)
            input type="datetime-local" name=(name) value=[value.map(|moment| clock.typed(moment))];
        }
        label data-key=(choice) data-repeats=(name) data-zone=(clock.zone_name()) hidden {
            "That hour comes twice "
            select name=(choice) {
                option value="" { "Choose…" }
                (option(Occurrence::First, "The first, before the clocks go back"))
                (option(Occurrence::Second, "The second, after they go back"))
            }
        }
    }
}

/// The name of the choice that goes with the input of this name.
pub fn choice_name(input: &str) -> String {
    format!("{input}_occurrence")
}

/// The choice counts only for a time that comes twice.
pub fn read(text: &str, choice: Option<Occurrence>, zone: &TimeZone) -> Result<Moment, String> {
    match LocalTime::from_text(text)?.in_zone(zone) {
        Err(UnclearTime::Repeated { time, zone, moments: [first, second], .. }) => match choice {
            Some(Occurrence::First) => Ok(first),
            Some(Occurrence::Second) => Ok(second),
            None => Err(format!(
                "{time} comes twice in {zone}, as the clocks go back; choose the first or the second"
            )),
        },
        moment => moment.map_err(|why| why.to_string()),
    }
}
