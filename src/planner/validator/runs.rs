//! What holds for any run of a station: a line's batch, a truck's trip or an oven's load.

use std::fmt::Display;
use std::hash::Hash;

use crate::model::{Batch, BatchId, IdMap, Moment, Station, StationKind};

use super::{Faults, Rule, Visit};

/// A station that takes its runs in turn.
pub(super) struct Turns<'a> {
    station: &'a Station,
    kind: StationKind,
    /// The batch that holds it longest so far, and until when.
    pub holder: Option<(BatchId, Moment)>,
}

/// For each id of a trip or a load, the first batch that names it.
pub(super) type RunNames<Id> = IdMap<Id, BatchId>;

/// Splits a station's queue into runs, none of them empty. Nothing joins a run that has begun.
pub(super) fn runs<'q, 'v, 'a>(
    queue: &'q [&'v Visit<'a>],
    kind: StationKind,
    is_shared: bool,
) -> impl Iterator<Item = &'q [&'v Visit<'a>]> {
    let start = move |visit: &Visit| (visit.has_begun(kind), visit.batch.times.start_at(kind));
    queue.chunk_by(move |one, other| is_shared && start(one) == start(other))
}

/// The batches of a run that name it give it one id, which no other run has.
pub(super) fn require_one_name<Id: Copy + Eq + Hash + Display>(
    run: &[&Visit],
    kind: StationKind,
    name_of: impl Fn(&Batch) -> Option<Id>,
    names: &mut RunNames<Id>,
    faults: &mut Faults,
) {
    let mut named = run.iter().filter_map(|visit| Some((visit, name_of(visit.batch)?)));
    let Some((first, id)) = named.next() else { return };
    let other = *names.entry(id).or_insert(first.batch.id);
    let is_fact = first.has_begun(kind);
    faults.require(first, Rule::Sharing, is_fact || other == first.batch.id, || {
        format!("names {id} as {other} does, but does not go with it")
    });
    for (visit, own) in named {
        faults.require(visit, Rule::Sharing, is_fact || own == id, || {
            format!("names {own}, but goes with {}, which names {id}", first.batch.id)
        });
    }
}

impl<'a> Turns<'a> {
    pub fn new(station: &'a Station, kind: StationKind) -> Self {
        Self { station, kind, holder: None }
    }

    /// Gives the station to a run until some time. One that is only planned must fit, and find the station free.
    pub fn take(&mut self, run: &[&Visit], until: Moment, faults: &mut Faults) {
        let first = run[0];
        let id = &self.station.id;
        if !first.has_begun(self.kind) {
            let size = run.iter().map(|visit| visit.size).sum();
            faults.require(first, Rule::Capacity, self.station.holds(size), || {
                let company = if run.len() > 1 { " with the batches that go with it" } else { "" };
                format!(
                    "has size {size}{company}, but {id} holds {}",
                    self.station.capacity.unwrap_or_default()
                )
            });
            let from = first.batch.times.start_at(self.kind);
            if let Some((holder, until)) = self.holder.filter(|&(_, until)| from < until) {
                let [from, until] = [from, until].map(faults.clock());
                faults.blame(
                    first,
                    Rule::Overlap,
                    format!("takes {id} at {from}, but {holder} holds it until {until}"),
                );
            }
        }
        self.holder = self.holder.filter(|&(_, held)| held > until).or(Some((first.batch.id, until)));
    }
}
