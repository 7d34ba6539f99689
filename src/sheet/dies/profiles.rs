//! The profiles of a die list, whose numbers stand in the rows of their dies.

use std::collections::{HashMap, HashSet};

use crate::model::{Die, Percent, Profile, ProfileId};
use crate::sheet::report::rows_named;
use crate::sheet::settled::Settled;
use crate::sheet::{Fault, Field};

use super::cells::ListedDie;

/// Each number of a profile is the first that one of its dies gives, or else the plant's. Dies that are down come last.
#[derive(Default)]
pub(super) struct Profiles {
    grams_per_metre: HashMap<ProfileId, u32>,
    pieces_per_rack: HashMap<ProfileId, u32>,
    /// The rows that give another number than the one that counts.
    differing_rows: Vec<usize>,
}

impl Profiles {
    pub fn of(file: &Settled<'_>, listed: &[ListedDie<'_>]) -> Self {
        let mut profiles = Self::default();
        let (down, usable): (Vec<_>, Vec<_>) = listed.iter().partition(|it| it.die.down);
        for it in usable.into_iter().chain(down) {
            let differs = |numbers: &mut HashMap<ProfileId, u32>, own: Option<u32>| {
                own.is_some_and(|own| *numbers.entry(it.die.profile.clone()).or_insert(own) != own)
            };
            let grams = it.kilograms_per_metre.map(|kilograms| (kilograms * 1000.0).round() as u32);
            let weight_differs = differs(&mut profiles.grams_per_metre, grams);
            let rack_differs = differs(&mut profiles.pieces_per_rack, it.pieces_per_rack);
            profiles.differing_rows.extend((weight_differs || rack_differs).then_some(it.row.number));
        }
        profiles.differing_rows.sort_unstable();
        for known in file.plant.iter().flat_map(|plant| &plant.profiles) {
            profiles.grams_per_metre.entry(known.id.clone()).or_insert(known.grams_per_metre);
            profiles.pieces_per_rack.entry(known.id.clone()).or_insert(known.pieces_per_rack);
        }
        profiles
    }

    pub fn grams_per_metre(&self, id: &ProfileId) -> Option<u32> {
        self.grams_per_metre.get(id).copied()
    }

    pub fn pieces_per_rack(&self, id: &ProfileId) -> Option<u32> {
        self.pieces_per_rack.get(id).copied()
    }

    pub fn get(&self, id: &ProfileId) -> Option<Profile> {
        Some(Profile::new(id.clone(), self.grams_per_metre(id)?, self.pieces_per_rack(id)?))
    }

    /// The profiles of these dies, in the order of their first.
    pub fn of_dies(&self, dies: &[Die]) -> Vec<Profile> {
        let mut seen = HashSet::new();
        dies.iter().filter(|die| seen.insert(&die.profile)).filter_map(|die| self.get(&die.profile)).collect()
    }

    pub fn remark(&self) -> Option<String> {
        (!self.differing_rows.is_empty()).then(|| {
            let rows = rows_named(&self.differing_rows, usize::to_string);
            format!("A profile takes its kg/m and its pieces per rack from its first die, and they differ in {rows}.")
        })
    }
}

impl ListedDie<'_> {
    /// Gives a die that has a speed its rate, to the nearest kilogram.
    pub fn find_rate(&mut self, file: &Settled<'_>, profiles: &Profiles) {
        let of_profile = || Some(f64::from(profiles.grams_per_metre(&self.die.profile)?) / 1000.0);
        if let (Some(metres), Some(weight)) =
            (self.metres_per_hour, self.kilograms_per_metre.or_else(of_profile))
        {
            let efficiency =
                file.plant.and_then(|plant| plant.die_defaults.efficiency).unwrap_or(Percent::WHOLE);
            self.die.rate = (weight * metres * efficiency.as_f64()).round() as u32;
        }
    }

    /// The numbers that neither the row, nor a copy's, nor the plant has.
    pub fn gaps(&self, file: &Settled<'_>, profiles: &Profiles) -> Vec<Fault> {
        let profile = &self.die.profile;
        let source_of_rate = if file.table.has(Field::Rate) { Field::Rate } else { Field::Speed };
        let gaps = [
            (Field::GramsPerMetre, profiles.grams_per_metre(profile).is_none(), "what a metre weighs"),
            (
                Field::PiecesPerRack,
                profiles.pieces_per_rack(profile).is_none(),
                "how many pieces fill a rack",
            ),
            (source_of_rate, self.die.rate == 0 && self.metres_per_hour.is_none(), "how fast the die runs"),
        ];
        let gaps = gaps.into_iter().filter(|&(_, is_lacking, _)| is_lacking);
        gaps.map(|(field, _, what)| {
            file.place(Fault::new(format!("is empty or zero; say {what}")), self.row, field)
        })
        .collect()
    }
}
