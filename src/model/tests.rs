//! What admission fills in, and what follows from the plant's shipping and tolerance.

use jiff::civil::{Date, Weekday, date, time};
use jiff::tz::TimeZone;

use super::*;

const FRIDAY: Date = date(2027, 3, 12);

/// Painting takes three working days and packing one. Wednesday the 10th is a holiday.
fn shipping_plant() -> PlantSpec {
    let hour = Span::from_hours(1);
    let shipping = Shipping {
        cutoff: time(14, 0, 0, 0),
        days: Weekday::Monday.cycle_forward().take(5).collect(),
        holidays: [date(2027, 3, 10)].into(),
        lead_days: vec![ShippingRule::new("finish", "RAL*", 3), ShippingRule::new("", "", 1)],
        truck_days: vec![ShippingRule::new("customer", "Far", vec![Weekday::Wednesday])],
    };
    let time_zone = TimeZone::get("Europe/Oslo").unwrap();
    PlantSpec { shipping: Some(shipping), time_zone, ..PlantSpec::paper(4, hour, hour, hour) }
}

fn labelled(labels: &[(&str, &str)]) -> OrderSpec {
    let labels = labels.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    OrderSpec { labels, ..OrderSpec::new("A", Span::from_mins(5)) }
}

fn graded_plant() -> Plant {
    let recipe = |id, grades: &[&str]| Recipe {
        grades: grades.iter().map(ToString::to_string).collect(),
        ..Recipe::new(id, Span::from_hours(1))
    };
    let recipes = vec![recipe("soft", &["*-T5"]), recipe("hard", &["6082-T6"]), recipe("usual", &["*-T6"])];
    Plant::new(PlantSpec { recipes, ..shipping_plant() }).unwrap()
}

#[test]
fn an_order_is_due_its_lead_days_before_it_ships_and_ships_on_that_day_if_it_is_on_time() {
    let plant = shipping_plant();
    for (finish, ship_date, due) in [
        ("Mill", FRIDAY, "2027-03-11 14:00"),
        ("RAL 9016", FRIDAY, "2027-03-08 14:00"),
        ("Mill", date(2027, 3, 15), "2027-03-12 14:00"),
        ("Mill", date(2027, 3, 13), "2027-03-12 14:00"),
    ] {
        let order = OrderSpec { ship_date: Some(ship_date), ..labelled(&[("finish", finish)]) };
        let due_time = plant.due_for(&order, ship_date).unwrap();
        assert_eq!(plant.local(due_time), due);
        assert_eq!(plant.ships_on(&order, due_time), Some(ship_date));
        assert!(plant.ships_on(&order, due_time + Span::INSTANT) > Some(ship_date));
    }
}

#[test]
fn an_order_waits_for_a_truck_day_that_is_no_holiday() {
    let plant = shipping_plant();
    let order = labelled(&[("customer", "Far")]);
    let complete_on_monday = plant.due_for(&order, date(2027, 3, 9)).unwrap();
    assert_eq!(plant.ships_on(&order, complete_on_monday), Some(date(2027, 3, 17)));
}

#[test]
fn without_shipping_an_order_is_due_at_the_end_of_its_ship_date() {
    let plant = Plant::new(PlantSpec { shipping: None, ..shipping_plant() }).unwrap();
    let order = OrderSpec { ship_date: Some(FRIDAY), due_time: Some(Moment::EARLIEST), ..labelled(&[]) };
    let order = plant.admit(order).unwrap();
    let due_time = order.due_time.unwrap();
    assert_eq!(plant.local(due_time), "2027-03-13 00:00");
    assert_eq!(plant.admit(OrderSpec::clone(&order)).unwrap(), order);
    assert_eq!(plant.ships_on(&order, due_time), Some(FRIDAY));
    assert_eq!(plant.ships_on(&labelled(&[]), due_time), None);
}

#[test]
fn a_grade_takes_the_first_recipe_that_is_for_it() {
    let recipe = |plant: &Plant, order| plant.admit(order).unwrap().recipe.as_ref().unwrap().to_string();
    let of_grade = |alloy, temper| labelled(&[("alloy", alloy), ("temper", temper)]);
    let plant = graded_plant();
    assert_eq!(recipe(&plant, of_grade("6082", "T6")), "hard");
    assert_eq!(recipe(&plant, of_grade("6060", "T6")), "usual");
    assert_eq!(recipe(&plant, labelled(&[("alloy", "6082")])), "soft");
    assert_eq!(recipe(&plant, OrderSpec { recipe: Some("hard".into()), ..of_grade("7075", "T73") }), "hard");
    assert_eq!(recipe(&Plant::new(shipping_plant()).unwrap(), of_grade("7075", "T73")), "standard");
}

#[test]
fn an_unknown_grade_or_profile_is_refused_unless_it_is_asked_for() {
    let plant = graded_plant();
    let unknown_grade = labelled(&[("alloy", "7075"), ("temper", "T73")]);
    for (order, name) in [(unknown_grade, "7075-T73"), (OrderSpec::in_pieces("A", "rail", 5, 6000), "rail")] {
        assert!(plant.admit(order.clone()).unwrap_err().to_string().contains(name));
        let taken = plant.admit_as(order, Unknown::Unplanned).unwrap();
        assert!(plant.lacks(&taken).unwrap().contains(name));
        let too_large = OrderSpec { size: 5, ..OrderSpec::clone(&taken) };
        assert!(plant.admit_as(too_large, Unknown::Unplanned).is_err());
    }
}

#[test]
fn an_order_may_lack_its_tolerance_and_no_more() {
    let plant = PlantSpec { tolerance: Percent::parse("5%").unwrap(), ..shipping_plant() };
    assert_eq!([94, 95, 120].map(|made| plant.is_within_tolerance(made, 100)), [false, true, true]);
    assert!(!plant.is_within_tolerance(9, 10));
}

#[test]
fn a_star_in_a_changeover_gets_a_warning() {
    let mut plant = shipping_plant();
    plant.lines[0].changeovers =
        vec![Changeover { to: Some("60*".into()), ..Changeover::new("alloy", Span::ZERO) }];
    let fields: Vec<_> = plant.warnings().map(|warning| warning.field).collect();
    assert_eq!(fields, ["plant.lines[0].changeovers[0].to"]);
}
