//! Which rows are orders or dies. The others are known by their shape and their sums, and a row that could be either is asked about.

use std::collections::HashSet;

use super::conventions::Conventions;
use super::grid::{Origin, Row};
use super::kind::Kind;
use super::spelling::{folded, plain, words_of};
use super::table::Table;
use super::{
    Content, Fault, Field, Options, PassedOver, RowKind, Setting, Totals, duration, number, vocabulary,
    written_date,
};

/// A total may differ from its sum by this share, since each number is rounded by itself.
const ROUNDING: f64 = 0.002;
/// A mean is rounded to fewer digits.
const MEAN_ROUNDING: f64 = 0.015;

/// What sets a row apart from an order.
struct Looks {
    /// Its time, or else another number that every order or die has.
    amount: Option<f64>,
    /// It has no id, or one unlike the others.
    is_odd: bool,
    says_total: bool,
}

impl Table {
    /// Takes out the rows that the options leave out, those that are struck out, and those that are only drawn.
    pub(super) fn drop_unwanted_rows(&mut self, options: &Options) -> Vec<PassedOver> {
        let conditions = |list: &[(String, String)]| -> Vec<_> {
            list.iter()
                .filter_map(|(header, value)| Some((self.headed(header)?.index, plain(value))))
                .collect()
        };
        let leave_out = conditions(&options.leave_out);
        let only = conditions(&options.only);
        let id = self.column(Field::Id).map_or(0, |column| column.index);
        let mut dropped = Vec::new();
        self.body.retain(|row| {
            let has = |(index, value): &(usize, String)| {
                row.cell(*index).map(|cell| plain(&cell.text)).unwrap_or_default() == *value
            };
            let is_wanted =
                only.iter().all(|(index, _)| only.iter().any(|other| other.0 == *index && has(other)));
            let kind = match row.cell(id) {
                _ if row.cells.iter().all(|cell| cell.text.chars().all(is_drawn)) => RowKind::Ruler,
                None if row.cells.iter().all(|cell| cell.origin == Origin::Formula || cell.text == "0") => {
                    RowKind::Empty
                }
                id if id.is_some_and(|id| id.is_struck) || row.cells.iter().all(|cell| cell.is_struck) => {
                    RowKind::Struck
                }
                _ if leave_out.iter().any(has) || !is_wanted => RowKind::LeftOut,
                _ => return true,
            };
            dropped.push(PassedOver::new(row, kind));
            false
        });
        dropped
    }

    /// Takes out totals, headings and footers, and names the rows that may be one.
    pub(super) fn drop_other_rows(
        &mut self,
        options: &Options,
        by: &Conventions,
    ) -> (Vec<PassedOver>, Vec<Fault>) {
        let looks = self.looks(by);
        let one = if self.kind.content() == Content::Dies { "a die" } else { "an order" };
        let plain = || self.body.iter().zip(&looks).filter(|(_, looks)| !looks.is_odd && !looks.says_total);
        let usual_cells = plain().map(|(row, _)| row.cells.len()).min().unwrap_or(0);
        let last_order = looks.iter().rposition(|looks| !looks.is_odd && !looks.says_total);
        let sums = Sums::of(&looks);
        let odd_sums = (0..looks.len()).filter(|&place| looks[place].is_odd && sums.closes(place, 2)).count();
        let mut dropped = Vec::new();
        let mut faults = Vec::new();
        for (place, (row, looks)) in self.body.iter().zip(&looks).enumerate() {
            let is_below = last_order.is_some_and(|last| place > last);
            let has_product = self.cell(row, Field::Recipe).or(self.cell(row, Field::Profile)).is_some();
            let is_sparse = row.cells.len() == 1 || 2 * row.cells.len() <= usual_cells;
            let has_id = self.cell(row, Field::Id).is_some();
            let adds_up = |least| sums.closes(place, least) || sums.opens(place, least);
            let kind = match looks {
                Looks { is_odd: true, amount: None, says_total: false }
                    if is_sparse
                        || (is_below
                            && has_id
                            && row.cells.len() <= usual_cells + 1
                            && self.reads_as_prose(row)) =>
                {
                    RowKind::Heading
                }
                _ if options.totals == Some(Totals::None) => continue,
                _ if row.cells.iter().any(|cell| cell.origin == Origin::Sum)
                    && (looks.is_odd || looks.says_total) =>
                {
                    RowKind::Total
                }
                Looks { says_total: true, amount, .. } if amount.is_none() || adds_up(1) => RowKind::Total,
                Looks { is_odd: true, .. }
                    if !has_product && sums.closes(place, 2) && (is_below || odd_sums > 1 || !has_id) =>
                {
                    RowKind::Total
                }
                Looks { is_odd, says_total, .. }
                    if !has_product
                        && (*says_total
                            || (*is_odd
                                && has_id
                                && (adds_up(2) || is_below && sums.is_statistic(place)))) =>
                {
                    faults.push(
                        Fault::new(format!("may be a row of totals, or {one}"))
                            .in_row(row.number)
                            .settled_by(Setting::Totals),
                    );
                    RowKind::Total
                }
                _ => continue,
            };
            dropped.push(PassedOver::new(row, kind));
        }
        self.body.retain(|row| dropped.binary_search_by_key(&row.number, |it| it.row).is_err());
        (dropped, faults)
    }

    /// Whether its id has several words, as that of a footer does.
    fn reads_as_prose(&self, row: &Row) -> bool {
        self.cell(row, Field::Id).is_some_and(|id| {
            id.text.contains(' ')
                || id.text.ends_with(':')
                || row.cells.iter().any(|cell| written_date::is_date(&cell.text))
                    && self.column(Field::DueTime).is_none()
        })
    }

    fn looks(&self, by: &Conventions) -> Vec<Looks> {
        let time = |row: &Row| {
            let column = self.column(Field::ExtrusionTime)?;
            let cell = row.cell(column.index)?;
            duration::read(cell, by.unit(column), by.decimal_mark(cell)).ok().map(|time| time.as_f64())
        };
        let numbers: &[Field] = match self.kind {
            Kind::Minutes if self.has(Field::ExtrusionTime) => &[],
            Kind::Minutes => &[Field::Quantity],
            Kind::Pieces | Kind::Mixed => &[Field::Pieces, Field::Quantity, Field::Weight],
            Kind::Dies => &[Field::Rate, Field::Speed, Field::GramsPerMetre, Field::Used],
        };
        let numbers = numbers.iter().find_map(|&field| self.column(field));
        let number = |row: &Row| {
            let cell = row.cell(numbers?.index)?;
            number::read_cell(cell, by.decimal_mark(cell)).ok()?.map(|(number, _)| number)
        };
        let amount = |row: &Row| time(row).or_else(|| number(row));
        let words = |row: &Row| {
            self.cell(row, Field::Id)
                .or(row.cells.first())
                .map(|cell| words_of(&cell.text))
                .unwrap_or_default()
        };
        let says_total = |row: &Row| words(row).iter().any(|word| vocabulary::says_total(word));
        let rows: Vec<_> = self.body.iter().map(|row| (row, amount(row), says_total(row))).collect();
        let ids: Vec<_> = rows
            .iter()
            .filter(|(_, amount, says_total)| amount.is_some() && !says_total)
            .filter_map(|(row, ..)| self.cell(row, Field::Id))
            .collect();
        let most = |has: fn(&str) -> bool| 2 * ids.iter().filter(|id| has(&id.text)).count() > ids.len();
        let has_digit: fn(&str) -> bool = |id| id.contains(char::is_numeric);
        let is_one_word: fn(&str) -> bool = |id| !id.contains(' ');
        let most_have_digits = most(has_digit);
        let most_are_one_word = most(is_one_word);
        let most_are_numbers = 2 * ids.iter().filter(|id| id.text.parse::<u64>().is_ok()).count() > ids.len();
        let series: HashSet<_> = ids.iter().map(|id| series_of(&id.text)).collect();
        let heads_a_group = |place: usize, id: &str| {
            let is_alone = rows[place].0.cells.len() == 1 && place + 1 < rows.len();
            is_alone && self.kind != Kind::Dies && !series.is_empty() && !series.contains(series_of(id))
        };
        let counts_the_rest =
            |place, id: &str| place + 1 == rows.len() && id.parse() == Ok(place) && !most_are_numbers;
        let looks = rows.iter().enumerate().map(|(place, &(row, amount, says_total))| {
            let id = self.cell(row, Field::Id).map(|cell| cell.text.as_str());
            let is_day = |id: &str| {
                amount.is_none()
                    && ((id.len() > 2 && vocabulary::calendar::is_weekday(&folded(id)))
                        || (written_date::is_date(id) && id.contains(['.', '/', '-', ' '])))
            };
            let is_odd = id.is_none_or(|id| {
                (most_have_digits && !has_digit(id))
                    || (most_are_one_word && !is_one_word(id))
                    || is_day(id)
                    || heads_a_group(place, id)
                    || counts_the_rest(place, id)
            });
            // An id such as TOTAL-17 is like any other.
            Looks {
                amount,
                is_odd,
                says_total: says_total
                    && (is_odd || !id.is_some_and(has_digit) || !id.is_some_and(is_one_word)),
            }
        });
        looks.collect()
    }
}

/// The amounts of the rows that look like orders, added up from the top.
struct Sums<'a> {
    looks: &'a [Looks],
    /// Before each row and after the last: the sum, and the number of its terms.
    before: Vec<(f64, usize)>,
    /// The top, each row that does not look like an order, and the end.
    breaks: Vec<usize>,
}

impl<'a> Sums<'a> {
    fn of(looks: &'a [Looks]) -> Self {
        let mut before = vec![(0.0, 0)];
        let mut breaks = vec![0];
        for (place, looks) in looks.iter().enumerate() {
            let amount = looks.amount.filter(|_| !looks.is_odd && !looks.says_total).map(f64::abs);
            let (sum, terms) = before[place];
            before.push((sum + amount.unwrap_or(0.0), terms + usize::from(amount.is_some())));
            breaks.extend(amount.is_none().then_some(place));
        }
        breaks.push(looks.len());
        Self { looks, before, breaks }
    }

    /// Whether a row's amount is the sum of at least so many orders, from some break down to it.
    fn closes(&self, place: usize, least: usize) -> bool {
        let Some(amount) = self.looks[place].amount else { return false };
        let from = self
            .breaks
            .partition_point(|&at| self.before[place].0 - self.before[at].0 > amount * (1.0 + ROUNDING));
        self.breaks.get(from).is_some_and(|&from| from <= place && self.is_sum(amount, from, place, least))
    }

    /// The same, from it down to the next break or to the end.
    fn opens(&self, place: usize, least: usize) -> bool {
        let next = self.breaks.get(self.breaks.partition_point(|&at| at <= place));
        self.looks[place].amount.is_some_and(|amount| {
            next.into_iter().chain([&self.looks.len()]).any(|&to| self.is_sum(amount, place, to, least))
        })
    }

    /// Whether a row's amount is the mean of the orders above it, or their number in seconds, minutes or hours.
    fn is_statistic(&self, place: usize) -> bool {
        let ((sum, terms), Some(amount)) = (self.before[place], self.looks[place].amount) else {
            return false;
        };
        let counts = [1.0, 1e3, 6e4, 3.6e6].map(|unit| terms as f64 * unit);
        terms > 1
            && counts
                .into_iter()
                .chain([sum / terms as f64])
                .any(|it| (it - amount).abs() <= amount * MEAN_ROUNDING)
    }

    fn is_sum(&self, amount: f64, from: usize, to: usize, least: usize) -> bool {
        let ((first, terms_before), (last, terms)) = (self.before[from], self.before[to]);
        terms - terms_before >= least && (last - first - amount).abs() <= amount * ROUNDING
    }
}

/// What stands before the number in an id such as `WO-17`.
fn series_of(id: &str) -> &str {
    id.split(char::is_numeric).next().unwrap_or(id)
}

fn is_drawn(character: char) -> bool {
    "-=_+*|~:. –—".contains(character) || ('\u{2500}'..='\u{257f}').contains(&character)
}
