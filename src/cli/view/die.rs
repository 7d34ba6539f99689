//! Dies, their rates, and the die shop's list.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::live::DieState;
use crate::wire::v1;

use super::{ZoneClock, count, name, span};

pub fn print_list(dies: &[v1::DieDetails], clock: &ZoneClock) -> Result<()> {
    if dies.is_empty() {
        return output::line("No dies.");
    }
    let row = |details: &v1::DieDetails| {
        let die = details.die.clone().unwrap_or_default();
        let lines = lines(&die);
        let wear = wear(&die);
        let next = next_use(details.next_use.as_ref(), clock);
        [die.id, die.profile, lines, die.rate.to_string(), wear, standing(details, clock), next]
    };
    Table::new(["DIE", "PROFILE", "LINES", "KG/H", "KG USED", "STATE", "NEXT"], dies.iter().map(row)).print()
}

pub fn print(details: &v1::DieDetails, clock: &ZoneClock) -> Result<()> {
    let die = details.die.clone().unwrap_or_default();
    let profile = details.profile.clone().unwrap_or_default();
    let offer = details.rate_offer.as_ref().map(|offer| {
        format!("{} kg/h, from {}", offer.offered_rate, count(offer.run_count as usize, "run", "runs"))
    });
    let facts = [
        ("Die", die.id.clone()),
        ("State", standing(details, clock)),
        (
            "Profile",
            format!(
                "{}, {} g/m, {} to a rack",
                die.profile, profile.grams_per_metre, profile.pieces_per_rack
            ),
        ),
        ("Lines", lines(&die)),
        ("Rate", format!("{} kg/h", die.rate)),
        ("Offered rate", offer.unwrap_or_default()),
        ("Used", format!("{} kg", wear(&die))),
        ("Preheat", span(die.preheat)),
        ("Turnaround", span(die.turnaround)),
        ("Nitriding time", span(die.nitriding_time)),
        ("Open orders", details.open_order_count.to_string()),
        ("Next", next_use(details.next_use.as_ref(), clock)),
    ];
    let known = facts.into_iter().filter(|(_, value)| !value.is_empty());
    Table::without_header(known.map(|(name, value)| [name.to_owned(), value])).print()
}

/// "mounted on P7", "down until 2027-01-04 14:00:00: cracked".
pub fn standing(details: &v1::DieDetails, clock: &ZoneClock) -> String {
    let state = name::<DieState>(details.state);
    let phrase = match (details.heating_time, details.back_time) {
        _ if !details.line.is_empty() => format!("{state} on {}", details.line),
        (since @ Some(_), _) => format!("{state} since {}", clock.full(since)),
        (_, until @ Some(_)) if details.state() != v1::DieState::Mounted => {
            format!("{state} until {}", clock.full(until))
        }
        _ => state,
    };
    if details.reason.is_empty() { phrase } else { format!("{phrase}: {}", details.reason) }
}

/// `rates` names the columns of the die's own rate and of that of its runs.
pub fn print_offers(offers: &[v1::RateOffer], [own, shown]: [&str; 2]) -> Result<()> {
    if offers.is_empty() {
        return output::line("The finished runs show no other rates.");
    }
    let row = |offer: &v1::RateOffer| {
        let change = 100.0 * (f64::from(offer.offered_rate) / f64::from(offer.current_rate) - 1.0);
        let [current, offered, runs] =
            [offer.current_rate, offer.offered_rate, offer.run_count].map(|number| number.to_string());
        [offer.die_id.clone(), current, offered, format!("{change:+.0}%"), runs]
    };
    Table::new(["DIE", own, shown, "CHANGE", "RUNS"], offers.iter().map(row)).print()
}

pub fn print_shop_list(list: &v1::GetDieShopListResponse, clock: &ZoneClock) -> Result<()> {
    output::line(format_args!("Until {} {}", clock.full(list.end_time), clock.zone()))?;
    let mounting = |it: &v1::Mounting| {
        let v1::DieUse { order_id, line, start_time } = it.die_use.clone().unwrap_or_default();
        let [start, went_in] = [start_time, it.reported_time].map(|time| clock.short(time, it.heat_time));
        [clock.full(it.heat_time), it.die_id.clone(), line, start, order_id, went_in]
    };
    let header = ["HEAT BY", "DIE", "PRESS", "MOUNT", "ORDER", "WENT IN"];
    section("Into the die oven", header, list.mountings.iter().map(mounting).collect())?;

    let nitriding = |it: &v1::Nitriding| {
        let next = next_use(it.next_use.as_ref(), clock);
        [it.die_id.clone(), clock.full(it.start_time), clock.full(it.end_time), next]
    };
    let header = ["DIE", "COMES OFF", "BACK BY", "NEXT"];
    section("Due for nitriding", header, list.nitridings.iter().map(nitriding).collect())?;

    let down = |it: &v1::DieDetails| {
        let id = it.die.as_ref().map(|die| die.id.clone()).unwrap_or_default();
        [id, standing(it, clock), it.open_order_count.to_string()]
    };
    section("Down, with open orders", ["DIE", "STATE", "ORDERS"], list.down.iter().map(down).collect())
}

fn section<const N: usize>(title: &str, header: [&str; N], rows: Vec<[String; N]>) -> Result<()> {
    output::line("")?;
    if rows.is_empty() {
        return output::line(format_args!("{title}: none."));
    }
    output::line(title)?;
    Table::new(header, rows).print()
}

pub(super) fn lines(die: &v1::Die) -> String {
    if die.lines.is_empty() { "all".into() } else { die.lines.join(",") }
}

pub(super) fn wear(die: &v1::Die) -> String {
    if die.life == 0 { die.used.to_string() } else { format!("{} of {}", die.used, die.life) }
}

fn next_use(usage: Option<&v1::DieUse>, clock: &ZoneClock) -> String {
    let phrase = |it: &v1::DieUse| format!("{} on {} at {}", it.order_id, it.line, clock.full(it.start_time));
    usage.map(phrase).unwrap_or_default()
}
