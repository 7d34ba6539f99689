//! What a line is set for as a finished plan goes on, for those who read the plan.

use std::collections::HashSet;

use super::die_list::DieIndex;
use super::{Batch, BatchId, DIE_LABEL, DieId, IdHasher, Labels, OrderId, OrderSpec, PlantSpec};

/// The labels that a line's changeovers compare with those of its next part.
#[derive(Clone, Copy)]
pub(crate) struct LineSetting<'a> {
    labels: &'a Labels,
    /// The value of the `die` label. For an order in pieces, it is the die that the plan has chosen.
    die: Option<&'a str>,
}

impl<'a> LineSetting<'a> {
    /// With a die, that takes the place of any `die` label.
    pub fn new(labels: &'a Labels, die: Option<&'a DieId>) -> Self {
        Self { labels, die: die.map(DieId::as_str).or_else(|| labels.get(DIE_LABEL)) }
    }

    /// The same, after a worn die has come off.
    pub fn without_die(self) -> Self {
        Self { die: None, ..self }
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        if name == DIE_LABEL { self.die } else { self.labels.get(name) }
    }
}

/// The batches after which a die has reached its life, and comes off its line.
pub(crate) fn last_before_nitriding<'a, 'b>(
    plant: &PlantSpec,
    batches: impl IntoIterator<Item = &'b Batch>,
    order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
) -> HashSet<BatchId, IdHasher> {
    let mut last_batches = HashSet::default();
    if plant.dies.iter().all(|die| die.life.is_none()) {
        return last_batches;
    }
    let index = DieIndex::of(plant);
    let mut racks_of_dies = vec![Vec::new(); plant.dies.len()];
    for batch in batches {
        let Some(part) = batch.parts.first() else { continue };
        if let Some(&die) = part.die.as_ref().and_then(|die| index.dies.get(die)) {
            racks_of_dies[die].push((batch, &part.order));
        }
    }
    for (die, mut racks) in plant.dies.iter().zip(racks_of_dies) {
        let Some(life) = die.life.map(milligrams) else { continue };
        let Some(&profile) = index.profiles.get(&die.profile) else { continue };
        // A die that is worn at the start is nitrided before its first order.
        let mut used = Some(milligrams(die.used)).filter(|&used| used < life).unwrap_or(0);
        racks.sort_by_key(|(batch, _)| batch.times.setup_start);
        for run in racks.chunk_by(|(_, one), (_, next)| one == next) {
            let (last, id) = run[run.len() - 1];
            let pieces = order(id).and_then(|order| order.pieces.as_ref());
            used = used.saturating_add(pieces.map_or(0, |pieces| pieces.weight(&plant.profiles[profile])));
            if used >= life {
                last_batches.insert(last.id);
                used = 0;
            }
        }
    }
    last_batches
}

pub(crate) fn milligrams(kilograms: u32) -> u64 {
    u64::from(kilograms) * 1_000_000
}
