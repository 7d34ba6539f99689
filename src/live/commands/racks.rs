//! Racks of orders in pieces on the floor: what they really hold, one more than was planned, and what they do to their dies.

use std::sync::Arc;

use crate::live::replanning::Staleness;
use crate::live::{
    AddedRack, BatchRecord, Context, DieRecord, EventKind, Extruded, MadeRack, OrderRecord, OrderState,
    Refusal, State, Subject,
};
use crate::model::{BatchId, DieId, Moment, OrderSpec, Step, Violation};

/// A count of more than so many full racks is taken for a slip of the finger.
const MOST_RACKS_IN_COUNT: u32 = 2;

/// A plant that learns its rates takes one over once it rests on so many runs.
const RUNS_TO_LEARN: usize = 3;

impl State {
    /// Refuses a count that a report of this step cannot have for this batch.
    pub(super) fn check_count(
        &self,
        known: &BatchRecord,
        step: Step,
        pieces: u32,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let id = known.batch.id;
        let Some((rack, _)) = known.batch.rack() else {
            return Err(invalid(format!(
                "is given, but {id} is no rack of an order in pieces; leave it out"
            )));
        };
        if step != Step::ExtrusionFinished {
            return Err(invalid(format!("is given with {step}; give it with {}", Step::ExtrusionFinished)));
        }
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(id));
        }
        if known.is_reported(step) && rack.pieces != pieces {
            let cause = format!("is {pieces}, but {id} was reported and holds {}", rack.pieces);
            return Err(invalid(format!("{cause}; undo that report, or scrap what is missing")));
        }
        let order = self.find_order(&rack.order, context.archive);
        order.map_or(Ok(()), |record| check_pieces(&record.order, pieces))
    }

    /// Corrects a rack whose end was inferred, and that its order has therefore counted as planned.
    pub(super) fn recount(&mut self, id: BatchId, pieces: u32, context: &Context<'_>) {
        let Some(mut record) = self.find_batch(id, context.archive).map(Arc::unwrap_or_clone) else { return };
        let Some(rack) = record.batch.parts.first_mut() else { return };
        let Some(order) = self.find_order(&rack.order, context.archive) else { return };
        if order.started.iter().any(|part| part.batch == id && part.quantity == pieces) {
            return;
        }
        rack.set_quantity(pieces);
        self.put_batch(record.clone());
        self.account_for(Step::ExtrusionFinished, &record, context);
        let subject = Subject { batch: Some(id), detail: format!("{pieces} pieces"), ..Subject::default() };
        self.follow_batch(&order, &record, subject, context);
        self.staleness = Staleness::All;
    }

    /// By default the rack has the pieces that the order lacks and has no rack for, or else is full.
    pub(in crate::live) fn add_rack(
        &mut self,
        after: BatchId,
        pieces: Option<u32>,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let batch = self.find_batch(after, context.archive).ok_or(Refusal::UnknownBatch(after))?;
        let Some((rack, _)) = batch.batch.rack().filter(|_| batch.has_started()) else {
            let why = "a rack can only be added after one of an order in pieces that has started";
            return Err(Refusal::BatchNotUnderWay { id: after, why });
        };
        let known = self.order_to_change(&rack.order, None, context)?;
        let Some(ordered) = &known.order.pieces else {
            return Err(known.refusal("it is no longer in pieces, so raise its size"));
        };
        if known.racks.added.iter().any(|added| added.after == after) {
            return Ok(());
        }
        if known.closed || known.state == OrderState::Cancelled {
            return Err(known.refusal("reopen it first"));
        }
        let lacking = if known.racks.has_enough { known.shortfall() } else { 0 };
        let pieces = pieces.unwrap_or(if lacking > 0 {
            lacking.min(ordered.full_rack())
        } else {
            ordered.full_rack()
        });
        check_pieces(&known.order, pieces)?;

        let mut record = OrderRecord::clone(&known);
        if record.state.has_ended() {
            self.check_room_for(1, record.order.part_count() as usize)?;
            record.state = OrderState::InProgress;
            record.ended_at = None;
        }
        record.racks.added.push(AddedRack { number: last_number(&known) + 1, pieces, after });
        self.put_amended(&known, record, EventKind::RackAdded, format!("{pieces} pieces"), context);
        Ok(())
    }

    /// Why a rack that has not started cannot be made on its die any more.
    pub(super) fn why_not_on(&self, die: Option<&DieId>, order: &OrderSpec, now: Moment) -> Option<String> {
        let id = &order.id;
        let (die, ordered) = match (die, &order.pieces) {
            (None, None) => return None,
            (None, Some(_)) => return Some(format!("{id:?} is now in pieces")),
            (Some(_), None) => return Some(format!("{id:?} is no longer in pieces")),
            (Some(die), Some(ordered)) => (die, ordered),
        };
        match self.dies.get(die).map(|record| &record.die).filter(|known| known.profile == ordered.profile) {
            None => Some(format!("{die:?} is no longer a die for {id:?}")),
            Some(known) => (known.down || known.ready_time > Some(now))
                .then(|| format!("its die {die:?} is down until the die shop has it back")),
        }
    }

    /// Call as a rack starts. From then on, the wear of its die no longer says that it was nitrided before.
    pub(super) fn renew_die(&mut self, record: &BatchRecord, now: Moment) {
        let Some(known) = self.die_of(record).filter(|known| known.is_worn_at(known.wear)) else { return };
        let renewed = self.dies_at(now).renewed(&known);
        if renewed != *known {
            self.put_die(renewed);
        }
    }

    /// Call when a rack has left its die, or has not after all.
    pub(in crate::live) fn wear_die(&mut self, record: &BatchRecord, made: Option<&Extruded>) {
        let Some(mut die) = self.die_of(record).map(Arc::unwrap_or_clone) else { return };
        let batch = record.batch.id;
        match made.zip(record.batch.orders.first()) {
            Some((made, order)) => {
                let running_time = made.actual.map(|actual| actual - self.work_before(made));
                let rate = running_time.and_then(|time| die.rate_of_rack(made.milligrams, time));
                let line = made.line.clone();
                die.put_rack(
                    order,
                    MadeRack { batch, line, end: made.at, milligrams: made.milligrams, rate },
                );
            }
            None => die.forget_rack(batch),
        }
        self.put_die(die);
    }

    /// A rack that is given up on its line has had its die until now, although nothing of it counts.
    pub(super) fn free_die(&mut self, record: &BatchRecord, now: Moment) {
        let Some((known, order)) = self.die_of(record).zip(record.batch.orders.first()) else { return };
        let line = record.batch.route.line.clone();
        let mut die = Arc::unwrap_or_clone(known);
        die.put_rack(order, MadeRack { batch: record.batch.id, line, end: now, milligrams: 0, rate: None });
        self.put_die(die);
    }

    /// A worn die that was kept for the rest of an order is nitrided only from when that is no longer wanted.
    pub(super) fn release_worn_die(&mut self, order: &OrderRecord, now: Moment) {
        let die = order.last_die().and_then(|id| self.dies.get(id));
        let is_kept = |die: &&Arc<DieRecord>| die.runs.last().is_some_and(|run| run.order == order.order.id);
        if let Some(known) = die.filter(is_kept).filter(|die| die.is_worn_at(die.wear)) {
            self.store_die(DieRecord { worn_since: Some(now), ..DieRecord::clone(known) });
        }
    }

    /// Call once a rack's end is stored. If that ends a run, the plant may take over the rate of the die's runs.
    pub(super) fn learn_rate(&mut self, record: &BatchRecord, context: &Context<'_>) {
        let Some(die) = self.die_of(record).filter(|_| self.plant.learn_rates) else { return };
        let offer = self.dies_at(context.now).rate_offer(&die).filter(|offer| offer.runs >= RUNS_TO_LEARN);
        let has_ended =
            record.batch.orders.iter().filter_map(|id| self.order(id)).all(|it| it.unstarted() == 0);
        if has_ended {
            self.take_rates(offer.as_slice(), &Context { actor: &"batchline".into(), ..*context });
        }
    }

    fn die_of(&self, record: &BatchRecord) -> Option<Arc<DieRecord>> {
        self.dies.get(record.batch.rack()?.1).cloned()
    }
}

fn check_pieces(order: &OrderSpec, pieces: u32) -> Result<(), Refusal> {
    let full = order.pieces.as_ref().map_or(u32::MAX, |ordered| ordered.full_rack());
    if pieces == 0 {
        return Err(invalid(
            "is 0; give what the rack holds, or abort a rack that has nothing good".to_owned(),
        ));
    }
    if pieces > full.saturating_mul(MOST_RACKS_IN_COUNT) {
        let cause = format!("is {pieces}, but {full} of {:?} fill a rack", order.id);
        return Err(invalid(format!("{cause}; check the number, and add a rack for what is on another")));
    }
    Ok(())
}

/// The highest number that any rack of an order has or had.
fn last_number(record: &OrderRecord) -> u32 {
    let started = record.started.iter().map(|part| part.number);
    let added = record.racks.added.iter().map(|rack| rack.number);
    let left = record.parts_left().into_iter().map(|(number, _)| number);
    started.chain(added).chain(left).chain(record.racks.lost.iter().copied()).max().unwrap_or(0)
}

fn invalid(fault: String) -> Refusal {
    Refusal::Invalid(Violation::new("pieces", fault).into())
}
