//! What a planner wants to know of a plan: what is late, what it costs, and how busy and full the stations are.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use crate::model::{
    Batch, BatchId, ChangeoverTable, IdHasher, IdMap, Line, LineSetting, Moment, Money, Objective, OrderId,
    OrderSpec, Oven, PlantSpec, Recipe, RecipeId, Span, Station, StationId, StationKind, Truck, completions,
    extra_loads, last_before_nitriding, most_at_once,
};

use super::Hours;

/// The figures of a set of batches, from some start until the last is aged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// From the start until the last batch is aged.
    pub makespan: Span,
    /// The sum over orders of priority times tardiness.
    pub weighted_tardiness: Span,
    /// The sum of the orders' completion times, each counted from the start.
    pub total_completion: Span,
    /// The largest completion less due time, if any order has a due time.
    pub max_lateness: Option<Span>,
    /// The orders that miss their due time, the greatest weighted tardiness first.
    pub late: Vec<LateOrder>,
    /// Every station: lines, then trucks, then ovens.
    pub stations: Vec<StationUse>,
    /// What it costs, by part.
    pub cost: CostParts,
    /// The longest time from the end of a batch's extrusion to the start of its aging.
    pub longest_wait: Span,
    /// The most batches that are between extrusion and aging at one time.
    pub most_waiting: usize,
    /// The loads that orders are in, beyond the first of each.
    pub extra_loads: u64,
    /// The orders that are on time, but end inside the plant's due buffer.
    pub tight_orders: usize,
}

/// The parts of a plan's cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CostParts {
    /// The late orders.
    pub lateness: Money,
    /// The lines' changeovers.
    pub line_changeovers: Money,
    /// The ovens' changeovers.
    pub oven_changeovers: Money,
    /// The hours of aging.
    pub oven_hours: Money,
    /// The time that batches wait for their ovens.
    pub waiting: Money,
    /// The loads that orders are in, beyond the first of each.
    pub extra_loads: Money,
    /// The hours by which orders end inside the due buffer.
    pub tight_hours: Money,
}

/// An order that is complete after its due time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LateOrder {
    /// The order.
    pub order: OrderId,
    /// The batch that completes it.
    pub batch: BatchId,
    /// Its priority.
    pub priority: u32,
    /// When it is due.
    pub due: Moment,
    /// How much later it is complete.
    pub tardiness: Span,
}

/// What one station does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationUse {
    /// The station.
    pub station: StationId,
    /// Its kind.
    pub kind: StationKind,
    /// Its work.
    pub usage: Usage,
}

/// The work of one station, or of several together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The batches that it has yet to finish at the start.
    pub batches: usize,
    /// Its time at work, with changeovers. A line that pauses, or only holds an extruded batch, is not at work.
    pub busy: Span,
    /// Its working hours: shifts and overtime, less holidays and downtime. An unattended oven adds its hours alone.
    pub available: Span,
    /// The sum of its batches' sizes, where it has a capacity.
    pub load: u64,
    /// Its capacity, once for each run.
    pub room: u64,
    /// The part of `busy` that it spends changing over.
    pub changeovers: Span,
    /// The runs that it has yet to finish at the start: a line's batches, a truck's trips or an oven's loads.
    pub runs: usize,
}

/// A batch, and its size.
type Visit<'b> = (&'b Batch, u64);

/// Counts the work of stations over a period, and adds up what it costs.
struct Accounts<'p> {
    plant: &'p PlantSpec,
    period: Range<Moment>,
    /// The batches after which a worn die comes off its line.
    worn_after: HashSet<BatchId, IdHasher>,
    cost: CostParts,
}

impl Summary {
    /// Sums up batches, planned or under way. Work done before `start` counts neither as use nor as cost.
    pub fn of<'a, 'b>(
        plant: &PlantSpec,
        start: Moment,
        batches: impl IntoIterator<Item = &'b Batch>,
        order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let mut summary = Self::default();
        let batches: Vec<_> = batches.into_iter().collect();
        completions(batches.iter().copied(), &order)
            .for_each(|(order, last)| summary.complete(plant, order, last, start));
        summary.late.sort_by_key(|late| Reverse(late.tardiness * late.priority as usize));
        summary.cost.lateness =
            summary.late.iter().map(|late| plant.costs.of_lateness(late.priority, late.tardiness)).sum();
        summary.add_waits(plant, start, &batches);
        summary.extra_loads = extra_loads(batches.iter().copied());
        summary.cost.extra_loads = plant.costs.of_extra_loads(summary.extra_loads);
        let worn_after = last_before_nitriding(plant, batches.iter().copied(), &order);

        let mut visits: IdMap<(StationKind, &StationId), Vec<Visit>> = IdMap::default();
        for batch in batches {
            let sizes = batch.part_numbers().filter_map(|(id, number)| Some(order(id)?.size_of_part(number)));
            let size = sizes.map(u64::from).sum();
            for &kind in StationKind::ALL {
                visits.entry((kind, batch.route.station(kind))).or_default().push((batch, size));
            }
            summary.makespan = summary.makespan.max(batch.times.aging_end - start);
        }
        let mut visits_to = |kind, id| {
            let mut visits = visits.remove(&(kind, id)).unwrap_or_default();
            visits.sort_by_key(|(batch, _)| batch.times.start_at(kind));
            visits
        };
        let mut accounts =
            Accounts { plant, period: start..start + summary.makespan, worn_after, cost: summary.cost };
        let recipes = plant.recipes.iter().map(|recipe| (&recipe.id, recipe)).collect();
        let mut usages = Vec::new();
        for line in &plant.lines {
            usages.push(accounts.line(line, &visits_to(StationKind::Line, &line.station.id), &order));
        }
        for truck in &plant.trucks {
            usages.push(accounts.truck(truck, &visits_to(StationKind::Truck, &truck.station.id)));
        }
        for oven in &plant.ovens {
            usages.push(accounts.oven(oven, &visits_to(StationKind::Oven, &oven.station.id), &recipes));
        }
        let stations = plant.stations().zip(usages);
        summary.stations = stations
            .map(|((kind, station), usage)| StationUse { station: station.id.clone(), kind, usage })
            .collect();
        Self { cost: accounts.cost, ..summary }
    }

    /// An objective's value, as people write it. There is no lateness without a due time.
    pub fn value_of(&self, objective: Objective) -> Option<String> {
        Some(match objective {
            Objective::WeightedTardiness => self.weighted_tardiness.to_string(),
            Objective::Makespan => self.makespan.to_string(),
            Objective::TotalCompletion => self.total_completion.to_string(),
            Objective::MaxLateness => self.max_lateness?.to_string(),
            Objective::LateOrders => self.late.len().to_string(),
            Objective::Cost => self.cost.total().to_string(),
        })
    }

    /// The work of all the stations of one kind.
    pub fn stage(&self, kind: StationKind) -> Usage {
        self.stations
            .iter()
            .filter(|it| it.kind == kind)
            .map(|it| it.usage)
            .fold(Usage::default(), Usage::and)
    }

    /// The kind of station that is at work for the greatest share of its hours, if any is at work.
    pub fn bottleneck(&self) -> Option<StationKind> {
        let shares = StationKind::ALL.iter().filter_map(|&kind| Some((kind, self.stage(kind).busy_share()?)));
        shares.filter(|&(_, share)| share > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(kind, _)| kind)
    }

    fn add_waits(&mut self, plant: &PlantSpec, start: Moment, batches: &[&Batch]) {
        let waits = batches.iter().filter_map(|batch| batch.wait());
        let waits: Vec<_> = waits.filter(|wait| wait.end > start).collect();
        let since_start = waits.iter().map(|wait| wait.end - wait.start.max(start));
        self.cost.waiting = plant.costs.of_waiting(since_start.sum());
        self.longest_wait = waits.iter().map(|wait| wait.end - wait.start).max().unwrap_or_default();
        self.most_waiting = most_at_once(&waits);
    }

    fn complete(&mut self, plant: &PlantSpec, order: &OrderSpec, batch: &Batch, start: Moment) {
        let end = batch.times.aging_end;
        self.total_completion += end - start;
        let Some(due) = order.due_time else { return };
        self.max_lateness = self.max_lateness.max(Some(end - due));
        let inside_buffer = plant.time_inside_buffer(order, end);
        self.cost.tight_hours += plant.costs.of_tightness(order.priority, inside_buffer);
        self.tight_orders += usize::from(inside_buffer > Span::ZERO && end <= due);
        if end > due {
            let priority = order.priority;
            let tardiness = end - due;
            self.weighted_tardiness += tardiness * priority as usize;
            self.late.push(LateOrder { order: order.id.clone(), batch: batch.id, priority, due, tardiness });
        }
    }
}

impl CostParts {
    /// All of them together.
    pub fn total(&self) -> Money {
        let Self {
            lateness,
            line_changeovers,
            oven_changeovers,
            oven_hours,
            waiting,
            extra_loads,
            tight_hours,
        } = *self;
        lateness + line_changeovers + oven_changeovers + oven_hours + waiting + extra_loads + tight_hours
    }
}

impl Usage {
    /// The share of its hours for which it works, if it has any. Reported overtime can take this past 1.
    pub fn busy_share(&self) -> Option<f64> {
        (self.available > Span::ZERO).then(|| self.busy.as_f64() / self.available.as_f64())
    }

    /// How full its runs are on average, if it has a capacity and a batch.
    pub fn fill(&self) -> Option<f64> {
        (self.room > 0).then(|| self.load as f64 / self.room as f64)
    }

    /// Adds one run of these batches, unless none of it is left to do.
    fn add_run(&mut self, station: &Station, run: &[Visit], busy: Span) {
        if busy > Span::ZERO {
            let size = run.iter().map(|&(_, size)| size).sum();
            let (load, room) = station.capacity.map_or((0, 0), |capacity| (size, capacity.into()));
            *self = self.and(Self { batches: run.len(), busy, load, room, runs: 1, ..Self::default() });
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            batches: self.batches + other.batches,
            busy: self.busy + other.busy,
            available: self.available + other.available,
            load: self.load + other.load,
            room: self.room + other.room,
            changeovers: self.changeovers + other.changeovers,
            runs: self.runs + other.runs,
        }
    }
}

/// Visits are in the order in which they begin. A station's initial setting is the one at the period's start.
impl Accounts<'_> {
    fn line<'a>(
        &mut self,
        line: &Line,
        visits: &[Visit],
        order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Usage {
        let (hours, mut usage) = self.idle(&line.station);
        let table = ChangeoverTable::new(&line.changeovers);
        let mut setting = LineSetting::new(&line.initial_labels, None);
        for &visit @ (batch, _) in visits {
            let work = self.within_period(batch.times.setup_start..batch.times.extrusion_end);
            let busy = if line.pauses { hours.working_time(work) } else { work.end - work.start };
            usage.add_run(&line.station, &[visit], busy);
            if line.changeovers.is_empty() || batch.times.setup_start < self.period.start {
                continue;
            }
            for (index, (id, _)) in batch.part_numbers().enumerate() {
                let Some(order) = order(id) else { continue };
                let die = batch.parts.get(index).and_then(|part| part.die.as_ref());
                let next = LineSetting::new(&order.labels, die);
                let (time, cost) = table.between(|name| setting.get(name), |name| next.get(name));
                usage.changeovers += time;
                self.cost.line_changeovers += cost;
                setting = next;
            }
            if self.worn_after.contains(&batch.id) {
                setting = setting.without_die();
            }
        }
        usage
    }

    fn truck(&self, truck: &Truck, visits: &[Visit]) -> Usage {
        let (_, mut usage) = self.idle(&truck.station);
        for trip in visits.chunk_by(|(a, _), (b, _)| truck.shared && a.times.departure == b.times.departure) {
            let times = trip[0].0.times;
            let away =
                self.within_period(times.departure..times.arrival + (truck.round_trip - truck.one_way()));
            usage.add_run(&truck.station, trip, away.end - away.start);
        }
        usage
    }

    fn oven(&mut self, oven: &Oven, visits: &[Visit], recipes: &IdMap<&RecipeId, &Recipe>) -> Usage {
        let (hours, mut usage) = self.idle(&oven.station);
        let table = ChangeoverTable::new(&oven.changeovers);
        let mut temperature = oven.initial_temperature.as_deref();
        for load in
            visits.chunk_by(|(a, _), (b, _)| oven.shared && a.times.aging_start == b.times.aging_start)
        {
            let Batch { times, recipe, .. } = load[0].0;
            let aging = self.within_period(times.aging_start..times.aging_end);
            let mut busy = aging.end - aging.start;
            self.cost.oven_hours += Money::hourly(oven.hourly_cost, busy);
            if oven.unattended {
                usage.available += busy - hours.working_time(aging);
            }
            if times.aging_start >= self.period.start {
                let next = recipes.get(recipe).map(|recipe| recipe.temperature_name());
                let (time, cost) = table.between(|_| temperature, |_| next);
                usage.changeovers += time;
                self.cost.oven_changeovers += cost;
                (temperature, busy) = (next, busy + time);
            }
            usage.add_run(&oven.station, load, busy);
        }
        usage
    }

    /// A station's hours, and its use before any work is counted.
    fn idle(&self, station: &Station) -> (Hours, Usage) {
        let hours = Hours::new(&station.calendar, &self.plant.time_zone, self.period.start);
        let available = hours.working_time(self.period.clone());
        (hours, Usage { available, ..Usage::default() })
    }

    fn within_period(&self, work: Range<Moment>) -> Range<Moment> {
        let start = work.start.max(self.period.start);
        start..work.end.min(self.period.end).max(start)
    }
}
