//! From the cells of a row to the fields of its die.

use std::ops::RangeInclusive;

use crate::model::{Die, Span, StationId};
use crate::sheet::grid::{Cell, Row, Value};
use crate::sheet::measures::USUAL_KILOGRAMS_PER_METRE;
use crate::sheet::settled::{Settled, read_id, read_profile};
use crate::sheet::spelling::narrow;
use crate::sheet::table::line_meant;
use crate::sheet::{Fault, Field, Setting, duration, number, vocabulary};

use super::DieStatus;

const USUAL_RATE: RangeInclusive<f64> = 20.0..=20_000.0;
/// In metres an hour.
const USUAL_SPEED: RangeInclusive<f64> = 10.0..=12_000.0;
/// A list gives wear in whole kilograms, so `2.786` is not under three.
const USUAL_WEAR: RangeInclusive<f64> = 999.0..=1_000_000.0;
/// What people put between the presses in one cell, besides the separators of any list.
const PRESS_SEPARATORS: [char; 4] = ['/', '+', '&', ' '];

/// A row of a die list.
pub(super) struct ListedDie<'a> {
    pub row: &'a Row,
    /// Its rate is zero until one is known.
    pub die: Die,
    pub status: Option<DieStatus>,
    pub kilograms_per_metre: Option<f64>,
    pub pieces_per_rack: Option<u32>,
    /// The metres that all its cavities give in an hour, if the row has a speed and no rate.
    pub metres_per_hour: Option<f64>,
    pub faults: Vec<Fault>,
}

pub(super) fn read_all<'a>(file: &Settled<'a>) -> Vec<ListedDie<'a>> {
    let joins_copy = joins_copy(file);
    file.table.body.iter().map(|row| ListedDie::read(file, row, joins_copy)).collect()
}

/// Whether the column of dies only names their profiles, so that it takes the copy to tell them apart.
pub(super) fn joins_copy(file: &Settled<'_>) -> bool {
    let table = file.table;
    let text = |row, field| table.cell(row, field).map(|cell| &cell.text);
    let names_profile =
        |row| text(row, Field::Profile).is_none_or(|profile| Some(profile) == text(row, Field::Id));
    let is_joined = table.column(Field::Id).is_some_and(|id| !id.joined.is_empty());
    table.has(Field::Copy) && !is_joined && table.body.iter().all(names_profile)
}

impl<'a> ListedDie<'a> {
    fn read(file: &Settled<'a>, row: &'a Row, joins_copy: bool) -> Self {
        let mut faults = Vec::new();
        file.cells(row, &mut faults);
        let name = file.read(row, Field::Id, &mut faults, read_id).unwrap_or_default();
        let copy =
            file.read(row, Field::Copy, &mut faults, read_id).filter(|_| joins_copy && !name.is_empty());
        let id = copy.map_or_else(|| name.clone(), |copy| format!("{name}-{copy}"));
        let mut listed = Self {
            row,
            die: known_or_new(file, &id, &name.chars().map(narrow).collect::<String>()),
            status: None,
            kilograms_per_metre: None,
            pieces_per_rack: None,
            metres_per_hour: None,
            faults,
        };
        listed.read_profile(file);
        listed.read_output(file);
        listed.read_times(file);
        listed.read_wear(file);
        listed.read_status(file);
        listed
    }

    fn read_profile(&mut self, file: &Settled<'_>) {
        let Self { row, die, faults, .. } = self;
        if file.table.has(Field::Profile) {
            die.profile = file.read(row, Field::Profile, faults, read_profile).unwrap_or_default();
        }
        if file.table.has(Field::Lines) {
            die.lines =
                file.read(row, Field::Lines, faults, |cell| read_lines(file, cell)).unwrap_or_default();
        }
        let weight = |cell: &Cell| file.measure(row, Field::GramsPerMetre, cell, USUAL_KILOGRAMS_PER_METRE);
        self.kilograms_per_metre =
            file.read(row, Field::GramsPerMetre, faults, weight).filter(|&it| it > 0.0);
        self.pieces_per_rack = file.read(row, Field::PiecesPerRack, faults, |cell| file.count(cell));
    }

    fn read_output(&mut self, file: &Settled<'_>) {
        let Self { row, die, faults, .. } = self;
        let rate =
            file.read(row, Field::Rate, faults, |cell| file.measure(row, Field::Rate, cell, USUAL_RATE));
        if let Some(rate) = rate.filter(|&rate| rate > 0.0) {
            die.rate = rate.round() as u32;
            return;
        }
        let speed =
            file.read(row, Field::Speed, faults, |cell| file.measure(row, Field::Speed, cell, USUAL_SPEED));
        let cavities = file.read(row, Field::Cavities, faults, |cell| file.count(cell)).unwrap_or(1);
        self.metres_per_hour = speed.filter(|&speed| speed > 0.0).map(|speed| speed * f64::from(cavities));
    }

    fn read_times(&mut self, file: &Settled<'_>) {
        let Self { row, die, faults, .. } = self;
        let defaults = file.plant.map(|plant| plant.die_defaults).unwrap_or_default();
        let times = [
            (Field::Preheat, &mut die.preheat, defaults.preheat),
            (Field::Turnaround, &mut die.turnaround, defaults.turnaround),
            (Field::NitridingTime, &mut die.nitriding_time, defaults.nitriding_time),
        ];
        for (field, time, default) in times.into_iter().filter(|(field, ..)| file.table.has(*field)) {
            *time = file.read(row, field, faults, |cell| read_duration(file, field, cell)).unwrap_or(default);
        }
        if file.table.has(Field::ReadyTime) {
            die.ready_time =
                file.read(row, Field::ReadyTime, faults, |cell| file.by.ready.read(cell, None)).flatten();
        }
    }

    fn read_wear(&mut self, file: &Settled<'_>) {
        let Self { row, die, faults, .. } = self;
        let mut kilograms = |field| {
            let read = file.read(row, field, faults, |cell| file.measure(row, field, cell, USUAL_WEAR));
            file.table.has(field).then(|| read.unwrap_or_default().round() as u32)
        };
        if let Some(life) = kilograms(Field::Life) {
            die.life = Some(life).filter(|&life| life > 0);
        }
        die.used = kilograms(Field::Used).unwrap_or(die.used);
    }

    fn read_status(&mut self, file: &Settled<'_>) {
        let Self { row, die, faults, .. } = self;
        if !file.table.has(Field::Status) {
            return;
        }
        let status = file.read(row, Field::Status, faults, read_status).unwrap_or(DieStatus::Ready);
        let has_date = file.table.has(Field::ReadyTime) && die.ready_time.is_some();
        die.down = match status {
            DieStatus::Ready => false,
            DieStatus::Nitriding | DieStatus::Away => !has_date,
            DieStatus::Scrapped => true,
        };
        if status == DieStatus::Nitriding {
            die.used = 0;
        }
        self.status = Some(status);
    }
}

/// The plant's die with this id, or else a new one that has the plant's defaults.
fn known_or_new(file: &Settled<'_>, id: &str, profile: &str) -> Die {
    if let Some(known) = file.plant.and_then(|plant| plant.dies.get(plant.die_position(id)?)) {
        return known.clone();
    }
    let defaults = file.plant.map(|plant| plant.die_defaults).unwrap_or_default();
    Die {
        preheat: defaults.preheat,
        turnaround: defaults.turnaround,
        nitriding_time: defaults.nitriding_time,
        ..Die::new(id, profile, 0)
    }
}

fn read_lines(file: &Settled<'_>, cell: &Cell) -> Result<Vec<StationId>, Fault> {
    let is_line = file.plant.is_some_and(|plant| plant.line(&cell.text.as_str().into()).is_some());
    if vocabulary::dies::says_all(&cell.text) && !is_line {
        return Ok(Vec::new());
    }
    let mut lines = Vec::new();
    for entry in file.stations(Field::Lines, cell) {
        match line_meant(&entry, file.plant) {
            Ok(line) => lines.push(line),
            Err(fault) => lines.extend(lines_within(file, &entry).ok_or(fault.settled_by(Setting::Map))?),
        }
    }
    lines.sort_unstable();
    lines.dedup();
    Ok(lines)
}

/// The lines in an entry such as `P7/P8`, if each of its parts is one.
fn lines_within(file: &Settled<'_>, entry: &StationId) -> Option<Vec<StationId>> {
    let parts = entry.as_str().split(PRESS_SEPARATORS).filter(|part| !part.is_empty());
    let lines = parts.map(|part| line_meant(&file.station(Field::Lines, part), file.plant).ok());
    lines.collect::<Option<Vec<_>>>().filter(|lines| !lines.is_empty())
}

/// A die's times are given in minutes, hours or days, so a bare number has no default unit.
fn read_duration(file: &Settled<'_>, field: Field, cell: &Cell) -> Result<Span, Fault> {
    let unit = file.table.column(field).and_then(|column| column.unit()).or(file.options.duration_unit);
    let mark = file.by.decimal_mark(cell);
    let is_bare = matches!(cell.value, Value::Text | Value::Number(_))
        && matches!(number::read_cell(cell, mark), Ok(Some((number, word))) if word.is_empty() && number != 0.0);
    if is_bare && unit.is_none() {
        return Err(Fault::quoting(&cell.text, "has no unit of time").settled_by(Setting::DurationUnit));
    }
    duration::read(cell, unit, mark)
}

fn read_status(cell: &Cell) -> Result<DieStatus, Fault> {
    vocabulary::dies::status_named(&cell.text).ok_or_else(|| {
        let complaint =
            format!("is not known as a status, which means one of {}", DieStatus::NAMES.join(", "));
        Fault::quoting(&cell.text, complaint).settled_by(Setting::Map)
    })
}
