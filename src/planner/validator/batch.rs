//! The rules that one batch must keep by itself.

use crate::model::{
    Batch, Line, Moment, OrderSpec, Progress, Recipe, Span, Station, StationKind, Step, Times, Truck,
};

use super::{Inspection, Rule, Use, shifts};

struct Inspector<'i, 'a> {
    inspection: &'i mut Inspection<'a>,
    batch: &'a Batch,
    progress: &'i Progress,
    orders: &'i [&'a OrderSpec],
}

pub(super) fn inspect<'a>(
    inspection: &mut Inspection<'a>,
    batch: &'a Batch,
    progress: &Progress,
    orders: &[&'a OrderSpec],
) {
    let plant = inspection.plant;
    let mut inspector = Inspector { inspection, batch, progress, orders };
    let route = &batch.route;
    let oven = plant.stations_of(StationKind::Oven).find(|oven| oven.id == route.oven);
    if let Some(line) = inspector.known(StationKind::Line, plant.line(&route.line)) {
        inspector.extrusion(line);
    }
    if let Some(truck) = inspector.known(StationKind::Truck, plant.truck(&route.truck)) {
        inspector.trip(truck);
    }
    if let (Some(oven), Some(recipe)) = (inspector.known(StationKind::Oven, oven), inspector.one_recipe()) {
        inspector.aging(oven, recipe);
    }
}

impl<'a> Inspector<'_, 'a> {
    fn known<T>(&mut self, kind: StationKind, station: Option<T>) -> Option<T> {
        let id = self.batch.route.station(kind);
        let has_left = self.progress.has(Step::leaving(kind));
        self.require(Rule::Stations, station.is_some() || has_left, || {
            format!("names the {kind} {id:?}, which the plant lacks")
        });
        station
    }

    fn one_recipe(&mut self) -> Option<&'a Recipe> {
        let (plant, orders) = (self.inspection.plant, self.orders);
        let mut recipes = orders.iter().filter_map(|order| plant.recipe_of(order));
        let first = recipes.next()?;
        if let Some(other) = recipes.find(|other| other.id != first.id) {
            self.require(Rule::Recipe, false, || {
                format!("mixes the recipes {:?} and {:?}", first.id, other.id)
            });
        }
        Some(first)
    }

    fn extrusion(&mut self, line: &'a Line) {
        let clock = self.inspection.clock();
        let Times { setup_start, extrusion_end, departure, .. } = self.batch.times;
        if !self.occupy(&line.station, Step::ExtrusionStarted, setup_start, extrusion_end, departure) {
            return;
        }
        for order in self.orders {
            let (id, line) = (&order.id, &line.station.id);
            self.require(Rule::AllowedLine, order.allows_line(line), || {
                format!("is on {line}, which {id:?} may not use")
            });
            let release = order.release_time.unwrap_or(setup_start);
            self.require(Rule::Release, release <= setup_start, || {
                let [setup_start, release] = [setup_start, release].map(clock);
                format!("starts at {setup_start}, before {id:?} is released at {release}")
            });
        }
        let work = line.setup_time + self.orders.iter().map(|order| order.extrusion_time).sum();
        self.takes("setup and extrusion", extrusion_end - setup_start, work);
    }

    fn trip(&mut self, truck: &'a Truck) {
        let clock = self.inspection.clock();
        let Times { extrusion_end, departure, arrival, .. } = self.batch.times;
        let way_back = Span::from_millis(truck.round_trip.as_millis() / 2);
        let back = self.progress.at(Step::TruckReturned).unwrap_or(arrival + way_back);
        if self.occupy(&truck.station, Step::Departed, departure, back, back) {
            self.require(Rule::Timing, extrusion_end <= departure, || {
                let [departure, extrusion_end] = [departure, extrusion_end].map(clock);
                format!("departs at {departure}, before its extrusion ends at {extrusion_end}")
            });
            self.takes("the way to the oven", arrival - departure, truck.round_trip - way_back);
        }
    }

    fn aging(&mut self, oven: &'a Station, recipe: &Recipe) {
        let clock = self.inspection.clock();
        let Times { extrusion_end, arrival, aging_start, aging_end, .. } = self.batch.times;
        if !self.occupy(oven, Step::AgingStarted, aging_start, aging_end, aging_end) {
            return;
        }
        self.require(Rule::Timing, arrival <= aging_start, || {
            let [aging_start, arrival] = [aging_start, arrival].map(clock);
            format!("is aged from {aging_start}, before it arrives at {arrival}")
        });
        self.takes("aging", aging_end - aging_start, recipe.aging_time);
        // A batch that has started can no longer be started later to shorten its wait.
        if let Some(most) = recipe.max_wait.filter(|_| !self.progress.has(Step::ExtrusionStarted)) {
            let wait = aging_start - extrusion_end;
            self.require(Rule::MaxWait, wait <= most, || {
                format!("waits {wait}, but {:?} may wait {most}", recipe.id)
            });
        }
    }

    /// Books a station, and says whether the work there is still only planned.
    fn occupy(
        &mut self,
        station: &'a Station,
        step: Step,
        from: Moment,
        done: Moment,
        until: Moment,
    ) -> bool {
        let (id, begun) = (&station.id, self.progress.has(step));
        self.inspection.uses.entry(id).or_default().push(Use { batch: self.batch.id, from, until, begun });
        if begun {
            return false;
        }
        let clock = self.inspection.clock();
        let start = self.inspection.start;
        self.require(Rule::Release, start <= from, || {
            let [from, start] = [from, start].map(clock);
            format!("takes {id} at {from}, before the plan starts at {start}")
        });
        let size: u64 = self.orders.iter().map(|order| u64::from(order.size)).sum();
        self.require(Rule::Capacity, station.holds(size), || {
            format!("has size {size}, but {id} holds {}", station.capacity.unwrap_or_default())
        });
        let is_up = !station.calendar.downtime.iter().any(|stop| stop.overlaps(from, done));
        self.require(Rule::Hours, is_up, || {
            let [from, done] = [from, done].map(clock);
            format!("uses {id} from {from} to {done}, while it is down")
        });
        let is_staffed = shifts::cover(&station.calendar, &self.inspection.plant.time_zone, from, done);
        self.require(Rule::Hours, is_staffed, || {
            let [from, done] = [from, done].map(clock);
            format!("uses {id} from {from} to {done}, outside its shifts")
        });
        true
    }

    fn takes(&mut self, what: &str, planned: Span, needed: Span) {
        self.require(Rule::Timing, planned == needed, || {
            format!("allows {planned} for {what}, which takes {needed}")
        });
    }

    fn require(&mut self, rule: Rule, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            self.inspection.blame(rule, Some(self.batch.id), fault());
        }
    }
}
