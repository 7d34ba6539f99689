//! A planner moves a batch, and it stays where it was put.

use crate::live::{Command, EventKind, Move, Refusal};
use crate::model::{BatchId, Line, OrderSpec, Span, Step};

use super::shop::{floor_of, racks, shop};
use super::{Floor, busy_floors, minute, order, small_plant};

impl Floor {
    fn make(&mut self, wanted: Move) {
        self.execute(&Command::Move(wanted)).unwrap();
        self.replan();
    }

    fn why_not(&mut self, wanted: Move) -> String {
        self.execute(&Command::Move(wanted)).unwrap_err().to_string()
    }

    fn start_of(&self, batch: BatchId) -> i64 {
        (self.state.batch(batch).unwrap().batch.times.setup_start - minute(0)).as_millis() / 60_000
    }
}

#[test]
fn a_move_costs_what_its_preview_said_and_can_be_undone() {
    for mut floor in busy_floors() {
        let (old_start, wanted) = (
            floor.times_of("B").setup_start,
            Move { before: Some(floor.id_of("B")), ..Move::of(floor.id_of("E")) },
        );
        let preview = floor.what_if(&Command::Move(wanted.clone())).unwrap();
        assert_eq!(preview.delays.iter().map(|it| it.order.as_str()).collect::<Vec<_>>(), ["B", "C", "D"]);
        floor.make(wanted.clone());
        floor.make(wanted);
        assert_eq!(floor.contents(), ["A", "E F G", "B C D"]);
        assert_eq!(
            (&preview.promises[0].completion, floor.told(EventKind::BatchMoved)),
            (&Ok(floor.times_of("E").aging_end), 1)
        );

        for _ in 0..2 {
            floor.execute(&Command::UndoMove(floor.id_of("E"))).unwrap();
        }
        assert_eq!(
            (floor.contents(), floor.told(EventKind::MoveUndone)),
            (["A", "B C D", "E F G"].map(String::from).to_vec(), 1)
        );
        assert_eq!((floor.batch_of("E").is_fixed(), floor.times_of("B").setup_start), (false, old_start));
    }
}

#[test]
fn a_fixed_time_outlasts_news_and_restarts_and_other_work_fills_the_hours_before_it() {
    for mut floor in busy_floors() {
        let fixed = floor.id_of("B");
        floor.make(Move { at: Some(minute(600)), ..Move::of(fixed) });
        floor.restart(small_plant()).unwrap();
        floor.accept((0..70).map(|number| order(&number.to_string())).collect());
        floor.replan();
        assert_eq!(floor.start_of(fixed), 600);
        let starts = || floor.state.batches().map(|it| it.batch.times.setup_start);
        assert!(
            starts().filter(|&start| start < minute(600)).count() > 5
                && starts().any(|start| start > minute(600))
        );
        floor.run_until(601);
        assert_eq!(floor.state.batch(fixed).unwrap().progress.at(Step::ExtrusionStarted), Some(minute(600)));
    }
}

#[test]
fn a_move_that_breaks_a_rule_is_refused_with_the_rule() {
    let mut plant = shop();
    plant.lines.push(Line { station: Line::new("other", Span::ZERO).station, ..plant.lines[0].clone() });
    plant.lines[1].station.capacity = Some(1);
    let only_press = |order| OrderSpec { lines: vec!["press".into()], ..order };
    let late = OrderSpec { release_time: Some(minute(500)), ..racks("C", 1, "X") };
    let mut floor = floor_of(plant, [only_press(racks("A", 2, "X")), racks("B", 3, "Y"), late]);
    let [a, b, c] = ["A", "B", "C"].map(|order| floor.racks_of(order)[0]);
    let away = if floor.batch_of("B").batch.route.line.as_str() == "press" { "other" } else { "press" };
    assert!(
        floor
            .why_not(Move { line: Some("other".into()), whole_order: true, ..Move::of(a) })
            .contains("may not run on other")
    );
    assert!(floor.why_not(Move { line: Some(away.into()), ..Move::of(b) }).contains("move the whole order"));
    assert!(floor.why_not(Move { before: Some(a), ..Move::of(c) }).contains("is not released until"));
    assert!(matches!(floor.execute(&Command::Move(Move::of(a))), Err(Refusal::Invalid(_))));

    floor.make(Move { line: Some(away.into()), whole_order: true, at: Some(minute(200)), ..Move::of(b) });
    assert!(floor.state.batches_of(&"B".into()).all(|it| it.batch.route.line.as_str() == away));
    assert_eq!(floor.racks_of("B").into_iter().map(|rack| floor.start_of(rack)).min(), Some(200));
    floor.report(a, Step::ExtrusionStarted).unwrap();
    assert!(floor.why_not(Move { at: Some(minute(50)), ..Move::of(a) }).contains("has started it"));
    assert!(
        floor
            .why_not(Move { at: Some(minute(5)), ..Move::of(floor.racks_of("A")[1]) })
            .contains("the next time is")
    );
}

#[test]
fn a_rack_stays_in_the_load_that_it_was_moved_to() {
    let hot = OrderSpec { recipe: Some("hot".into()), ..racks("H", 1, "X") };
    let urgent = OrderSpec { due_time: Some(minute(0)), priority: 100, ..racks("A", 1, "X") };
    let later = OrderSpec { release_time: Some(minute(300)), ..racks("B", 2, "X") };
    let mut floor = floor_of(shop(), [urgent, later, hot]);
    let (rack, load) = (floor.id_of("A"), floor.batch_of("B").batch.load);
    assert_ne!(floor.batch_of("A").batch.load, load);
    assert!(floor.why_not(Move { load, ..Move::of(floor.id_of("H")) }).contains("200C"));
    floor.make(Move { load, ..Move::of(rack) });
    floor.restart(shop()).unwrap();
    floor.accept(vec![racks("C", 3, "X")]);
    floor.replan();
    assert_eq!(floor.batch_of("A").batch.load, floor.batch_of("B").batch.load);
    floor.pin(rack, false).unwrap();
    floor.replan();
    assert!(floor.times_of("A").aging_start < minute(300));
}
