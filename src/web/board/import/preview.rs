//! What was understood of a file, or why it cannot be imported.

use maud::{Markup, html};

use crate::model::{Die, DieList, Moment, OrderSpec, Span, StationId};
use crate::sheet::{Contents, Faults, Field, Meaning, Report};
use crate::web::board::words;
use crate::web::{PageClock, more};
use crate::wire::text_of;

use super::explain;

const ROWS_SHOWN: usize = 8;
pub(super) const LINES_SHOWN: usize = 100;

/// A title, the field that it shows, and the cell of each order or die.
type Column<'a, T> = (&'a str, Option<Field>, &'a dyn Fn(&T) -> String);

pub fn refused(Faults(faults): &Faults) -> Markup {
    html! {
        p.refused { "Nothing can be imported until this is put right:" }
        (more::list("faults", faults.iter().map(|fault| html! { li { (explain(fault)) } }).collect(), LINES_SHOWN))
    }
}

pub fn understood(contents: &Contents, changes: Markup, clock: &PageClock) -> Markup {
    let report = contents.report();
    let (content, count, first_rows) = match contents {
        Contents::Orders(import) => {
            ("orders", words::orders(import.orders.len()), orders(&import.orders, report, clock))
        }
        Contents::Dies(file) => ("dies", file.list.to_string(), dies(&file.list, report, clock)),
    };
    html! {
        p data-ready=(content) { strong { (count) } " in " (report.source) ", with the header in row " (report.header_row) "." }
        @for warning in report.marked_warnings() { p.warning { (warning) } }
        @for remark in report.remarks() { p.muted { (remark) } }
        (changes)
        (first_rows)
    }
}

fn orders(orders: &[OrderSpec], report: &Report, clock: &PageClock) -> Markup {
    let time = |moment: Option<Moment>| text_of(moment.map(|moment| clock.time(moment)));
    let unless_in_pieces =
        |order: &OrderSpec, text| if order.pieces.is_none() { text } else { String::new() };
    let pieces =
        |order: &OrderSpec| order.pieces.as_ref().map(|it| format!("{} × {} mm", it.count, it.cut_length));
    let line_times = |order: &OrderSpec| {
        let times = order.line_times.iter().map(|(line, time)| format!("{line}: {}", time.up_to_second()));
        times.collect::<Vec<_>>().join(", ")
    };
    let priority = |order: &OrderSpec| text_of(has(report, Field::Priority).then_some(order.priority));
    let columns: [Column<'_, OrderSpec>; 16] = [
        ("Order", None, &|order| order.id.to_string()),
        ("Profile", None, &|order| text_of(order.pieces.as_ref().map(|pieces| &pieces.profile))),
        ("Pieces", None, &|order| text_of(pieces(order))),
        ("Per rack", Some(Field::PiecesPerRack), &|order| {
            text_of(order.pieces.as_ref().and_then(|it| it.per_rack))
        }),
        ("Extrusion", None, &|order| {
            unless_in_pieces(order, order.extrusion_time.up_to_second().to_string())
        }),
        ("Times on lines", None, &line_times),
        ("Recipe", Some(Field::Recipe), &|order| text_of(order.recipe.as_ref())),
        ("Size", None, &|order| unless_in_pieces(order, order.size.to_string())),
        ("Part size", Some(Field::PartSize), &|order| text_of(order.part_size)),
        ("Priority", None, &priority),
        ("Lines", Some(Field::Lines), &|order| stations(&order.lines)),
        ("Ovens", Some(Field::Ovens), &|order| stations(&order.ovens)),
        ("Release", Some(Field::ReleaseTime), &|order| time(order.release_time)),
        ("Ship date", Some(Field::ShipDate), &|order| text_of(order.ship_date.map(|day| clock.day(day)))),
        ("Due", Some(Field::DueTime), &|order| time(order.due_time)),
        ("Labels", None, &words::labels),
    ];
    first_rows(&columns, orders, report)
}

fn dies(list: &DieList, report: &Report, clock: &PageClock) -> Markup {
    let profile = |die: &Die| list.profiles.iter().find(|profile| profile.id == die.profile);
    let span = |span: Span| text_of((span > Span::ZERO).then_some(span));
    let ready = |die: &Die| match die.ready_time {
        _ if die.down => "down".to_owned(),
        time => text_of(time.map(|time| clock.time(time))),
    };
    let columns: [Column<'_, Die>; 12] = [
        ("Die", None, &|die| die.id.to_string()),
        ("Profile", None, &|die| die.profile.to_string()),
        ("Weight (g/m)", None, &|die| text_of(profile(die).map(|it| it.grams_per_metre))),
        ("Per rack", None, &|die| text_of(profile(die).map(|it| it.pieces_per_rack))),
        ("Presses", Some(Field::Lines), &|die| stations(&die.lines)),
        ("Rate (kg/h)", None, &|die| die.rate.to_string()),
        ("Used (kg)", None, &|die| die.used.to_string()),
        ("Life (kg)", Some(Field::Life), &|die| text_of(die.life)),
        ("Preheat", Some(Field::Preheat), &|die| span(die.preheat)),
        ("Turnaround", Some(Field::Turnaround), &|die| span(die.turnaround)),
        ("Nitriding", Some(Field::NitridingTime), &|die| span(die.nitriding_time)),
        ("Ready", Some(Field::ReadyTime), &ready),
    ];
    first_rows(&columns, &list.dies, report)
}

fn stations(ids: &[StationId]) -> String {
    ids.iter().map(StationId::as_str).collect::<Vec<_>>().join(", ")
}

fn has(report: &Report, field: Field) -> bool {
    report.columns.iter().any(|column| column.meaning == Meaning::Field(field))
}

/// A column is left out if the file does not give its field, and all its cells are empty.
fn first_rows<T>(columns: &[Column<'_, T>], all: &[T], report: &Report) -> Markup {
    let is_shown = |(_, field, cell): &&Column<'_, T>| {
        field.is_some_and(|field| has(report, field)) || all.iter().any(|it| !cell(it).is_empty())
    };
    let columns: Vec<_> = columns.iter().filter(is_shown).collect();
    let head = html! { thead { tr { @for (title, ..) in &columns { th { (title) } } } } };
    let row = |it| html! { tr { @for (.., cell) in &columns { td { (cell(it)) } } } };
    html! {
        div.scroll.first-rows hidden[all.is_empty()] tabindex="0" role="group" aria-label="The first rows" {
            (more::table(head, all.iter().map(row).collect(), ROWS_SHOWN))
        }
    }
}
