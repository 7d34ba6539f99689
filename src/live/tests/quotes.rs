//! A quote says what a submission would do.

use crate::live::{Amendment, Command, Forecast, OrderField};
use crate::model::{OrderSpec, Span};

use super::{Floor, busy_floors, minute, order};

fn quote(floor: &Floor, order: OrderSpec) -> Forecast {
    floor.what_if(&Command::submit(vec![order], false)).unwrap()
}

#[test]
fn an_order_that_queues_at_the_back_delays_nobody_and_gets_what_was_quoted() {
    for mut floor in busy_floors() {
        floor.now = minute(3);
        let forecast = quote(&floor, order("H"));
        assert_eq!((&forecast.promises[0].completion, &forecast.delays[..]), (&Ok(minute(265)), &[][..]));
        floor.plan(&["H"]);
        assert_eq!(floor.times_of("H").aging_end, minute(265));
    }
}

#[test]
fn an_urgent_order_names_the_orders_that_it_makes_late() {
    let mut floor = busy_floors().next().unwrap();
    let due = OrderSpec { due_time: Some(minute(150)), ..order("B") };
    floor.amend("B", Amendment::Update(Box::new(due), [OrderField::DueTime].into())).unwrap();
    floor.replan();
    let forecast =
        quote(&floor, OrderSpec { size: 3, priority: 100, due_time: Some(minute(140)), ..order("H") });
    assert_eq!(forecast.promises[0].tardiness, Span::from_mins(5));
    let late: Vec<_> = forecast.delays.iter().map(|delay| delay.becomes_late()).collect();
    assert_eq!(late, [true, false, false, false, false, false]);
    assert_eq!(forecast.delays[0].order.as_str(), "B");
}

#[test]
fn news_that_is_not_yet_planned_is_not_blamed_on_the_quote() {
    let mut floor = busy_floors().next().unwrap();
    floor.accept(vec![OrderSpec { size: 3, priority: 100, due_time: Some(minute(140)), ..order("H") }]);
    floor.now = minute(3);
    assert_eq!(quote(&floor, order("I")).delays, []);
}
