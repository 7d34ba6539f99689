//! An expedited order goes first, stays first, and says whom it passed.

use crate::live::{Amendment, Effort, EventKind, Refusal};
use crate::model::{OrderSpec, Span};

use super::{busy_floors, minute, order, small_plant};

#[test]
fn it_passes_a_firm_batch_and_names_the_orders_that_it_delays() {
    for mut floor in busy_floors() {
        floor.run_until(14);
        floor.replan();
        assert!(floor.batch_of("B").firm);
        let earlier = floor.propose(Effort::Quick);
        let forecast = floor.expedite("F").unwrap();
        // The oven is free at 85, and each batch has it for an hour.
        assert_eq!(forecast.promises[0].completion, Ok(minute(145)));
        let delays: Vec<_> =
            forecast.delays.iter().map(|it| (it.order.as_str(), it.before, it.after)).collect();
        assert_eq!(delays, ["B", "C", "D"].map(|id| (id, minute(145), Some(minute(205)))));
        assert_eq!(floor.expedite("F"), Ok(forecast));
        assert_eq!(floor.told(EventKind::OrderExpedited), 1);

        floor.publish(earlier);
        floor.restart(small_plant()).unwrap();
        floor.accept(vec![OrderSpec { priority: 100, due_time: Some(minute(100)), ..order("H") }]);
        floor.replan();
        assert_eq!(floor.contents()[..3], ["A", "E F G", "B C D"]);
    }
}

#[test]
fn an_order_can_be_expedited_before_its_first_plan() {
    for mut floor in busy_floors() {
        floor.accept(vec![order("H")]);
        assert_eq!(floor.expedite("H").unwrap().promises[0].completion, Ok(minute(145)));
        floor.replan();
        assert_eq!(floor.times_of("H").aging_end, minute(145));
    }
}

#[test]
fn it_passes_neither_a_pin_nor_an_earlier_rush_order() {
    for pins in [true, false] {
        for mut floor in busy_floors() {
            match pins {
                true => floor.pin(floor.id_of("B"), true).unwrap(),
                false => drop(floor.expedite("B").unwrap()),
            }
            floor.now = minute(3);
            floor.plan(&["H"]);
            assert_eq!(floor.expedite("H").unwrap().promises[0].completion, Ok(minute(205)));
            assert_eq!(floor.times_of("B").aging_end, minute(145));
        }
    }
}

#[test]
fn an_order_that_cannot_go_first_is_refused_with_the_remedy() {
    let mut floor = busy_floors().next().unwrap();
    floor.pin(floor.id_of("B"), true).unwrap();
    floor.amend("E", Amendment::Hold).unwrap();
    floor.accept(vec![OrderSpec { release_time: Some(floor.now + Span::from_hours(1)), ..order("H") }]);
    for (id, remedy) in [("B", "unpin it"), ("E", "release it"), ("H", "update that time")] {
        assert!(floor.expedite(id).unwrap_err().to_string().contains(remedy), "{id}");
    }
    assert!(matches!(floor.expedite("A"), Err(Refusal::OrderClosed { .. })));
}
