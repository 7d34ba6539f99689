//! Dies, and what an order in pieces needs of them.

use crate::model::{DIE_LABEL, DieId, Moment, OrderSpec, Plant, Span};

use super::changeovers::SettingNames;
use super::{DieIndex, Indices, OrderIndex, PartToPlan, ProfileIndex, Setting, StationSet, Table};

const MILLIGRAMS_PER_KILOGRAM: u64 = 1_000_000;

/// The plant's dies, with the copies of each profile side by side.
#[derive(Debug, Default)]
pub(crate) struct DieShop {
    pub dies: Table<DieIndex, Die>,
    pub profiles: Table<ProfileIndex, Profile>,
    /// It is empty in a plant without dies.
    needs: Table<OrderIndex, Option<DieNeed>>,
}

/// Weights are in milligrams.
#[derive(Debug)]
pub(crate) struct Die {
    pub id: DieId,
    /// Empty if it is down.
    pub lines: StationSet,
    pub preheat: Span,
    pub turnaround: Span,
    pub nitriding: Span,
    /// [`u64::MAX`] if it never wears out.
    pub life: u64,
    /// What it has extruded since it was last nitrided, at the start.
    pub used: u64,
    pub ready: Option<Moment>,
}

#[derive(Debug)]
pub(crate) struct Profile {
    pub copies: Indices<DieIndex>,
    pub orders: Vec<OrderIndex>,
}

/// What an order in pieces needs.
#[derive(Debug)]
pub(crate) struct DieNeed {
    pub profile: ProfileIndex,
    /// Of the racks that have yet to start.
    pub milligrams: u64,
    /// One for each copy of the profile, in their order.
    pub options: Box<[DieOption]>,
    /// What the line is left set for if the die comes off worn.
    pub setting_without_die: Setting,
}

/// An order on one die.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DieOption {
    pub die: DieIndex,
    /// For the racks that have yet to start.
    pub time: Span,
    /// For all that is ordered.
    pub whole: Span,
    pub setting: Setting,
}

impl DieShop {
    pub(super) fn new(plant: &Plant) -> Self {
        let mut shop = Self::default();
        for profile in &plant.profiles {
            let first = shop.dies.len();
            let copies = plant.dies_of(&profile.id).iter();
            shop.dies.extend(copies.map(|&position| Die::new(plant, &plant.dies[position])));
            shop.profiles.push(Profile { copies: Indices::new(first, shop.dies.len()), orders: Vec::new() });
        }
        shop
    }

    /// Notes what the next order needs for these parts, if it is in pieces.
    pub(super) fn add_order<'a>(
        &mut self,
        plant: &'a Plant,
        order: &'a OrderSpec,
        parts: &[PartToPlan],
        names: &mut SettingNames<'a>,
    ) {
        if self.dies.is_empty() {
            return;
        }
        let open = parts.iter().filter(|part| !part.has_started);
        let pieces = open.fold(0, |sum: u32, part| sum.saturating_add(part.quantity));
        let need = self.need_for(plant, order, pieces, names);
        if let Some(need) = &need {
            self.profiles[need.profile].orders.push(self.needs.next_key());
        }
        self.needs.push(need);
    }

    #[inline]
    pub fn need_of(&self, order: OrderIndex) -> Option<&DieNeed> {
        self.needs.get(order)?.as_ref()
    }

    /// The die that a line has on it at the start.
    pub(super) fn initial_die(&self, plant: &Plant, line: &crate::model::Line) -> Option<DieIndex> {
        let die = &plant.dies[plant.die_position(line.initial_labels.get(DIE_LABEL)?)?];
        let copies = self.profiles[ProfileIndex::from(plant.profile_position(&die.profile)?)].copies;
        copies.iter().find(|&copy| self.dies[copy].id == die.id)
    }

    fn need_for<'a>(
        &self,
        plant: &'a Plant,
        order: &'a OrderSpec,
        pieces: u32,
        names: &mut SettingNames<'a>,
    ) -> Option<DieNeed> {
        let id = &order.pieces.as_ref()?.profile;
        let profile = ProfileIndex::from(plant.profile_position(id)?);
        let whole = plant.weight_of(order)?;
        let milligrams = plant.weight_of_pieces(order, pieces);
        let copies = self.profiles[profile].copies.iter().zip(plant.dies_of(id));
        let options = copies.map(|(die, &position)| DieOption {
            die,
            time: plant.dies[position].time_for(milligrams),
            whole: plant.dies[position].time_for(whole),
            setting: names.of_labels_on_die(&order.labels, plant.dies[position].id.as_str()),
        });
        let options = options.collect();
        let setting_without_die = names.of_labels_on_die(&order.labels, "");
        Some(DieNeed { profile, milligrams, options, setting_without_die })
    }
}

impl DieNeed {
    /// The place of one of its profile's dies among the options.
    #[inline]
    pub fn place_of(&self, die: DieIndex) -> usize {
        usize::from(die) - usize::from(self.options[0].die)
    }
}

impl Die {
    fn new(plant: &Plant, die: &crate::model::Die) -> Self {
        let milligrams = |kilograms: u32| u64::from(kilograms) * MILLIGRAMS_PER_KILOGRAM;
        Self {
            id: die.id.clone(),
            lines: StationSet::of(&plant.lines, |line| !die.down && die.fits(&line.station.id)),
            preheat: die.preheat,
            turnaround: die.turnaround,
            nitriding: die.nitriding_time,
            life: die.life.map_or(u64::MAX, milligrams),
            used: milligrams(die.used),
            ready: die.ready_time,
        }
    }
}
