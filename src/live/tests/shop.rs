//! A press shop on the floor: racks, trips and loads.

use crate::live::{Command, EventKind, OrderState, Output, Policy, Refusal, Report, Scrap, WaitCause, Waits};
use crate::model::{
    BatchId, Changeover, Costs, Line, Objective, OrderSpec, Oven, PlantSpec, Recipe, Span, StationKind, Step,
    Truck,
};

use super::{Floor, minute};

/// A rack to a batch. The crane lifts two and needs 2 minutes each way, and the oven holds four for an hour.
pub(super) fn shop() -> PlantSpec {
    let mut press = Line::new("press", Span::ZERO);
    (press.station.capacity, press.buffer) = (Some(1), 9);
    press.changeovers = vec![Changeover { cost: 50, ..Changeover::new("die", Span::from_mins(15)) }];
    press.initial_labels = [("die".into(), "X".into())].into();
    let crane = Truck { shared: true, ..Truck::new("crane", Span::from_mins(4), 2) };
    let oven = Oven { shared: true, hourly_cost: 100, ..Oven::new("oven", 4) };
    let hot = Recipe { temperature: Some("200C".into()), ..Recipe::new("hot", Span::from_mins(60)) };
    let recipes = vec![Recipe::new("T6", Span::from_mins(60)), hot, Recipe::unaged("T4")];
    PlantSpec { costs: Costs::new(0, 60), ..PlantSpec::new(vec![press], vec![crane], vec![oven], recipes) }
}

pub(super) fn floor_of(plant: PlantSpec, orders: impl IntoIterator<Item = OrderSpec>) -> Floor {
    let mut floor = Floor::with_policy(plant, Policy { objective: Objective::Cost, ..Policy::default() });
    floor.accept(orders.into_iter().collect());
    floor.replan();
    floor
}

/// So many racks of 10 minutes each.
pub(super) fn racks(id: &str, count: u32, die: &str) -> OrderSpec {
    let order = OrderSpec::new(id, Span::from_mins(10) * count as usize);
    OrderSpec { size: count, part_size: Some(1), labels: [("die".into(), die.into())].into(), ..order }
}

impl Floor {
    pub(super) fn racks_of(&self, order: &str) -> Vec<BatchId> {
        self.state.batches_of(&order.into()).map(|record| record.batch.id).collect()
    }

    fn output_of(&self, order: &str) -> [u32; 3] {
        let Output { extruded, aged, left } = self.state.output(&self.ledger.records.orders[order]);
        [extruded, aged, left]
    }

    fn report_with(&mut self, step: Step, went: &[BatchId]) -> Result<(), Refusal> {
        self.execute(&Command::Report(Report { went: went.to_vec(), ..Report::new(went[0], step) }))
    }

    fn scrap(&mut self, batch: BatchId, good: u32) -> Result<(), Refusal> {
        self.execute(&Command::Scrap(Scrap { batch, order: None, good, reason: String::new() }))
    }

    fn in_oven(&self) -> Vec<BatchId> {
        self.state.batches().filter(|it| it.is_at(StationKind::Oven)).map(|it| it.batch.id).collect()
    }
}

#[test]
fn an_order_starts_with_its_first_rack_and_is_complete_with_its_last() {
    let mut floor = floor_of(shop(), [racks("A", 3, "X")]);
    floor.run_until(15);
    assert_eq!((floor.state_of("A"), floor.output_of("A")), (OrderState::InProgress, [1, 0, 2]));
    // The third rack arrives at 32, and one load for all three is the cheapest.
    floor.run_until(32);
    assert_eq!(floor.in_oven().len(), 3);
    floor.run_until(92);
    assert_eq!((floor.state_of("A"), floor.output_of("A")), (OrderState::Completed, [3, 3, 0]));
    assert_eq!([EventKind::OrderStarted, EventKind::OrderCompleted].map(|kind| floor.told(kind)), [1, 1]);
}

#[test]
fn an_unaged_order_is_complete_at_the_saw() {
    let mut floor = floor_of(shop(), [OrderSpec { recipe: Some("T4".into()), ..racks("A", 2, "X") }]);
    floor.run_until(20);
    assert_eq!(floor.ledger.records.orders["A"].ended_at, Some(minute(20)));
    assert_eq!(floor.told(EventKind::StepTaken), 4);
}

#[test]
fn without_a_truck_a_rack_arrives_after_the_transfer_time_however_long_it_then_waits() {
    let plant = PlantSpec { trucks: Vec::new(), transfer_time: Span::from_mins(3), ..shop() };
    let mut floor = floor_of(plant, [racks("A", 2, "X")]);
    floor.run_until(30);
    let times =
        floor.state.batches().map(|record| [record.batch.times.arrival, record.batch.times.aging_start]);
    assert_eq!(Vec::from_iter(times), [[13, 23].map(minute), [23, 23].map(minute)]);
}

#[test]
fn a_rack_that_stays_out_of_its_load_gets_another_and_one_that_went_in_can_be_added() {
    let mut floor = floor_of(shop(), [racks("A", 3, "X")]);
    let ids = floor.racks_of("A");
    floor.run_until(31);
    floor.now = minute(32);
    floor.report_with(Step::AgingStarted, &ids[..1]).unwrap();
    floor.replan();
    assert_eq!((floor.in_oven(), floor.state.completion_of(&"A".into())), (vec![ids[0]], Some(minute(152))));

    floor.now = minute(33);
    floor.report_with(Step::AgingStarted, &ids[..2]).unwrap();
    assert_eq!(floor.state.batch(ids[1]).unwrap().batch.times.aging_end, minute(92));
    assert!(floor.report_with(Step::AgingStarted, &ids[1..2]).is_err(), "the first rack is in the oven");

    floor.execute(&Command::Undo { batch: ids[1], step: Step::AgingStarted }).unwrap();
    assert_eq!(floor.in_oven(), []);
}

#[test]
fn a_load_that_cannot_have_been_is_refused() {
    let hot = OrderSpec { recipe: Some("hot".into()), ..racks("B", 1, "X") };
    let mut floor = floor_of(shop(), [racks("A", 5, "X"), hot]);
    let (ids, other) = (floor.racks_of("A"), floor.id_of("B"));
    let refusal = |outcome: Result<(), Refusal>| outcome.unwrap_err().to_string();
    assert!(refusal(floor.report_with(Step::AgingStarted, &ids)).contains("have size 5, and oven holds 4"));
    assert!(refusal(floor.report_with(Step::AgingStarted, &[ids[0], other])).contains("\"200C\""));
}

#[test]
fn a_load_waits_for_a_late_rack_only_while_that_is_cheaper() {
    // A second load costs 100. A is due when the load is to end, and costs 10 for each minute after that.
    let urgent = OrderSpec { due_time: Some(minute(82)), priority: 10, ..racks("A", 1, "X") };
    let mut floor =
        floor_of(shop(), [urgent, OrderSpec { release_time: Some(minute(10)), ..racks("B", 1, "X") }]);
    floor.run_until(19);
    let shares_load = |floor: &Floor| floor.batch_of("A").batch.load == floor.batch_of("B").batch.load;
    floor.now = minute(24);
    floor.replan();
    assert!(shares_load(&floor), "4 minutes cost 40");
    let waits = Waits::new(&floor.state).of(floor.state.order(&"A".into()).unwrap());
    assert_eq!((waits[0].cause, waits[0].behind.batch), (WaitCause::Load, Some(floor.id_of("B"))));
    floor
        .execute(&Command::TakeDown {
            station: "press".into(),
            start: Some(minute(19)),
            end: Some(minute(60)),
            reason: String::new(),
        })
        .unwrap();
    floor.replan();
    assert!(!shares_load(&floor), "40 minutes cost 400");
}

#[test]
fn only_what_is_missing_is_made_again_even_after_aging() {
    let mut plant = shop();
    (plant.lines[0].station.capacity, plant.trucks[0].station.capacity, plant.ovens[0].station.capacity) =
        (Some(100), Some(100), Some(400));
    let order = OrderSpec { size: 200, part_size: Some(100), ..racks("A", 2, "X") };
    let mut floor = floor_of(plant, [order]);
    let ids = floor.racks_of("A");
    floor.run_until(200);
    assert_eq!(floor.state_of("A"), OrderState::Completed);

    floor.scrap(ids[0], 70).unwrap();
    floor.replan();
    assert_eq!((floor.state_of("A"), floor.output_of("A")), (OrderState::InProgress, [170, 170, 30]));
    // The press makes 100 in 10 minutes.
    let again = &floor.batch_of("A").batch;
    assert_eq!((again.parts[0].size, again.times.extrusion_end), (30, minute(203)));
    floor.run_until(400);
    assert_eq!((floor.state_of("A"), floor.output_of("A")), (OrderState::Completed, [200, 200, 0]));
    assert!(floor.scrap(ids[0], 71).is_err(), "scrap does not come back");
}

#[test]
fn a_line_remembers_its_die_and_an_oven_its_temperature_across_a_restart() {
    let mut plant = shop();
    plant.ovens[0].changeovers = vec![Changeover::new("", Span::from_mins(45))];
    plant.ovens[0].initial_temperature = Some("T6".into());
    let hot = |id| OrderSpec { recipe: Some("hot".into()), ..racks(id, 1, "Y") };
    let mut floor = floor_of(plant.clone(), [hot("A")]);
    assert_eq!(
        (floor.times_of("A").extrusion_end, floor.times_of("A").aging_start),
        (minute(25), minute(45))
    );
    floor.run_until(200);
    floor.restart(plant).unwrap();
    floor.accept(vec![hot("B")]);
    floor.replan();
    assert_eq!(
        (floor.times_of("B").extrusion_end, floor.times_of("B").aging_start),
        (minute(210), minute(212))
    );
    assert_eq!(floor.told(EventKind::ConfigChanged), 0);
}

#[test]
fn the_rest_of_an_order_moves_only_when_its_line_is_down_with_no_end() {
    let mut plant = shop();
    let mut spare = plant.lines[0].clone();
    spare.station.id = "spare".into();
    plant.lines.push(spare);
    let mut floor = floor_of(plant, [racks("A", 4, "X")]);
    floor.run_until(9);
    floor.now = minute(10);
    let first = floor.racks_of("A")[0];
    floor.report(first, Step::ExtrusionFinished).unwrap();
    let line = floor.state.batch(first).unwrap().batch.route.line.clone();
    let mut rest_stays = |end| {
        floor
            .execute(&Command::TakeDown { station: line.clone(), start: None, end, reason: String::new() })
            .unwrap();
        floor.replan();
        assert!(floor.state.completion_of(&"A".into()).is_some());
        floor.state.batches().filter(|it| !it.has_started() && it.batch.route.line == line).count()
    };
    assert_eq!([rest_stays(Some(minute(600))), rest_stays(None)], [3, 0]);
}

#[test]
fn a_batch_keeps_its_id_and_takes_a_better_sequence() {
    let mut plant = shop();
    (plant.lines[0].station.capacity, plant.lines[0].initial_labels) =
        (Some(2), [("die".into(), "Y".into())].into());
    plant.ovens[0].shared = false;
    plant.trucks[0].shared = false;
    let later = |id, die| OrderSpec { release_time: Some(minute(100)), part_size: None, ..racks(id, 1, die) };
    let mut floor = floor_of(plant.clone(), [later("A", "X"), later("B", "Y")]);
    let before = floor.batch_of("A").batch.clone();
    plant.lines[0].initial_labels = [("die".into(), "X".into())].into();
    floor.reload(plant).unwrap();
    floor.replan();
    let after = &floor.batch_of("A").batch;
    assert_eq!([&before.orders, &after.orders], [&["B".into(), "A".into()], &["A".into(), "B".into()]]);
    assert_eq!(before.id, after.id);
}

#[test]
fn a_rush_order_takes_all_its_racks_to_the_head_of_the_line() {
    let mut floor =
        floor_of(shop(), [OrderSpec { due_time: Some(minute(0)), ..racks("A", 6, "X") }, racks("B", 2, "Y")]);
    floor.run_until(5);
    // After the rack under way, 15 minutes of changeover, two racks, the crane and the oven.
    let forecast = floor.expedite("B").unwrap();
    assert_eq!(forecast.promises[0].completion, Ok(minute(10 + 15 + 20 + 2 + 60)));
    floor.replan();
    assert_eq!(floor.state.completion_of(&"B".into()), Some(minute(107)));
}
