//! Finds the header among the top rows. It may take two rows.

use std::collections::{BTreeMap, HashMap};

use super::column::{OPENING, folded, one_line};
use super::grid::{Row, means_none};
use super::{Column, Field, Meaning, Options, Unit, limits};

/// How much a row looks like a header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    /// It names an id and a time.
    pub complete: bool,
    /// It does so with headers that can mean nothing else.
    sure: bool,
    fields: usize,
    cells: usize,
}

pub(super) struct Header {
    /// Among the rows that are not empty.
    pub index: usize,
    /// How many rows it takes.
    pub height: usize,
    pub columns: Vec<Column>,
}

/// The first header that is complete beyond doubt, or else the one that comes closest.
pub(super) fn likeliest(rows: &[Row], options: &Options) -> Option<(Header, Merit)> {
    let mut best: Option<(Header, Merit)> = None;
    for index in 0..rows.len().min(limits::HEADER_ROWS) {
        let header = Header::at(rows, index, options);
        let merit = Merit::of(&header.columns);
        if merit.sure {
            return Some((header, merit));
        }
        best = best.filter(|(_, most)| *most >= merit).or(Some((header, merit)));
    }
    best
}

impl Merit {
    fn of(columns: &[Column]) -> Self {
        let holds = |field| columns.iter().any(|column| column.meaning == Meaning::Field(field));
        let may_hold =
            |field: Field| holds(field) || columns.iter().any(|column| field.is_likely_in(&column.header));
        let fields = columns.iter().filter(|column| matches!(column.meaning, Meaning::Field(_))).count();
        let sure = holds(Field::Id) && holds(Field::ExtrusionTime);
        let complete =
            sure || (may_hold(Field::Id) && (may_hold(Field::ExtrusionTime) || may_hold(Field::Rate)));
        Self { complete, sure, fields, cells: columns.len() }
    }
}

impl Header {
    fn at(rows: &[Row], index: usize, options: &Options) -> Self {
        let alone =
            |row: &Row| columns_of(row.cells.iter().map(|cell| (cell.column, one_line(&cell.text))), options);
        let (upper, own) = (&rows[index], alone(&rows[index]));
        // An order has a digit in its time, at the least.
        let lower = rows
            .get(index + 1)
            .filter(|row| !row.cells.iter().any(|cell| cell.text.contains(char::is_numeric)));
        let joined =
            lower.map(|lower| (lower, columns_of(join(upper, lower), options))).filter(|(lower, joined)| {
                let [own_merit, lower_merit, merit] =
                    [&own, &alone(lower), joined].map(|it| Merit::of(it)).map(|it| (it.complete, it.fields));
                let is_title = !own_merit.0 && lower_merit >= merit;
                !is_title && (merit > own_merit || continues(upper, lower, &own))
            });
        match joined {
            Some((_, columns)) => Self { index, height: 2, columns },
            None => Self { index, height: 1, columns: own },
        }
    }
}

/// Whether a row has no id of its own, and has units, or the lower half of merged headers.
fn continues(upper: &Row, lower: &Row, columns: &[Column]) -> bool {
    let index = |field| {
        columns.iter().find(|column| column.meaning == Meaning::Field(field)).map(|column| column.index)
    };
    let text = |row: &Row, field| {
        row.cell(index(field)?).filter(|cell| !means_none(&cell.text)).map(|cell| folded(&cell.text))
    };
    let has_unit = text(lower, Field::ExtrusionTime).is_some_and(|text| Unit::named(&text).is_some());
    text(lower, Field::Id).map_or(has_unit, |id| Some(id) == text(upper, Field::Id))
}

/// A header for each column of two rows. An upper one may stand over several lower ones.
fn join(upper: &Row, lower: &Row) -> impl Iterator<Item = (usize, String)> {
    let mut pairs = BTreeMap::<_, [Option<String>; 2]>::new();
    for (level, row) in [upper, lower].into_iter().enumerate() {
        for cell in row.cells.iter().filter(|cell| level == 0 || !means_none(&cell.text)) {
            pairs.entry(cell.column).or_default()[level] = Some(one_line(&cell.text));
        }
    }
    let mut group = String::new();
    pairs.into_iter().map(move |(column, [above, below])| {
        group = above.clone().unwrap_or_else(|| group.clone());
        let Some(below) = below.filter(|below| *below != group) else { return (column, group.clone()) };
        let is_field = |header: &str| {
            Field::named(header).is_some() || Field::ALL.iter().any(|field| field.is_likely_in(header))
        };
        let (both, is_unit) = (format!("{group} {below}"), Unit::named(&folded(&below)).is_some());
        let header = match above {
            _ if is_field(&both) && !is_unit && !group.is_empty() => both,
            Some(above) if above.contains(OPENING) => above,
            Some(above) if is_unit || !is_field(&below) => format!("{above} ({below})"),
            _ => below,
        };
        (column, header)
    })
}

/// A header that is there already gets a number, as in `Unit 2`, unless it is a field's.
fn columns_of(headers: impl Iterator<Item = (usize, String)>, options: &Options) -> Vec<Column> {
    let chosen: HashMap<_, _> =
        options.columns.iter().map(|(meaning, header)| (folded(header), meaning)).collect();
    let mut seen = HashMap::<_, u32>::new();
    let column = |(index, mut header): (usize, String)| {
        let count = seen.entry(header.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        let numbered = format!("{header} {count}");
        if *count > 1
            && (Meaning::of(&header) == Meaning::label(&header)
                || chosen.contains_key(&folded(&header))
                || chosen.contains_key(&folded(&numbered)))
        {
            header = numbered;
        }
        let meaning = match chosen.get(&folded(&header)) {
            Some(Meaning::Label(name)) if name.is_empty() => Meaning::label(&header),
            Some(&meaning) => meaning.clone(),
            None => Meaning::of(&header),
        };
        Column::new(index, header, meaning)
    };
    headers.map(column).collect()
}
