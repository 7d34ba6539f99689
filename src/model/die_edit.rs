//! What a person changes about one die and its profile.

use super::{Die, DieDefaults, DieField, DieId, DieList, Plant, Profile, ProfileId, Span, StationId};

/// What is absent stays as it is. A new die takes it from the plant's defaults.
#[derive(Clone, Debug, Default)]
pub struct DieEdit {
    pub profile: Option<ProfileId>,
    pub lines: Option<Vec<StationId>>,
    pub rate: Option<u32>,
    pub preheat: Option<Span>,
    pub turnaround: Option<Span>,
    /// Zero is for a die that never wears.
    pub life: Option<u32>,
    pub used: Option<u32>,
    pub nitriding_time: Option<Span>,
    pub grams_per_metre: Option<u32>,
    pub pieces_per_rack: Option<u32>,
}

impl DieEdit {
    /// The list that changes just these fields of a die, or adds the die. It has no fields if nothing is changed.
    pub fn into_list(self, id: DieId, plant: &Plant) -> DieList {
        let fields = self.fields().collect();
        let known = plant.die_position(id.as_str()).map(|position| plant.dies[position].clone());
        let base = known.unwrap_or_else(|| plant.new_die(id));
        let die = Die {
            profile: self.profile.unwrap_or(base.profile),
            lines: self.lines.unwrap_or(base.lines),
            rate: self.rate.unwrap_or(base.rate),
            preheat: self.preheat.unwrap_or(base.preheat),
            turnaround: self.turnaround.unwrap_or(base.turnaround),
            life: self.life.or(base.life).filter(|&life| life > 0),
            used: self.used.unwrap_or(base.used),
            nitriding_time: self.nitriding_time.unwrap_or(base.nitriding_time),
            ..base
        };
        let profile = self.grams_per_metre.or(self.pieces_per_rack).map(|_| {
            let grams = self.grams_per_metre.unwrap_or_default();
            Profile::new(die.profile.clone(), grams, self.pieces_per_rack.unwrap_or_default())
        });
        DieList { profiles: profile.into_iter().collect(), dies: vec![die], fields }
    }

    fn fields(&self) -> impl Iterator<Item = DieField> + use<> {
        let given = [
            (DieField::Profile, self.profile.is_some()),
            (DieField::Lines, self.lines.is_some()),
            (DieField::Rate, self.rate.is_some()),
            (DieField::Preheat, self.preheat.is_some()),
            (DieField::Turnaround, self.turnaround.is_some()),
            (DieField::Life, self.life.is_some()),
            (DieField::Used, self.used.is_some()),
            (DieField::NitridingTime, self.nitriding_time.is_some()),
            (DieField::GramsPerMetre, self.grams_per_metre.is_some()),
            (DieField::PiecesPerRack, self.pieces_per_rack.is_some()),
        ];
        given.into_iter().filter_map(|(field, is_given)| is_given.then_some(field))
    }
}

impl Plant {
    /// A die that has the plant's defaults, and as yet no profile and no rate.
    pub(crate) fn new_die(&self, id: DieId) -> Die {
        let DieDefaults { preheat, turnaround, nitriding_time, .. } = self.die_defaults;
        Die { preheat, turnaround, nitriding_time, ..Die::new(id, "", 0) }
    }
}
