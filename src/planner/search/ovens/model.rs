//! The ovens by themselves: each batch arrives when it does, and only its load is open.

use std::ops::Range;

use crate::model::Moment;
use crate::planner::search::prices::{Lateness, Prices};
use crate::planner::{Draft, Instance, Load, Slot, StationIndex, filled};

/// A batch's place in [`Model::racks`].
pub(super) type RackId = usize;

/// What does not change as the loads do.
pub(super) struct Model<'a> {
    pub instance: &'a Instance,
    pub prices: &'a Prices,
    pub racks: Vec<Rack>,
    /// The orders that one batch holds whole, batch by batch.
    pub whole: Vec<Lateness>,
    /// The orders that lie in several batches, each with those batches.
    pub spread: Vec<(Lateness, Vec<RackId>)>,
    /// The racks by temperature and then by arrival, and by temperature and then by aging time.
    pub rankings: [Ranking; 2],
}

/// A batch that is to be aged.
pub(super) struct Rack {
    /// Its draft's position in the sequence.
    pub position: usize,
    /// The load of it alone. Its due time is the first at which the prices call it late.
    pub load: Load,
    /// What each millisecond until its completion costs.
    pub flow_rate: f64,
    /// Its orders in [`Model::whole`].
    pub whole: Range<usize>,
    /// Its orders in [`Model::spread`].
    pub spread: Vec<usize>,
}

/// The racks in some order, and each one's place in it.
pub(super) struct Ranking {
    pub racks: Vec<RackId>,
    pub ranks: Vec<usize>,
}

impl<'a> Model<'a> {
    pub fn new(instance: &'a Instance, prices: &'a Prices, arrivals: &[(Draft, Slot)]) -> Self {
        let (mut racks, mut whole, mut spread) = (Vec::new(), Vec::new(), Vec::<(_, Vec<_>)>::new());
        let next_loads = next_loads(instance, arrivals);
        let mut spread_of = filled(None, &instance.orders);
        for (position, (draft, slot)) in
            arrivals.iter().enumerate().filter(|(_, (_, slot))| slot.oven.is_some())
        {
            let gathered = next_loads
                .iter()
                .take(64)
                .position(|&it| it == Some(draft.load).zip(draft.choice.oven))
                .map_or(0, |bit| 1 << bit);
            let load = Load { due: Moment::NEVER, gathered, ..Load::of(instance, draft, slot) };
            let mut rack =
                Rack { position, load, flow_rate: 0.0, whole: whole.len()..whole.len(), spread: Vec::new() };
            for job in draft.jobs.iter().map(|&job| &instance.jobs[job]) {
                let lateness = prices.orders[job.order];
                rack.load.due = rack.load.due.min(lateness.due);
                rack.flow_rate += prices.flow * job.weight as f64 / instance.jobs_of(job.order).len() as f64;
                if !job.is_cut {
                    whole.push(lateness);
                    rack.whole.end += 1;
                    continue;
                }
                let order = *spread_of[job.order].get_or_insert(spread.len());
                if order == spread.len() {
                    spread.push((lateness, Vec::new()));
                }
                if spread[order].1.last() != Some(&racks.len()) {
                    spread[order].1.push(racks.len());
                    rack.spread.push(order);
                }
            }
            racks.push(rack);
        }
        let rankings = [
            Ranking::by(&racks, |load| (load.temperature, load.ready)),
            Ranking::by(&racks, |load| (load.temperature, load.length, load.ready)),
        ];
        Self { instance, prices, racks, whole, spread, rankings }
    }
}

/// The key and the oven of each oven's next load, if the plant is running.
fn next_loads(
    instance: &Instance,
    arrivals: &[(Draft, Slot)],
) -> Vec<Option<(Option<Moment>, StationIndex)>> {
    let next = |oven| {
        let begun =
            arrivals.iter().filter(|(draft, _)| draft.has_started() && draft.choice.oven == Some(oven));
        Some((begun.map(|(draft, _)| draft.load).min()?, oven))
    };
    instance.ovens.iter().map(next).collect()
}

impl Ranking {
    fn by<K: Ord>(racks: &[Rack], key: impl Fn(&Load) -> K) -> Self {
        let mut ranking = Self { racks: (0..racks.len()).collect(), ranks: vec![0; racks.len()] };
        ranking.racks.sort_by_key(|&rack| key(&racks[rack].load));
        ranking.racks.iter().enumerate().for_each(|(rank, &rack)| ranking.ranks[rack] = rank);
        ranking
    }
}
