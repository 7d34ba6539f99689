//! The state of the plant: its unfinished orders and its published plan.

mod die;
mod die_standing;
mod edits;
mod event;
mod fingerprint;
mod history;
mod index;
mod output;
mod policy;
mod racks;
mod rates;
mod receipt;
mod record;
mod settings;
mod work;

use std::collections::BTreeMap;
use std::sync::Arc;

use imbl::shared_ptr::DefaultSharedPtr;
use imbl::{GenericHashMap, GenericHashSet};

use crate::model::{
    BatchId, DieId, IdHasher, Moment, OrderId, Plant, Profile, ProfileId, StationId, Violations,
};

use super::explanation::Doubts;
use super::replanning::{EarlierPlans, Staleness, Unsearched};
use super::{
    Block, Command, EarlierPlan, Forecast, Layouts, Outage, Outcome, Refusal, Risk, StationOvertime,
};
pub use die::{DieRecord, DieRun, Heating, MadeRack};
pub use die_standing::{DieStanding, DieState, Dies};
pub use edits::Edits;
pub use event::{Archive, Changes, Event, EventKind, Positions, Subject};
pub use fingerprint::ConfigFingerprint;
pub use history::{BatchChange, BatchChangeKind, PlanCause, PlanChange};
pub use index::LONGEST_LIST;
pub(super) use index::PlanIndex;
pub use output::Output;
pub use policy::Policy;
pub(super) use policy::REAL_GAIN;
pub use racks::{AddedRack, Racks};
pub use rates::RateOffer;
pub use receipt::Receipt;
pub use record::{BatchRecord, Counters, OrderRecord, OrderState, PlanHeader, StartedPart, Stay, Terms};
pub use settings::StationSetting;
pub use work::{Aged, Extruded, Scrapped, WorkDone, WorkTimes};

/// Everything that the live planner knows. A clone costs next to nothing, so snapshots are clones.
#[derive(Clone, Debug)]
pub struct State {
    pub(in crate::live) configured: Plant,
    /// The downtime that was entered.
    pub(in crate::live) outages: Arc<[Outage]>,
    /// The overtime that was entered.
    pub(in crate::live) overtime: Arc<[StationOvertime]>,
    /// What each station with changeovers has lately been set for, the latest last.
    settings: imbl::OrdMap<StationId, Arc<[StationSetting]>>,
    /// The four above, merged, with no profiles or dies.
    stations: Plant,
    pub(in crate::live) profiles: imbl::OrdMap<ProfileId, Profile>,
    pub(in crate::live) dies: imbl::OrdMap<DieId, Arc<DieRecord>>,
    /// The three above, merged.
    pub(in crate::live) plant: Plant,
    pub(in crate::live) policy: Policy,
    pub(in crate::live) blocks: Arc<[Block]>,
    pub(in crate::live) layouts: Arc<Layouts>,
    receipts: Arc<[Receipt]>,
    pub(in crate::live) fingerprint: Arc<ConfigFingerprint>,
    pub(in crate::live) orders: GenericHashMap<OrderId, Arc<OrderRecord>, IdHasher, DefaultSharedPtr>,
    /// How many parts those orders have in all.
    pub(in crate::live) parts: usize,
    pub(in crate::live) batches: imbl::OrdMap<BatchId, Arc<BatchRecord>>,
    pub(in crate::live) header: Arc<PlanHeader>,
    /// The plan as it was last timed as a whole.
    pub(in crate::live) index: Arc<PlanIndex>,
    /// Its near part, if reports have retimed that since.
    pub(in crate::live) near: Option<Arc<PlanIndex>>,
    /// The batches as of the last revision. Commands change `batches` ahead of the next.
    revised: imbl::OrdMap<BatchId, Arc<BatchRecord>>,
    pub(in crate::live) counters: Counters,
    pub(in crate::live) pending: Changes,
    pub(in crate::live) staleness: Staleness,
    pub(in crate::live) unsearched: Unsearched,
    pub(in crate::live) earlier_plans: EarlierPlans,
    /// The risks that the log has told of, and that have not passed.
    pub(in crate::live) risks: GenericHashSet<Risk, IdHasher, DefaultSharedPtr>,
    /// The risks that have arisen or passed too lately to be told of.
    pub(in crate::live) doubts: Doubts,
    /// What expediting each order displaced. It serves only the replies, so it is not saved.
    pub(in crate::live) displaced: imbl::HashMap<OrderId, Arc<Forecast>>,
}

/// What the store holds of a state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Saved {
    /// The orders that have not ended.
    pub orders: Vec<OrderRecord>,
    /// The batches that have not retired.
    pub batches: Vec<BatchRecord>,
    /// By id.
    pub profiles: Vec<Profile>,
    /// By id.
    pub dies: Vec<DieRecord>,
    /// The rest of the plan.
    pub header: PlanHeader,
    /// The counters.
    pub counters: Counters,
    /// The downtime that was entered.
    pub outages: Vec<Outage>,
    /// The overtime that was entered.
    pub overtime: Vec<StationOvertime>,
    /// The plant and the policy that were in force; empty if there were none yet.
    pub fingerprint: ConfigFingerprint,
    /// The risks that have not passed.
    pub risks: Vec<Risk>,
    /// What stations have lately been set for, the latest last.
    pub settings: BTreeMap<StationId, Vec<StationSetting>>,
    /// The saved layouts.
    pub layouts: Layouts,
    /// The latest last.
    pub receipts: Vec<Receipt>,
    /// The blocks in force.
    pub blocks: Vec<Block>,
    /// The plans from before the latest stops, holds and moves, the oldest first.
    pub earlier_plans: Vec<Arc<EarlierPlan>>,
}

/// The circumstances of a command.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    /// The time.
    pub now: Moment,
    /// Who gave the command.
    pub actor: &'a Arc<str>,
    /// The ended orders and retired batches that it names.
    pub archive: &'a Archive,
}

impl State {
    /// A plant with no orders.
    pub fn new(plant: Plant, policy: Policy) -> Self {
        let mut state = Self::without_dies(plant.clone(), policy);
        state.add_configured_dies(&plant);
        state.reindex();
        state
    }

    fn without_dies(plant: Plant, policy: Policy) -> Self {
        let (orders, batches, header, index, counters, outages) = Default::default();
        let fingerprint = Arc::new(ConfigFingerprint::of(&plant, &policy));
        let pending = Changes { fingerprint: Some(Arc::clone(&fingerprint)), ..Changes::default() };
        Self {
            configured: plant.clone(),
            stations: plant.clone(),
            profiles: Default::default(),
            dies: Default::default(),
            outages,
            fingerprint,
            plant,
            policy,
            orders,
            batches,
            header,
            index,
            counters,
            pending,
            near: None,
            staleness: Staleness::None,
            parts: 0,
            blocks: Default::default(),
            doubts: Default::default(),
            unsearched: Default::default(),
            earlier_plans: Default::default(),
            revised: Default::default(),
            layouts: Default::default(),
            receipts: Default::default(),
            overtime: Default::default(),
            settings: Default::default(),
            risks: Default::default(),
            displaced: Default::default(),
        }
    }

    /// Resumes from what was saved, unless the plant lacks something that started batches use.
    ///
    /// A plant or a policy other than the saved one is news, which the next commit logs.
    pub fn restore(plant: Plant, policy: Policy, saved: Saved, now: Moment) -> Result<Self, Violations> {
        let mut state = Self {
            parts: saved.orders.iter().map(|record| record.order.part_count() as usize).sum(),
            blocks: saved.blocks.into(),
            earlier_plans: EarlierPlans::restored(saved.earlier_plans),
            orders: saved
                .orders
                .into_iter()
                .map(|record| (record.order.id.clone(), Arc::new(record)))
                .collect(),
            batches: saved.batches.into_iter().map(|record| (record.batch.id, Arc::new(record))).collect(),
            profiles: saved.profiles.into_iter().map(|profile| (profile.id.clone(), profile)).collect(),
            dies: saved.dies.into_iter().map(|record| (record.die.id.clone(), Arc::new(record))).collect(),
            header: Arc::new(saved.header),
            counters: saved.counters,
            risks: saved.risks.into_iter().collect(),
            outages: saved.outages.into(),
            overtime: saved.overtime.into(),
            layouts: saved.layouts.into(),
            receipts: saved.receipts.into(),
            settings: saved
                .settings
                .into_iter()
                .map(|(station, settings)| (station, Arc::<[_]>::from(settings)))
                .collect(),
            ..Self::without_dies(plant.clone(), policy)
        };
        if saved.fingerprint != ConfigFingerprint::default() {
            (state.fingerprint, state.pending.fingerprint) = (saved.fingerprint.into(), None);
        }
        state.configure(
            &plant,
            policy,
            &Context { now, actor: &"restart".into(), archive: &Archive::default() },
        )?;
        state.revised = state.batches.clone();
        state.counters.news += u64::from(state.staleness != Staleness::None);
        state.resume_news();
        state.doubt_all_risks(now);
        // The far part may not have followed the last report yet.
        if state.needs_plan() && state.has_far_part() {
            state.staleness = Staleness::All;
        }
        Ok(state)
    }

    /// Carries out a command, or refuses it and changes nothing.
    pub fn apply(&mut self, command: &Command, context: &Context<'_>) -> Result<Outcome, Refusal> {
        let mut outcome = Outcome::default();
        let before = self.plan_before(context.now);
        let news = self.news_of(command, context.now);
        match command {
            Command::Submit { orders, held, unknown, similar_ids } => {
                let orders = self.under_known_ids(orders, *similar_ids, context.archive)?;
                self.submit(&orders, *held, *unknown, context)
            }
            Command::FromFolder { import, receipts } => {
                outcome = self.apply(import, context)?;
                self.put_receipts(receipts);
                Ok(())
            }
            Command::Import(import) => self.import(import, context).map(|done| outcome.import = done),
            Command::ImportDies(list) => self.import_dies(list, context).map(|done| outcome.dies = done),
            Command::EditDies(list) => self.edit_dies(list, context).map(|done| outcome.dies = done),
            Command::TakeDieDown { die, until, reason } => self.take_die_down(die, *until, reason, context),
            Command::BringDieBack(die) => self.bring_die_back(die, context),
            Command::HeatDie(die) => self.heat_die(die, context),
            Command::AcceptRates(dies) => self.accept_rates(dies, context).map(|done| outcome.rates = done),
            Command::AddRack { after, pieces } => self.add_rack(*after, *pieces, context),
            Command::SetLayout { name, settings } => self.set_layout(name, settings.as_ref(), context),
            Command::Amend { id, version, amendment } => {
                self.amend(id, *version, amendment, context).map(|warning| outcome.warning = warning)
            }
            Command::Split(split) => self.split(split, context),
            Command::Block(block) => self.block(block, context),
            Command::Unblock { label, value } => self.unblock(label, value, context),
            Command::InterruptAging { batch, sequel, reason } => {
                self.interrupt_aging(*batch, *sequel, reason, context)
            }
            Command::AsShown { command, preview } => {
                self.apply_as_shown(command, preview, context).map(|done| outcome = done)
            }
            Command::Report(report) => {
                self.report(report, context).map(|()| outcome.batch = Some(report.batch))
            }
            Command::ReportAt(report) => {
                self.report_at(report, context).map(|batch| outcome.batch = Some(batch))
            }
            Command::Once { report, request } => {
                self.apply_once(report, request, context).map(|done| outcome = done)
            }
            Command::Pin { batch, pinned } => self.pin(*batch, *pinned, context),
            Command::Expedite(id) => {
                self.expedite(id, context).map(|()| outcome.forecast = Some(self.expedite_forecast(id)))
            }
            Command::Move(wanted) => {
                self.move_batch(wanted, context).map(|forecast| outcome.forecast = Some(forecast))
            }
            Command::UndoMove(batch) => {
                self.undo_move(*batch, context).map(|forecast| outcome.forecast = Some(forecast))
            }
            Command::AddOvertime { station, hours } => self.add_overtime(station, *hours, context),
            Command::WithdrawOvertime { station, start } => self.withdraw_overtime(station, *start, context),
            Command::Together(commands) => {
                self.apply_together(commands, context).map(|count| outcome.changed = count)
            }
            Command::TakeDown { station, start, end, reason } => {
                self.take_down(station, *start, *end, reason, context)
            }
            Command::Undo { batch, step } => self.undo(*batch, *step, context),
            Command::TakeOut { batch, order, reason } => self.take_out(*batch, order, reason, context),
            Command::Scrap(scrap) => self.scrap(scrap, context),
            Command::Abort { batch, reason } => self.abort(*batch, reason, context),
            Command::Configure { plant, policy } => {
                let dropped = self.configure(plant, *policy, context).map_err(Refusal::Stranded);
                dropped.map(|dropped| outcome.dropped = dropped)
            }
            Command::BringBack { station } => self.bring_back(station, context),
            Command::WithdrawDowntime { station, start } => self.withdraw_downtime(station, *start, context),
        }?;
        outcome.is_change = self.counters.events > before.counters.events;
        // A command that re-plans by itself has counted its own news.
        if outcome.is_change
            && self.counters.news == before.counters.news
            && !matches!(command, Command::SetLayout { .. })
        {
            self.note_news(news);
            self.remember_or_recall(command, &before, context.archive);
        }
        Ok(outcome)
    }

    /// Carries out all the commands or none, and counts those that changed something.
    fn apply_together(&mut self, commands: &[Command], context: &Context<'_>) -> Result<usize, Refusal> {
        let mut after = self.clone();
        let mut changed = 0;
        for command in commands {
            changed += usize::from(after.apply(command, context)?.is_change);
        }
        *self = after;
        Ok(changed)
    }

    /// Brings the plan into line with the commands applied, and hands over everything to commit.
    pub fn settle(&mut self, now: Moment) -> Changes {
        self.retime_if_stale(now);
        self.forget_spent_outages(now);
        self.forget_ended_blocks(now);
        self.forget_recalled_plan();
        self.review_risks(now);
        std::mem::take(&mut self.pending)
    }

    /// The plant as configured, with the downtime and overtime that were entered, what its stations are set for, and
    /// the stored profiles and dies. [`State::dies_at`] says where those stand.
    pub fn plant(&self) -> &Plant {
        &self.plant
    }

    /// How it is planned.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The published plan's revision and figures.
    pub fn header(&self) -> &PlanHeader {
        &self.header
    }

    /// The counters.
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// An order that has not ended.
    pub fn order(&self, id: &OrderId) -> Option<&Arc<OrderRecord>> {
        self.orders.get(id)
    }

    /// The orders that have not ended, in no particular order.
    pub fn orders(&self) -> impl ExactSizeIterator<Item = &Arc<OrderRecord>> {
        self.orders.values()
    }

    /// A batch that has not retired.
    pub fn batch(&self, id: BatchId) -> Option<&Arc<BatchRecord>> {
        self.batches.get(&id)
    }

    /// An order in any state.
    pub(in crate::live) fn find_order(&self, id: &OrderId, archive: &Archive) -> Option<Arc<OrderRecord>> {
        self.orders
            .get(id)
            .or_else(|| self.pending.orders.get(id))
            .or_else(|| archive.orders.get(id))
            .cloned()
    }

    /// A batch, retired or not.
    pub(in crate::live) fn find_batch(&self, id: BatchId, archive: &Archive) -> Option<Arc<BatchRecord>> {
        self.batches
            .get(&id)
            .or_else(|| self.pending.batches.get(&id))
            .or_else(|| archive.batches.get(&id))
            .cloned()
    }

    /// Stores the next version of an order, and logs the change.
    pub(in crate::live) fn put_order(
        &mut self,
        mut record: OrderRecord,
        kind: EventKind,
        subject: Subject,
        context: &Context<'_>,
    ) {
        record.version += 1;
        let id = record.order.id.clone();
        let record = Arc::new(record);
        self.log_order(&record, kind, subject, context);
        let earlier = match record.state.has_ended() {
            true => self.orders.remove(&id),
            false => {
                self.parts += record.order.part_count() as usize;
                self.orders.insert(id.clone(), record.clone())
            }
        };
        self.parts -= earlier.map_or(0, |earlier| earlier.order.part_count() as usize);
        self.pending.orders.insert(id, record);
    }

    /// Stores what only later imports look at. No client can see it, so the order keeps its version and has no event.
    pub(in crate::live) fn put_order_unseen(&mut self, record: OrderRecord) {
        let id = record.order.id.clone();
        let record = Arc::new(record);
        if !record.state.has_ended() {
            self.orders.insert(id.clone(), Arc::clone(&record));
        }
        self.pending.orders.insert(id, record);
    }

    pub(in crate::live) fn log_order(
        &mut self,
        record: &OrderRecord,
        kind: EventKind,
        subject: Subject,
        context: &Context<'_>,
    ) {
        let output = record.is_made_in_parts().then(|| self.output(record));
        self.log(
            kind,
            Subject { order: Some((record.order.id.clone(), record.state)), output, ..subject },
            context,
        );
    }

    pub(in crate::live) fn put_batch(&mut self, record: BatchRecord) {
        let id = record.batch.id;
        let record = Arc::new(record);
        if record.retired_at.is_some() {
            self.batches.remove(&id);
        } else {
            self.batches.insert(id, record.clone());
        }
        self.pending.batches.insert(id, record);
    }

    pub(in crate::live) fn log(&mut self, kind: EventKind, subject: Subject, context: &Context<'_>) {
        self.counters.events += 1;
        let revision = self.counters.events;
        let actor = context.actor.clone();
        self.pending.events.push(Event { revision, at: context.now, actor, kind, subject });
    }

    /// Logs what follows from a plan, and so is nobody's doing.
    pub(in crate::live) fn remark(&mut self, kind: EventKind, subject: Subject, now: Moment) {
        self.log(kind, subject, &Context { now, actor: &"batchline".into(), archive: &Archive::default() });
    }
}
