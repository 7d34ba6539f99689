//! A plant's profiles and dies as a whole: how they refer to each other and to its lines, and how they are found.

use std::collections::BTreeSet;

use super::admission::listed;
use super::violation::Entry;
use super::{
    DIE_LABEL, Die, DieId, IdMap, Plant, PlantSpec, Profile, ProfileId, Violations, limits, named_enum,
};

/// The profiles and dies of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DieList {
    pub profiles: Vec<Profile>,
    pub dies: Vec<Die>,
    /// What the file has columns for. A known die or profile keeps the rest.
    pub fields: BTreeSet<DieField>,
}

named_enum! {
    /// A field of a die, or of its profile.
    pub enum DieField {
        Profile = "profile",
        Lines = "lines",
        Rate = "rate",
        ReadyTime = "ready_time",
        Preheat = "preheat",
        Turnaround = "turnaround",
        Life = "life",
        Used = "used",
        NitridingTime = "nitriding_time",
        Down = "down",
        GramsPerMetre = "grams_per_metre",
        PiecesPerRack = "pieces_per_rack",
    }
}

/// "3 dies of 2 profiles"
impl std::fmt::Display for DieList {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        write!(f, "{} of {}", counted(self.dies.len(), "die"), counted(self.profiles.len(), "profile"))
    }
}

impl Plant {
    /// The same plant with a list's profiles and dies, each in place of any that has its id.
    pub(crate) fn with_die_list(&self, list: &DieList) -> Result<Self, Violations> {
        let mut spec = PlantSpec::clone(self);
        for profile in list.profiles.iter().cloned() {
            match self.profile_position(&profile.id) {
                Some(position) => spec.profiles[position] = profile,
                None => spec.profiles.push(profile),
            }
        }
        for die in list.dies.iter().cloned() {
            match self.die_position(die.id.as_str()) {
                Some(position) => spec.dies[position] = die,
                None => spec.dies.push(die),
            }
        }
        Self::new(spec)
    }
}

/// Where each profile and each die is in a plant's lists.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct DieIndex {
    pub profiles: IdMap<ProfileId, usize>,
    pub dies: IdMap<DieId, usize>,
    /// For each profile, the positions of its dies.
    pub copies: Vec<Vec<usize>>,
}

impl DieIndex {
    pub fn of(plant: &PlantSpec) -> Self {
        let profiles = plant.profiles.iter().enumerate();
        let profiles: IdMap<_, _> = profiles.map(|(place, profile)| (profile.id.clone(), place)).collect();
        let dies = plant.dies.iter().enumerate().map(|(place, die)| (die.id.clone(), place)).collect();
        let mut copies = vec![Vec::new(); plant.profiles.len()];
        for (place, die) in plant.dies.iter().enumerate() {
            if let Some(&profile) = profiles.get(&die.profile) {
                copies[profile].push(place);
            }
        }
        Self { profiles, dies, copies }
    }
}

/// What is wrong with a plant's profiles and dies.
pub(super) fn violations(plant: &PlantSpec, index: &DieIndex) -> Violations {
    let mut found = Violations::default();
    found.check_length("profiles", plant.profiles.len(), limits::PROFILES);
    found.check_length("dies", plant.dies.len(), limits::DIES);
    for (place, profile) in plant.profiles.iter().enumerate() {
        found.nest(Entry("profiles", place), profile.violations());
    }
    for (place, die) in plant.dies.iter().enumerate() {
        let mut of_die = die.violations();
        of_die.merge(unknown_references(die, plant, index));
        found.nest(Entry("dies", place), of_die);
    }
    let profiles = plant.profiles.iter().enumerate();
    found.check_unique(profiles.map(|(place, profile)| (Entry("profiles", place), profile.id.as_str())));
    let dies = plant.dies.iter().enumerate();
    found.check_unique(dies.map(|(place, die)| (Entry("dies", place), die.id.as_str())));
    check_copies(&mut found, plant, index);
    check_mounted_once(&mut found, plant, index);
    found
}

fn unknown_references(die: &Die, plant: &PlantSpec, index: &DieIndex) -> Violations {
    let mut found = Violations::default();
    if !index.profiles.contains_key(&die.profile) {
        let cause = format!("{:?} is not a profile of this plant", die.profile);
        found.add("profile", format!("{cause}; add it to the profiles, or correct the name"));
    }
    if let Some(line) = die.lines.iter().take(limits::STATIONS).find(|&line| plant.line(line).is_none()) {
        let cause = format!("{line:?} is not a line of this plant, so {:?} cannot fit it", die.id);
        let known = listed(plant.lines.iter().map(|line| &line.station.id));
        found.add("lines", format!("{cause}; use {known}, or leave lines out if it fits all"));
    }
    found
}

fn check_copies(found: &mut Violations, plant: &PlantSpec, index: &DieIndex) {
    for (profile, copies) in plant.profiles.iter().zip(&index.copies) {
        if let Some(&first_over) = copies.get(limits::COPIES) {
            let cause =
                format!("{:?} has {} dies, over the limit of {}", profile.id, copies.len(), limits::COPIES);
            found.add(format!("dies[{first_over}].profile"), format!("{cause}; list only those in use"));
        }
    }
}

/// A `die` label that names none of the plant's dies is only a label, which any number of lines may have.
fn check_mounted_once(found: &mut Violations, plant: &PlantSpec, index: &DieIndex) {
    let mut mounted_on = IdMap::default();
    for (place, line) in plant.lines.iter().enumerate() {
        let Some(die) = line.initial_labels.get(DIE_LABEL).filter(|&die| index.dies.contains_key(die)) else {
            continue;
        };
        if let Some(other) = mounted_on.insert(die, &line.station.id) {
            let cause = format!("{die:?} is also on {other:?}, but a die is on one line at a time");
            let field = format!("lines[{place}].initial_labels[{DIE_LABEL:?}]");
            found.add(field, format!("{cause}; remove it from one of them"));
        }
    }
}
