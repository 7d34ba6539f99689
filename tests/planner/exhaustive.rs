//! Tries every plan of a few orders. It shares nothing with the planner, and counts in whole hours.
//!
//! It knows plants in UTC whose shifts are the same every day, and whose round trips are even.

use batchline::model::{Calendar, Moment, Objective, Order, OrderId, Plan, Problem, Span, Station};

/// No plan of the tests' plants needs more hours than this.
const HORIZON: i64 = 24 * 20;

/// The objective, and then the makespan, both in hours.
pub type Score = (i64, i64);

/// A batch with its stations.
#[derive(Clone)]
struct Load<'a> {
    orders: Vec<&'a Order>,
    line: usize,
    truck: usize,
    oven: usize,
    /// When all its orders are released.
    release: i64,
}

struct Enumeration<'a> {
    problem: &'a Problem,
    /// In the order of departure.
    loads: Vec<Load<'a>>,
    /// For each oven, indices into `loads` in the order of aging.
    queues: Vec<Vec<usize>>,
    ceiling: Option<Score>,
    best: Option<Score>,
}

/// The best score of any plan for these orders. A `ceiling` saves time: worse plans are not looked for.
pub fn optimum(problem: &Problem, orders: &[&Order], ceiling: Option<Score>) -> Option<Score> {
    let queues = vec![Vec::new(); problem.plant().ovens.len()];
    let mut enumeration = Enumeration { problem, loads: Vec::new(), queues, ceiling, best: None };
    enumeration.extend(orders);
    enumeration.best
}

/// The score of a plan, from its batches alone.
pub fn score_of(problem: &Problem, plan: &Plan) -> Score {
    let order = |id: &OrderId| problem.orders().iter().find(|order| order.id == *id).unwrap();
    let completions = plan
        .batches
        .iter()
        .flat_map(|batch| batch.orders.iter().map(|id| (order(id), hour(batch.times.aging_end))));
    score(problem.objective(), &completions.collect::<Vec<_>>())
}

fn score(objective: Objective, completions: &[(&Order, i64)]) -> Score {
    let ends = || completions.iter().map(|&(_, end)| end);
    let lateness = completions
        .iter()
        .filter_map(|(order, end)| Some((end - hour(order.due_time?), i64::from(order.priority))));
    let value = match objective {
        Objective::WeightedTardiness => lateness.map(|(late, priority)| late.max(0) * priority).sum(),
        Objective::Makespan => 0,
        Objective::TotalCompletion => ends().sum(),
        Objective::MaxLateness => lateness.map(|(late, _)| late).max().unwrap_or(i64::MIN),
        Objective::LateOrders => lateness.filter(|&(late, _)| late > 0).count() as i64,
        _ => panic!("{objective} has no formula here"),
    };
    (value, ends().max().unwrap_or(0))
}

impl<'a> Enumeration<'a> {
    /// A further load makes no other earlier, so a start that is already too bad is given up.
    fn extend(&mut self, left: &[&'a Order]) {
        let Some(score) = self.earliest_score() else { return };
        if left.is_empty() {
            self.best = Some(score);
        }
        for members in 1..1_u32 << left.len() {
            let part = |side| (0..left.len()).filter(move |i| members >> i & 1 == side).map(|i| left[i]);
            let (orders, rest): (Vec<_>, Vec<_>) = (part(1).collect(), part(0).collect());
            for load in self.routes(orders) {
                let (oven, index) = (load.oven, self.loads.len());
                self.loads.push(load);
                for place in (0..=self.queues[oven].len()).rev() {
                    self.queues[oven].insert(place, index);
                    self.extend(&rest);
                    self.queues[oven].remove(place);
                }
                self.loads.pop();
            }
        }
    }

    /// Every way through the plant that these orders may take together.
    fn routes(&self, orders: Vec<&'a Order>) -> Vec<Load<'a>> {
        let plant = self.problem.plant();
        let size: u32 = orders.iter().map(|order| order.size).sum();
        let holds = |station: &Station| station.capacity.is_none_or(|capacity| size <= capacity);
        let is_allowed = |line: &Station| orders.iter().all(|order| order.allows_line(&line.id));
        let release = orders.iter().filter_map(|order| order.release_time).map(hour).max().unwrap_or(0);
        let mut routes = Vec::new();
        if orders.iter().all(|order| order.recipe == orders[0].recipe) {
            for line in indices(&plant.lines, |line| holds(&line.station) && is_allowed(&line.station)) {
                for truck in indices(&plant.trucks, |truck| holds(&truck.station)) {
                    for oven in indices(&plant.ovens, |oven| holds(&oven.station)) {
                        routes.push(Load { orders: orders.clone(), line, truck, oven, release });
                    }
                }
            }
        }
        routes
    }

    /// Runs every load as early as it can, again and again, until none waits too long.
    fn earliest_score(&self) -> Option<Score> {
        let plant = self.problem.plant();
        let mut not_before: Vec<_> = self.loads.iter().map(|load| load.release).collect();
        loop {
            let trips = self.extrude_and_carry(&not_before)?;
            let (mut completions, mut is_settled) = (Vec::new(), true);
            for (oven, queue) in plant.ovens.iter().zip(&self.queues) {
                let mut free = 0;
                for &index in queue {
                    let (orders, [setup, extruded, arrival]) = (&self.loads[index].orders, trips[index]);
                    let recipe = plant.recipe_of(orders[0]).unwrap();
                    let start = first_gap(&oven.station, arrival.max(free), hours(recipe.aging_time))?;
                    free = start + hours(recipe.aging_time);
                    completions.extend(orders.iter().map(|&order| (order, free)));
                    let too_long = recipe.max_wait.map_or(0, |wait| start - extruded - hours(wait));
                    not_before[index] = setup + too_long.max(0);
                    is_settled &= too_long <= 0;
                }
            }
            let score = score(self.problem.objective(), &completions);
            if self.best.is_some_and(|best| score >= best) || self.ceiling.is_some_and(|most| score > most) {
                return None;
            }
            if is_settled {
                return Some(score);
            }
        }
    }

    /// When each load's setup starts, its extrusion ends, and it arrives.
    fn extrude_and_carry(&self, not_before: &[i64]) -> Option<Vec<[i64; 3]>> {
        let plant = self.problem.plant();
        let (mut line_free, mut truck_free) = (vec![0; plant.lines.len()], vec![0; plant.trucks.len()]);
        let trip = |(load, &not_before): (&Load, &i64)| {
            let (line, truck) = (&plant.lines[load.line], &plant.trucks[load.truck]);
            let work = hours(line.setup_time + load.orders.iter().map(|order| order.extrusion_time).sum());
            let setup = first_gap(&line.station, not_before.max(line_free[load.line]), work)?;
            let round_trip = hours(truck.round_trip);
            let departure = first_gap(&truck.station, truck_free[load.truck].max(setup + work), round_trip)?;
            (line_free[load.line], truck_free[load.truck]) = (departure, departure + round_trip);
            Some([setup, setup + work, departure + round_trip / 2])
        };
        self.loads.iter().zip(not_before).map(trip).collect()
    }
}

fn indices<T>(stations: &[T], suits: impl Fn(&T) -> bool) -> impl Iterator<Item = usize> {
    (0..stations.len()).filter(move |&index| suits(&stations[index]))
}

fn first_gap(station: &Station, from: i64, length: i64) -> Option<i64> {
    (from..HORIZON).find(|&start| (start..start + length).all(|now| works(&station.calendar, now)))
}

fn works(calendar: &Calendar, now: i64) -> bool {
    let mut stops = calendar.downtime.iter();
    let is_down = stops.any(|stop| hour(stop.start) <= now && stop.end.is_none_or(|end| now < hour(end)));
    let is_staffed = calendar.shifts.iter().any(|shift| {
        let (start, end) = (i64::from(shift.start.hour()), i64::from(shift.end.hour()));
        (now - start).rem_euclid(24) < (end - start).rem_euclid(24)
    });
    !is_down && (is_staffed || calendar.shifts.is_empty())
}

pub fn hours(span: Span) -> i64 {
    span.as_millis() / 3_600_000
}

fn hour(moment: Moment) -> i64 {
    hours(moment - Moment::EARLIEST)
}
