//! Columns whose headers do not settle their meaning. Their cells may, and otherwise a person is asked.

use crate::model::{Plant, excerpt};

use super::grid::{Cell, Row, Value, means_none};
use super::kind::Kind;
use super::spelling::{folded, words_in_header, words_of};
use super::table::Table;
use super::units::{self, Dimension};
use super::{
    Column, Fault, Field, Meaning, Options, Setting, Unit, date, escape, number, orders, rate, vocabulary,
    written_date,
};

const CLOCKS: [(Field, Field); 2] =
    [(Field::DueTime, Field::DueClock), (Field::ReleaseTime, Field::ReleaseClock)];

impl Table {
    /// A file with a column of times has orders in pieces too if a row has all that they need, and no time.
    pub(super) fn find_rows_in_pieces(&mut self) {
        let Some(time) = self.column(Field::ExtrusionTime).filter(|_| self.kind == Kind::Minutes) else {
            return;
        };
        let index_of = |field| {
            let holds = |column: &&Column| match column.is_chosen {
                true => column.meaning == Meaning::Field(field),
                false => Kind::Pieces.field_named(&column.header) == Some(field),
            };
            self.columns.iter().find(holds).map(|column| column.index)
        };
        let needed = [Field::Profile, Field::Pieces, Field::CutLength].map(index_of);
        let is_in_pieces = |row: &Row| {
            !has_value(row, time.index)
                && needed.iter().all(|it| it.is_some_and(|index| has_value(row, index)))
        };
        if self.body.iter().any(is_in_pieces) {
            self.kind = Kind::Mixed;
            for column in
                self.columns.iter_mut().filter(|column| column.is_free() && !column.header.is_empty())
            {
                column.meaning = Meaning::of(&column.header, Kind::Mixed);
            }
        }
    }

    /// Beside pieces, a column "Line" that holds numbers and none of the plant's lines is the line of a sales order.
    pub(super) fn find_order_lines(&mut self, plant: Option<&Plant>) {
        let is_item = |cell: &Cell| {
            cell.text.bytes().all(|byte| byte.is_ascii_digit())
                && plant.is_none_or(|plant| plant.line(&cell.text.as_str().into()).is_none())
        };
        let holds_items = |column: &Column| {
            let mut cells = self.values(column.index).peekable();
            folded(&column.header) == "line"
                && !column.is_chosen
                && cells.peek().is_some()
                && cells.all(is_item)
        };
        if let [place] = self.places(holds_items)[..]
            && self.kind.has_pieces()
            && !self.has(Field::Item)
        {
            self.columns[place].meaning = Meaning::Field(Field::Item);
        }
    }

    /// Beside a column of dates, one with the same meaning that holds only times of day belongs to it.
    pub(super) fn find_clocks(&mut self) {
        for (field, clock) in CLOCKS {
            let rivals = self.places(|column| column.meaning == Meaning::Field(field) && !column.is_chosen);
            let clocks: Vec<_> = rivals.iter().copied().filter(|&place| self.holds_clocks(place)).collect();
            if let [place] = clocks[..]
                && self.places(|column| column.meaning == Meaning::Field(field)).len() > 1
            {
                self.columns[place].meaning = Meaning::Field(clock);
            }
        }
    }

    /// A column headed `ID` that only counts the rows, beside another that could be the id, gives other ids each day.
    pub(super) fn doubt_row_numbers(&self) -> Option<Fault> {
        let may_be_id = |column: &&Column| {
            column.meaning == Meaning::Field(Field::Id) || self.kind.suggests(Field::Id, &column.header)
        };
        let (own, others): (Vec<_>, Vec<_>) =
            self.columns.iter().filter(may_be_id).partition(|column| folded(&column.header) == "id");
        let own = *own.first().filter(|own| own.meaning == Meaning::Field(Field::Id))?;
        let other = others.first()?;
        let numbers: Vec<u64> = self.values(own.index).map_while(|cell| cell.text.parse().ok()).collect();
        let counts_rows = numbers.first().is_some_and(|&first| first <= 1)
            && numbers.is_sorted_by(|one, next| one + 1 == *next);
        let fault =
            Fault::new(format!("only counts the rows, so the id may be {:?}", excerpt(&other.header)));
        (counts_rows && !own.is_chosen).then(|| fault.settled_by(Setting::Columns).at(self.header_row, own))
    }

    /// To the right of the columns that are read, other ids and another of those columns come again.
    pub(super) fn doubt_second_table(&self) -> Option<Fault> {
        let id = self.column(Field::Id)?;
        let gap = self
            .columns
            .windows(2)
            .find(|pair| pair[0].index >= id.index && pair[0].index + 1 < pair[1].index);
        let is_past_gap = |column: &Column| gap.is_some_and(|pair| column.index >= pair[1].index);
        let repeat_of = |own: &Column| {
            let Meaning::Field(field) = own.meaning else { return None };
            let headers = [folded(&own.header), folded(&own.header) + "2"];
            self.columns.iter().filter(|other| other.index > own.index && !other.is_chosen).find(|other| {
                headers.contains(&folded(&other.header))
                    || (is_past_gap(other) && self.kind.field_named(&other.header) == Some(field))
            })
        };
        let second_id = repeat_of(id)?;
        let has_other_id = |row: &Row| {
            row.cell(second_id.index)
                .is_some_and(|second| row.cell(id.index).is_none_or(|it| it.text != second.text))
        };
        let mut others =
            self.columns.iter().filter(|own| own.index != id.index && own.index < second_id.index);
        let fault = Fault::new(
            "has the ids of a second table; move its rows below the first, or ignore this column to read only the first",
        );
        (self.body.iter().any(has_other_id) && others.any(|own| repeat_of(own).is_some()))
            .then(|| fault.at(self.header_row, second_id))
    }

    /// Gives each field that no column has the one column that plainly holds it.
    pub(super) fn infer_fields(&mut self, options: &Options, plant: Option<&Plant>) -> Vec<Fault> {
        let mut faults = Vec::from_iter(self.doubt_bare_extrusion());
        for &field in self.fields_of_plant(plant).iter().chain(self.kind.fields()) {
            if self.has(field) || !self.needs(field, plant) {
                continue;
            }
            let is_free =
                |column: &Column| column.is_free() || (column.header.is_empty() && field == Field::TimeUnit);
            let mut likely = self.places(|column| is_free(column) && self.may_hold(column, field));
            if field == Field::Quantity && self.kind == Kind::Minutes {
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
            faults.extend(self.take_one_of(&likely, field));
        }
        let lacks_due_times = !self.has(Field::DueTime) && !self.has(Field::ShipDate);
        if lacks_due_times && self.kind != Kind::Dies && faults.is_empty() {
            let likely = self.places(|column| {
                column.is_free() && vocabulary::hints_at_due_dates(&column.header) && self.holds_dates(column)
            });
            faults.extend(self.take_one_of(&likely, Field::DueTime));
        }
        let is_inferred = self.column(Field::Quantity).is_some_and(|quantity| !quantity.is_chosen);
        faults.extend(rate::doubt_pieces(self).filter(|_| is_inferred));
        // A die list with no column of dies has a die for each profile, or for each of its copies.
        if self.kind == Kind::Dies
            && !self.has(Field::Id)
            && let [place] = self
                .places(|column| column.meaning == Meaning::Field(Field::Profile) && !column.is_chosen)[..]
        {
            self.columns[place].meaning = Meaning::Field(Field::Id);
        }
        faults
    }

    /// In a file with times, grades and ship dates are only labels and due times, unless the plant has rules for them.
    fn fields_of_plant(&self, plant: Option<&Plant>) -> Vec<Field> {
        let Some(plant) = plant.filter(|_| self.kind == Kind::Minutes) else { return Vec::new() };
        let of_grades =
            [Field::Alloy, Field::Grade, Field::Temper].into_iter().filter(|_| plant.has_grades());
        of_grades.chain(plant.shipping.as_ref().map(|_| Field::ShipDate)).collect()
    }

    /// Whether a field would add anything to those that columns have already.
    fn needs(&self, field: Field, plant: Option<&Plant>) -> bool {
        let has_alloy = self.has(Field::Alloy) || self.has(Field::Grade);
        match (field, self.kind) {
            (Field::Quantity | Field::Rate, Kind::Minutes) => !self.has(Field::ExtrusionTime),
            (Field::Temper, Kind::Minutes) => has_alloy,
            (Field::Quantity, _) => !self.has(Field::Pieces),
            (Field::Weight, _) => {
                self.column(Field::Pieces).or(self.column(Field::Quantity)).is_none_or(|count| {
                    let is_order = |row: &&Row| self.cell(row, Field::Profile).is_some();
                    self.body.iter().filter(is_order).any(|row| !has_value(row, count.index))
                })
            }
            (Field::Grade, _) => {
                let names_temper =
                    |column: &Column| Kind::Pieces.field_named(&column.header) == Some(Field::Temper);
                !self.has(Field::Alloy) || !(self.has(Field::Temper) || self.columns.iter().any(names_temper))
            }
            (Field::Recipe, _) => !(has_alloy && plant.is_some_and(|plant| plant.has_grades())),
            (Field::ShipDate, _) => {
                !self.has(Field::DueTime) || self.columns.iter().any(|column| column.header == field.name())
            }
            (Field::DueTime, _) => !self.has(Field::ShipDate),
            _ => true,
        }
    }

    /// Takes the only column for a field, or asks which of several it is.
    fn take_one_of(&mut self, places: &[usize], field: Field) -> Option<Fault> {
        match *places {
            [] => None,
            [place] => {
                self.take(place, field);
                None
            }
            [one, other, ..] => {
                let other = excerpt(&self.columns[other].header);
                let fault = Fault::new(format!("may be {field}, and so may {other:?}"));
                Some(fault.settled_by(Setting::Columns).at(self.header_row, &self.columns[one]))
            }
        }
    }

    /// A column of due times, or of a file with times, stays a label too, since it was one before its header was known.
    fn take(&mut self, place: usize, field: Field) {
        let column = &mut self.columns[place];
        if self.kind == Kind::Minutes || field == Field::DueTime {
            column.take_for(field);
            self.notes.push(format!("The column {:?} is taken for {field}.", column.header));
        } else {
            column.meaning = Meaning::Field(field);
        }
    }

    /// In many plants, "Extrusion" heads the number of the profile.
    fn doubt_bare_extrusion(&self) -> Option<Fault> {
        let own = self
            .column(Field::ExtrusionTime)
            .filter(|own| folded(&own.header) == "extrusion" && !own.is_chosen)?;
        let other =
            self.columns.iter().find(|it| it.is_free() && Field::ExtrusionTime.is_likely_in(&it.header))?;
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
        let lacks_unit = |other| self.column(other).is_some_and(|it| units::measure_in(&it.header).is_none());
        let heads_units = || {
            let header = &column.header;
            vocabulary::heads_units(&folded(header))
                || words_of(header)
                    .last()
                    .is_some_and(|word| vocabulary::heads_units(word) || word.ends_with("einheit"))
        };
        match field {
            Field::TimeUnit => field.is_likely_in(&column.header) || self.names_time_units(column),
            Field::DueClock => is_clock_of(Field::DueTime),
            Field::ReleaseClock => is_clock_of(Field::ReleaseTime),
            Field::LengthUnit => {
                let is_length = |cell: &Cell| Dimension::Length.scale_in(&cell.text).is_some();
                lacks_unit(Field::CutLength)
                    && follows(Field::CutLength)
                    && heads_units()
                    && self.values(column.index).all(is_length)
            }
            Field::QuantityUnit => {
                let amount = if self.has(Field::Quantity) { Field::Quantity } else { Field::Weight };
                lacks_unit(amount) && heads_units()
            }
            _ if !self.kind.fields().contains(&field) => {
                Kind::Pieces.field_named(&column.header) == Some(field)
                    || Kind::Pieces.suggests(field, &column.header)
            }
            _ => self.kind.suggests(field, &column.header),
        }
    }

    /// The less that a column's header and its place say, the more plainly its cells must name the units of the times.
    fn names_time_units(&self, column: &Column) -> bool {
        let times = self.column(Field::ExtrusionTime);
        let is_beside_times = times.is_some_and(|times| times.index + 1 == column.index);
        let words = || self.values(column.index).map(|cell| folded(&cell.text));
        // Away from the times, `m` may be metres.
        let is_unit = |word: String| Unit::of_value(&word).is_some() && (is_beside_times || word != "m");
        let is_for_each =
            |cell: &Cell| cell.text.starts_with(char::is_alphabetic) && rate::is_time_for_each(&cell.text);
        if is_beside_times && self.values(column.index).any(is_for_each) {
            return true;
        }
        if vocabulary::heads_units(&folded(&column.header)) {
            return words().any(is_unit);
        }
        let needs_unit = times.is_some_and(|times| times.unit().is_none());
        if !needs_unit || words().next().is_none() || vocabulary::heads_other_times(&column.header) {
            return false;
        }
        let says_unit = |word: &String| vocabulary::heads_units(word) || word.ends_with("einheit");
        if column.header.is_empty() || words_in_header(&column.header).iter().any(says_unit) {
            return words().all(is_unit);
        }
        // Under any other header, `S` may be a size and `STD` a type.
        is_beside_times && words().all(|word| word.len() > 1 && Unit::named(&word).is_some())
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
                && self.places(|other| self.kind.suggests(field, &other.header)).len() == 1);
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
            (Field::CutLength, _) => {
                cell.text.starts_with(char::is_numeric)
                    || Dimension::Length.scale_in(&column.header).is_some()
            }
            // Many an ERP has its article numbers under this header.
            (Field::Grade, _) if folded(&column.header) == "material" => orders::is_grade(&cell.text),
            // `15.01.27` could be a time of day as well.
            (Field::ShipDate | Field::ReadyTime, _) if written_date::is_date(&cell.text) => true,
            _ if field.dimension().is_some() => is_number(cell),
            (Field::Status, _) => vocabulary::dies::status_named(&cell.text).is_some(),
            (Field::DueTime | Field::ReleaseTime | Field::ShipDate | Field::ReadyTime, _) => {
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

    /// Whether most of a column's cells are dates.
    pub(super) fn holds_dates(&self, column: &Column) -> bool {
        let cells = self.values(column.index);
        2 * cells.clone().filter(|cell| date::holds_date(cell)).count() > cells.count()
    }

    fn holds_clocks(&self, place: usize) -> bool {
        let mut cells = self.values(self.columns[place].index).peekable();
        cells.peek().is_some() && cells.all(|cell| date::read_clock(cell).is_some())
    }

    fn places(&self, is_wanted: impl Fn(&Column) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&place| is_wanted(&self.columns[place])).collect()
    }
}

fn has_value(row: &Row, index: usize) -> bool {
    row.cell(index).is_some_and(|cell| !means_none(&cell.text))
}
