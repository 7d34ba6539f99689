//! A plan changes only for a reason.

use crate::live::{Amendment, OrderField};
use crate::model::{OrderSpec, Recipe, Span};

use super::{Floor, invariants, minute, order, small_plant};

#[test]
fn a_replan_with_no_news_changes_nothing() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    floor.plan(&["B", "C", "D", "E"]);
    let before = floor.state.clone();
    floor.now = minute(4);
    floor.replan();
    invariants::nothing_changed(&before, &floor.state);
}

#[test]
fn a_firm_batch_keeps_its_place_and_may_gain_an_order() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    floor.plan(&["B"]);
    // B is due to start at 58, within the window of 10 minutes.
    floor.run_until(50);
    floor.accept(vec![OrderSpec { priority: 100, due_time: Some(minute(60)), ..order("C") }]);
    floor.replan();
    assert_eq!(floor.contents(), ["A", "B C"]);
    assert_eq!(floor.times_of("B").aging_start, minute(85));
}

#[test]
fn an_order_that_no_longer_fits_its_firm_batch_is_the_one_to_leave() {
    let mut plant = small_plant();
    plant.recipes.push(Recipe::new("slow", Span::from_mins(90)));
    for field in [OrderField::Size, OrderField::Recipe] {
        let mut floor = Floor::new(plant.clone());
        floor.plan(&["A", "B", "C"]);
        let update = OrderSpec { size: 2, recipe: Some("slow".into()), ..order("A") };
        floor.amend("A", Amendment::Update(Box::new(update), [field].into())).unwrap();
        floor.replan();
        assert_eq!(floor.contents(), ["B C", "A"], "{field}");
    }
}
