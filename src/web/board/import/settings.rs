//! A layout as the controls of the import dialog, and read back from them.

use std::collections::HashSet;

use maud::{Markup, html};

use crate::live::{Refusal, SimilarIds, State};
use crate::model::{Plant, StationKind, Unknown};
use crate::sheet::{
    ClockChange, Column, Content, DateOrder, DayEdge, DecimalMark, DieStatus, Field, Layout, LengthUnit,
    Meaning, Outline, Setting, Totals, Unit, WeightUnit,
};
use crate::web::fields::Fields;

/// The settings that have one value, each with its title and its choices.
const SINGLE: [(Setting, &str, &[&str]); 15] = [
    (Setting::HeaderRow, "Row of the header", &[]),
    (Setting::Unknown, "Orders with an unknown profile or grade", Unknown::NAMES),
    (Setting::SimilarIds, "New ids that look like known ones", SimilarIds::NAMES),
    (Setting::DateOrder, "Date order", DateOrder::NAMES),
    (Setting::DecimalMark, "Decimal mark", DecimalMark::NAMES),
    (Setting::DurationUnit, "Unit of durations", Unit::NAMES),
    (Setting::LengthUnit, "Unit of lengths", LengthUnit::NAMES),
    (Setting::WeightUnit, "Unit of weights", WeightUnit::NAMES),
    (Setting::DueAt, "A due date means its day's", DayEdge::NAMES),
    (Setting::LowestPriority, "Lowest priority, if 1 is the most urgent", &[]),
    (Setting::Totals, "Rows of totals", Totals::NAMES),
    (Setting::ClockChange, "Time in a clock change", ClockChange::NAMES),
    (Setting::TimeZone, "Time zone", &[]),
    (Setting::Sheet, "Sheet", &[]),
    (Setting::Encoding, "Encoding", &[]),
];
/// A column with more values than this is no status.
const MOST_STATUSES: usize = 8;

/// The dialog's own fields. `import.js` asks for a preview whenever one changes, and the preview brings the rest.
pub fn fields(state: &State) -> Markup {
    let contents = [
        ("", "What its columns suggest"),
        (Content::Orders.name(), "Orders"),
        (Content::Dies.name(), "A die list"),
    ];
    let updates = [
        ("", "Add new orders only"),
        ("keep", "Add and update"),
        ("hold", "Add, update, and hold the missing"),
        ("cancel", "Add, update, and cancel the missing"),
    ];
    html! {
        label.whole { "A spreadsheet with a row for each order, or for each die" input type="file" name="file" required accept=".csv,.tsv,.txt,.xlsx,.xls,.ods"; }
        label { "The file has" select name="content" { @for (value, title) in contents { option value=(value) { (title) } } } }
        label { "Layout" select name="layout" { option value="" { "None" } @for name in state.layouts().keys() { option data-key=(name) { (name) } } } }
        label.for-orders { "What to do" select name="update" { @for (value, title) in updates { option value=(value) { (title) } } } }
        label.tick.for-orders { input type="checkbox" name="held" value="true"; "Keep new orders on hold until released" }
        label.tick.for-orders { input type="checkbox" name="file_wins" value="true"; "Let the file replace what was edited here" }
        input type="hidden" name="ask" value="true";
        div #preview .whole data-own aria-live="polite" {}
    }
}

/// The controls' settings, or the saved ones if the controls do not show that layout yet.
pub fn read(fields: &Fields, state: &State) -> Result<Layout, Refusal> {
    let name = fields.text("layout");
    if !name.is_empty() && name != fields.text("shown_layout") {
        return Ok(Layout::read(state.layout(name)?.to_vec())?);
    }
    let mut pairs = Vec::new();
    if name == fields.text("shown_layout") {
        let listed = fields.text("columns").lines().filter(|line| !line.trim().is_empty());
        pairs.extend(listed.map(|line| (Setting::Columns.to_string(), line.to_owned())));
        for &setting in Setting::ALL {
            pairs.extend(
                fields.all(&field_name(setting)).map(|value| (setting.to_string(), value.to_owned())),
            );
        }
        for &field in Field::ALL {
            let name = name_for_all_rows(field);
            pairs.extend(
                fields.all(&name).map(|value| (Setting::AllRows.to_string(), format!("{field}={value}"))),
            );
        }
    }
    Ok(Layout::read(pairs)?)
}

pub fn control_of(setting: Setting) -> String {
    match SINGLE.iter().find(|(other, ..)| *other == setting) {
        Some((_, title, _)) => format!("“{title}” under “How to read it”"),
        None if setting == Setting::Columns => "the drop-down above the column".into(),
        None => "the values under “How to read it”".into(),
    }
}

pub fn controls(name: &str, layout: &Layout, outline: &Outline, plant: &Plant) -> Markup {
    let mut choices = Choices { layout, offered: HashSet::new() };
    let columns: Vec<_> =
        outline.columns.iter().map(|column| choices.of_column(column, outline, plant)).collect();
    let values: Vec<_> =
        outline.columns.iter().map(|column| choices.of_values(column, outline, plant)).collect();
    let for_all_rows: Vec<_> = outline
        .fields
        .iter()
        .filter(|&&field| field != Field::Id)
        .map(|&field| choices.for_all_rows(field))
        .collect();
    let others = layout.0.iter().filter(|(setting, value)| {
        SINGLE.iter().all(|it| it.0 != *setting) && !choices.offered.contains(&(*setting, value.clone()))
    });
    html! {
        // Another layout gets new controls, which forget what was chosen in the old.
        div.layout data-key=(name) {
            input type="hidden" name="shown_layout" value=(name);
            @if !columns.is_empty() {
                div.scroll tabindex="0" role="group" aria-label="The file's columns" {
                    table {
                        thead { tr { @for (column, choice) in outline.columns.iter().zip(columns) { th data-key=(column.header) { (choice) (column.header) } } } }
                        tbody { @for row in &outline.rows { tr { @for text in row { td { (text) } } } } }
                    }
                }
            }
            details data-key="reading" {
                summary { "How to read it" }
                div.fields {
                    @for (setting, title, choices) in SINGLE { label { (title) (single(setting, layout.values(setting).next_back().unwrap_or_default(), choices)) } }
                    @for values in values { (values) }
                    @for (setting, value) in others {
                        label.tick data-key={ (setting) (value) } { input type="checkbox" name=(field_name(*setting)) value=(value) checked; (setting) ": " (value) }
                    }
                }
            }
            @if !for_all_rows.is_empty() {
                details data-key="all rows" {
                    summary { "One value for all rows" }
                    div.fields { @for control in for_all_rows { (control) } }
                }
            }
            div.actions {
                input name="name" placeholder=(if name.is_empty() { "A name for this layout" } else { name }) aria-label="Name of the layout" autocomplete="off";
                button formaction="/layouts/save" data-keeps { "Save layout" }
                @if !name.is_empty() { button formaction="/layouts/delete" { "Delete layout" } }
            }
        }
    }
}

fn single(setting: Setting, value: &str, choices: &[&str]) -> Markup {
    let default = match setting {
        Setting::Unknown => "As usual: refuse",
        Setting::SimilarIds => "As usual: ask",
        _ => "From the file",
    };
    html! {
        @if choices.is_empty() {
            input name=(field_name(setting)) value=(value);
        } @else {
            select name=(field_name(setting)) { option value="" { (default) } @for choice in choices { option selected[*choice == value] { (choice) } } }
        }
    }
}

/// Notes which values its controls offer, so that the layout's other settings can be shown by themselves.
struct Choices<'a> {
    layout: &'a Layout,
    offered: HashSet<(Setting, String)>,
}

impl Choices<'_> {
    fn of_column(&mut self, column: &Column, outline: &Outline, plant: &Plant) -> Markup {
        if column.header.is_empty() {
            return html! { "No header" };
        }
        let mut compared: Vec<_> =
            plant.lines.iter().flat_map(|line| &line.changeovers).map(|entry| &entry.label).collect();
        compared.sort_unstable();
        compared.dedup();
        let meanings = (outline.fields.iter().copied().map(Meaning::Field))
            .chain(compared.into_iter().cloned().chain([String::new()]).map(Meaning::Label))
            .chain(
                plant
                    .lines
                    .iter()
                    .filter(|_| plant.lines.len() > 1)
                    .map(|line| Meaning::LineTime(line.station.id.clone())),
            )
            .chain([Meaning::Ignored]);
        let choices = meanings.map(|meaning| {
            (format!("{}={}", meaning.choice(), column.header), meaning.choice().replace('_', " "))
        });
        let found = match &column.meaning {
            Meaning::Label(_) => "label".into(),
            meaning => meaning.choice().replace('_', " "),
        };
        self.select(
            Setting::Columns,
            &format!("Meaning of {}", column.header),
            &format!("({found})"),
            choices,
        )
    }

    /// What a column's few values stand for, or else which of them leave a row out.
    fn of_values(&mut self, column: &Column, outline: &Outline, plant: &Plant) -> Markup {
        let Some(values) = outline.values.get(&column.index).filter(|values| !values.is_empty()) else {
            return html! {};
        };
        let field = match column.meaning {
            Meaning::Field(field) => Some(field),
            _ => column.likely_field(),
        };
        let stations = |kind| plant.stations_of(kind).map(|station| station.id.to_string()).collect();
        let meanings: Vec<String> = match field {
            Some(Field::Recipe) => plant.recipes.iter().map(|recipe| recipe.id.to_string()).collect(),
            Some(Field::Lines) => stations(StationKind::Line),
            Some(Field::Ovens) => stations(StationKind::Oven),
            Some(Field::Priority) => (1..=10).map(|priority| priority.to_string()).collect(),
            Some(Field::TimeUnit) => Unit::NAMES.iter().map(ToString::to_string).collect(),
            Some(Field::Status) => DieStatus::NAMES.iter().map(ToString::to_string).collect(),
            None if values.len() <= MOST_STATUSES => return self.statuses(column, values.iter()),
            _ => return html! {},
        };
        html! {
            @for (field, value) in values.iter().filter(|value| !meanings.contains(value)).filter_map(|value| Some((field?, value))) {
                @let title = format!("{} “{value}” means", column.header);
                label data-key=(title) { (title) (self.select(Setting::Map, &title, "What it says", meanings.iter().map(|to| (format!("{field}:{value}={to}"), to.clone())))) }
            }
        }
    }

    fn for_all_rows(&mut self, field: Field) -> Markup {
        let is_of_field = |given: &&str| {
            given.split_once('=').is_some_and(|(name, _)| name.trim().replace('-', "_") == field.name())
        };
        let given: Vec<_> = self.layout.values(Setting::AllRows).filter(is_of_field).collect();
        self.offered.extend(given.iter().map(|&it| (Setting::AllRows, it.to_owned())));
        let value = given.last().and_then(|it| it.split_once('=')).map(|(_, value)| value);
        html! {
            label data-key=(field) {
                "Every row's " (field.name().replace('_', " "))
                input name=(name_for_all_rows(field)) value=[value];
            }
        }
    }

    fn statuses<'v>(&mut self, column: &Column, values: impl Iterator<Item = &'v String>) -> Markup {
        html! {
            div.whole.ticks data-key=(column.header) {
                span { "Leave out " (column.header) }
                @for value in values {
                    @let condition = format!("{}={value}", column.header);
                    label.tick data-key=(value) { input type="checkbox" name="leave_out" value=(condition) checked[self.offer(Setting::LeaveOut, &condition)]; (value) }
                }
            }
        }
    }

    fn select(
        &mut self,
        setting: Setting,
        title: &str,
        default: &str,
        choices: impl Iterator<Item = (String, String)>,
    ) -> Markup {
        html! {
            select name=(field_name(setting)) aria-label=(title) {
                option value="" { (default) }
                @for (value, title) in choices { option value=(value) selected[self.offer(setting, &value)] { (title) } }
            }
        }
    }

    /// Whether the layout has this value.
    fn offer(&mut self, setting: Setting, value: &str) -> bool {
        let is_chosen = self.layout.values(setting).any(|chosen| chosen == value);
        self.offered.extend(is_chosen.then(|| (setting, value.to_owned())));
        is_chosen
    }
}

fn field_name(setting: Setting) -> String {
    setting.name().replace('-', "_")
}

fn name_for_all_rows(field: Field) -> String {
    format!("{}.{field}", field_name(Setting::AllRows))
}
