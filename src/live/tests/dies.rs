//! Dies and pieces on a running plant, each in a case small enough to check on paper.

use crate::live::{
    Amendment, Command, DieState, OrderState, Refusal, Report, Scrap, Split, WaitCause, Waits,
};
use crate::model::{BatchId, Die, Line, OrderSpec, Oven, Percent, PlantSpec, Profile, Recipe, Span, Step};

use super::{Floor, minute};

/// One press, and one die for each of the profiles A, B and C. A die heats for 30 minutes and cools for 60.
///
/// A piece weighs a kilogram and takes a minute, and ten fill a rack. Nothing is aged.
pub(super) fn extruder() -> PlantSpec {
    let lines = vec![Line::new("press", Span::ZERO)];
    let mut plant = PlantSpec::new(lines, Vec::new(), vec![Oven::new("oven", 8)], vec![Recipe::unaged("T4")]);
    for profile in ["A", "B", "C"] {
        plant.profiles.push(Profile::new(profile, 1000, 10));
        plant.dies.push(die(profile, 1));
    }
    plant
}

pub(super) fn die(profile: &str, copy: u8) -> Die {
    Die {
        preheat: Span::from_mins(30),
        turnaround: Span::from_mins(60),
        nitriding_time: Span::from_mins(500),
        ..Die::new(format!("{profile}-{copy}"), profile, 60)
    }
}

/// Its profile is the first letter of its id.
pub(super) fn pieces(id: &str, count: u32) -> OrderSpec {
    OrderSpec::in_pieces(id, &id[..1], count, 1000)
}

fn due(order: OrderSpec, minutes: i64) -> OrderSpec {
    OrderSpec { due_time: Some(minute(minutes)), ..order }
}

pub(super) fn floor_with(plant: PlantSpec, orders: Vec<OrderSpec>) -> Floor {
    let mut floor = Floor::new(plant);
    floor.accept(orders);
    floor.replan();
    floor
}

impl Floor {
    /// The racks of an order that have yet to start, each with its die, its pieces and the minute of its start.
    pub(super) fn racks(&self, order: &str) -> Vec<(&str, u32, i64)> {
        let waiting = self.state.batches_of(&order.into()).filter(|record| !record.has_started());
        let racks = waiting.map(|record| {
            let (rack, die) = record.batch.rack().unwrap();
            (die.as_str(), rack.pieces, (record.batch.times.setup_start - minute(0)).as_millis() / 60_000)
        });
        racks.collect()
    }

    fn next_rack(&self) -> BatchId {
        self.state.dispatch(&"press".into()).unwrap()[0].batch.id
    }

    /// Starts the press's next rack when it is planned, and ends it so many minutes later with so many pieces.
    fn make_rack(&mut self, minutes: i64, count: u32) -> BatchId {
        let batch = self.next_rack();
        self.now = self.now.max(self.state.batch(batch).unwrap().batch.times.setup_start);
        self.report(batch, Step::ExtrusionStarted).unwrap();
        self.now = self.now + Span::from_mins(minutes);
        self.count(batch, count).unwrap();
        self.replan();
        batch
    }

    fn count(&mut self, batch: BatchId, count: u32) -> Result<(), Refusal> {
        self.execute(&Command::Report(Report {
            pieces: Some(count),
            ..Report::new(batch, Step::ExtrusionFinished)
        }))
    }

    pub(super) fn take_die_down(&mut self, die: &str, until: Option<i64>) {
        self.execute(&Command::TakeDieDown {
            die: die.into(),
            until: until.map(minute),
            reason: String::new(),
        })
        .unwrap();
        self.replan();
    }

    pub(super) fn state_of_die(&self, die: &str) -> (DieState, u32) {
        let standing = self.state.dies_at(self.now).standing(self.state.die(die).unwrap());
        (standing.state, standing.used)
    }
}

#[test]
fn a_die_goes_into_the_die_oven_as_listed_and_so_its_time_does_not_slide() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 25)]);
    assert_eq!(floor.racks("A1"), [("A-1", 10, 30), ("A-1", 10, 40), ("A-1", 5, 50)]);
    floor.now = minute(20);
    floor.replan();
    floor.restart(extruder()).unwrap();
    floor.replan();
    assert_eq!(floor.racks("A1")[0], ("A-1", 10, 30));
    assert_eq!(floor.state_of_die("A-1"), (DieState::Heating, 0));
    floor.run_until(55);
    assert_eq!(floor.state_of("A1"), OrderState::Completed);
    assert_eq!(floor.state_of_die("A-1"), (DieState::Mounted, 25));
}

#[test]
fn a_heating_die_keeps_its_turn_and_a_cold_one_is_not_called_for() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 30)]);
    floor.now = minute(5);
    floor.accept(vec![OrderSpec { priority: 100, ..due(pieces("B1", 10), 45) }]);
    floor.replan();
    assert_eq!((floor.racks("A1")[0].2, floor.racks("B1")[0].2), (30, 60));

    // A press that is done early waits for the die, which is only now put in.
    floor.now = minute(20);
    floor.amend("A1", Amendment::Cancel).unwrap();
    floor.replan();
    assert_eq!(floor.racks("B1"), [("B-1", 10, 50)]);
}

#[test]
fn a_die_that_is_reported_heating_late_puts_its_order_back() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 10)]);
    floor.now = minute(12);
    floor.execute(&Command::HeatDie("A-1".into())).unwrap();
    assert_eq!(floor.racks("A1"), [("A-1", 10, 42)]);
}

#[test]
fn the_rest_is_cut_again_after_a_short_rack_and_runs_before_the_next_order() {
    let mut floor = floor_with(extruder(), vec![due(pieces("A1", 20), 50), due(pieces("B1", 10), 500)]);
    floor.make_rack(10, 10);
    floor.make_rack(10, 7);
    assert_eq!(floor.racks("A1"), [("A-1", 3, 50)]);
    assert_eq!(floor.racks("B1"), [("B-1", 10, 53)]);
    let output = floor.state.output(floor.state.order(&"A1".into()).unwrap());
    assert_eq!((output.extruded, output.left), (17, 3));
}

#[test]
fn an_order_within_the_tolerance_is_complete_but_loses_no_rack_as_it_was_cut() {
    let plant = || PlantSpec { tolerance: Percent::parse("10%").unwrap(), ..extruder() };
    let mut floor = floor_with(plant(), vec![pieces("A1", 20)]);
    floor.make_rack(10, 10);
    let last = floor.make_rack(10, 8);
    assert_eq!(floor.state_of("A1"), OrderState::Completed);

    // A scrap after that takes it out of the tolerance again.
    floor
        .execute(&Command::Scrap(Scrap { batch: last, order: None, good: 7, reason: String::new() }))
        .unwrap();
    floor.replan();
    assert_eq!(floor.racks("A1"), [("A-1", 3, 50)]);

    let mut floor = floor_with(plant(), vec![pieces("A1", 21)]);
    floor.run_until(50);
    assert_eq!(floor.state_of("A1"), OrderState::InProgress);
}

#[test]
fn a_count_that_cannot_be_true_or_differs_from_the_first_is_refused() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 50)]);
    let first = floor.make_rack(10, 9);
    assert_eq!(floor.count(first, 9), Ok(()));
    assert!(floor.count(first, 8).unwrap_err().to_string().contains("undo that report"));
    let next = floor.next_rack();
    assert!(floor.count(next, 100).unwrap_err().to_string().contains("10 of \"A1\" fill a rack"));
    assert!(floor.count(next, 0).unwrap_err().to_string().contains("abort"));
}

#[test]
fn a_press_may_add_a_rack_to_an_order_that_is_complete() {
    let mut floor = floor_with(extruder(), vec![due(pieces("A1", 10), 40), due(pieces("B1", 10), 500)]);
    let after = floor.make_rack(10, 10);
    assert_eq!(floor.state_of("A1"), OrderState::Completed);
    for _ in 0..2 {
        floor.execute(&Command::AddRack { after, pieces: Some(4) }).unwrap();
    }
    assert_eq!(floor.racks("A1"), [("A-1", 4, 40)]);
    floor.make_rack(4, 4);
    assert_eq!(floor.state_of("A1"), OrderState::Completed);
    assert_eq!(floor.state_of_die("A-1").1, 14);
}

#[test]
fn the_rest_of_an_order_whose_die_fails_takes_a_copy_after_the_dies_that_are_heating() {
    let mut plant = extruder();
    plant.dies.push(Die { rate: 30, preheat: Span::from_mins(90), ..die("A", 2) });
    let mut floor = floor_with(plant, vec![due(pieces("A1", 30), 60), due(pieces("B1", 20), 80)]);
    floor.make_rack(10, 10);
    floor.take_die_down("A-1", None);
    assert_eq!(floor.racks("B1")[0], ("B-1", 10, 60));
    assert_eq!(floor.racks("A1"), [("A-2", 10, 130), ("A-2", 10, 150)]);
}

#[test]
fn the_rest_of_an_order_waits_for_its_only_die_and_holds_up_no_other() {
    let mut floor = floor_with(extruder(), vec![due(pieces("A1", 100), 130), due(pieces("B1", 10), 300)]);
    floor.make_rack(10, 10);
    floor.take_die_down("A-1", None);
    assert!(floor.state.unplanned_reason(&"A1".into()).unwrap().contains("\"A-1\" is down"));

    floor.take_die_down("A-1", Some(1000));
    assert_eq!((floor.racks("B1")[0].2, floor.racks("A1")[0].2), (70, 1030));
    let wait = Waits::new(&floor.state).of(floor.state.order(&"A1".into()).unwrap()).remove(0);
    assert_eq!((wait.cause, wait.end), (WaitCause::Die, Some(minute(1030))));

    floor.execute(&Command::BringDieBack("A-1".into())).unwrap();
    floor.replan();
    assert_eq!(floor.racks("A1")[0].2, 80);
}

#[test]
fn a_worn_die_ends_its_order_is_nitrided_and_an_undo_takes_that_back() {
    let mut plant = extruder();
    plant.dies[0].life = Some(15);
    let mut floor = floor_with(plant, vec![due(pieces("A1", 30), 60), due(pieces("A2", 10), 900)]);
    floor.make_rack(10, 10);
    floor.make_rack(10, 10);
    assert_eq!(floor.racks("A1"), [("A-1", 10, 50)]);
    let last = floor.make_rack(10, 10);
    assert_eq!(floor.state_of_die("A-1"), (DieState::Nitriding, 0));
    assert_eq!(floor.racks("A2"), [("A-1", 10, 590)]);

    for step in [Step::ExtrusionFinished, Step::ExtrusionStarted] {
        floor.execute(&Command::Undo { batch: last, step }).unwrap();
    }
    assert_eq!(floor.state_of_die("A-1"), (DieState::Mounted, 20));
    floor.run_until(700);
    assert_eq!(floor.state_of_die("A-1"), (DieState::Mounted, 10));
}

#[test]
fn a_die_that_is_left_on_an_idle_press_is_free_for_another_after_its_turnaround() {
    let mut plant = extruder();
    plant.lines.push(Line::new("other", Span::ZERO));
    let only_on = |line: &str, order| OrderSpec { lines: vec![line.into()], ..order };
    let mut floor = floor_with(plant, vec![only_on("press", pieces("A1", 10))]);
    floor.run_until(60);
    floor.accept(vec![only_on("other", pieces("A2", 10))]);
    floor.replan();
    assert_eq!(floor.racks("A2"), [("A-1", 10, 130)]);
    floor.run_until(140);
    floor.accept(vec![only_on("press", pieces("A3", 10))]);
    floor.replan();
    assert_eq!(floor.racks("A3"), [("A-1", 10, 230)]);
}

#[test]
fn two_slow_racks_retime_the_rest_of_their_run_and_one_does_not() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 50)]);
    let starts = |floor: &Floor| floor.racks("A1").iter().map(|rack| rack.2).collect::<Vec<_>>();
    floor.make_rack(30, 10);
    assert_eq!(starts(&floor), [60, 70, 80, 90]);
    floor.make_rack(15, 10);
    assert_eq!(starts(&floor), [75, 90, 105]);
    assert_eq!(floor.state.die("A-1").unwrap().die.rate, 60);
}

#[test]
fn finished_runs_offer_a_rate_which_a_planner_or_the_plant_takes_over() {
    for learn_rates in [false, true] {
        let orders = ["A1", "A2", "A3", "A4"].map(|id| pieces(id, 10)).into();
        let mut floor = floor_with(PlantSpec { learn_rates, ..extruder() }, orders);
        let rate = |floor: &Floor| floor.state.die("A-1").unwrap().die.rate;
        floor.make_rack(15, 10);
        floor.make_rack(35, 10);
        assert_eq!(rate(&floor), 60);
        floor.make_rack(15, 10);
        let offer = floor.state.dies_at(floor.now).rate_offer(floor.state.die("A-1").unwrap());
        assert_eq!(offer.map(|it| (it.offered, it.runs)), (!learn_rates).then_some((40, 3)));
        floor.execute(&Command::AcceptRates(Vec::new())).unwrap();
        assert_eq!(rate(&floor), 40);
    }
}

#[test]
fn a_rush_order_passes_only_the_orders_that_start_after_its_die_is_hot() {
    let orders = vec![due(pieces("A1", 30), 60), due(pieces("B1", 200), 260), due(pieces("C1", 10), 900)];
    let mut floor = floor_with(extruder(), orders);
    floor.now = minute(10);
    floor.expedite("C1").unwrap();
    assert_eq!(["A1", "C1", "B1"].map(|id| floor.racks(id)[0].2), [30, 60, 70]);
}

#[test]
fn pieces_are_split_off_what_is_left() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 35)]);
    floor.make_rack(10, 10);
    let split = Split::new("A1".into(), 12, None);
    assert!(floor.execute(&Command::Split(split.clone())).unwrap_err().to_string().contains("is in pieces"));
    floor.execute(&Command::Split(Split { is_in_pieces: true, ..split })).unwrap();
    floor.replan();
    assert_eq!(floor.racks("A1"), [("A-1", 10, 40), ("A-1", 3, 50)]);
    assert_eq!(floor.racks("A1-2"), [("A-1", 10, 53), ("A-1", 2, 63)]);
}
