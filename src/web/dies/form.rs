//! The forms that add and change a die, and how they are read.

use maud::{Markup, html};

use crate::config::FromText;
use crate::live::DieView;
use crate::model::{Die, DieEdit, DieId, Plant, Profile, Span};
use crate::web::fields::{Fields, shown_twin};
use crate::web::{PageClock, time_field};
use crate::wire::text_of;

use super::words;

pub fn new_die(plant: &Plant) -> Markup {
    let die = plant.new_die("".into());
    html! {
        form.fields data-command data-resets method="post" action="/dies/add" {
            label { "Die" input name="id" required autocomplete="off"; }
            (inputs(&die, None))
            button.primary { "Add the die" }
        }
    }
}

pub fn known_die(view: &DieView) -> Markup {
    let die = Die { used: view.standing.used, ..view.record.die.clone() };
    html! {
        form.fields data-command data-resets method="post" action="/dies/edit" {
            input type="hidden" name="id" value=(die.id);
            (inputs(&die, view.profile))
            button.primary { "Save" }
        }
    }
}

pub fn down(id: &DieId, clock: &PageClock) -> Markup {
    html! {
        form.fields data-command data-resets method="post" action="/dies/down" {
            input type="hidden" name="id" value=(id);
            label { "Reason" input name="reason" autocomplete="off"; }
            (time_field::control(format!("Until, if known ({})", clock.zone_name()), "until", None, clock))
            button.stop { "Take down" }
        }
    }
}

/// Only what differs from what the form showed, so that a save undoes nothing that has happened meanwhile.
pub fn read(fields: &mut Fields) -> DieEdit {
    let number = |text: &str| u32::from_text(filled_in(text)?);
    let time = |text: &str| Span::from_text(filled_in(text)?);
    let limit = |text: &str| if text.is_empty() { Ok(0) } else { u32::from_text(text) };
    let lines = |text: &str| {
        let ids = text.split(',').map(str::trim).filter(|id| !id.is_empty());
        Ok(ids.map(Into::into).collect())
    };
    DieEdit {
        profile: fields.read_changed("profile", |text| filled_in(text).map(Into::into)),
        lines: fields.read_changed("lines", lines),
        rate: fields.read_changed("rate", number),
        preheat: fields.read_changed("preheat", time),
        turnaround: fields.read_changed("turnaround", time),
        life: fields.read_changed("life", limit),
        used: fields.read_changed("used", number),
        nitriding_time: fields.read_changed("nitriding_time", time),
        grams_per_metre: fields.read_changed("grams_per_metre", number),
        pieces_per_rack: fields.read_changed("pieces_per_rack", number),
    }
}

fn filled_in(text: &str) -> Result<&str, String> {
    if text.is_empty() { Err("is missing; fill it in, since the die needs one".into()) } else { Ok(text) }
}

fn inputs(die: &Die, profile: Option<&Profile>) -> Markup {
    let values = [
        ("profile", "Profile", die.profile.to_string()),
        ("lines", "Presses (empty for all)", words::lines(die)),
        ("rate", "Rate in kg/h", text_of(Some(die.rate).filter(|&rate| rate > 0))),
        ("preheat", "Preheat", die.preheat.to_string()),
        ("turnaround", "Turnaround", die.turnaround.to_string()),
        ("life", "kg between nitridings", text_of(die.life)),
        ("used", "kg since the last", die.used.to_string()),
        ("nitriding_time", "Nitriding time", die.nitriding_time.to_string()),
        ("grams_per_metre", "Profile's g/m", text_of(profile.map(|it| it.grams_per_metre))),
        ("pieces_per_rack", "Profile's pieces per rack", text_of(profile.map(|it| it.pieces_per_rack))),
    ];
    html! {
        @for (name, title, value) in values {
            label { (title) input name=(name) value=(value) autocomplete="off"; }
            (shown_twin(name, &value))
        }
    }
}
