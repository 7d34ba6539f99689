//! An extrusion time that follows from a quantity and a rate.

use crate::model::{Span, excerpt};

use super::grid::{Cell, Row};
use super::spelling::{folded, words_in_header, words_of};
use super::table::Table;
use super::vocabulary::{self, Measure};
use super::{Column, DecimalMark, Fault, Field, Setting, Unit, number, units};

/// How a file's rates are to be read.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    time: Unit,
    /// Whether it is a time for each unit made, as in `s/kg`.
    is_inverse: bool,
    /// The number below the line, as in `min/1000` or `kg/8 h`.
    lot: f64,
    /// What the rate counts, and what the quantity does, where their headers say.
    measures: [Option<Measure>; 2],
    /// The column that has each quantity's own unit.
    units: Option<usize>,
}

/// A header's words before and after its slash or its "per".
struct Ratio {
    above: Vec<String>,
    below: Option<Vec<String>>,
    /// The number after it, or else 1.
    lot: f64,
}

impl Ratio {
    fn of(header: &str) -> Self {
        let spelled = header.replace('/', " per ");
        let mut above = words_in_header(&spelled);
        let divider = above.iter().rposition(|word| units::PER.contains(&word.as_str()));
        let below = divider.map(|place| above.drain(place..).skip(1).collect::<Vec<_>>());
        Self { above, below, lot: lot_in(&spelled).unwrap_or(1.0) }
    }

    /// Whether it is a time for each unit made, and not the units made in a time.
    fn is_inverse(&self) -> bool {
        let is_time_unit = |word: &String| word != "m" && Unit::named(word).is_some();
        let is_output = |word: &String| vocabulary::measure(word).is_some() || word == "rate";
        let is_time =
            self.above.iter().any(|word| vocabulary::says_time(word)) && !self.above.iter().any(is_output);
        match &self.below {
            Some(below) => {
                self.above.last().is_some_and(is_time_unit)
                    || (is_time && !below.first().is_some_and(is_time_unit))
            }
            None => is_time || self.above.iter().all(is_time_unit),
        }
    }

    /// Whether what stands below the line is something less than an order.
    fn is_for_a_part(&self) -> bool {
        self.lot > 1.0 || self.below.iter().flatten().next().is_some_and(|word| vocabulary::says_part(word))
    }
}

/// The number just after the last "per".
fn lot_in(header: &str) -> Option<f64> {
    let header = header.to_lowercase();
    let words: Vec<_> = header.split([' ', '(', ')', '[', ']']).filter(|word| !word.is_empty()).collect();
    let word = words.get(words.iter().rposition(|word| units::PER.contains(word))? + 1)?;
    let digits = word.trim_end_matches(char::is_alphabetic).replace([',', '.'], "");
    vocabulary::number_named(word).or(digits.parse().ok()).filter(|&lot| lot >= 1.0 && lot.is_finite())
}

/// Whether a unit such as `MIN/PC` is a time for each of something.
pub(super) fn is_time_for_each(unit: &str) -> bool {
    let ratio = Ratio::of(unit);
    matches!(&ratio.above[..], [time] if Unit::of_value(time).is_some() && time != "m")
        && ratio.is_for_a_part()
}

/// Why the column of times may hold those of a piece or a billet.
pub(super) struct TimeForEach<'t> {
    times: &'t Column,
    counts: Option<&'t Column>,
    /// Whether its header says so outright.
    is_stated: bool,
}

impl Table {
    pub(super) fn doubt_time_for_each(&self) -> Option<Fault> {
        TimeForEach::in_table(self)?.question(self.header_row)
    }
}

impl<'t> TimeForEach<'t> {
    pub fn in_table(table: &'t Table) -> Option<Self> {
        let times = table.column(Field::ExtrusionTime)?;
        let holds_counts = |column: &&Column| {
            let is_many = |cell: &Cell| cell.text != "1" && cell.text.starts_with(char::is_numeric);
            column.label().is_some()
                && column.index != times.index
                && (vocabulary::heads_counts(&column.header) || Field::Quantity.is_likely_in(&column.header))
                && table.values(column.index).any(is_many)
        };
        let counts = table.columns.iter().find(holds_counts);
        let is_stated = Ratio::of(&times.header).is_for_a_part();
        let is_likely = counts.is_some() && vocabulary::heads_cycles(&times.header);
        (is_stated || is_likely).then_some(Self { times, counts, is_stated })
    }

    /// A person's choice of the column stands, unless both its header and the counts beside it speak against it.
    pub fn question(&self, header_row: usize) -> Option<Fault> {
        let is_settled = self.times.is_chosen && !(self.is_stated && self.counts.is_some());
        let otherwise = match self.counts {
            Some(counts) if self.is_stated => {
                format!("choose extrusion_time for it, and ignore {:?}", excerpt(&counts.header))
            }
            _ => "choose extrusion_time for it".into(),
        };
        let fault = Fault::new(format!("{}; if it is the whole order's time, {otherwise}", self.doubt()));
        (!is_settled).then(|| fault.settled_by(Setting::Columns).at(header_row, self.times))
    }

    pub fn warning(&self) -> String {
        format!("The column {:?} {}.", self.times.header, self.doubt())
    }

    fn doubt(&self) -> String {
        let counts = self.counts.map(|it| format!(", such as {:?}", excerpt(&it.header))).unwrap_or_default();
        format!(
            "may be the time for each piece, billet or lot; if so, choose rate for it, \
             and quantity for the column that counts those{counts}"
        )
    }
}

/// Whether a quantity and a rate could be of one thing. A weight and a count of pieces are not.
pub(super) fn suits(quantity: &Column, rate: &Column) -> bool {
    let [own, of_rate] = [quantity, rate].map(|column| column.weight_unit().is_some());
    own == of_rate
        || (!own && quantity.remark().is_none() && measure_of(quantity).is_none())
        || (own && !rate.header.contains(['/', '(']))
}

/// A speed, a bare quantity and a length: the quantity may be metres, or pieces of that length.
pub(super) fn doubt_pieces(table: &Table) -> Option<Fault> {
    let quantity = table.column(Field::Quantity)?;
    let rate = table.column(Field::Rate)?;
    let is_length = |column: &&Column| {
        words_of(&column.header).iter().any(|word| ["length", "länge", "len"].contains(&word.as_str()))
    };
    let length = table.columns.iter().find(is_length)?;
    let is_doubtful = matches!(measure_of(rate), Some(Measure::Length(_)))
        && measure_of(quantity).is_none()
        && unit_column(table).is_none();
    let fault = Fault::new(format!(
        "may be a length, or a count of pieces of the {:?}; if it is a length, choose quantity for it",
        length.header
    ));
    is_doubtful.then(|| fault.settled_by(Setting::Columns).at(table.header_row, quantity))
}

impl Rate {
    pub fn of(table: &Table, [quantity, rate]: [&Column; 2], unit: Option<Unit>) -> Result<Self, Fault> {
        let words = words_in_header(&rate.header);
        let ratio = Ratio::of(&rate.header);
        let named = words.iter().rev().filter(|word| *word != "m").find_map(|word| Unit::named(word));
        let time = named.or(unit).ok_or_else(|| {
            Fault::new("does not say for which unit of time the rate is").settled_by(Setting::DurationUnit)
        })?;
        let measures = [rate, quantity].map(measure_of);
        Ok(Self { time, is_inverse: ratio.is_inverse(), lot: ratio.lot, measures, units: unit_column(table) })
    }

    /// A row's quantity, in the unit that the rate counts.
    pub fn amount(self, row: &Row, quantity: &Cell, mark: Option<DecimalMark>) -> Result<f64, Fault> {
        let ((amount, word), [of_rate, of_column]) = (read(quantity, mark)?, self.measures);
        let beside = || Some(folded(&row.cell(self.units?)?.text));
        let unit = Some(word).filter(|word| !word.is_empty()).or_else(beside);
        match (of_rate, unit.as_deref().map_or(of_column, vocabulary::measure), unit) {
            (Some(Measure::Weight(to)), Some(Measure::Weight(from)), _)
            | (Some(Measure::Length(to)), Some(Measure::Length(from)), _) => Ok(amount * from / to),
            (None, ..) | (Some(Measure::Count), Some(Measure::Count), _) | (_, None, None) => Ok(amount),
            (_, _, unit) => {
                let unit = unit.map(|unit| format!("{unit:?}, which is ")).unwrap_or_default();
                Err(Fault::quoting(
                    &quantity.text,
                    format!("is in {unit}not what the rate counts; give both in one measure"),
                ))
            }
        }
    }

    pub fn time_for(self, amount: f64, rate: &Cell, mark: Option<DecimalMark>) -> Result<Span, Fault> {
        let (rate, _) = read(rate, mark)?;
        Ok(self.time.times(if self.is_inverse { amount * rate / self.lot } else { amount / rate * self.lot }))
    }
}

fn read(cell: &Cell, mark: Option<DecimalMark>) -> Result<(f64, String), Fault> {
    let read = number::read_cell(cell, mark)?.filter(|(number, _)| *number > 0.0);
    read.ok_or_else(|| Fault::quoting(&cell.text, "is not a number above zero"))
}

fn measure_of(column: &Column) -> Option<Measure> {
    words_of(&column.header).iter().find_map(|word| vocabulary::measure(word))
}

/// The first after the quantity, or else the last before it. A quantity whose header has a unit needs none.
fn unit_column(table: &Table) -> Option<usize> {
    let quantity = table.column(Field::Quantity).filter(|quantity| measure_of(quantity).is_none())?;
    let heads_units = |column: &&Column| {
        let header = folded(&column.header);
        vocabulary::heads_units(header.strip_prefix(&folded(&quantity.header)).unwrap_or(&header))
    };
    let units = || table.columns.iter().filter(heads_units).map(|column| column.index);
    units().find(|&index| index > quantity.index).or(units().next_back())
}
