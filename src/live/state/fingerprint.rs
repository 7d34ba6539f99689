//! Texts that tell whether the config has changed since the daemon last ran.
//!
//! They are stored, so their wording is fixed: rewording one would log a change that nobody made. For the same
//! reason, a field that is added later is written only where it is not at its default.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Weekday;
use sha2::{Digest, Sha256};

use crate::model::{
    Break, Calendar, Changeover, Costs, Die, DieDefaults, Downtime, Line, Moment, Oven, Overtime, PlantSpec,
    Profile, Recipe, Shift, ShiftDetails, Shipping, ShippingRule, Span, Station, Truck,
};

use crate::live::Policy;

const DAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// Each part of a plant and a policy by name, with a text that changes whenever the part does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConfigFingerprint(pub BTreeMap<String, String>);

/// A field's name, and its text unless it is left out.
type Field = (&'static str, Option<String>);

impl ConfigFingerprint {
    /// Threads and the limit on orders are left out, since they follow the machine and change no plan's worth.
    pub fn of(plant: &PlantSpec, policy: &Policy) -> Self {
        let PlantSpec {
            lines,
            trucks,
            ovens,
            recipes,
            time_zone,
            transfer_time,
            costs,
            profiles,
            dies,
            due_buffer,
            shipping,
            tolerance,
            die_defaults,
            learn_rates,
        } = plant;
        let Policy {
            algorithm,
            objective,
            firm_window,
            safety_margin,
            calm,
            break_margin,
            break_overrun,
            threads: _,
            most_orders: _,
        } = policy;
        let Costs { late_order, late_hour, rack_day, extra_load, tight_hour } = costs;
        let mut parts = BTreeMap::new();
        parts.extend(lines.iter().map(|it| (format!("line {}", it.station.id), line(it))));
        parts.extend(trucks.iter().map(|it| (format!("truck {}", it.station.id), truck(it))));
        parts.extend(ovens.iter().map(|it| (format!("oven {}", it.station.id), oven(it))));
        parts.extend(recipes.iter().map(|it| (format!("recipe {}", it.id), recipe(it))));
        let settings = [
            ("the default recipe", Some(optional(recipes.first().map(|recipe| quoted(recipe.id.as_str()))))),
            ("plant.time_zone", Some(optional(time_zone.iana_name().map(quoted)))),
            ("plant.transfer_time", unless_default(transfer_time).map(span)),
            ("plant.costs.late_order", unless_default(late_order).map(u32::to_string)),
            ("plant.costs.late_hour", unless_default(late_hour).map(u32::to_string)),
            ("plant.costs.rack_day", unless_default(rack_day).map(u32::to_string)),
            ("plant.costs.extra_load", unless_default(extra_load).map(u32::to_string)),
            ("plant.costs.tight_hour", unless_default(tight_hour).map(u32::to_string)),
            ("plant.due_buffer", unless_default(due_buffer).map(span)),
            ("plant.shipping", shipping.as_ref().map(shipping_rules)),
            ("plant.tolerance", unless_default(tolerance).map(ToString::to_string)),
            ("plant.die_defaults", unless_default(die_defaults).map(defaults_of_dies)),
            ("plant.learn_rates", unless_default(learn_rates).map(bool::to_string)),
            ("plant.profiles", hash(profiles.iter().map(profile))),
            ("plant.dies", hash(dies.iter().map(die))),
            ("planner.algorithm", Some(capitalised(algorithm.name()))),
            ("planner.objective", Some(capitalised(objective.name()))),
            ("planner.firm_window", Some(span(firm_window))),
            ("planner.safety_margin", Some(span(safety_margin))),
            ("planner.calm", (*calm != Policy::default().calm).then(|| calm.to_string())),
            ("planner.break_margin", unless_default(break_margin).map(span)),
            ("planner.break_overrun", unless_default(break_overrun).map(span)),
        ];
        parts.extend(settings.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))));
        Self(parts)
    }

    /// Whether both have the same profiles and dies.
    pub fn has_dies_of(&self, other: &Self) -> bool {
        ["plant.profiles", "plant.dies"].into_iter().all(|part| self.0.get(part) == other.0.get(part))
    }

    /// What differs in a newer fingerprint, as in `added oven north`.
    pub fn changes_to(&self, newer: &Self) -> Vec<String> {
        let names: BTreeSet<_> = self.0.keys().chain(newer.0.keys()).collect();
        let change = |name| match (self.0.get(name), newer.0.get(name)) {
            (None, _) => Some(format!("added {name}")),
            (_, None) => Some(format!("removed {name}")),
            (old, new) => (old != new).then(|| format!("changed {name}")),
        };
        names.into_iter().filter_map(change).collect()
    }
}

fn line(Line { station: common, setup_time, changeovers, initial_labels, buffer, pauses }: &Line) -> String {
    let label = |(name, value)| format!("{}: {}", quoted(name), quoted(value));
    let fields = [
        ("station", Some(station(common))),
        ("setup_time", Some(span(setup_time))),
        ("changeovers", digest(changeovers)),
        ("initial_labels", unless_default(initial_labels).map(|labels| list(labels.iter().map(label)))),
        ("buffer", unless_default(buffer).map(u32::to_string)),
        ("pauses", unless_default(pauses).map(bool::to_string)),
    ];
    record("Line", fields)
}

fn truck(Truck { station: common, round_trip, shared }: &Truck) -> String {
    let fields = [
        ("station", Some(station(common))),
        ("round_trip", Some(span(round_trip))),
        ("shared", unless_default(shared).map(bool::to_string)),
    ];
    record("Truck", fields)
}

fn oven(oven: &Oven) -> String {
    let Oven { station: common, shared, changeovers, initial_temperature, unattended, hourly_cost } = oven;
    let fields = [
        ("station", Some(station(common))),
        ("shared", unless_default(shared).map(bool::to_string)),
        ("changeovers", digest(changeovers)),
        ("initial_temperature", initial_temperature.as_deref().map(quoted)),
        ("unattended", unless_default(unattended).map(bool::to_string)),
        ("hourly_cost", unless_default(hourly_cost).map(u32::to_string)),
    ];
    record("Oven", fields)
}

fn recipe(recipe: &Recipe) -> String {
    let Recipe { id, aging_time, max_wait, temperature, max_aging_time, min_wait, unaged, grades } = recipe;
    let fields = [
        ("id", Some(quoted(id.as_str()))),
        ("aging_time", Some(span(aging_time))),
        ("max_wait", Some(optional(max_wait.as_ref().map(span)))),
        ("temperature", temperature.as_deref().map(quoted)),
        ("max_aging_time", max_aging_time.as_ref().map(span)),
        ("min_wait", unless_default(min_wait).map(span)),
        ("unaged", unless_default(unaged).map(bool::to_string)),
        ("grades", unless_default(grades).map(|grades| list(grades.iter().map(|grade| quoted(grade))))),
    ];
    record("Recipe", fields)
}

fn profile(Profile { id, grams_per_metre, pieces_per_rack }: &Profile) -> String {
    format!("{} {grams_per_metre} {pieces_per_rack}", quoted(id.as_str()))
}

fn die(die: &Die) -> String {
    let Die { id, profile, lines, rate, ready_time, preheat, turnaround, life, used, nitriding_time, down } =
        die;
    let fields = [
        ("id", Some(quoted(id.as_str()))),
        ("profile", Some(quoted(profile.as_str()))),
        ("lines", unless_default(lines).map(|lines| list(lines.iter().map(|line| quoted(line.as_str()))))),
        ("rate", Some(rate.to_string())),
        ("ready_time", ready_time.as_ref().map(moment)),
        ("preheat", unless_default(preheat).map(span)),
        ("turnaround", unless_default(turnaround).map(span)),
        ("life", life.as_ref().map(u32::to_string)),
        ("used", unless_default(used).map(u32::to_string)),
        ("nitriding_time", unless_default(nitriding_time).map(span)),
        ("down", unless_default(down).map(bool::to_string)),
    ];
    record("Die", fields)
}

fn defaults_of_dies(DieDefaults { efficiency, preheat, turnaround, nitriding_time }: &DieDefaults) -> String {
    let fields = [
        ("efficiency", efficiency.as_ref().map(ToString::to_string)),
        ("preheat", unless_default(preheat).map(span)),
        ("turnaround", unless_default(turnaround).map(span)),
        ("nitriding_time", unless_default(nitriding_time).map(span)),
    ];
    record("DieDefaults", fields)
}

fn shipping_rules(Shipping { cutoff, days, holidays, lead_days, truck_days }: &Shipping) -> String {
    let lead = |ShippingRule { label, value, days }: &ShippingRule<u32>| {
        format!("{} {} {days}", quoted(label), quoted(value))
    };
    let truck = |ShippingRule { label, value, days }: &ShippingRule<Vec<Weekday>>| {
        format!("{} {} {}", quoted(label), quoted(value), weekdays(days))
    };
    let fields = [
        ("cutoff", Some(cutoff.to_string())),
        ("days", Some(weekdays(days))),
        ("holidays", Some(list(holidays.iter().map(ToString::to_string)))),
        ("lead_days", Some(list(lead_days.iter().map(lead)))),
        ("truck_days", Some(list(truck_days.iter().map(truck)))),
    ];
    record("Shipping", fields)
}

fn weekdays(days: &[Weekday]) -> String {
    list(days.iter().map(|day| DAYS[usize::from(day.to_monday_zero_offset().unsigned_abs())].to_owned()))
}

fn station(Station { id, capacity, calendar: hours, overtime_cost }: &Station) -> String {
    let fields = [
        ("id", Some(quoted(id.as_str()))),
        ("capacity", Some(optional(capacity.as_ref().map(u32::to_string)))),
        ("calendar", Some(calendar(hours))),
        ("overtime_cost", unless_default(overtime_cost).map(u32::to_string)),
    ];
    record("Station", fields)
}

fn calendar(Calendar { downtime, shifts, shift_details, holidays, overtime }: &Calendar) -> String {
    let stop = |Downtime { start, end }: &Downtime| {
        format!("Downtime {{ start: {}, end: {} }}", moment(start), optional(end.as_ref().map(moment)))
    };
    let pause = |Break { start, end }: &Break| format!("Break {{ start: {start}, end: {end} }}");
    let shift = |(position, Shift { days, start, end }): (usize, &Shift)| {
        let ShiftDetails { name, breaks } = shift_details.get(&position).cloned().unwrap_or_default();
        let fields = [
            ("days", Some(weekdays(days))),
            ("start", Some(start.to_string())),
            ("end", Some(end.to_string())),
            ("name", name.as_deref().map(quoted)),
            ("breaks", unless_default(&breaks).map(|breaks| list(breaks.iter().map(pause)))),
        ];
        record("Shift", fields)
    };
    let extra = |Overtime { start, end }: &Overtime| {
        format!("Overtime {{ start: {}, end: {} }}", moment(start), moment(end))
    };
    let fields = [
        ("downtime", Some(list(downtime.iter().map(stop)))),
        ("shifts", Some(list(shifts.iter().enumerate().map(shift)))),
        ("holidays", Some(list(holidays.iter().map(ToString::to_string)))),
        ("overtime", unless_default(overtime).map(|windows| list(windows.iter().map(extra)))),
    ];
    record("Calendar", fields)
}

fn digest(changeovers: &[Changeover]) -> Option<String> {
    let entry = |Changeover { label, from, to, time, cost }: &Changeover| {
        let [from, to] = [from, to].map(|value| optional(value.as_deref().map(quoted)));
        format!("{} {from} {to} {} {cost}", quoted(label), span(time))
    };
    hash(changeovers.iter().map(entry))
}

/// A table may have 100,000 entries or more, so only its hash is kept. The order of the entries means nothing.
fn hash(entries: impl Iterator<Item = String>) -> Option<String> {
    let entries: BTreeSet<_> = entries.collect();
    (!entries.is_empty()).then(|| hex::encode(Sha256::digest(list(entries.into_iter()))))
}

fn record(name: &str, fields: impl IntoIterator<Item = Field>) -> String {
    let given: Vec<_> =
        fields.into_iter().filter_map(|(name, text)| Some(format!("{name}: {}", text?))).collect();
    format!("{name} {{ {} }}", given.join(", "))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn optional(text: Option<String>) -> String {
    text.map_or_else(|| "None".to_owned(), |text| format!("Some({text})"))
}

fn unless_default<T: Default + PartialEq>(value: &T) -> Option<&T> {
    (*value != T::default()).then_some(value)
}

fn quoted(text: &str) -> String {
    format!("{text:?}")
}

fn span(span: &Span) -> String {
    format!("Span({})", span.as_millis())
}

fn moment(moment: &Moment) -> String {
    format!("Moment({})", moment.as_millis())
}

/// `loe-lpt` becomes `LoeLpt`.
fn capitalised(name: &str) -> String {
    let words = name.split('-').filter_map(|word| word.split_at_checked(1));
    words.map(|(first, rest)| first.to_uppercase() + rest).collect()
}
