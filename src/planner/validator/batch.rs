//! The rules that one batch must keep, whatever the others do.

use crate::model::{Progress, Recipe, Span, StationKind, Step, Times};

use super::{Inspection, Rule, Visit};

impl Inspection<'_> {
    pub(super) fn inspect_batch(&mut self, visit: &Visit, progress: &Progress) {
        if self.enter(visit, StationKind::Line, progress) {
            self.may_extrude(visit);
        }
        if visit.recipe.is_some_and(|recipe| recipe.unaged) {
            return self.complete_once_extruded(visit, progress);
        }
        let left_without_truck =
            visit.has_begun(StationKind::Truck) && visit.batch.route.visits(StationKind::Truck).is_none();
        if self.plant.trucks.is_empty() || left_without_truck {
            self.transfer(visit);
        } else if self.enter(visit, StationKind::Truck, progress) {
            let (Times { extrusion_end, departure, .. }, clock) = (visit.batch.times, self.faults.clock());
            self.faults.require(visit, Rule::Timing, extrusion_end <= departure, || {
                let [departure, extrusion_end] = [departure, extrusion_end].map(clock);
                format!("departs at {departure}, before its extrusion ends at {extrusion_end}")
            });
        }
        if self.enter(visit, StationKind::Oven, progress)
            && let Some(recipe) = visit.recipe
        {
            self.may_age(visit, recipe);
        }
    }

    /// Puts a batch in its station's queue, and says whether its work there is still only planned.
    fn enter(&mut self, visit: &Visit, kind: StationKind, progress: &Progress) -> bool {
        let id = visit.batch.route.station(kind);
        let Some(&(_, queue)) = self.stations.get(id).filter(|(found, _)| *found == kind) else {
            self.faults.require(visit, Rule::Stations, progress.has(Step::leaving(kind)), || {
                match visit.batch.route.visits(kind) {
                    Some(id) => format!("names the {kind} {id:?}, which the plant lacks"),
                    None => format!("names no {kind}, but needs one"),
                }
            });
            return false;
        };
        self.queues[queue].push(visit.place);
        if visit.has_begun(kind) {
            return false;
        }
        let from = visit.batch.times.start_at(kind);
        let start = self.start;
        let clock = self.faults.clock();
        self.faults.require(visit, Rule::Release, start <= from, || {
            let [from, start] = [from, start].map(clock);
            format!("takes {id} at {from}, before the plan starts at {start}")
        });
        true
    }

    fn may_extrude(&mut self, visit: &Visit) {
        let line = &visit.batch.route.line;
        let setup_start = visit.batch.times.setup_start;
        let clock = self.faults.clock();
        for order in self.contents.distinct_orders_of(visit) {
            let id = &order.id;
            let release = order.release_time.unwrap_or(setup_start);
            self.faults.require(visit, Rule::AllowedLine, order.allows_line(line), || {
                format!("is on {line}, which {id:?} may not use")
            });
            self.faults.require(visit, Rule::Release, release <= setup_start, || {
                let [setup_start, release] = [setup_start, release].map(clock);
                format!("starts at {setup_start}, before {id:?} is released at {release}")
            });
        }
    }

    fn complete_once_extruded(&mut self, visit: &Visit, progress: &Progress) {
        self.skips(visit, StationKind::Truck, "is not aged");
        self.skips(visit, StationKind::Oven, "is not aged");
        let Times { setup_start: _, extrusion_end, departure, arrival, aging_start, aging_end } =
            visit.batch.times;
        let is_complete = [departure, arrival, aging_start, aging_end] == [extrusion_end; 4];
        let clock = self.faults.clock();
        self.faults.require(
            visit,
            Rule::Timing,
            is_complete || progress.has(Step::ExtrusionFinished),
            || {
                format!(
                    "is not aged, so its later times must all be {}, when it is extruded",
                    clock(extrusion_end)
                )
            },
        );
    }

    fn transfer(&mut self, visit: &Visit) {
        if visit.has_begun(StationKind::Truck) {
            return;
        }
        self.skips(visit, StationKind::Truck, "is in a plant without trucks");
        let (Times { extrusion_end, departure, arrival, .. }, clock) =
            (visit.batch.times, self.faults.clock());
        self.faults.require(visit, Rule::Timing, departure == extrusion_end, || {
            let [departure, extrusion_end] = [departure, extrusion_end].map(clock);
            format!(
                "departs at {departure}, but without a truck it leaves as it is extruded, at {extrusion_end}"
            )
        });
        self.faults.takes(visit, "the way to the oven", arrival - departure, self.plant.transfer_time);
    }

    /// The batch names no station of this kind, and no trip or load there.
    fn skips(&mut self, visit: &Visit, kind: StationKind, why: &str) {
        let batch = visit.batch;
        if let Some(id) = batch.route.visits(kind) {
            return self.faults.blame(visit, Rule::Stations, format!("names the {kind} {id:?}, but {why}"));
        }
        let run = match kind {
            StationKind::Oven => batch.load.map(|load| format!("load {load}")),
            _ => batch.trip.map(|trip| format!("trip {trip}")),
        };
        if let Some(run) = run {
            self.faults.blame(visit, Rule::Sharing, format!("names the {run}, but {why}"));
        }
    }

    fn may_age(&mut self, visit: &Visit, recipe: &Recipe) {
        let (Times { extrusion_end, arrival, aging_start, .. }, clock) =
            (visit.batch.times, self.faults.clock());
        let oven = &visit.batch.route.oven;
        for order in self.contents.distinct_orders_of(visit) {
            self.faults.require(visit, Rule::AllowedOven, order.allows_oven(oven), || {
                format!("is in {oven}, which {:?} may not use", order.id)
            });
        }
        self.faults.require(visit, Rule::Timing, arrival <= aging_start, || {
            let [aging_start, arrival] = [aging_start, arrival].map(clock);
            format!("is aged from {aging_start}, before it arrives at {arrival}")
        });
        let wait = aging_start - extrusion_end;
        let least = recipe.min_wait;
        // Without a least wait, a negative one is a fault of timing alone.
        self.faults.require(visit, Rule::MinWait, least <= wait.max(Span::ZERO), || {
            format!("waits {wait}, but {:?} must wait {least}", recipe.id)
        });
        // A batch that has started can no longer be started later to shorten its wait.
        if let Some(most) = recipe.max_wait.filter(|_| !visit.has_begun(StationKind::Line)) {
            self.faults.require(visit, Rule::MaxWait, wait <= most, || {
                format!("waits {wait}, but {:?} may wait {most}", recipe.id)
            });
        }
    }
}
