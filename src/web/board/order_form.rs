//! An order's fields as the controls of a form. `Fields::order` reads them back.

use maud::{Markup, html};

use crate::live::OrderField::{
    self, CutLength, DueTime, ExtrusionTime, Labels, LineTimes, Lines, Ovens, PartSize, Pieces,
    PiecesPerRack, Priority, Profile, Recipe, ReleaseTime, ShipDate, Size,
};
use crate::live::OrderRecord;
use crate::model::{Moment, OrderSpec, Plant, Span, StationId, StationKind};
use crate::web::fields::Fields;
use crate::web::{PageClock, time_field};

const IN_PIECES: [OrderField; 4] = [Profile, Pieces, CutLength, PiecesPerRack];
const IN_MINUTES: [OrderField; 3] = [ExtrusionTime, Size, PartSize];
/// What every order has besides, in the form's order.
const TERMS: [OrderField; 8] = [Recipe, Priority, ReleaseTime, ShipDate, DueTime, Lines, Ovens, Labels];

/// The controls of a new order, empty but for the defaults. A plant with profiles asks for pieces first.
pub fn blank(left_out: &[OrderField], plant: &Plant, clock: &PageClock) -> Markup {
    let order = OrderSpec::new("", Span::ZERO);
    let terms = TERMS.into_iter().filter(|field| !left_out.contains(field));
    let has_profiles = !plant.profiles.is_empty();
    let in_minutes = controls(IN_MINUTES, &order, plant, clock);
    let label = |name, title, example| html! { label data-key=(name) { (title) input name=(name) placeholder=(example) autocomplete="off"; } };
    html! {
        @if has_profiles { (controls(IN_PIECES, &order, plant, clock)) } @else { (in_minutes) }
        @if has_profiles || plant.has_grades() {
            (label("grade", "Grade (alloy and temper)", "6060-T6"))
            (label("finish", "Finish", "RAL 9016"))
            (label("customer", "Customer", ""))
        }
        (controls(terms, &order, plant, clock))
        @if has_profiles {
            details.whole data-key="in-minutes" { summary { "In minutes, in place of pieces" } div.fields { (in_minutes) } }
        }
    }
}

/// The controls for what can still be changed of an order.
pub fn filled_in(record: &OrderRecord, plant: &Plant, clock: &PageClock) -> Markup {
    let work: &[_] = match record.order.pieces {
        Some(_) => &IN_PIECES,
        None => &[ExtrusionTime, Size, PartSize, LineTimes],
    };
    let fields = work.iter().copied().chain(TERMS).filter(|field| !record.closed || field.is_term());
    controls(fields, &record.order, plant, clock)
}

/// Whether a form has the control, and holds something else in it than it showed for the order.
pub fn is_changed(field: OrderField, fields: &Fields, order: &OrderSpec, clock: &PageClock) -> bool {
    let name = field.name();
    let has_other_text = !fields.all(name).flat_map(str::lines).eq(text(field, order, clock).trim().lines());
    let shown = moment(field, order).and_then(|moment| clock.occurrence(moment));
    let has_other_occurrence =
        shown.zip(fields.occurrence(name)).is_some_and(|(shown, chosen)| shown != chosen);
    fields.has(name) && (has_other_text || has_other_occurrence)
}

fn moment(field: OrderField, order: &OrderSpec) -> Option<Moment> {
    match field {
        ReleaseTime => order.release_time,
        DueTime => order.due_time,
        _ => None,
    }
}

/// What a control holds for an order. A list has a line for each entry.
fn text(field: OrderField, order: &OrderSpec, clock: &PageClock) -> String {
    let list = |ids: &[StationId]| ids.iter().map(|id| format!("{id}\n")).collect();
    match field {
        ExtrusionTime if order.extrusion_time == Span::ZERO => String::new(),
        ExtrusionTime => order.extrusion_time.to_string(),
        Recipe => order.recipe.as_ref().map(ToString::to_string).unwrap_or_default(),
        Size => order.size.to_string(),
        PartSize => order.part_size.map(|size| size.to_string()).unwrap_or_default(),
        Priority => order.priority.to_string(),
        ReleaseTime | DueTime => moment(field, order).map(|at| clock.typed(at)).unwrap_or_default(),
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

fn controls(
    fields: impl IntoIterator<Item = OrderField>,
    order: &OrderSpec,
    plant: &Plant,
    clock: &PageClock,
) -> Markup {
    html! { @for field in fields { (control(field, order, plant, clock)) } }
}

fn control(field: OrderField, order: &OrderSpec, plant: &Plant, clock: &PageClock) -> Markup {
    let value = text(field, order, clock);
    let number = |title| html! { label data-key=(field) { (title) input type="number" name=(field) min="1" value=(value); } };
    let time = |title: &str| {
        let title = format!("{title} ({})", clock.zone_name());
        time_field::control(title, field.name(), moment(field, order), clock)
    };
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
                select name=(field) {
                    @if plant.has_grades() { option value="" { "By its grade" } }
                    @for it in &plant.recipes { option data-key=(it.id) value=(it.id) selected[it.id.as_str() == value] { (it.id) } }
                }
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
        Profile => {
            html! { label data-key=(field) { "Profile" input name=(field) value=(value) autocomplete="off"; } }
        }
        Pieces => number("Pieces"),
        CutLength => number("Cut length (mm)"),
        PiecesPerRack => number("Pieces per rack (empty for the usual)"),
        ShipDate if plant.shipping.is_some() || !value.is_empty() => {
            html! { label data-key=(field) { "Ship date" input type="date" name=(field) value=(value); } }
        }
        LineTimes | ShipDate => html! {},
    }
}
