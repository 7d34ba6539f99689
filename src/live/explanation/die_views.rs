//! Dies as people look them up: where each stands, and what the plan wants of it.

use crate::live::{BatchRecord, DieRecord, DieStanding, DieState, Dies, RateOffer, Refusal, State};
use crate::model::{DieId, IdMap, Moment, OrderId, Profile, ProfileId, StationId};

pub struct DieView<'a> {
    pub record: &'a DieRecord,
    pub profile: Option<&'a Profile>,
    pub standing: DieStanding,
    pub rate_offer: Option<RateOffer>,
    /// The orders that the plan has it begin, in turn.
    pub uses: &'a [DieUse<'a>],
    /// How many orders of its profile have racks yet to start.
    pub open_orders: usize,
}

/// The racks of an order that a die has yet to start.
#[derive(Clone, Copy)]
pub struct DieUse<'a> {
    pub order: &'a OrderId,
    pub first_rack: &'a BatchRecord,
    pub end: Moment,
    pub milligrams: u64,
}

#[derive(Clone, Debug, Default, Hash)]
pub struct DieFilter {
    /// Each word must be in the die's id, its profile, its lines or its reason, in any case.
    pub search: String,
    pub state: Option<DieState>,
    pub with_rate_offer: bool,
}

/// All the dies of a state at one moment.
pub struct DieViews<'a> {
    pub(super) state: &'a State,
    pub(super) now: Moment,
    dies: Dies<'a>,
    uses: IdMap<&'a DieId, Vec<DieUse<'a>>>,
    open_orders: IdMap<&'a ProfileId, usize>,
}

impl<'a> DieViews<'a> {
    pub fn new(state: &'a State, now: Moment) -> Self {
        let mut open_orders = IdMap::default();
        let open = state.orders().filter(|record| record.unstarted() > 0);
        for pieces in open.filter_map(|record| record.order.pieces.as_ref()) {
            *open_orders.entry(&pieces.profile).or_default() += 1;
        }
        Self { state, now, dies: state.dies_at(now), uses: planned_uses(state), open_orders }
    }

    pub fn get(&self, id: &DieId) -> Result<DieView<'_>, Refusal> {
        let record = self.state.die(id.as_str()).ok_or_else(|| Refusal::UnknownDie(id.clone()))?;
        Ok(self.view(record))
    }

    /// By id.
    pub fn all(&self) -> impl Iterator<Item = DieView<'_>> {
        self.state.die_records().map(|record| self.view(record))
    }

    /// By id.
    pub fn matching(&self, filter: &DieFilter) -> impl Iterator<Item = DieView<'_>> + use<'_, 'a> {
        let words: Vec<_> = filter.search.split_whitespace().map(str::to_lowercase).collect();
        let state = filter.state;
        let with_rate_offer = filter.with_rate_offer;
        self.all().filter(move |view| {
            state.is_none_or(|state| view.standing.state == state)
                && (!with_rate_offer || view.rate_offer.is_some())
                && words.iter().all(|word| has_word(view.record, word))
        })
    }

    fn view<'s>(&'s self, record: &'s DieRecord) -> DieView<'s> {
        let die = &record.die;
        DieView {
            record,
            profile: self.state.profiles.get(&die.profile),
            standing: self.dies.standing(record),
            rate_offer: self.dies.rate_offer(record),
            uses: self.uses.get(&die.id).map_or(&[], Vec::as_slice),
            open_orders: self.open_orders.get(&die.profile).copied().unwrap_or(0),
        }
    }
}

impl DieView<'_> {
    /// Why it is down. The reason of a time that is over is kept, but not shown.
    pub fn reason(&self) -> &str {
        if self.standing.state == DieState::Down { &self.record.reason } else { "" }
    }
}

impl DieUse<'_> {
    pub fn line(&self) -> &StationId {
        &self.first_rack.batch.route.line
    }

    pub fn start(&self) -> Moment {
        self.first_rack.batch.times.setup_start
    }
}

fn planned_uses(state: &State) -> IdMap<&DieId, Vec<DieUse<'_>>> {
    let mut waiting: Vec<_> = state.batches().filter(|record| !record.has_started()).collect();
    waiting.sort_by_key(|record| record.batch.times.setup_start);
    let mut uses = IdMap::<_, Vec<DieUse<'_>>>::default();
    for record in waiting {
        let Some((rack, die)) = record.batch.rack() else { continue };
        let order = state.order(&rack.order);
        let milligrams = order.map_or(0, |it| state.plant().weight_of_pieces(&it.order, rack.pieces));
        let end = record.batch.times.extrusion_end;
        let of_die = uses.entry(die).or_default();
        match of_die.last_mut().filter(|last| *last.order == rack.order) {
            Some(last) => {
                last.end = end;
                last.milligrams = last.milligrams.saturating_add(milligrams);
            }
            None => of_die.push(DieUse { order: &rack.order, first_rack: record, end, milligrams }),
        }
    }
    uses
}

fn has_word(record: &DieRecord, word: &str) -> bool {
    let die = &record.die;
    let texts = [die.id.as_str(), die.profile.as_str(), &record.reason];
    let lines = die.lines.iter().map(StationId::as_str);
    texts.into_iter().chain(lines).any(|text| text.to_lowercase().contains(word))
}
