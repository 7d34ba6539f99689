//! An order's fields as the controls of a form. `Fields::order` reads them back.

use maud::{Markup, html};

use crate::live::OrderField::{
    self, CutLength, DueTime, ExtrusionTime, Labels, LineTimes, Lines, Ovens, PartSize, Pieces,
    PiecesPerRack, Priority, Profile, Recipe, ReleaseTime, ShipDate, Size,
};
use crate::model::{OrderSpec, Plant, Span, StationId, StationKind};
use crate::web::PageClock;

/// What a quote depends on, in the form's order.
pub const TERMS: [OrderField; 9] =
    [ExtrusionTime, Recipe, Size, PartSize, ReleaseTime, DueTime, Priority, Lines, Ovens];

/// What a control holds for an order. A list has a line for each entry.
pub fn text(field: OrderField, order: &OrderSpec, clock: &PageClock) -> String {
    let list = |ids: &[StationId]| ids.iter().map(|id| format!("{id}\n")).collect();
    match field {
        ExtrusionTime if order.extrusion_time == Span::ZERO => String::new(),
        ExtrusionTime => order.extrusion_time.to_string(),
        Recipe => order.recipe.as_ref().map(ToString::to_string).unwrap_or_default(),
        Size => order.size.to_string(),
        PartSize => order.part_size.map(|size| size.to_string()).unwrap_or_default(),
        Priority => order.priority.to_string(),
        ReleaseTime => order.release_time.map(|at| clock.typed(at)).unwrap_or_default(),
        DueTime => order.due_time.map(|at| clock.typed(at)).unwrap_or_default(),
        Lines => list(&order.lines),
        Ovens => list(&order.ovens),
        Profile => order.pieces.as_ref().map(|it| it.profile.to_string()).unwrap_or_default(),
        Pieces => order.pieces.as_ref().map(|it| it.count.to_string()).unwrap_or_default(),
        CutLength => order.pieces.as_ref().map(|it| it.cut_length.to_string()).unwrap_or_default(),
        PiecesPerRack => {
            order.pieces.as_ref().and_then(|it| it.per_rack).map(|it| it.to_string()).unwrap_or_default()
        }
        ShipDate => order.ship_date.map(|date| date.to_string()).unwrap_or_default(),
        Labels => order.labels.iter().map(|(name, value)| format!("{name} = {value}\n")).collect(),
        LineTimes => order.line_times.iter().map(|(line, time)| format!("{line} = {time}\n")).collect(),
    }
}

/// Empty but for the defaults, unless there is an order.
pub fn controls(
    fields: impl IntoIterator<Item = OrderField>,
    order: Option<&OrderSpec>,
    plant: &Plant,
    clock: &PageClock,
) -> Markup {
    let blank = OrderSpec::new("", Span::ZERO);
    html! { @for field in fields { (control(field, &text(field, order.unwrap_or(&blank), clock), plant, clock)) } }
}

fn control(field: OrderField, value: &str, plant: &Plant, clock: &PageClock) -> Markup {
    let number = |title| html! { label data-key=(field) { (title) input type="number" name=(field) min="1" value=(value); } };
    let time = |title| html! { label data-key=(field) { (title) " (" (clock.zone_name()) ")" input type="datetime-local" name=(field) value=(value); } };
    let lines = |title, example| html! { label.whole data-key=(field) { (title) textarea name=(field) rows=(value.lines().count().clamp(2, 6)) placeholder=(example) { (value) } } };
    let stations = |title, kind| {
        html! {
            @if plant.stations_of(kind).count() > 1 {
                div.whole.ticks data-key=(field) role="group" aria-label=(title) {
                    span { (title) }
                    // A form with no tick must still say that it offered them.
                    input type="hidden" name=(field);
                    @for station in plant.stations_of(kind) {
                        label.tick data-key=(station.id) {
                            input type="checkbox" name=(field) value=(station.id) checked[value.lines().any(|id| id == station.id.as_str())]; (station.id)
                        }
                    }
                }
            }
        }
    };
    match field {
        ExtrusionTime => {
            html! { label data-key=(field) { "Extrusion time" input name=(field) value=(value) placeholder="12m or 1h 5m" autocomplete="off"; } }
        }
        Recipe => html! {
            label data-key=(field) {
                "Recipe"
                select name=(field) { @for it in &plant.recipes { option data-key=(it.id) value=(it.id) selected[it.id.as_str() == value] { (it.id) } } }
            }
        },
        Size => number("Size"),
        PartSize => number("Part size (empty for one part)"),
        Priority => number("Priority"),
        ReleaseTime => time("Release"),
        DueTime => time("Due"),
        Lines => stations("Only on", StationKind::Line),
        Ovens => stations("Only in", StationKind::Oven),
        Labels => lines("Labels, one to a line", "customer = Example Windows"),
        LineTimes if plant.lines.len() > 1 => {
            lines("Other extrusion times, one line each", "press-2 = 1h 10m")
        }
        LineTimes | Profile | Pieces | CutLength | PiecesPerRack | ShipDate => html! {},
    }
}
