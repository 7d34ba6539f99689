//! Finds the header among the top rows, and with it the kind of file. It may take two rows.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::grid::{Row, means_none};
use super::kind::Kind;
use super::spelling::{OPENING, folded, one_line};
use super::{Column, Content, Field, Meaning, Options, Unit, limits, units};

/// Any of these beside a die's name makes a header that of a die list.
const DIE_DATA: [Field; 7] = [
    Field::Rate,
    Field::Speed,
    Field::GramsPerMetre,
    Field::Status,
    Field::ReadyTime,
    Field::Life,
    Field::Used,
];

/// What a header is looked for with.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub options: &'a Options,
    /// Either will do if it is absent.
    pub wanted: Option<Content>,
}

pub(super) struct Header {
    pub kind: Kind,
    /// Among the rows that are not empty.
    pub index: usize,
    /// How many rows it takes.
    pub height: usize,
    pub columns: Vec<Column>,
}

/// How good a header is beside those of other kinds, delimiters and sheets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub standing: Standing,
    merit: Merit,
}

/// From the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    /// Nothing points to its kind.
    Unlikely,
    /// It lacks something, and is of the kind that is assumed then.
    Incomplete,
    /// It has a profile, and only part of what else an order in pieces needs.
    PartlyInPieces,
    /// It is complete, but not what is wanted.
    Unwanted,
    Complete,
    /// A file that has times is read by them, whatever else it has.
    CompleteWithTimes,
}

/// How much a row looks like a header of one kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// It names all that its kind needs.
    complete: bool,
    /// It does so with headers that can mean nothing else.
    sure: bool,
    fields: usize,
    cells: usize,
}

impl Search<'_> {
    /// The best header of any kind.
    pub fn likeliest(self, rows: &[Row]) -> Option<(Header, Rank)> {
        let mut best: Option<(Header, Rank)> = None;
        for kind in [Kind::Minutes, Kind::Pieces, Kind::Dies] {
            let (header, merit) = likeliest_of_kind(rows, self.options, kind)?;
            let rank = Rank { standing: self.standing(&header, merit), merit };
            if rank.is_complete() {
                return Some((header, rank));
            }
            best = best.filter(|(_, highest)| *highest >= rank).or(Some((header, rank)));
        }
        best
    }

    fn standing(self, header: &Header, merit: Merit) -> Standing {
        let is_wanted = self.wanted.is_none_or(|wanted| wanted == header.kind.content());
        let may_hold = |field| may_hold(&header.columns, header.kind, field);
        match header.kind {
            _ if !is_wanted && merit.complete => Standing::Unwanted,
            _ if !is_wanted => Standing::Unlikely,
            Kind::Minutes if merit.complete => Standing::CompleteWithTimes,
            _ if merit.complete => Standing::Complete,
            Kind::Pieces
                if may_hold(Field::Profile)
                    && [Field::Pieces, Field::Weight, Field::CutLength].into_iter().any(may_hold) =>
            {
                Standing::PartlyInPieces
            }
            Kind::Minutes => Standing::Incomplete,
            Kind::Dies if self.wanted.is_some() => Standing::Incomplete,
            _ => Standing::Unlikely,
        }
    }
}

impl Rank {
    pub fn is_complete(self) -> bool {
        self.standing >= Standing::Complete
    }
}

/// The first header that is complete beyond doubt, or else the one that comes closest.
fn likeliest_of_kind(rows: &[Row], options: &Options, kind: Kind) -> Option<(Header, Merit)> {
    let mut best: Option<(Header, Merit)> = None;
    let may_be_header = |&index: &usize| options.header_row.is_none_or(|row| row == rows[index].number);
    for index in (0..rows.len().min(limits::HEADER_ROWS)).filter(may_be_header) {
        let header = Header::at(rows, index, options, kind);
        let merit = Merit::of(&header.columns, kind);
        if merit.sure {
            return Some((header, merit));
        }
        best = best.filter(|(_, most)| *most >= merit).or(Some((header, merit)));
    }
    best
}

impl Merit {
    fn of(columns: &[Column], kind: Kind) -> Self {
        let has_enough = |has: &dyn Fn(Field) -> bool| match kind {
            Kind::Minutes => {
                has(Field::Id) && (has(Field::ExtrusionTime) || (has(Field::Rate) && has(Field::Quantity)))
            }
            Kind::Pieces | Kind::Mixed => {
                [Field::Id, Field::Profile, Field::CutLength].into_iter().all(has)
                    && [Field::Pieces, Field::Quantity, Field::Weight].into_iter().any(has)
            }
            Kind::Dies => {
                (has(Field::Id) || has(Field::Profile))
                    && DIE_DATA.into_iter().any(has)
                    && !columns.iter().any(names_orders)
            }
        };
        let complete = has_enough(&|field| may_hold(columns, kind, field));
        let sure = complete && has_enough(&|field| holds(columns, field));
        let fields = columns.iter().filter(|column| matches!(column.meaning, Meaning::Field(_))).count();
        Self { complete, sure, fields, cells: columns.len() }
    }
}

fn holds(columns: &[Column], field: Field) -> bool {
    columns.iter().any(|column| column.meaning == Meaning::Field(field))
}

fn may_hold(columns: &[Column], kind: Kind, field: Field) -> bool {
    let is_suggested =
        |column: &Column| column.meaning != Meaning::Ignored && kind.suggests(field, &column.header);
    holds(columns, field) || columns.iter().any(is_suggested)
}

/// An order book may name dies too, but a die list names no orders.
fn names_orders(column: &Column) -> bool {
    let header = &column.header;
    let is_id =
        Kind::Pieces.field_named(header) == Some(Field::Id) || Kind::Pieces.suggests(Field::Id, header);
    is_id && column.is_free() && folded(header) != "id"
}

impl Header {
    fn at(rows: &[Row], index: usize, options: &Options, kind: Kind) -> Self {
        let alone = |row: &Row| {
            columns_of(
                row.cells.iter().map(|cell| (cell.column, one_line(&cell.text))).collect(),
                options,
                kind,
            )
        };
        let upper = &rows[index];
        let own = alone(upper);
        // An order or a die has a digit somewhere.
        let lower = rows
            .get(index + 1)
            .filter(|row| !row.cells.iter().any(|cell| cell.text.contains(char::is_numeric)));
        let joined =
            lower.map(|lower| (lower, columns_of(join(upper, lower, kind).collect(), options, kind)));
        let joined = joined.filter(|(lower, joined)| {
            let [own_merit, lower_merit, merit] = [&own, &alone(lower), joined]
                .map(|it| Merit::of(it, kind))
                .map(|it| (it.complete, it.fields));
            let is_title = !own_merit.0 && lower_merit >= merit;
            !is_title && (merit > own_merit || continues(upper, lower, &own, kind))
        });
        match joined {
            Some((_, columns)) => Self { kind, index, height: 2, columns },
            None => Self { kind, index, height: 1, columns: own },
        }
    }
}

/// Whether a row has no id of its own, and has units, or the lower half of merged headers.
fn continues(upper: &Row, lower: &Row, columns: &[Column], kind: Kind) -> bool {
    let index = |field| {
        columns.iter().find(|column| column.meaning == Meaning::Field(field)).map(|column| column.index)
    };
    let text = |row: &Row, field| {
        row.cell(index(field)?).filter(|cell| !means_none(&cell.text)).map(|cell| folded(&cell.text))
    };
    let has_unit = match kind {
        Kind::Minutes => text(lower, Field::ExtrusionTime)
            .is_some_and(|text| Unit::named(&text).is_some() || units::is_unit(&text)),
        _ => lower.cells.iter().any(|cell| units::is_unit(&cell.text)),
    };
    text(lower, Field::Id).map_or(has_unit, |id| Some(id) == text(upper, Field::Id))
}

/// A header for each column of two rows. An upper one may stand over several lower ones.
fn join(upper: &Row, lower: &Row, kind: Kind) -> impl Iterator<Item = (usize, String)> {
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
        let is_field = |header: &str| kind.knows(header);
        let both = format!("{group} {below}");
        let is_time_unit = Unit::named(&folded(&below)).is_some();
        let is_unit = is_time_unit || (kind != Kind::Minutes && units::is_unit(&below));
        let header = match above {
            _ if is_field(&both) && !is_unit && !group.is_empty() => both,
            Some(above) if above.contains(OPENING) => above,
            Some(above) if is_unit || !is_field(&below) => format!("{above} ({below})"),
            None if is_time_unit && is_field(&both) && !is_field(&below) => format!("{group} ({below})"),
            _ => below,
        };
        (column, header)
    })
}

/// A header that is there already gets a number, as in `Unit 2`, unless it is a field's.
fn columns_of(headers: Vec<(usize, String)>, options: &Options, kind: Kind) -> Vec<Column> {
    let chosen = Chosen::among(&headers, options);
    let mut seen = HashMap::<_, u32>::new();
    let column = |(index, mut header): (usize, String)| {
        let count = seen.entry(header.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        let numbered = format!("{header} {count}");
        if *count > 1
            && (Meaning::of(&header, kind) == Meaning::label(&header)
                || chosen.get(&header).is_some()
                || chosen.get(&numbered).is_some())
        {
            header = numbered;
        }
        let Some(&(meaning, ref joined)) = chosen.get(&header) else {
            let meaning = Meaning::of(&header, kind);
            return Column::new(index, header, meaning);
        };
        let meaning = match meaning {
            Meaning::Label(name) if name.is_empty() => Meaning::label(&header),
            meaning => meaning.clone(),
        };
        Column { is_chosen: true, joined: joined.clone(), ..Column::new(index, header, meaning) }
    };
    headers.into_iter().map(column).collect()
}

/// A meaning that the options give a column, and the headers that they join to it.
type Choice<'a> = (&'a Meaning, Vec<String>);

/// The options' choices by header. Punctuation counts only where the file has a header with just that spelling.
#[derive(Default)]
struct Chosen<'a> {
    exact: HashMap<String, Choice<'a>>,
    loose: HashMap<String, Choice<'a>>,
}

impl<'a> Chosen<'a> {
    fn among(headers: &[(usize, String)], options: &'a Options) -> Self {
        let spellings: HashSet<_> = headers.iter().map(|(_, header)| header.to_lowercase()).collect();
        let mut chosen = Self::default();
        for (meaning, written) in &options.columns {
            let (first, joined) = headers_in(written, headers);
            let spelling = first.trim().to_lowercase();
            if spellings.contains(&spelling) {
                chosen.exact.insert(spelling, (meaning, joined));
            } else {
                chosen.loose.insert(folded(first), (meaning, joined));
            }
        }
        chosen
    }

    fn get(&self, header: &str) -> Option<&Choice<'a>> {
        self.exact.get(&header.to_lowercase()).or_else(|| self.loose.get(&folded(header)))
    }
}

/// The first header in `Order+Item` and those joined to it, unless the file has the whole as one header.
fn headers_in<'a>(written: &'a str, headers: &[(usize, String)]) -> (&'a str, Vec<String>) {
    let is_one_header = || headers.iter().any(|(_, header)| folded(header) == folded(written));
    match written.split_once('+').filter(|_| !is_one_header()) {
        Some((first, others)) => (first, others.split('+').map(|header| header.trim().to_owned()).collect()),
        None => (written, Vec::new()),
    }
}
