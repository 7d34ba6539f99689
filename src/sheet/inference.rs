//! Columns whose headers do not settle their meaning. Their cells may, and otherwise a person is asked.

use crate::model::{Plant, excerpt};

use super::column::folded;
use super::grid::{Cell, Value};
use super::table::Table;
use super::{Column, Fault, Field, Meaning, Options, Setting, Unit, date, escape, number, rate, vocabulary};

const CLOCKS: [(Field, Field); 2] =
    [(Field::DueTime, Field::DueClock), (Field::ReleaseTime, Field::ReleaseClock)];

impl Table {
    /// Beside a column of dates, one with the same meaning that holds only times of day belongs to it.
    pub(super) fn find_clocks(&mut self, options: &Options) {
        for (field, clock) in CLOCKS {
            let rivals =
                self.places(|column| column.meaning == Meaning::Field(field) && !is_chosen(column, options));
            let clocks: Vec<_> = rivals.iter().copied().filter(|&place| self.holds_clocks(place)).collect();
            if let [place] = clocks[..]
                && self.places(|column| column.meaning == Meaning::Field(field)).len() > 1
            {
                self.columns[place].meaning = Meaning::Field(clock);
            }
        }
    }

    /// A column headed `ID` that only counts the rows, beside another that could be the id, gives other ids each day.
    pub(super) fn doubt_row_numbers(&self, options: &Options) -> Option<Fault> {
        let may_be_id = |column: &&Column| {
            column.meaning == Meaning::Field(Field::Id) || Field::Id.is_likely_in(&column.header)
        };
        let (own, others): (Vec<_>, Vec<_>) =
            self.columns.iter().filter(may_be_id).partition(|column| folded(&column.header) == "id");
        let (own, other) =
            (*own.first().filter(|own| own.meaning == Meaning::Field(Field::Id))?, others.first()?);
        let numbers: Vec<u64> = self.values(own.index).map_while(|cell| cell.text.parse().ok()).collect();
        let counts_rows = numbers.first().is_some_and(|&first| first <= 1)
            && numbers.is_sorted_by(|one, next| one + 1 == *next);
        let fault =
            Fault::new(format!("only counts the rows, so the id may be {:?}", excerpt(&other.header)));
        (counts_rows && !is_chosen(own, options))
            .then(|| fault.settled_by(Setting::Columns).at(self.header_row, own))
    }

    /// Gives each field that no column has the one column that plainly holds it.
    pub(super) fn infer_fields(&mut self, options: &Options, plant: Option<&Plant>) -> Vec<Fault> {
        let mut faults = Vec::from_iter(self.doubt_bare_extrusion(options));
        for &field in Field::ALL {
            let needs_rate = self.column(Field::ExtrusionTime).is_none();
            if self.column(field).is_some() || (matches!(field, Field::Quantity | Field::Rate) && !needs_rate)
            {
                continue;
            }
            let mut likely = self.places(|column| is_free(column, options) && self.may_hold(column, field));
            if field == Field::Quantity {
                let rate = self.columns.iter().find(|it| {
                    it.meaning == Meaning::Field(Field::Rate) || Field::Rate.is_likely_in(&it.header)
                });
                likely.retain(|&place| rate.is_some_and(|rate| rate::suits(&self.columns[place], rate)));
            }
            likely.retain(|&place| {
                self.cells_fit(place, field, options, plant).unwrap_or_else(|fault| {
                    faults.push(fault);
                    false
                })
            });
            match likely[..] {
                [] => {}
                [place] => {
                    self.columns[place].take_for(field);
                    self.notes
                        .push(format!("The column {:?} is taken for {field}.", self.columns[place].header));
                }
                [one, other, ..] => {
                    let fault = Fault::new(format!(
                        "may be {field}, and so may {:?}",
                        excerpt(&self.columns[other].header)
                    ));
                    faults.push(fault.settled_by(Setting::Columns).at(self.header_row, &self.columns[one]));
                }
            }
        }
        let is_inferred = self.column(Field::Quantity).is_some_and(|quantity| !is_chosen(quantity, options));
        faults.extend(rate::doubt_pieces(self).filter(|_| is_inferred));
        faults
    }

    /// In many plants, "Extrusion" heads the number of the profile.
    fn doubt_bare_extrusion(&self, options: &Options) -> Option<Fault> {
        let own = self
            .column(Field::ExtrusionTime)
            .filter(|own| folded(&own.header) == "extrusion" && !is_chosen(own, options))?;
        let other = self
            .columns
            .iter()
            .find(|it| is_free(it, options) && Field::ExtrusionTime.is_likely_in(&it.header))?;
        let fault =
            Fault::new(format!("may name the profile, and {:?} hold the time", excerpt(&other.header)));
        Some(fault.settled_by(Setting::Columns).at(self.header_row, own))
    }

    fn may_hold(&self, column: &Column, field: Field) -> bool {
        let follows = |other| self.column(other).is_some_and(|other| other.index + 1 == column.index);
        let is_clock_of = |dates| {
            follows(dates)
                && ["time", "uhrzeit", "zeit", "hour", "at"]
                    .iter()
                    .any(|word| folded(&column.header).trim_end_matches(char::is_numeric).ends_with(word))
        };
        match field {
            Field::TimeUnit => {
                field.is_likely_in(&column.header)
                    || (vocabulary::heads_units(&folded(&column.header))
                        && self.names_time_units(column, follows(Field::ExtrusionTime)))
            }
            Field::DueClock => is_clock_of(Field::DueTime),
            Field::ReleaseClock => is_clock_of(Field::ReleaseTime),
            _ => field.is_likely_in(&column.header),
        }
    }

    /// Away from the time's column, `m` may be metres.
    fn names_time_units(&self, column: &Column, is_beside_time: bool) -> bool {
        let unit = |cell: &Cell| {
            Some(folded(&cell.text))
                .filter(|word| is_beside_time || word != "m")
                .and_then(|word| Unit::named(&word))
        };
        self.values(column.index).any(|cell| unit(cell).is_some())
    }

    /// Whether a column's cells are values of a field. It is a fault if they should be, and are not.
    fn cells_fit(
        &self,
        place: usize,
        field: Field,
        options: &Options,
        plant: Option<&Plant>,
    ) -> Result<bool, Fault> {
        let column = &self.columns[place];
        let is_mapped = |text: &str| {
            options
                .maps
                .iter()
                .any(|(other, from, _)| *other == field && from.to_lowercase() == text.to_lowercase())
        };
        let is_number = |cell: &Cell| !matches!(number::read_cell(cell, None), Ok(None));
        let mut cells = self.values(column.index).filter(|cell| cell.value != Value::Unsaved).peekable();
        if cells.peek().is_none() {
            return Ok(!matches!(field, Field::DueClock | Field::ReleaseClock)
                && self.places(|other| field.is_likely_in(&other.header)).len() == 1);
        }
        let fits = |cell: &&Cell| match (field, plant) {
            _ if is_mapped(&cell.text) => true,
            (Field::Recipe, Some(plant)) => plant.recipe(&escape::undo(&cell.text).into()).is_some(),
            (Field::Lines, Some(plant)) => {
                escape::entries(&cell.text).all(|line| is_mapped(&line) || plant.line(&line.into()).is_some())
            }
            (Field::Size | Field::PartSize | Field::Priority | Field::Quantity | Field::Rate, _) => {
                is_number(cell)
            }
            (Field::DueTime | Field::ReleaseTime, _) => {
                date::read_clock(cell).is_none() && cell.text.contains(char::is_numeric)
            }
            (Field::DueClock | Field::ReleaseClock, _) => date::read_clock(cell).is_some(),
            _ => true,
        };
        let (fitting, strays): (Vec<_>, Vec<_>) = cells.partition(fits);
        let Some(stray) = strays.first() else { return Ok(true) };
        let matters = match field {
            Field::Recipe => plant.is_some_and(|plant| plant.recipes.len() > 1),
            Field::Lines => !fitting.is_empty() && plant.is_some_and(|plant| plant.lines.len() > 1),
            Field::Priority => true,
            // The bad cells are then named one by one.
            _ => return Ok(fitting.len() > strays.len()),
        };
        let fault = Fault::quoting(
            &stray.text,
            format!(
                "is not known as {field}, which this column seems to hold; choose label for the column, or map its values"
            ),
        );
        if matters { Err(fault.settled_by(Setting::Map).at(self.header_row, column)) } else { Ok(false) }
    }

    fn holds_clocks(&self, place: usize) -> bool {
        let mut cells = self.values(self.columns[place].index).peekable();
        cells.peek().is_some() && cells.all(|cell| date::read_clock(cell).is_some())
    }

    fn places(&self, is_wanted: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&place| is_wanted(&self.columns[place])).collect()
    }
}

fn is_chosen(column: &Column, options: &Options) -> bool {
    options.columns.iter().any(|(_, header)| folded(header) == folded(&column.header))
}

/// Whether it is a label only for want of another meaning.
fn is_free(column: &Column, options: &Options) -> bool {
    column.meaning == Meaning::label(&column.header) && !is_chosen(column, options)
}
