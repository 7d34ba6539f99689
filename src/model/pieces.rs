//! What an order in pieces asks for, and whether a plant's dies can make it.

use super::admission::listed;
use super::setting::milligrams;
use super::{Die, OrderSpec, Plant, Profile, ProfileId, Span, Violations, limits};

/// So many pieces of a profile. They are cut into racks, and each rack is a part of size 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pieces {
    /// Their shape.
    pub profile: ProfileId,
    /// How many are wanted.
    pub count: u32,
    /// The length of each, in millimetres.
    pub cut_length: u32,
    /// How many fill a rack, the last rack having the rest. If absent, admission fills in the profile's.
    pub per_rack: Option<u32>,
}

impl Pieces {
    pub(super) fn racks(&self) -> u32 {
        self.count.div_ceil(self.in_first_rack().max(1)).max(1)
    }

    /// The pieces in racks 1 to `number`.
    pub(super) fn up_to(&self, number: u32) -> u32 {
        self.in_first_rack().saturating_mul(number).min(self.count)
    }

    /// In milligrams.
    pub(super) fn weight(&self, profile: &Profile) -> u64 {
        let millimetres = u64::from(self.count) * u64::from(self.cut_length);
        millimetres.saturating_mul(profile.grams_per_metre.into())
    }

    /// The share of the time of all the pieces for a rack that holds so many, after racks that were full.
    ///
    /// The shares are whole milliseconds. Those of the racks as they are first cut add up exactly.
    pub(crate) fn time_of_rack(&self, number: u32, pieces: u32, whole: Span) -> Span {
        let before = i128::from(self.full_rack()) * i128::from(number.saturating_sub(1));
        let end_of = |pieces: i128| i128::from(whole.as_millis()) * pieces / i128::from(self.count.max(1));
        let millis = end_of(before + i128::from(pieces)) - end_of(before);
        Span::from_millis(millis.try_into().unwrap_or(i64::MAX))
    }

    /// How many pieces fill a rack, however few are ordered.
    pub(crate) fn full_rack(&self) -> u32 {
        self.per_rack.unwrap_or(self.count).max(1)
    }

    fn in_first_rack(&self) -> u32 {
        self.per_rack.map_or(self.count, |per_rack| per_rack.min(self.count))
    }

    /// What is wrong with these pieces of this order, on any plant. Fields have the names that the API gives them.
    pub(super) fn violations(&self, order: &OrderSpec) -> Violations {
        let mut found = Violations::default();
        found.check_id("profile", self.profile.as_str());
        found.check_count("pieces", self.count, limits::PIECES);
        found.check_amount("cut_length", self.cut_length, "millimetres", limits::CUT_LENGTH);
        if let Some(per_rack) = self.per_rack {
            found.check_count("pieces_per_rack", per_rack, limits::PIECES);
        }
        found.merge(self.too_many_racks());
        found.merge(fields_beside_pieces(order));
        found
    }

    fn too_many_racks(&self) -> Violations {
        let mut found = Violations::default();
        let racks = self.racks();
        if self.per_rack != Some(0) && racks as usize > limits::PARTS {
            let cause = format!("{} make {racks} racks, over the limit of {}", self.count, limits::PARTS);
            found.add("pieces", format!("{cause}; split the order, or raise pieces_per_rack"));
        }
        found
    }
}

fn fields_beside_pieces(order: &OrderSpec) -> Violations {
    const TIME: &str = "whose time follows from their weight and their die";
    const SIZE: &str = "whose racks follow from pieces_per_rack";
    let mut found = Violations::default();
    let mut refuse = |field: &str, value: String, cause: &str| {
        let remedy = "remove it, or remove profile, pieces and cut_length";
        found.add(field, format!("{value} is given beside pieces, {cause}; {remedy}"));
    };
    if order.extrusion_time != Span::ZERO {
        refuse("extrusion_time", order.extrusion_time.to_string(), TIME);
    }
    if order.size != 1 {
        refuse("size", order.size.to_string(), SIZE);
    }
    if let Some(part_size) = order.part_size {
        refuse("part_size", part_size.to_string(), SIZE);
    }
    if let Some((line, time)) = order.line_times.first_key_value() {
        refuse("line_times", format!("{time} on {line:?}"), TIME);
    }
    found
}

impl Plant {
    /// What an order in pieces weighs, in milligrams. Any other order has no weight.
    pub fn weight_of(&self, order: &OrderSpec) -> Option<u64> {
        let pieces = order.pieces.as_ref()?;
        Some(pieces.weight(&self.profiles[self.profile_position(&pieces.profile)?]))
    }

    /// What so many of an order's pieces weigh, in milligrams. It is zero if the order has no weight.
    pub(crate) fn weight_of_pieces(&self, order: &OrderSpec, count: u32) -> u64 {
        let Some(pieces) = &order.pieces else { return 0 };
        let some = Pieces { count, ..pieces.clone() };
        self.profile_position(&pieces.profile).map_or(0, |position| some.weight(&self.profiles[position]))
    }

    /// An order's time on the quickest line or die.
    pub(crate) fn least_extrusion_time(&self, order: &OrderSpec) -> Span {
        let on_dies = self.dies_for(order).filter_map(|die| Some(die.time_for(self.weight_of(order)?)));
        on_dies
            .min()
            .unwrap_or_else(|| order.line_times.values().copied().fold(order.extrusion_time, Span::min))
    }

    /// The dies of an order's profile that fit a line which the order allows.
    pub(crate) fn dies_for<'a>(&'a self, order: &'a OrderSpec) -> impl Iterator<Item = &'a Die> {
        let copies = order.pieces.iter().flat_map(|pieces| self.dies_of(&pieces.profile));
        let is_allowed = |die: &&Die| order.lines.is_empty() || order.lines.iter().any(|line| die.fits(line));
        copies.map(|&position| &self.dies[position]).filter(is_allowed)
    }

    /// Gives an order in pieces its profile's `pieces_per_rack`, unless it has its own.
    pub(super) fn fill_in_per_rack(&self, order: &mut OrderSpec) {
        if let Some(pieces) = &mut order.pieces
            && let Some(position) = self.profile_position(&pieces.profile)
        {
            pieces.per_rack.get_or_insert(self.profiles[position].pieces_per_rack);
        }
    }

    /// Says so if an order is heavier than the whole life of a die that it could take. Wear never cuts an order short.
    pub(super) fn wear_warning(&self, order: &OrderSpec) -> Option<String> {
        let count = order.pieces.as_ref()?.count;
        let weight = self.weight_of(order)?;
        let lives = self.dies_for(order).filter_map(|die| Some((die.life?, &die.id)));
        let (life, die) = lives.min().filter(|&(life, _)| weight > milligrams(life))?;
        let kilograms = weight.div_ceil(milligrams(1));
        let cause = format!(
            "{:?} weighs {kilograms} kg, more than the {life} kg that the die {die:?} lasts",
            order.id
        );
        Some(match milligrams(life) / (weight / u64::from(count)) {
            0 => {
                format!("{cause}; a single piece does too, so check the die's life and the profile's weight")
            }
            most => format!("{cause}; split it into orders of at most {most} pieces"),
        })
    }

    /// Says so if the plant does not have an order's profile, or no die of it.
    pub(super) fn unknown_profile(&self, order: &OrderSpec) -> Option<String> {
        let profile = &order.pieces.as_ref()?.profile;
        if self.profile_position(profile).is_none() {
            let remedy = "add it to the plant's profiles, or correct the name";
            return Some(format!("{profile:?} is not a profile of this plant; {remedy}"));
        }
        self.dies_of(profile)
            .is_empty()
            .then(|| format!("{profile:?} has no die; add one to the plant's dies"))
    }

    /// Says so if every die that an order could take is down.
    pub(crate) fn dies_down(&self, order: &OrderSpec) -> Option<String> {
        if self.dies_for(order).any(|die| !die.down) {
            return None;
        }
        let ids: Vec<_> = self.dies_for(order).map(|die| quoted(&die.id)).collect();
        match ids.as_slice() {
            [] => None,
            [id] => Some(format!("its die {id} is down; say when it is back, or add a copy")),
            _ => Some(format!("its dies {} are down; say when one is back, or add a copy", ids.join(", "))),
        }
    }

    /// Why the dies of its profile cannot make this order.
    pub(super) fn die_misfits(&self, order: &OrderSpec) -> Violations {
        let mut found = Violations::default();
        let (Some(pieces), Some(weight)) = (&order.pieces, self.weight_of(order)) else { return found };
        let profile = &pieces.profile;
        let copies = self.dies_of(profile);
        if !copies.is_empty() && self.dies_for(order).next().is_none() {
            let has_die = |line: &_| copies.iter().any(|&position| self.dies[position].fits(line));
            let fitting = listed(self.lines.iter().map(|line| &line.station.id).filter(|line| has_die(line)));
            let cause = format!("no die of {profile:?} fits {}", listed(order.lines.iter().map(quoted)));
            found.add("lines", format!("{cause}; allow {fitting}, or add a die that fits"));
        }
        // A weight of zero is the fault of a field that is blamed already.
        if weight > 0
            && let Some(fault) = self.dies_for(order).find_map(|die| time_fault(pieces, weight, die))
        {
            found.add("pieces", fault);
        }
        found
    }
}

fn quoted(id: impl std::fmt::Debug) -> String {
    format!("{id:?}")
}

/// Why the order's time on this die is too long or too short to plan.
fn time_fault(pieces: &Pieces, weight: u64, die: &Die) -> Option<String> {
    let time = die.time_for(weight);
    let units = "check the units of cut_length, grams_per_metre and rate";
    if time > limits::DURATION {
        let cause = format!("{} take more than {} on {:?}", pieces.count, limits::DURATION, die.id);
        return Some(format!("{cause}; split the order, or {units}"));
    }
    // Only the last rack can hold less than the first, and its time is rounded up.
    if pieces.per_rack != Some(0) && pieces.time_of_rack(1, pieces.in_first_rack(), time) == Span::ZERO {
        return Some(format!("{} take under 1ms a rack on {:?}; {units}", pieces.count, die.id));
    }
    None
}
