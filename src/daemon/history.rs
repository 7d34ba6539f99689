//! Looking back: the figures of a period, and what became of an order or a load.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use crate::figures::{self, Figures, Grain, Stop};
use crate::live::{BatchRecord, Event, OrderRecord, Refusal};
use crate::model::{BatchId, LoadId, Moment, OrderId, Plant, Span, StationKind, Step, Violation, excerpt};

use super::{Error, Handle};

/// Without a start, the figures cover so many days up to their end.
const USUAL_PERIOD: Span = Span::from_hours(7 * 24);
const CONFIGURED_STOP: &str = "in the config";

/// Some batches, with their orders and all that the log says of them.
#[derive(Clone, Debug)]
pub struct History {
    /// In the order of their starts.
    pub batches: Vec<Arc<BatchRecord>>,
    pub orders: Vec<Arc<OrderRecord>>,
    pub events: Vec<Event>,
    /// As each batch's recipe had it when it was aged, or has it now if it is still to be.
    pub temperatures: BTreeMap<BatchId, String>,
    /// How many minutes less than its recipe's time a batch was in its oven, or will be if its load ends as expected.
    pub short_by: BTreeMap<BatchId, Span>,
}

impl History {
    /// The batch whose times in the oven are those of the whole load: the first that was reported to go in.
    pub fn first_loaded(&self) -> Option<&Arc<BatchRecord>> {
        self.batches.iter().min_by_key(|record| {
            let is_estimate = record.progress.get(Step::AgingStarted).is_none_or(|fact| fact.inferred);
            (record.is_aborted(), is_estimate, record.batch.times.aging_start)
        })
    }

    /// What the pieces in a batch weigh, if it is a rack of an order in pieces.
    pub fn grams_in(&self, record: &BatchRecord, plant: &Plant) -> Option<u64> {
        let (rack, _) = record.batch.rack()?;
        let order = self.orders.iter().find(|it| it.order.id == rack.order)?;
        Some(plant.weight_of_pieces(&order.order, rack.pieces) / 1000)
    }
}

impl Handle {
    /// By default, from the start of the period that a week ago was in, until now.
    pub async fn figures(
        &self,
        from: Option<Moment>,
        until: Option<Moment>,
        grain: Grain,
    ) -> Result<Figures, Error> {
        let state = self.snapshot();
        let now = self.clock.now();
        if until.is_none() && from.is_some_and(|from| from >= now) {
            return Err(Refusal::Invalid(
                Violation::new("start", "is in the future; give an earlier one").into(),
            )
            .into());
        }
        let until = until.unwrap_or(now);
        let cut = |whole: Range<Moment>| figures::periods(state.plant(), whole, grain).map_err(Refusal::from);
        let periods = match from {
            Some(from) => cut(from..until)?,
            None => cut(until - USUAL_PERIOD * 2..until)?
                .into_iter()
                .filter(|it| it.end > until - USUAL_PERIOD)
                .collect(),
        };
        let (mut figures, mut stops) = self.reader.figures(&periods).await?;
        if grain == Grain::Shift {
            figures.shift_names = figures::shift_names(state.plant(), &periods);
        }
        // No index has the weights, so a plant without dies is spared reading every row.
        if !state.plant().profiles.is_empty() {
            self.reader.count_metal(&mut figures).await?;
        }
        stops.extend(state.outages(Moment::EARLIEST).into_iter().filter_map(|outage| {
            let outage = outage.ended_by(now);
            let reason = if outage.configured { CONFIGURED_STOP.into() } else { outage.reason };
            Some(Stop {
                station: outage.station,
                period: outage.downtime.start..outage.downtime.end?,
                reason,
            })
        }));
        Ok(tokio::task::spawn_blocking(move || {
            figures.count_downtime(state.plant(), stops);
            figures
        })
        .await?)
    }

    /// An order with the batches in which it was started, scrapped ones too.
    pub async fn order_history(&self, id: &OrderId) -> Result<History, Error> {
        let orders = self.records(std::slice::from_ref(id)).await?;
        let order = orders.first().ok_or_else(|| Refusal::UnknownOrder(id.clone()))?;
        let own = self.reader.events_about(Some(id), &[]).await?;
        let named =
            own.iter().filter(|event| !event.kind.tells_of_risk()).filter_map(|event| event.subject.batch);
        let ids =
            Vec::from_iter(named.chain(order.started.iter().map(|part| part.batch)).collect::<BTreeSet<_>>());
        let mut batches = self.reader.batches(&ids).await?;
        batches.retain(|record| record.has_started());
        batches.sort_by_key(|record| (record.batch.times.setup_start, record.batch.id));
        Ok(History {
            orders,
            events: self.reader.events_about(Some(id), &ids).await?,
            temperatures: self.temperatures(&batches).await?,
            short_by: self.shortfalls(&batches).await?,
            batches,
        })
    }

    /// A load that is planned, in its oven or aged. It is named by its id, or by that of one of its batches.
    pub async fn load_history(&self, name: &str) -> Result<History, Error> {
        let unknown = || Refusal::UnknownLoad(excerpt(name).to_string());
        let named = match name.parse::<BatchId>() {
            Ok(id) => Some(self.batch(id).await?).filter(|it| {
                it.batch.route.visits(StationKind::Oven).is_some()
                    && (it.retired_at.is_none() || it.is_aged())
            }),
            Err(_) => None,
        };
        let load = named.as_ref().map_or(name.parse::<LoadId>().ok(), |record| record.batch.load);
        let state = self.snapshot();
        let in_plan = state
            .batches()
            .chain(state.aged_batches())
            .filter(|it| load.is_some() && it.batch.load == load)
            .cloned();
        let retired = self.reader.retired_batches_in(load.as_slice()).await?;
        let batches: BTreeMap<_, _> = named
            .into_iter()
            .chain(in_plan)
            .chain(retired)
            .map(|it| ((it.batch.times.setup_start, it.batch.id), it))
            .collect();
        let batches: Vec<_> = batches.into_values().collect();
        batches.first().ok_or_else(unknown)?;
        let orders = Vec::from_iter(
            batches.iter().flat_map(|it| it.batch.orders.iter().cloned()).collect::<BTreeSet<_>>(),
        );
        let ids: Vec<_> = batches.iter().map(|it| it.batch.id).collect();
        Ok(History {
            orders: self.records(&orders).await?,
            events: self.reader.events_about(None, &ids).await?,
            temperatures: self.temperatures(&batches).await?,
            short_by: self.shortfalls(&batches).await?,
            batches,
        })
    }

    async fn shortfalls(&self, batches: &[Arc<BatchRecord>]) -> Result<BTreeMap<BatchId, Span>, Error> {
        let state = self.snapshot();
        let ids = Vec::from_iter(batches.iter().map(|it| it.batch.id));
        let recipe_times = self.reader.recipe_times(&ids).await?;
        let shortfall = |record: &Arc<BatchRecord>| {
            let batch = &record.batch;
            let needed = match record.is_aged() {
                true => *recipe_times.get(&batch.id)?,
                false => state.plant().recipe(&batch.recipe)?.aging_time,
            };
            let lacking = needed - (batch.times.aging_end - batch.times.aging_start);
            // Records show no seconds, and a load that is taken out on time may lack a few.
            let minutes = lacking.as_millis() / Span::from_mins(1).as_millis();
            (minutes > 0).then(|| (batch.id, Span::from_mins(minutes)))
        };
        let loaded = batches.iter().filter(|it| it.progress.has(Step::AgingStarted) && !it.is_aborted());
        Ok(loaded.filter_map(shortfall).collect())
    }

    async fn temperatures(&self, batches: &[Arc<BatchRecord>]) -> Result<BTreeMap<BatchId, String>, Error> {
        let state = self.snapshot();
        let ids = Vec::from_iter(batches.iter().map(|it| it.batch.id));
        let planned = |it: &Arc<BatchRecord>| {
            Some((it.batch.id, state.plant().recipe(&it.batch.recipe)?.temperature.clone()?))
        };
        let mut temperatures = self.reader.temperatures(&ids).await?;
        temperatures
            .extend(batches.iter().filter(|it| it.retired_at.is_none() && !it.is_aged()).filter_map(planned));
        Ok(temperatures)
    }
}
