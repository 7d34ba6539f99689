//! Random dies, orders in pieces, and what the floor and the die shop say of them.

use crate::live::{Command, Report, RequestId, Split, StationReport};
use crate::model::{Die, DieField, DieId, DieList, OrderSpec, Percent, PlantSpec, Profile, Span, Step};

use super::Floor;
use super::random::Random;

const PROFILES: u8 = 4;

impl Random {
    /// A press shop with dies.
    pub fn extruder(&mut self) -> PlantSpec {
        let mut plant = self.shop();
        plant.tolerance = Percent::parse(self.0.choice(["0%", "10%"]).unwrap()).unwrap();
        plant.learn_rates = self.0.bool();
        for number in 0..PROFILES {
            plant.profiles.push(Profile::new(format!("P{number}"), 1000, self.0.u32(8..=12)));
            for copy in 1..=self.0.u8(1..=2) {
                let die = self.die(number, copy, &plant);
                plant.dies.push(die);
            }
        }
        plant
    }

    /// A piece weighs a kilogram, and takes about a minute.
    pub(super) fn in_pieces(&mut self, order: OrderSpec) -> OrderSpec {
        let profile = format!("P{}", self.0.u8(..PROFILES));
        let pieces = OrderSpec::in_pieces("", profile, self.0.u32(1..=40), 1000).pieces;
        let line_times = Default::default();
        OrderSpec { pieces, extrusion_time: Span::ZERO, size: 1, part_size: None, line_times, ..order }
    }

    pub fn die_report(&mut self, floor: &Floor) -> Command {
        // Mostly one of those that the plan has next.
        let planned = floor.state.batches().filter_map(|record| Some(record.batch.rack()?.1.clone()));
        let any = DieId::from(format!("P{}-{}", self.0.u8(..PROFILES), self.0.u8(1..=2)));
        let die = self.0.choice(Vec::from_iter(planned.take(6))).filter(|_| self.0.bool()).unwrap_or(any);
        match self.0.u8(..7) {
            0..3 => {
                let until = self.0.bool().then(|| floor.now + self.minutes(-5..=200));
                Command::TakeDieDown { die, until, reason: String::new() }
            }
            3 | 4 => Command::BringDieBack(die),
            5 => Command::HeatDie(die),
            _ => Command::AcceptRates(Vec::new()),
        }
    }

    pub fn die_list(&mut self, floor: &Floor) -> Command {
        let number = self.0.u8(..PROFILES);
        let copy = self.0.u8(1..=3);
        let list = DieList {
            profiles: vec![Profile::new(format!("P{number}"), self.0.u32(900..=1100), self.0.u32(8..=12))],
            dies: vec![Die { down: self.one_in(8), ..self.die(number, copy, floor.state.plant()) }],
            fields: DieField::ALL.iter().copied().filter(|_| self.0.bool()).collect(),
        };
        if self.0.bool() { Command::ImportDies(list) } else { Command::EditDies(list) }
    }

    /// Mostly of a rack that is on its line.
    pub fn count(&mut self, floor: &Floor) -> Command {
        let racks = floor.state.batches().filter(|record| record.batch.rack().is_some());
        let racks: Vec<_> = racks.filter(|it| !it.progress.has(Step::AgingStarted)).take(4).collect();
        let running = racks.iter().find(|it| it.has_started() && !it.progress.has(Step::ExtrusionFinished));
        let Some(record) = running.filter(|_| !self.one_in(4)).or(self.0.choice(&racks)) else {
            return self.stray_report(floor);
        };
        let batch = record.batch.id;
        match self.0.u8(..6) {
            0 => Command::AddRack { after: batch, pieces: self.0.bool().then(|| self.0.u32(0..=12)) },
            1 => {
                let split = Split::new(record.batch.orders[0].clone(), self.0.u32(0..=15), None);
                Command::Split(Split { is_in_pieces: true, ..split })
            }
            _ => {
                let planned = record.batch.parts[0].pieces;
                let pieces = Some(planned.saturating_add_signed(self.0.i32(-5..=3)));
                Command::Report(Report { pieces, ..Report::new(batch, Step::ExtrusionFinished) })
            }
        }
    }

    /// Of any station. A line now and then names a die or an order, mostly one that is in the plan.
    pub fn station_report(&mut self, floor: &Floor) -> Command {
        let step = *self.0.choice(Step::ALL).filter(|_| self.0.bool()).unwrap_or(&Step::ExtrusionFinished);
        let stations = Vec::from_iter(floor.state.plant().stations_of(step.station()));
        let Some(station) = self.0.choice(stations) else { return self.stray_report(floor) };
        let named =
            self.0.choice(Vec::from_iter(floor.state.batches())).filter(|_| step <= Step::ExtrusionFinished);
        let any = DieId::from(format!("P{}-{}", self.0.u8(..PROFILES), self.0.u8(1..=2)));
        let die = named
            .map(|record| record.batch.rack().filter(|_| self.0.bool()).map_or(any, |(_, die)| die.clone()));
        let request = RequestId { station: station.id.clone(), id: self.0.u64(..).to_string() };
        let report = Command::ReportAt(StationReport {
            die: die.filter(|_| self.one_in(3)),
            order: named.map(|record| record.batch.orders[0].clone()).filter(|_| self.one_in(3)),
            pieces: (step == Step::ExtrusionFinished && self.one_in(3)).then(|| self.0.u32(5..=12)),
            is_from_tag: self.0.bool(),
            goes_on: self.0.bool(),
            ..StationReport::new(station.id.clone(), step)
        });
        Command::Once { report: report.into(), request }
    }

    fn die(&mut self, profile: u8, copy: u8, plant: &PlantSpec) -> Die {
        let line = self.0.choice(&plant.lines).filter(|_| self.one_in(3));
        Die {
            lines: Vec::from_iter(line.map(|line| line.station.id.clone())),
            preheat: self.minutes(0..=40),
            turnaround: self.minutes(0..=80),
            life: self.0.bool().then(|| self.0.u32(20..=100)),
            used: self.0.u32(0..=40),
            nitriding_time: self.minutes(30..=200),
            ..Die::new(format!("P{profile}-{copy}"), format!("P{profile}"), self.0.u32(40..=90))
        }
    }
}
