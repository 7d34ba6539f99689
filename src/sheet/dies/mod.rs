//! Turns each row of a die list into a die and its profile, and gathers every fault.

mod cells;
mod profiles;
mod remarks;
mod warnings;

use std::collections::{BTreeSet, HashMap};

use crate::model::{Die, DieField, DieList, Violation, limits, named_enum};

use super::fault::row_of_entry;
use super::settled::{Settled, tidy};
use super::table::Table;
use super::{Destination, Fault, Faults, Field, Options, PassedOver, Report, RowKind, Setting};

use cells::ListedDie;
use profiles::Profiles;

/// The profiles and dies of a file. Where it has no column for a field, a die that the plant knows has the plant's value.
#[derive(Clone, Debug)]
pub struct DieFile {
    pub list: DieList,
    /// How the file was understood.
    pub report: Report,
    /// The row of each die.
    die_rows: Vec<usize>,
}

named_enum! {
    /// What a die list says about whether a die can run.
    pub enum DieStatus {
        Ready = "ready",
        /// It is back at its ready time, with nothing used. Without one, it is down.
        Nitriding = "nitriding",
        /// It is back at its ready time, as from a correction or from its maker. Without one, it is down.
        Away = "away",
        /// It is down, whatever its ready time.
        Scrapped = "scrapped",
    }
}

pub(super) fn read(table: &mut Table, options: &Options, to: Destination<'_>) -> Result<DieFile, Faults> {
    let file = Settled::of(table, options, to)?;
    let mut listed = cells::read_all(&file);
    require_columns(&file, &listed)?;
    let profiles = Profiles::of(&file, &listed);

    let mut faults = file.doubts.clone();
    let mut taken: Vec<&ListedDie<'_>> = Vec::new();
    let mut unusable = Vec::new();
    let mut first_rows = HashMap::new();
    let mut copies = HashMap::<_, usize>::new();
    for it in &mut listed {
        it.find_rate(&file, &profiles);
        let gaps = it.gaps(&file, &profiles);
        if it.die.down && !gaps.is_empty() && it.faults.is_empty() {
            unusable.push(PassedOver::new(it.row, RowKind::Unusable));
            continue;
        }
        let mut found = std::mem::take(&mut it.faults);
        if found.is_empty() {
            found = if gaps.is_empty() { violations(&file, it, &profiles) } else { gaps };
        }
        let Die { id, profile, .. } = &it.die;
        let first = *first_rows.entry(id.clone()).or_insert(it.row.number);
        if first != it.row.number {
            let fault = Fault::new(format!("{id:?} is also the id in row {first}; make them differ"));
            found.push(file.place(fault, it.row, Field::Id));
        }
        if *copies.entry(profile.clone()).and_modify(|count| *count += 1).or_insert(1) == limits::COPIES + 1 {
            let fault =
                Fault::new(format!("{profile:?} has over {} dies; list only those in use", limits::COPIES));
            found.push(file.place(fault, it.row, Field::Profile));
        }
        tidy(&mut found);
        faults.extend(found);
        taken.push(it);
    }
    if !faults.is_empty() {
        faults.sort_by_key(|fault| fault.row);
        return Err(Faults(faults));
    }

    let dies: Vec<_> = taken.iter().map(|it| it.die.clone()).collect();
    let notes = remarks::of(&file, &taken).into_iter().chain(profiles.remark());
    let report = file.report(notes, warnings::of(&file, &taken), unusable);
    let list = DieList { profiles: profiles.of_dies(&dies), dies, fields: fields_of(file.table) };
    Ok(DieFile { list, report, die_rows: taken.iter().map(|it| it.row.number).collect() })
}

impl DieFile {
    /// Finds the cell behind a field that the daemon refused, such as `dies[3].lines`.
    pub fn locate(&self, field: &str, description: &str) -> Fault {
        row_of_entry("dies", &self.die_rows, field)
            .map(|(row, field)| Fault::of_field(row, &self.report.columns, field, description))
            .unwrap_or_else(|| Fault::new(format!("{field}: {description}")))
    }
}

/// A list may have only some columns, such as the status, as long as the plant knows its dies.
fn require_columns(file: &Settled<'_>, listed: &[ListedDie<'_>]) -> Result<(), Faults> {
    let table = file.table;
    let has_rates = table.has(Field::Rate) || table.has(Field::Speed);
    let is_known = |it: &&ListedDie<'_>| {
        file.plant.is_some_and(|plant| plant.profile_position(&it.die.profile).is_some())
    };
    let new_die = listed.iter().find(|it| it.die.rate == 0 && !it.die.down);
    let new_profile = listed.iter().filter(|it| !it.die.down).find(|it| !is_known(it));
    let needs = [
        ("rate or speed", new_die.filter(|_| !has_rates)),
        (Field::GramsPerMetre.name(), new_profile.filter(|_| !table.has(Field::GramsPerMetre))),
        (Field::PiecesPerRack.name(), new_profile.filter(|_| !table.has(Field::PiecesPerRack))),
    ];
    let fault = |(name, needing): (&str, Option<&ListedDie<'_>>)| {
        let lack = format!("is known to mean {name}, which the new die in row {} needs", needing?.row.number);
        Some(table.no_header(&lack).settled_by(Setting::Columns))
    };
    let faults: Vec<_> = needs.into_iter().filter_map(fault).collect();
    if faults.is_empty() { Ok(()) } else { Err(Faults(faults)) }
}

fn violations(file: &Settled<'_>, listed: &ListedDie<'_>, profiles: &Profiles) -> Vec<Fault> {
    let mut found = listed.die.violations();
    found.merge(profiles.get(&listed.die.profile).map(|profile| profile.violations()).unwrap_or_default());
    let fault =
        |it: &Violation| Fault::of_field(listed.row.number, &file.table.columns, &it.field, &it.description);
    found.as_slice().iter().map(fault).collect()
}

fn fields_of(table: &Table) -> BTreeSet<DieField> {
    let of_die = |field: Field| match field {
        Field::Status => Some(DieField::Down),
        _ => field.leads_to().unwrap_or(field).name().parse().ok(),
    };
    Field::ALL.iter().copied().filter(|&field| table.has(field)).filter_map(of_die).collect()
}
