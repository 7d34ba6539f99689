//! What people say of a die: that it is down, back or heating, or that it is to have the rate of its runs.

use std::sync::Arc;

use crate::live::replanning::Staleness;
use crate::live::{Context, DieRecord, DieState, EventKind, Heating, RateOffer, Refusal, State, Subject};
use crate::model::{DieId, Moment, Violation};

use super::outage::reason_violations;

impl State {
    /// A rack that the die is making stays on its line until that reports it.
    pub(in crate::live) fn take_die_down(
        &mut self,
        id: &DieId,
        until: Option<Moment>,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.known_die(id)?;
        let mut found = reason_violations(reason);
        found.check_moment("end_time", until);
        if let Some(until) = until.filter(|&until| until <= context.now) {
            let cause = format!("{} has passed", self.plant.local(until));
            found.add("end_time", format!("{cause}; give a later time, or bring the die back"));
        }
        found.into_result(())?;

        let dies = self.dies_at(context.now);
        let was_down = dies.standing(&known).state == DieState::Down;
        let reason = if reason.is_empty() && was_down { &known.reason } else { reason };
        let has_same_end =
            known.die.down == until.is_none() && (known.die.down || known.die.ready_time == until);
        if was_down && has_same_end && known.reason == reason {
            return Ok(());
        }
        let mut record = dies.taken_off(&dies.renewed(&known));
        record.die.down = until.is_none();
        record.die.ready_time = until;
        record.reason = reason.to_owned();
        record.is_reported = true;
        record.heating = None;
        let until = until.map(|until| format!(" until {}", self.plant.local(until))).unwrap_or_default();
        let colon = if reason.is_empty() { "" } else { ": " };
        self.announce_die(record, EventKind::DieDown, format!("{id}{until}{colon}{reason}"), context);
        Ok(())
    }

    /// It ends a turnaround and a nitriding too, since the die shop knows best.
    pub(in crate::live) fn bring_die_back(
        &mut self,
        id: &DieId,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.known_die(id)?;
        if let Some(record) = self.brought_back(&known, context.now) {
            self.announce_die(record, EventKind::DieBack, id.to_string(), context);
        }
        Ok(())
    }

    /// A die that is in the die oven is also back.
    pub(in crate::live) fn heat_die(&mut self, id: &DieId, context: &Context<'_>) -> Result<(), Refusal> {
        let known = self.known_die(id)?;
        let dies = self.dies_at(context.now);
        if let Some(line) = dies.running_on(id) {
            let fault =
                format!("{id:?} is making a rack on {line}; report that rack first, or name another die");
            return Err(Refusal::Invalid(Violation::new("id", fault).into()));
        }
        if dies.standing(&known).heating.is_some_and(|heating| heating.is_reported) {
            return Ok(());
        }
        let off = dies.taken_off(&known);
        let mut record = self.brought_back(&off, context.now).unwrap_or(off);
        record.heating = Some(Heating { since: context.now, is_reported: true });
        self.announce_die(record, EventKind::DieHeating, id.to_string(), context);
        Ok(())
    }

    /// With no ids, it accepts every offer. Returns those that it has accepted.
    pub(in crate::live) fn accept_rates(
        &mut self,
        ids: &[DieId],
        context: &Context<'_>,
    ) -> Result<Vec<RateOffer>, Refusal> {
        ids.iter().try_for_each(|id| self.known_die(id).map(drop))?;
        let dies = self.dies_at(context.now);
        let wanted = self.dies.values().filter(|record| ids.is_empty() || ids.contains(&record.die.id));
        let offers: Vec<_> = wanted.filter_map(|record| dies.rate_offer(record)).collect();
        self.take_rates(&offers, context);
        Ok(offers)
    }

    pub(super) fn take_rates(&mut self, offers: &[RateOffer], context: &Context<'_>) {
        for RateOffer { die, current, offered, runs } in offers {
            let Some(mut record) = self.dies.get(die).cloned().map(Arc::unwrap_or_clone) else { continue };
            record.die.rate = *offered;
            self.store_die(record);
            let runs = if *runs == 1 { "1 run".to_owned() } else { format!("{runs} runs") };
            let detail = format!("{die}: rate from {current} to {offered} kg/h, after {runs}");
            self.log(EventKind::DieChanged, Subject { detail, ..Subject::default() }, context);
        }
        if !offers.is_empty() {
            self.derive_plant();
            self.staleness = Staleness::All;
        }
    }

    fn known_die(&self, id: &DieId) -> Result<Arc<DieRecord>, Refusal> {
        self.dies.get(id).cloned().ok_or_else(|| Refusal::UnknownDie(id.clone()))
    }

    /// There is nothing to bring back if the die is at hand.
    fn brought_back(&self, known: &DieRecord, now: Moment) -> Option<DieRecord> {
        let dies = self.dies_at(now);
        let standing = dies.standing(known);
        if !matches!(standing.state, DieState::Down | DieState::Cooling | DieState::Nitriding) {
            return None;
        }
        let mut record = DieRecord { back_at: Some(now), is_reported: true, ..dies.taken_off(known) };
        if standing.nitrided_at.is_some() && dies.running_on(&known.die.id).is_none() {
            record.set_wear(0, now);
        }
        record.die.down = false;
        record.die.ready_time = None;
        record.reason.clear();
        record.heating = None;
        Some(record)
    }

    fn announce_die(&mut self, record: DieRecord, kind: EventKind, detail: String, context: &Context<'_>) {
        self.put_die(record);
        self.log(kind, Subject { detail, ..Subject::default() }, context);
        self.staleness = Staleness::All;
    }
}
