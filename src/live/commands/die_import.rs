//! Profiles and dies from a list, a config or a planner.
//!
//! A list lags behind the floor. So an import takes over only what the list has changed since the last, and even then
//! does not undo a report.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::live::replanning::Staleness;
use crate::live::{Context, DieRecord, Dies, EventKind, Refusal, State, Subject};
use crate::model::{
    Die, DieField, DieId, DieList, Entry, Moment, Plant, Profile, ProfileId, StationId, Violations, limits,
    milligrams,
};

use super::similar_ids::plain_form;

/// What an import or an edit did, in the order of its list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DieOutcome {
    pub added: Vec<DieId>,
    pub updated: Vec<DieChange>,
    /// What the list has otherwise than the floor has reported. The report stands.
    pub not_taken: Vec<DieChange>,
    pub unchanged: usize,
    /// The dies that the list does not have. They are kept.
    pub missing: Vec<DieId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DieChange {
    pub die: DieId,
    /// Each with its old and its new value, for people. A change to a profile is listed with each of its dies.
    pub fields: Vec<(DieField, String, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    List,
    Planner,
}

impl State {
    pub(in crate::live) fn import_dies(
        &mut self,
        list: &DieList,
        context: &Context<'_>,
    ) -> Result<DieOutcome, Refusal> {
        self.check_die_list(list)?;
        let listed: HashSet<_> = list.dies.iter().map(|die| &die.id).collect();
        let missing: Vec<_> = self.dies.keys().filter(|id| !listed.contains(id)).cloned().collect();
        self.check_rewritten_ids(list, &missing)?;
        let outcome = DieOutcome { missing, ..self.take_dies(list, Source::List, context) };
        if outcome.is_change() {
            self.log(
                EventKind::DiesImported,
                Subject { detail: outcome.summary(), ..Subject::default() },
                context,
            );
        }
        Ok(outcome)
    }

    /// The edit outlasts every import, until the list changes the same field.
    pub(in crate::live) fn edit_dies(
        &mut self,
        list: &DieList,
        context: &Context<'_>,
    ) -> Result<DieOutcome, Refusal> {
        self.check_die_list(list)?;
        let outcome = self.take_dies(list, Source::Planner, context);
        let added = outcome.added.iter().map(|id| format!("{id}: added"));
        for detail in added.chain(outcome.updated.iter().map(DieChange::to_string)) {
            self.log(EventKind::DieChanged, Subject { detail, ..Subject::default() }, context);
        }
        Ok(outcome)
    }

    /// Adds the dies of a config that the plant does not have.
    pub(in crate::live) fn add_configured_dies(&mut self, plant: &Plant) {
        for profile in &plant.profiles {
            if !self.profiles.contains_key(&profile.id) {
                self.store_profile(profile.clone());
            }
        }
        for die in &plant.dies {
            if !self.dies.contains_key(&die.id) {
                self.store_die(DieRecord::new(die.clone(), None));
            }
        }
        self.derive_plant();
    }

    /// The dies of a config that has changed them count as a list.
    pub(super) fn import_configured_dies(&mut self, plant: &Plant, context: &Context<'_>) {
        let fields = DieField::ALL.iter().copied().collect();
        let list = DieList { profiles: plant.profiles.clone(), dies: plant.dies.clone(), fields };
        self.take_dies(&list, Source::List, context);
    }

    /// Refuses a config whose dies would be too many copies, together with those that are stored.
    pub(super) fn check_copies(&self, dies: &[Die]) -> Violations {
        let mut profiles: BTreeMap<&DieId, &ProfileId> =
            self.dies.iter().map(|(id, record)| (id, &record.die.profile)).collect();
        profiles.extend(dies.iter().map(|die| (&die.id, &die.profile)));
        let mut copies = BTreeMap::<_, usize>::new();
        profiles.values().for_each(|&profile| *copies.entry(profile).or_default() += 1);
        let mut found = Violations::default();
        found.check_length("dies", profiles.len(), limits::DIES);
        for (index, die) in dies.iter().enumerate() {
            if let Some(count) = copies.remove(&die.profile).filter(|&count| count > limits::COPIES) {
                let cause = format!(
                    "{:?} would have {count} dies, over the limit of {}",
                    die.profile,
                    limits::COPIES
                );
                found.add(
                    format!("{}.profile", Entry("dies", index)),
                    format!("{cause}; list only those in use"),
                );
            }
        }
        found
    }

    /// A die that came back as `123` for `0123` would be there twice, and without its wear.
    fn check_rewritten_ids(&self, list: &DieList, missing: &[DieId]) -> Result<(), Violations> {
        let missing: BTreeMap<_, _> = missing.iter().map(|id| (plain_form(id.as_str()), id)).collect();
        let mut found = Violations::default();
        for (index, die) in list.dies.iter().enumerate().filter(|(_, die)| !self.dies.contains_key(&die.id)) {
            if let Some(known) = missing.get(&plain_form(die.id.as_str())) {
                let cause = format!(
                    "{:?} differs only in zeros or case from {known:?}, which this list lacks",
                    die.id
                );
                let remedy = "correct the id, or add the die by hand if it is another";
                found.add(format!("{}.id", Entry("dies", index)), format!("{cause}; {remedy}"));
            }
        }
        found.into_result(())
    }

    /// A known die or profile is checked as it will be, since the list need not have all its fields.
    fn check_die_list(&self, list: &DieList) -> Result<(), Violations> {
        let mut found = Violations::default();
        let new = list.profiles.iter().filter(|profile| !self.profiles.contains_key(&profile.id));
        found.check_length("profiles", self.profiles.len() + new.count(), limits::PROFILES);
        let profiles = list.profiles.iter().enumerate();
        found.check_unique(profiles.map(|(index, it)| (Entry("profiles", index), it.id.as_str())));
        found.check_unique(
            list.dies.iter().enumerate().map(|(index, it)| (Entry("dies", index), it.id.as_str())),
        );
        for (index, profile) in list.profiles.iter().enumerate() {
            found.nest(Entry("profiles", index), self.profile_from(profile, &list.fields).violations());
        }
        let listed: HashSet<_> = list.profiles.iter().map(|profile| &profile.id).collect();
        let completed = |die: &Die| match self.dies.get(&die.id) {
            Some(known) => with_fields(&known.die, die, list.fields.iter().copied()),
            None => die.clone(),
        };
        let dies: Vec<_> = list.dies.iter().map(completed).collect();
        for (index, (die, given)) in dies.iter().zip(&list.dies).enumerate() {
            let mut of_die = die.violations();
            if !listed.contains(&die.profile) && !self.profiles.contains_key(&die.profile) {
                let cause = format!("{:?} is not a profile of this plant", die.profile);
                of_die.add(
                    "profile",
                    format!("{cause}; give its weight and its pieces per rack, or correct the name"),
                );
            }
            if let Some(line) = given.lines.iter().find(|line| self.plant.line(line).is_none()) {
                let known: Vec<_> = self.plant.lines.iter().map(|line| line.station.id.as_str()).collect();
                of_die.add(
                    "lines",
                    format!("{line:?} is not a line of this plant; use {}", known.join(" or ")),
                );
            }
            found.nest(Entry("dies", index), of_die);
        }
        found.merge(self.check_copies(&dies));
        found.into_result(())
    }

    fn take_dies(&mut self, list: &DieList, source: Source, context: &Context<'_>) -> DieOutcome {
        let before = self.clone();
        let dies = before.dies_at(context.now);
        for profile in &list.profiles {
            let profile = before.profile_from(profile, &list.fields);
            if before.profiles.get(&profile.id) != Some(&profile) {
                self.store_profile(profile);
            }
        }
        let mut outcome = DieOutcome::default();
        for given in &list.dies {
            let Some(known) = before.dies.get(&given.id) else {
                outcome.added.push(given.id.clone());
                self.store_die(DieRecord::new(given.clone(), Some(context.now)));
                continue;
            };
            let current = dies.renewed(known);
            let wanted = with_fields(&current.die, given, list.fields.iter().copied());
            let record = match source {
                Source::List => imported(&current, given, &list.fields, context.now),
                Source::Planner => DieRecord { die: wanted.clone(), ..current.clone() },
            };
            let record = following_its_die(record, &current, &dies, context.now);
            let mut taken = self.differences(&current.die, &record.die);
            taken.extend(profile_differences(&before.profiles, &self.profiles, &record.die.profile));
            let mut left = self.differences(&record.die, &wanted);
            left.retain(|&(field, ..)| matches!(field, DieField::Down | DieField::ReadyTime));
            left.retain(|_| is_away(&record.die, context.now) || is_away(&wanted, context.now));
            outcome.note(&given.id, taken, left);
            if record != current {
                self.store_die(record);
            }
        }
        self.derive_plant();
        if outcome.is_change() || self.profiles != before.profiles {
            self.fill_in_orders(context);
            self.staleness = Staleness::All;
        }
        outcome
    }

    fn store_profile(&mut self, profile: Profile) {
        self.pending.profiles.insert(profile.id.clone(), profile.clone());
        self.profiles.insert(profile.id.clone(), profile);
    }

    fn profile_from(&self, given: &Profile, fields: &BTreeSet<DieField>) -> Profile {
        let mut profile = self.profiles.get(&given.id).unwrap_or(given).clone();
        if fields.contains(&DieField::GramsPerMetre) {
            profile.grams_per_metre = given.grams_per_metre;
        }
        if fields.contains(&DieField::PiecesPerRack) {
            profile.pieces_per_rack = given.pieces_per_rack;
        }
        profile
    }

    fn differences(&self, old: &Die, new: &Die) -> Vec<(DieField, String, String)> {
        let changed = DieField::ALL.iter().copied().filter(|&field| old != new && differs(field, old, new));
        changed.map(|field| (field, self.text_of(field, old), self.text_of(field, new))).collect()
    }

    fn text_of(&self, field: DieField, die: &Die) -> String {
        match field {
            DieField::Profile => die.profile.to_string(),
            DieField::Lines => die.lines.iter().map(StationId::as_str).collect::<Vec<_>>().join(", "),
            DieField::Rate => die.rate.to_string(),
            DieField::ReadyTime => die.ready_time.map(|at| self.plant.local(at)).unwrap_or_default(),
            DieField::Preheat => die.preheat.to_string(),
            DieField::Turnaround => die.turnaround.to_string(),
            DieField::Life => die.life.map(|life| life.to_string()).unwrap_or_default(),
            DieField::Used => die.used.to_string(),
            DieField::NitridingTime => die.nitriding_time.to_string(),
            DieField::Down => die.down.to_string(),
            DieField::GramsPerMetre | DieField::PiecesPerRack => String::new(),
        }
    }
}

/// A known die after an import.
fn imported(known: &DieRecord, given: &Die, fields: &BTreeSet<DieField>, now: Moment) -> DieRecord {
    let listed = with_fields(&known.listed, given, fields.iter().copied());
    let is_of_floor =
        |field: &DieField| matches!(field, DieField::Used | DieField::Down | DieField::ReadyTime);
    let changed = fields
        .iter()
        .copied()
        .filter(|&field| !is_of_floor(&field) && differs(field, &known.listed, &listed));
    let mut die = with_fields(&known.die, &listed, changed);
    if listed.used != known.listed.used {
        // Wear only falls when a die is nitrided, which either side may have heard of first.
        die.used = match (listed.used < known.listed.used, die.used < known.listed.used) {
            (true, false) => listed.used,
            (false, true) => die.used,
            _ => listed.used.max(die.used),
        };
    }
    let has_new_status = (listed.down, listed.ready_time) != (known.listed.down, known.listed.ready_time)
        && (is_away(&listed, now) || is_away(&known.listed, now));
    if has_new_status && !known.is_reported {
        die.down = listed.down;
        die.ready_time = listed.ready_time;
    }
    DieRecord { die, listed, is_reported: false, ..known.clone() }
}

/// Brings the rest of a record into line with its die, which was changed from `before`.
fn following_its_die(mut record: DieRecord, before: &DieRecord, dies: &Dies<'_>, now: Moment) -> DieRecord {
    if record.die.used != before.die.used || record.die.life != before.die.life {
        let wear = if record.die.used == before.die.used { before.wear } else { milligrams(record.die.used) };
        record.set_wear(wear, now);
    }
    if (record.die.down, record.die.ready_time) != (before.die.down, before.die.ready_time) {
        record.reason.clear();
        if is_away(&record.die, now) {
            record = DieRecord { heating: None, ..dies.taken_off(&record) };
        }
    }
    record
}

fn is_away(die: &Die, now: Moment) -> bool {
    die.down || die.ready_time > Some(now)
}

fn with_fields(base: &Die, from: &Die, fields: impl Iterator<Item = DieField>) -> Die {
    let mut die = base.clone();
    for field in fields {
        match field {
            DieField::Profile => die.profile.clone_from(&from.profile),
            DieField::Lines => die.lines.clone_from(&from.lines),
            DieField::Rate => die.rate = from.rate,
            DieField::ReadyTime => die.ready_time = from.ready_time,
            DieField::Preheat => die.preheat = from.preheat,
            DieField::Turnaround => die.turnaround = from.turnaround,
            DieField::Life => die.life = from.life,
            DieField::Used => die.used = from.used,
            DieField::NitridingTime => die.nitriding_time = from.nitriding_time,
            DieField::Down => die.down = from.down,
            DieField::GramsPerMetre | DieField::PiecesPerRack => {}
        }
    }
    die
}

fn differs(field: DieField, one: &Die, other: &Die) -> bool {
    with_fields(one, other, [field].into_iter()) != *one
}

fn profile_differences(
    old: &imbl::OrdMap<ProfileId, Profile>,
    new: &imbl::OrdMap<ProfileId, Profile>,
    id: &ProfileId,
) -> Vec<(DieField, String, String)> {
    let Some((old, new)) = old.get(id).zip(new.get(id)) else { return Vec::new() };
    let values = [
        (DieField::GramsPerMetre, old.grams_per_metre, new.grams_per_metre),
        (DieField::PiecesPerRack, old.pieces_per_rack, new.pieces_per_rack),
    ];
    let changed = values.into_iter().filter(|(_, old, new)| old != new);
    changed.map(|(field, old, new)| (field, old.to_string(), new.to_string())).collect()
}

impl DieOutcome {
    /// Its counts, in one sentence.
    pub fn summary(&self) -> String {
        let mut sentence =
            format!("{} new, {} updated, {} unchanged", self.added.len(), self.updated.len(), self.unchanged);
        if !self.not_taken.is_empty() {
            sentence += &format!(", {} left as the floor has reported", self.not_taken.len());
        }
        if !self.missing.is_empty() {
            sentence += &format!(", {} not in the file and kept", self.missing.len());
        }
        sentence + "."
    }

    fn is_change(&self) -> bool {
        !self.added.is_empty() || !self.updated.is_empty()
    }

    fn note(
        &mut self,
        die: &DieId,
        taken: Vec<(DieField, String, String)>,
        left: Vec<(DieField, String, String)>,
    ) {
        self.unchanged += usize::from(taken.is_empty() && left.is_empty());
        for (list, fields) in [(&mut self.updated, taken), (&mut self.not_taken, left)] {
            list.extend((!fields.is_empty()).then(|| DieChange { die: die.clone(), fields }));
        }
    }
}

impl std::fmt::Display for DieChange {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let or_none = |text: &String| if text.is_empty() { "none".to_owned() } else { text.clone() };
        let fields = self
            .fields
            .iter()
            .map(|(field, old, new)| format!("{field} from {} to {}", or_none(old), or_none(new)));
        write!(formatter, "{}: {}", self.die, fields.collect::<Vec<_>>().join(", "))
    }
}
