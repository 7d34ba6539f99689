//! Signs that the orders are not what their file means, whatever the cause.

use std::collections::{BTreeSet, HashMap};

use crate::model::{DIE_LABEL, Moment, OrderSpec, Plant, ProfileId, Span};
use crate::sheet::grid::{Cell, Origin};
use crate::sheet::rate::TimeForEach;
use crate::sheet::settled::Settled;
use crate::sheet::spelling::{folded, words_in_header};
use crate::sheet::warnings::{self, differing_in_case};
use crate::sheet::{Column, Field, Unit, labels, number};

use super::{Import, grade};

const SHORTEST: Span = Span::from_secs(30);
const LONGEST: Span = Span::from_hours(48);
/// If no order takes longer than this, bare numbers are more likely hours than minutes.
const FEW_MINUTES: Span = Span::from_mins(4);
const YEARS_BACK: i64 = 2;
const YEARS_AHEAD: i64 = 5;

/// A sentence for each sign.
pub(super) fn of(file: &Settled<'_>, import: &Import) -> Vec<String> {
    if import.orders.is_empty() {
        return Vec::new();
    }
    let mut found = Vec::new();
    if let Some(plant) = file.plant {
        found.extend(labels_lacking(file, plant, &import.orders));
        found.extend(default_recipe(file, plant, import));
    }
    found.extend(spellings(file, &import.orders));
    found.extend(TimeForEach::in_table(file.table).map(|doubt| doubt.warning()));
    found.extend(few_minutes(file, import).or_else(|| short_times(import)));
    found.extend(long_times(file, import));
    found.extend(far_dates(file, import));
    found.extend(no_due_times(file, import));
    found.extend(warnings::of(file));
    found
}

/// A rule that compares a label which no order has never applies. An order in pieces gets its die from the planner.
fn labels_lacking(file: &Settled<'_>, plant: &Plant, orders: &[OrderSpec]) -> Vec<String> {
    let is_given = |name: &str, order: &OrderSpec| {
        order.labels.get(name).is_some() || (name == DIE_LABEL && order.pieces.is_some())
    };
    let sentence = |name: &str| {
        let is_like_it = |column: &&Column| {
            column.label() != Some(name) && words_in_header(&column.header).contains(&folded(name))
        };
        let column = match file.table.columns.iter().find(is_like_it) {
            Some(column) => format!("the column {:?}", column.header),
            None => "a column".into(),
        };
        format!(
            "No order has the label {name:?}, which the plant's changeovers or shipping days compare. \
             If {column} holds it, choose label:{name} for that column."
        )
    };
    let compared = labels::compared(Some(plant)).into_iter();
    compared.filter(|name| !orders.iter().any(|order| is_given(name, order))).map(sentence).collect()
}

fn default_recipe(file: &Settled<'_>, plant: &Plant, import: &Import) -> Option<String> {
    let [first, _, ..] = &plant.recipes[..] else { return None };
    let rows = import
        .rows_with(|order| order.recipe.is_none() && !(plant.has_grades() && order.grade().is_some()))?;
    let cause = if plant.has_grades() {
        format!("There is no grade in {rows}")
    } else if grade::FIELDS.into_iter().any(|field| file.table.has(field)) {
        format!("No recipe has grades, or is named like the temper in {rows}")
    } else if file.table.has(Field::Recipe) {
        return None;
    } else {
        "No column gives the recipe".into()
    };
    Some(format!("{cause}, so a new order takes the recipe {:?}.", first.id))
}

/// Ids and labels are compared letter by letter, also with the values that the plant's changeovers name.
fn spellings(file: &Settled<'_>, orders: &[OrderSpec]) -> Vec<String> {
    let changeovers =
        || file.plant.into_iter().flat_map(|plant| &plant.lines).flat_map(|line| &line.changeovers);
    let of_label = |name: &str| {
        let of_plant = changeovers().filter(|it| it.label == name).flat_map(|it| [&it.from, &it.to]);
        let of_orders = orders.iter().filter_map(|order| order.labels.get(name));
        differing_in_case(&format!("{name} labels"), of_orders.chain(of_plant.flatten().map(String::as_str)))
    };
    let mut names: BTreeSet<_> = labels::compared(file.plant);
    names.extend(file.plant.is_none().then_some(DIE_LABEL));
    let ids = differing_in_case("ids", orders.iter().map(|order| order.id.as_str()));
    let profiles = orders.iter().filter_map(|order| Some(order.pieces.as_ref()?.profile.as_str()));
    let profiles = differing_in_case("profiles", profiles);
    ids.into_iter().chain(profiles).chain(names.into_iter().filter_map(of_label)).collect()
}

fn few_minutes(file: &Settled<'_>, import: &Import) -> Option<String> {
    let column = file.table.column(Field::ExtrusionTime)?;
    let is_bare = |cell: &Cell| matches!(number::read_cell(cell, file.by.decimal_mark(cell)), Ok(Some((_, unit))) if unit.is_empty());
    let is_assumed = file.by.unit(column).is_none()
        && !file.table.has(Field::TimeUnit)
        && file.table.values(column.index).all(is_bare);
    (is_assumed && import.orders.iter().all(|order| order.extrusion_time <= FEW_MINUTES)).then(|| {
        format!(
            "No order takes more than {FEW_MINUTES}. If the column {:?} is in hours, give that as the unit of durations.",
            column.header
        )
    })
}

fn short_times(import: &Import) -> Option<String> {
    let rows = import.rows_with(|order| order.pieces.is_none() && order.extrusion_time < SHORTEST)?;
    Some(format!(
        "The extrusion takes less than {SHORTEST} in {rows}. Check its unit, and that it is for the whole order."
    ))
}

fn long_times(file: &Settled<'_>, import: &Import) -> Option<String> {
    let speeds = file.plant.map(fastest_speeds).unwrap_or_default();
    let time_of_pieces = |order: &OrderSpec| {
        let pieces = order.pieces.as_ref()?;
        let metres = f64::from(pieces.count) * f64::from(pieces.cut_length) / 1000.0;
        Some(Unit::Hours.times(metres / speeds.get(&pieces.profile)?))
    };
    let rows = import.rows_with(|order| time_of_pieces(order).unwrap_or(order.extrusion_time) > LONGEST)?;
    Some(format!("The extrusion takes more than {LONGEST} in {rows}. Check the units and the decimal mark."))
}

/// The metres of each profile that its fastest die makes in an hour.
fn fastest_speeds(plant: &Plant) -> HashMap<&ProfileId, f64> {
    let mut speeds = HashMap::<_, f64>::new();
    for die in &plant.dies {
        let Some(profile) = plant.profile_position(&die.profile).and_then(|it| plant.profiles.get(it)) else {
            continue;
        };
        let speed = f64::from(die.rate) * 1000.0 / f64::from(profile.grams_per_metre);
        let fastest = speeds.entry(&die.profile).or_default();
        *fastest = fastest.max(speed);
    }
    speeds
}

fn far_dates(file: &Settled<'_>, import: &Import) -> Option<String> {
    let years = |count: i64| Span::from_hours(count * 365 * 24);
    let near = file.now - years(YEARS_BACK)..=file.now + years(YEARS_AHEAD);
    let is_far = |time: Option<Moment>| time.is_some_and(|time| !near.contains(&time));
    let rows = import.rows_with(|order| is_far(order.due_time) || order.release_time > Some(*near.end()))?;
    Some(format!(
        "A date is more than {YEARS_BACK} years back or {YEARS_AHEAD} years ahead in {rows}. \
         Check its year, and the order of day, month and year."
    ))
}

fn no_due_times(file: &Settled<'_>, import: &Import) -> Option<String> {
    let table = file.table;
    if import.orders.iter().any(|order| order.due_time.is_some() || order.ship_date.is_some()) {
        return None;
    }
    if let Some(column) = table.column(Field::DueTime).or(table.column(Field::ShipDate)) {
        let remedy = "Open the file in a spreadsheet, check them, and save it again.";
        return (table.values(column.index).any(|cell| cell.origin != Origin::Typed))
            .then(|| format!("The formulas in the column {:?} give no date. {remedy}", column.header));
    }
    let column = table.columns.iter().find(|column| column.is_free() && table.holds_dates(column))?;
    Some(format!(
        "No order has a due time. If the column {:?} holds it, choose due_time for that column.",
        column.header
    ))
}
