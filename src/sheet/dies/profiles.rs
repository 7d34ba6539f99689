//! The profiles of a die list, whose numbers stand in the rows of their dies.

use std::collections::{HashMap, HashSet};

use crate::model::{Die, Profile, ProfileId};
use crate::sheet::report::rows_named;
use crate::sheet::settled::Settled;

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
