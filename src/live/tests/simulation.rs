//! The simulated floor, its stream of orders, and first come, first served.

use fastrand::Rng;

use crate::live::{Amendment, Archive, Command, Context, Effort, Policy, State};
use crate::model::{Batch, OrderSpec, Plant, PlantSpec, Problem, Span, StationKind};
use crate::planner::{Algorithm, check};
use crate::simulation::{Churn, Demand, Disturbances, SimulationResult, simulate};

use super::random::Random;
use super::{limit, minute, order, small_plant};

fn problem(plant: PlantSpec, orders: impl IntoIterator<Item = OrderSpec>) -> Problem {
    Problem::new(minute(0), Plant::new(plant).unwrap(), orders.into_iter().collect()).unwrap()
}

fn run(problem: &Problem, algorithm: Algorithm, disturbances: Disturbances) -> SimulationResult {
    let policy = Policy { algorithm, ..Policy::default() };
    simulate(problem, policy, disturbances, &|| Box::new(limit())).unwrap()
}

/// Work that overran into such a stop would never be reported.
fn without_endless_stops(mut plant: PlantSpec) -> PlantSpec {
    let lines = plant.lines.iter_mut().map(|it| &mut it.station);
    let trucks = plant.trucks.iter_mut().map(|it| &mut it.station);
    for station in lines.chain(trucks).chain(plant.ovens.iter_mut().map(|it| &mut it.station)) {
        station.calendar.downtime.retain(|stop| stop.end.is_some());
    }
    plant
}

fn bad_day(seed: u64) -> Disturbances {
    let (time_between_breakdowns, repair_time) = (Some(Span::from_hours(3)), Span::from_mins(30));
    Disturbances { seed, overrun: 0.2, time_between_breakdowns, repair_time, ..Disturbances::default() }
}

fn contents(result: &SimulationResult) -> Vec<String> {
    let names = |batch: &Batch| batch.orders.iter().map(|id| id.as_str()).collect();
    result.plan.batches.iter().map(names).collect()
}

#[test]
fn an_undisturbed_order_takes_its_nominal_time() {
    let due = OrderSpec { due_time: Some(minute(80)), priority: 2, ..order("A") };
    let result = run(&problem(small_plant(), [due]), Algorithm::Auto, Disturbances::default());
    assert_eq!((result.mean_flow_time, result.late_orders), (Span::from_mins(85), 1));
    assert_eq!(result.plan.weighted_tardiness, Span::from_mins(10));
    assert_eq!((result.load_fill, result.churn), (1.0 / 3.0, Churn::default()));
}

#[test]
fn first_come_fills_the_oldest_orders_batch_with_the_oldest_that_fit_whatever_is_due() {
    let sized = |id, size| OrderSpec { size, ..order(id) };
    let urgent = OrderSpec { due_time: Some(minute(0)), priority: 9, ..sized("E", 3) };
    let orders = [sized("A", 2), sized("B", 2), sized("C", 1), sized("D", 1), urgent];
    let result = run(&problem(small_plant(), orders), Algorithm::Fcfs, Disturbances::default());
    assert_eq!(contents(&result), ["AC", "BD", "E"]);
}

#[test]
fn an_order_overruns_by_the_same_whenever_it_is_extruded() {
    let due = |id, at| OrderSpec { size: 3, due_time: Some(minute(at)), ..order(id) };
    let problem = problem(small_plant(), [due("A", 500), due("B", 0)]);
    let overruns = Disturbances { overrun: 0.5, ..Disturbances::default() };
    let [fcfs, auto] = [Algorithm::Fcfs, Algorithm::Auto].map(|it| run(&problem, it, overruns));
    assert_eq!([contents(&fcfs), contents(&auto)], [["A", "B"], ["B", "A"]]);
    let on_line = |batch: &Batch| batch.times.extrusion_end - batch.times.setup_start;
    assert_eq!(on_line(&fcfs.plan.batches[0]), on_line(&auto.plan.batches[1]));
    assert!(on_line(&fcfs.plan.batches[0]) > Span::from_mins(15));
}

#[test]
fn breakdowns_hold_work_up_for_their_share_of_the_time() {
    // A station is down for 30 minutes in 210, so an hour's aging takes 70 minutes on average.
    let problem = problem(small_plant(), [order("A")]);
    let aging = |seed| {
        let result = run(&problem, Algorithm::Fcfs, Disturbances { overrun: 0.0, ..bad_day(seed) });
        result.plan.batches[0].times.aging_end - result.plan.batches[0].times.aging_start
    };
    let mean = (0..300).map(aging).sum::<Span>() / 300;
    assert!((Span::from_mins(66)..Span::from_mins(74)).contains(&mean), "{mean}");
}

#[test]
fn a_firm_batch_that_loses_an_order_counts_as_broken_unless_a_station_broke_down() {
    let mut state = State::new(Plant::new(small_plant()).unwrap(), Policy::default());
    let mut after = |command| {
        let context = Context { now: minute(0), actor: &"test".into(), archive: &Archive::default() };
        state.apply(&command, &context).unwrap();
        state.publish(state.replan(minute(0), Effort::Quick, &limit()), minute(0));
        state.clone()
    };
    let one = after(Command::submit(vec![order("A")], false));
    let two = after(Command::submit(vec![order("B")], false));
    let none = after(Command::Amend { id: "A".into(), version: None, amendment: Amendment::Hold });
    let mut churn = Churn::default();
    churn.count(&one, &two, minute(0), false);
    assert_eq!(churn, Churn::default());
    churn.count(&two, &none, minute(0), false);
    churn.count(&two, &none, minute(0), true);
    assert_eq!(churn, Churn { listed: 2, next: 2, next_hours: 2, broken_promises: 1 });
}

#[test]
fn a_stream_loads_the_bottleneck_as_asked_and_keeps_the_allowances() {
    // The oven ages three orders an hour, so 100 hours at half load are 150 orders.
    let dated = OrderSpec { release_time: Some(minute(30)), due_time: Some(minute(230)), ..order("A") };
    let sample = problem(small_plant(), [dated]);
    let demand = Demand { period: Span::from_hours(100), load: 0.5, seed: 1 };
    let stream = demand.draw(&sample).unwrap();
    assert_eq!(stream.orders().len(), 150);
    for order in stream.orders() {
        let release = order.release_time.unwrap();
        assert!((minute(0)..=minute(6000)).contains(&release));
        assert_eq!(order.due_time, Some(release + Span::from_mins(200)));
    }
    assert_eq!(demand.draw(&sample).unwrap(), stream);
    assert_ne!(Demand { seed: 2, ..demand }.draw(&sample).unwrap(), stream);
    assert!(demand.draw(&problem(small_plant(), [])).is_err());
}

#[test]
fn random_runs_lose_no_order_share_no_station_and_break_no_promise() {
    // A search is slow in a debug build, so `auto` gets few runs and few orders.
    let runs = [(Algorithm::Fcfs, 15, 10), (Algorithm::Paper, 10, 10), (Algorithm::Auto, 2, 4)];
    let others =
        Algorithm::ALL.iter().filter(|it| runs.iter().all(|(known, ..)| known != *it)).map(|&it| (it, 2, 8));
    let runs = runs
        .into_iter()
        .chain(others)
        .flat_map(|(algorithm, times, orders)| vec![(algorithm, orders); times]);
    for ((algorithm, count), seed) in runs.zip(0..) {
        let mut random = Random(Rng::with_seed(seed));
        let mut plant = without_endless_stops(random.plant());
        plant.recipes.iter_mut().for_each(|it| it.max_wait = it.max_wait.max(Some(Span::from_mins(25))));
        let orders: Vec<_> = (0..count)
            .map(|number| OrderSpec {
                recipe: random.0.choice(&plant.recipes).map(|recipe| recipe.id.clone()),
                size: random.0.u32(1..=2),
                release_time: Some(minute(random.0.i64(0..200))),
                due_time: Some(minute(random.0.i64(0..400))),
                ..OrderSpec::new(format!("WO-{number}"), random.minutes(1..=15))
            })
            .collect();
        let problem = problem(plant, orders);
        let calm = run(&problem, algorithm, Disturbances::default());
        assert_eq!(check(&problem, &calm.plan), Ok(()), "seed {seed}");

        for SimulationResult { plan, churn, .. } in [calm, run(&problem, algorithm, bad_day(seed))] {
            let done: usize = plan.batches.iter().map(|batch| batch.orders.len()).sum();
            assert_eq!((done, churn.broken_promises), (count, 0), "seed {seed}");
            for (index, a) in plan.batches.iter().enumerate() {
                assert!(plan.batches[..index].iter().all(|b| !clash(a, b)), "seed {seed}");
            }
        }
    }
}

/// A simulation fails if a plan, retimed or new, does not pass the validator.
#[test]
fn a_bad_shift_in_a_press_shop_breaks_no_plan_under_any_algorithm() {
    for (&algorithm, seed) in Algorithm::ALL.iter().zip(0..) {
        let mut random = Random(Rng::with_seed(seed));
        let plant = Plant::new(without_endless_stops(random.shop())).unwrap();
        let orders = (0..5).map(|number| OrderSpec {
            size: 3,
            part_size: Some(1),
            recipe: random.0.choice(&plant.recipes).map(|recipe| recipe.id.clone()),
            release_time: Some(minute(random.0.i64(0..200))),
            ..order(&format!("WO-{number}"))
        });
        let orders = orders.filter(|order| plant.admit(order.clone()).is_ok()).collect();
        let problem = Problem::new(minute(0), plant, orders).unwrap();
        let result = run(&problem, algorithm, bad_day(seed));
        let done = result.orders_on_time + result.late_orders;
        assert!(done + result.plan.unplanned.len() >= problem.orders().len(), "{algorithm}");
    }
}

fn clash(a: &Batch, b: &Batch) -> bool {
    StationKind::ALL.iter().any(|&kind| {
        let end = |batch: &Batch| match kind {
            StationKind::Line => batch.times.departure,
            StationKind::Truck => batch.times.arrival,
            StationKind::Oven => batch.times.aging_end,
        };
        a.route.station(kind) == b.route.station(kind)
            && a.times.start_at(kind) < end(b)
            && b.times.start_at(kind) < end(a)
    })
}
