//! Random small plants, and commands for them. Some commands are bad on purpose.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::live::{
    Amendment, BatchRecord, Block, Command, Move, OrderField, Policy, Report, Scrap, Sequel, Split,
};
use crate::model::{
    BatchId, Changeover, Costs, Downtime, Line, Objective, OrderSpec, Oven, Plant, PlantSpec, Recipe, Span,
    StationKind, Step, Truck,
};
use crate::planner::Algorithm;

use super::{Floor, minute};

pub struct Random(pub Rng);

impl Random {
    pub fn minutes(&mut self, range: RangeInclusive<i64>) -> Span {
        Span::from_mins(self.0.i64(range))
    }

    pub fn policy(&mut self) -> Policy {
        Policy {
            algorithm: if self.0.bool() { Algorithm::Auto } else { *self.0.choice(Algorithm::ALL).unwrap() },
            objective: *self.0.choice(Objective::ALL).unwrap(),
            firm_window: self.minutes(0..=40),
            safety_margin: self.minutes(0..=5),
            calm: self.0.u32(..=Policy::MOST_CALM),
            break_margin: if self.one_in(4) { self.minutes(1..=10) } else { Span::ZERO },
            break_overrun: if self.one_in(4) { self.minutes(1..=10) } else { Span::ZERO },
            ..Policy::default()
        }
    }

    pub fn plant(&mut self) -> PlantSpec {
        let mut plant = PlantSpec::new(
            self.several("line", |r, id| Line::new(id, r.minutes(0..=6))),
            self.several("truck", |r, id| Truck::new(id, r.minutes(5..=50), r.0.u32(2..=6))),
            self.several("oven", |r, id| Oven::new(id, r.0.u32(2..=6))),
            self.several("recipe", |r, id| Recipe {
                max_wait: r.one_in(3).then(|| r.minutes(15..=60)),
                ..Recipe::new(id, r.minutes(10..=80))
            }),
        );
        for line in &mut plant.lines {
            line.station.capacity = self.one_in(4).then(|| self.0.u32(2..=6));
            line.station.calendar.downtime = self.downtime();
        }
        plant.trucks.iter_mut().for_each(|truck| truck.station.calendar.downtime = self.downtime());
        plant.ovens.iter_mut().for_each(|oven| oven.station.calendar.downtime = self.downtime());
        plant
    }

    /// A plant with each rule of a press shop at random. Only such plants have prices.
    pub fn shop(&mut self) -> PlantSpec {
        let mut plant =
            PlantSpec { costs: Costs::new(self.0.u32(0..50), self.0.u32(1..100)), ..self.plant() };
        let changeovers = |r: &mut Self, label| {
            let entry = Changeover { cost: r.0.u32(0..30), ..Changeover::new(label, r.minutes(0..=12)) };
            Vec::from_iter((!r.one_in(3)).then_some(entry))
        };
        for line in &mut plant.lines {
            line.station.capacity = (!self.one_in(4)).then(|| self.0.u32(1..=3));
            (line.buffer, line.pauses) = (self.0.u32(0..=6), self.0.bool());
            line.changeovers = changeovers(self, "die");
        }
        plant.trucks.iter_mut().for_each(|truck| truck.shared = !self.one_in(3));
        if self.one_in(3) {
            (plant.trucks, plant.transfer_time) = (Vec::new(), self.minutes(0..=10));
        }
        for oven in &mut plant.ovens {
            (oven.shared, oven.unattended, oven.hourly_cost) =
                (!self.one_in(4), self.0.bool(), self.0.u32(0..60));
            oven.changeovers = changeovers(self, "");
        }
        for recipe in &mut plant.recipes {
            recipe.temperature = self.0.choice(["hot", "hot", "warm"]).map(Into::into);
            recipe.max_aging_time = self.0.bool().then(|| recipe.aging_time + self.minutes(0..=60));
            recipe.min_wait = if self.one_in(4) { self.minutes(1..=15) } else { Span::ZERO };
            if self.one_in(6) {
                *recipe = Recipe::unaged(recipe.id.clone());
            }
        }
        plant
    }

    /// Mostly a plant of the same kind.
    pub fn next_plant(&mut self, floor: &Floor) -> PlantSpec {
        if is_shop(floor) != self.one_in(8) { self.shop() } else { self.plant() }
    }

    pub fn submission(&mut self, floor: &Floor) -> Command {
        let known = floor.ledger.counters.orders;
        let first = if self.one_in(10) { known } else { known + 1 };
        let orders = (first..first + self.0.u64(1..=5)).map(|number| self.order(number, floor)).collect();
        Command::submit(orders, self.one_in(10))
    }

    pub fn amendment(&mut self, floor: &Floor) -> Command {
        let last = floor.ledger.counters.orders;
        let number = self.0.u64(last.saturating_sub(10)..=last + 1);
        let order = self.order(number, floor);
        let id = order.id.clone();
        let amendment = match self.0.u8(..7) {
            6 => Amendment::Reopen,
            0 => Amendment::Cancel,
            1 => Amendment::Hold,
            2 => Amendment::Release,
            _ => {
                let fields = fields_for(floor).filter(|_| self.0.bool()).collect();
                Amendment::Update(Box::new(order), fields)
            }
        };
        Command::Amend { id, version: self.one_in(8).then(|| self.0.u64(1..=2)), amendment }
    }

    /// Mostly of an order that has begun.
    pub fn change_to_running_order(&mut self, floor: &Floor) -> Command {
        let begun = floor.ledger.records.orders.values().filter(|record| record.has_begun() || record.closed);
        let Some(record) = self.0.choice(Vec::from_iter(begun)) else { return self.amendment(floor) };
        let id = record.order.id.clone();
        let amendment = match self.0.u8(..8) {
            0 => Amendment::Hold,
            1 => Amendment::Release,
            2 => Amendment::Close,
            3 => Amendment::Reopen,
            4 => {
                let new_id = format!("{id}-{}", self.0.u8(2..5)).into();
                return Command::Split(Split::new(id, self.0.u32(0..=3), Some(new_id)));
            }
            _ => {
                let fields = fields_for(floor).filter(|_| self.one_in(3)).chain([OrderField::Size]).collect();
                Amendment::Update(Box::new(self.order(0, floor)), fields)
            }
        };
        Command::Amend { id, version: None, amendment }
    }

    pub fn block(&mut self, floor: &Floor) -> Command {
        let (label, value) = ("die".to_owned(), self.0.u8(..3).to_string());
        if self.0.bool() {
            return Command::Unblock { label, value };
        }
        let until = self.0.bool().then(|| floor.now + self.minutes(-5..=120));
        Command::Block(Block { label, value, until, reason: String::new() })
    }

    pub fn oven_failure(&mut self, floor: &Floor) -> Command {
        let in_ovens = floor.state.batches().filter(|record| record.is_at(StationKind::Oven));
        let Some(record) = self.0.choice(Vec::from_iter(in_ovens)) else { return self.disturbance(floor) };
        let sequel = *self.0.choice(Sequel::ALL).unwrap();
        Command::InterruptAging { batch: record.batch.id, sequel, reason: String::new() }
    }

    /// Any step of any recent batch, so it may be skipped to, repeated, late, or of a replaced batch.
    pub fn stray_report(&mut self, floor: &Floor) -> Command {
        let last = floor.ledger.counters.batches;
        let batch = BatchId(self.0.u64(last.saturating_sub(12)..=last + 1));
        let step = if self.one_in(4) { Step::ExtrusionStarted } else { *self.0.choice(Step::ALL).unwrap() };
        let at = match self.0.u8(..8) {
            0 => Some(floor.now + self.minutes(-100_000..=100_000)),
            1..4 => Some(floor.now + self.minutes(-90..=5)),
            _ => None,
        };
        let stations: Vec<_> =
            floor.state.plant().stations_of(step.station()).map(|s| s.id.clone()).collect();
        let station = self.0.choice(stations).filter(|_| self.one_in(4));
        let others = floor.state.batches().take(6).map(|record| record.batch.id);
        let is_listed = is_shop(floor) && step.station() != StationKind::Line && self.0.bool();
        let went = others.filter(|_| self.one_in(3)).chain([batch]).filter(|_| is_listed).collect();
        Command::Report(Report { batch, step, at, station, went, pieces: None })
    }

    /// Mostly of a batch's last report.
    pub fn undo(&mut self, floor: &Floor) -> Command {
        let Some(record) = self.started_batch(floor) else { return self.stray_report(floor) };
        let last = record.progress.facts().rfind(|(_, fact)| !fact.inferred).filter(|_| !self.one_in(4));
        let step = last.map_or_else(|| *self.0.choice(Step::ALL).unwrap(), |(step, _)| step);
        Command::Undo { batch: record.batch.id, step }
    }

    pub fn scrap(&mut self, floor: &Floor) -> Command {
        let Some(record) = self.started_batch(floor) else { return self.stray_report(floor) };
        let (batch, order) = (record.batch.id, self.0.choice(&record.batch.orders).unwrap().clone());
        let reason = String::new();
        match self.0.u8(..5) {
            0 => Command::Abort { batch, reason },
            1 | 2 => Command::TakeOut { batch, order, reason },
            _ => Command::Scrap(Scrap {
                batch,
                order: self.0.bool().then_some(order),
                good: self.0.u32(0..=2),
                reason,
            }),
        }
    }

    pub fn disturbance(&mut self, floor: &Floor) -> Command {
        let entered = self.0.choice(floor.state.outages.iter());
        let stations: Vec<_> = floor.state.plant().stations().map(|(_, station)| &station.id).collect();
        match (self.0.u8(..5), entered) {
            (0 | 1, Some(outage)) => Command::BringBack { station: outage.station.clone() },
            (2, Some(outage)) => {
                Command::WithdrawDowntime { station: outage.station.clone(), start: outage.downtime.start }
            }
            _ => Command::TakeDown {
                station: self.0.choice(stations).unwrap().clone(),
                start: self.one_in(2).then(|| floor.now + self.minutes(-30..=60)),
                end: (!self.one_in(3)).then(|| floor.now + self.minutes(-10..=150)),
                reason: String::new(),
            },
        }
    }

    pub fn reload(&mut self, floor: &Floor) -> Command {
        Command::Configure { plant: Plant::new(self.next_plant(floor)).unwrap(), policy: self.policy() }
    }

    /// One of the last few to have started, which may since be aged or aborted.
    fn started_batch<'a>(&mut self, floor: &'a Floor) -> Option<&'a BatchRecord> {
        let started = floor.ledger.records.batches.values().rev().filter(|record| record.has_started());
        self.0.choice(Vec::from_iter(started.take(4))).map(|record| &**record)
    }

    pub fn pin(&mut self, floor: &Floor) -> Command {
        let planned = self.0.choice(floor.state.batches()).map(|record| record.batch.id);
        let any = BatchId(self.0.u64(..=floor.ledger.counters.batches + 1));
        Command::Pin { batch: planned.filter(|_| !self.one_in(6)).unwrap_or(any), pinned: !self.one_in(4) }
    }

    pub fn moving(&mut self, floor: &Floor) -> Command {
        let [Some(own), Some(other)] = [(); 2].map(|()| self.0.choice(floor.state.batches())) else {
            return self.pin(floor);
        };
        let line = self.0.choice(&floor.state.plant().lines).map(|line| line.station.id.clone());
        let wanted = Move { whole_order: self.0.bool(), ..Move::of(own.batch.id) };
        Command::Move(match self.0.u8(..6) {
            0 => {
                return Command::UndoMove(
                    floor.state.batches().find(|it| it.is_fixed()).unwrap_or(own).batch.id,
                );
            }
            1 => Move { line, ..wanted },
            2 => Move { before: Some(other.batch.id), ..wanted },
            3 => Move { load: other.batch.load, ..wanted },
            _ => Move {
                line: line.filter(|_| self.0.bool()),
                at: Some(floor.now + self.minutes(0..=300)),
                ..wanted
            },
        })
    }

    pub fn rush(&mut self, floor: &Floor) -> Command {
        let last = floor.ledger.counters.orders;
        Command::Expedite(format!("WO-{}", self.0.u64(last.saturating_sub(8)..=last + 1)).into())
    }

    fn order(&mut self, number: u64, floor: &Floor) -> OrderSpec {
        let plant = floor.state.plant();
        let mut order = OrderSpec {
            recipe: self.0.choice(&plant.recipes).map(|recipe| recipe.id.clone()).filter(|_| self.0.bool()),
            size: if self.one_in(4) { self.0.u32(2..=3) } else { 1 },
            priority: self.0.u32(1..=3),
            lines: plant
                .lines
                .iter()
                .filter(|_| self.one_in(6))
                .map(|line| line.station.id.clone())
                .collect(),
            release_time: self.one_in(5).then(|| floor.now + self.minutes(-20..=120)),
            due_time: self.one_in(3).then(|| floor.now + self.minutes(0..=300)),
            ..OrderSpec::new(format!("WO-{number}"), self.minutes(1..=15))
        };
        if is_shop(floor) {
            (order.size, order.part_size) = (self.0.u32(1..=5), (!self.one_in(5)).then(|| self.0.u32(1..=2)));
            order.labels = [("die".to_owned(), self.0.u8(..3).to_string())].into();
            order.ovens.extend(
                self.0.choice(&plant.ovens).filter(|_| self.one_in(5)).map(|it| it.station.id.clone()),
            );
            let line = self.0.choice(&plant.lines).filter(|_| self.one_in(5));
            order.line_times.extend(line.map(|it| (it.station.id.clone(), self.minutes(1..=20))));
        }
        if !plant.dies.is_empty() && !self.one_in(6) { self.in_pieces(order) } else { order }
    }

    fn downtime(&mut self) -> Vec<Downtime> {
        let stop = self.one_in(3).then(|| {
            let start = minute(self.0.i64(0..=300));
            Downtime { start, end: (!self.one_in(8)).then(|| start + self.minutes(5..=90)) }
        });
        Vec::from_iter(stop)
    }

    fn several<T>(&mut self, kind: &str, make: impl Fn(&mut Self, String) -> T) -> Vec<T> {
        (1..=self.0.u8(1..=3)).map(|number| make(self, format!("{kind}-{number}"))).collect()
    }

    pub fn one_in(&mut self, times: u8) -> bool {
        self.0.u8(..times) == 0
    }
}

fn is_shop(floor: &Floor) -> bool {
    floor.state.plant().costs != Costs::default()
}

/// A plant without dies has no use for the fields of an order in pieces, which come last.
fn fields_for(floor: &Floor) -> impl Iterator<Item = OrderField> + use<> {
    let has_dies = !floor.state.plant().dies.is_empty();
    OrderField::ALL.iter().copied().take_while(move |&field| has_dies || field != OrderField::Profile)
}
