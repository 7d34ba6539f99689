//! What was understood of a file, or why it cannot be imported.

use maud::{Markup, html};

use crate::model::{Die, Moment, OrderSpec, StationId};
use crate::sheet::{Contents, Faults};
use crate::web::PageClock;
use crate::web::board::words;
use crate::wire::text_of;

use super::explain;

const ROWS_SHOWN: usize = 8;
pub(super) const LINES_SHOWN: usize = 500;

/// A title, and the cell of each order or die. A column in which all are empty is left out.
type Column<'a, T> = (&'a str, &'a dyn Fn(&T) -> String);

pub fn refused(Faults(faults): &Faults) -> Markup {
    html! {
        p.refused { "Nothing can be imported until this is put right:" }
        ul.faults { @for fault in faults.iter().take(LINES_SHOWN) { li { (explain(fault)) } } }
        (more(faults.len(), LINES_SHOWN))
    }
}

pub fn understood(contents: &Contents, changes: Markup, clock: &PageClock) -> Markup {
    let (content, count, first_rows) = match contents {
        Contents::Orders(import) => {
            ("orders", words::orders(import.orders.len()), orders(&import.orders, clock))
        }
        Contents::Dies(file) => ("dies", file.list.to_string(), dies(&file.list.dies, clock)),
    };
    let report = contents.report();
    html! {
        p data-ready=(content) { strong { (count) } " in " (report.source) ", with the header in row " (report.header_row) "." }
        @for remark in report.remarks() { p.muted { (remark) } }
        (changes)
        (first_rows)
    }
}

pub(super) fn more(count: usize, shown: usize) -> Markup {
    html! { @if count > shown { p.more { "and " (count - shown) " more" } } }
}

fn orders(orders: &[OrderSpec], clock: &PageClock) -> Markup {
    let time = |moment: Option<Moment>| text_of(moment.map(|moment| clock.time(moment)));
    let unless_in_pieces =
        |order: &OrderSpec, text| if order.pieces.is_none() { text } else { String::new() };
    let pieces =
        |order: &OrderSpec| order.pieces.as_ref().map(|it| format!("{} × {} mm", it.count, it.cut_length));
    let columns: [Column<'_, OrderSpec>; 10] = [
        ("Order", &|order| order.id.to_string()),
        ("Profile", &|order| text_of(order.pieces.as_ref().map(|pieces| &pieces.profile))),
        ("Pieces", &|order| text_of(pieces(order))),
        ("Extrusion", &|order| unless_in_pieces(order, order.extrusion_time.up_to_second().to_string())),
        ("Recipe", &|order| text_of(order.recipe.as_ref())),
        ("Size", &|order| unless_in_pieces(order, order.size.to_string())),
        ("Release", &|order| time(order.release_time)),
        ("Ship date", &|order| text_of(order.ship_date.map(|day| clock.day(day)))),
        ("Due", &|order| time(order.due_time)),
        ("Labels", &words::labels),
    ];
    first_rows(&columns, orders)
}

fn dies(dies: &[Die], clock: &PageClock) -> Markup {
    let presses = |die: &Die| die.lines.iter().map(StationId::as_str).collect::<Vec<_>>().join(", ");
    let ready = |die: &Die| match die.ready_time {
        _ if die.down => "down".to_owned(),
        time => text_of(time.map(|time| clock.time(time))),
    };
    let columns: [Column<'_, Die>; 7] = [
        ("Die", &|die| die.id.to_string()),
        ("Profile", &|die| die.profile.to_string()),
        ("Presses", &presses),
        ("Rate (kg/h)", &|die| die.rate.to_string()),
        ("Used (kg)", &|die| die.used.to_string()),
        ("Life (kg)", &|die| text_of(die.life)),
        ("Ready", &ready),
    ];
    first_rows(&columns, dies)
}

fn first_rows<T>(columns: &[Column<'_, T>], all: &[T]) -> Markup {
    let shown = &all[..all.len().min(ROWS_SHOWN)];
    let columns: Vec<_> =
        columns.iter().filter(|(_, cell)| shown.iter().any(|it| !cell(it).is_empty())).collect();
    html! {
        div.scroll hidden[shown.is_empty()] tabindex="0" role="group" aria-label="The first rows" {
            table {
                thead { tr { @for (title, _) in &columns { th { (title) } } } }
                tbody { @for it in shown { tr { @for (_, cell) in &columns { td { (cell(it)) } } } } }
            }
        }
        (more(all.len(), ROWS_SHOWN))
    }
}
