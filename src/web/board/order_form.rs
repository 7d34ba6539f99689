//! An order's fields as the controls of a form. `Fields::order` reads a new order back, and [`read_changes`] an edit.

use maud::{Markup, html};

use crate::live::OrderField::{
    self, CutLength, DueTime, ExtrusionTime, Labels, LineTimes, Lines, Ovens, PartSize, Pieces,
    PiecesPerRack, Priority, Profile, Recipe, ReleaseTime, ShipDate, Size,
};
use crate::live::{Amendment, FieldSet, OrderRecord};
use crate::model::{Moment, OrderSpec, Plant, Span, StationId, StationKind, Violations};
use crate::web::clock::Occurrence;
use crate::web::fields::{Fields, assignment, shown_twin};
use crate::web::{PageClock, time_field};

const IN_PIECES: [OrderField; 4] = [Profile, Pieces, CutLength, PiecesPerRack];
const IN_MINUTES: [OrderField; 3] = [ExtrusionTime, Size, PartSize];
/// What every order has besides, in the form's order.
const TERMS: [OrderField; 8] = [Recipe, Priority, ReleaseTime, ShipDate, DueTime, Lines, Ovens, Labels];
/// What an order that has it cannot be without.
const REQUIRED: [OrderField; 6] = [ExtrusionTime, Size, Priority, Profile, Pieces, CutLength];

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
    html! {
        @for field in fields {
            (control(field, &record.order, plant, clock))
            (shown_twin(field.name(), &text(field, &record.order, clock)))
            @if matches!(field, ReleaseTime | DueTime) {
                (shown_twin(&time_field::choice_name(field.name()), occurrence(field, &record.order, clock)))
            }
        }
    }
}

/// Only what was typed over, down to the single label. So a save keeps what others have changed meanwhile,
/// and nothing is lost to the form's rounding.
pub fn read_changes(
    mut fields: Fields,
    order: &OrderSpec,
    plant: &Plant,
    clock: &PageClock,
) -> Result<Amendment, Violations> {
    let mut changed = FieldSet::default();
    for &field in OrderField::ALL {
        if !fields.has(field.name()) {
            continue;
        }
        let shown = fields.shown(field.name()).map_or_else(|| text(field, order, clock), Into::into);
        match field {
            Labels => changed.labels.extend(keep_changed_lines(&mut fields, field, &shown)),
            LineTimes => {
                let lines = keep_changed_lines(&mut fields, field, &shown);
                changed.line_times.extend(lines.into_iter().map(Into::into));
            }
            _ if !fields.all(field.name()).eq(shown.trim().lines())
                || has_other_occurrence(field, &fields, order, clock) =>
            {
                changed.whole.insert(field);
            }
            _ => {}
        }
    }
    let touched = OrderField::ALL.iter().filter(|&&field| changed.touches(field));
    let mut fields = fields.only(touched.map(|field| field.name()));
    for field in REQUIRED.iter().filter(|field| changed.whole.contains(field)) {
        fields.require(field.name(), "fill it in, since the order needs one");
    }
    let source = fields.order_fields(order.id.as_str(), plant);
    fields.finish(Amendment::Update(Box::new(source), changed))
}

/// Leaves a list of `name = value` with only its new lines, and returns the names in those and in the removed ones.
fn keep_changed_lines(fields: &mut Fields, field: OrderField, shown: &str) -> Vec<String> {
    let typed = fields.text(field.name()).to_owned();
    let lacks = |text: &str, line: &str| text.lines().all(|other| other.trim() != line.trim());
    let new: Vec<_> = typed.lines().filter(|line| lacks(shown, line)).collect();
    let removed = shown.lines().filter(|line| lacks(&typed, line));
    fields.set(field.name(), new.join("\n"));
    new.iter().copied().chain(removed).filter_map(assignment).map(|(name, _)| name.to_owned()).collect()
}

fn has_other_occurrence(field: OrderField, fields: &Fields, order: &OrderSpec, clock: &PageClock) -> bool {
    let choice = time_field::choice_name(field.name());
    let shown = fields.shown(&choice).unwrap_or_else(|| occurrence(field, order, clock));
    !shown.is_empty() && fields.occurrence(field.name()).is_some_and(|chosen| chosen.name() != shown)
}

/// Empty, unless the field holds a time that comes twice.
fn occurrence(field: OrderField, order: &OrderSpec, clock: &PageClock) -> &'static str {
    moment(field, order).and_then(|moment| clock.occurrence(moment)).map_or("", Occurrence::name)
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
