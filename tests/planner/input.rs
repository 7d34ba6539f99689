//! A press shop's orders and plants: how an order is cut, and what is refused with which field and remedy.

use batchline::model::{Moment, OrderSpec, Span, limits};
use batchline::wire::{json, problem_from};
use serde_json::{Value, json};

/// What is wrong once these fields are laid over an entry of a valid problem.
fn faults(entry: &str, fields: Value) -> Vec<String> {
    let mut problem = json!({
        "plant": {
            "lines": [{"id": "press", "capacity": 8}],
            "ovens": [{"id": "small", "capacity": 2}, {"id": "large", "capacity": 4}],
            "recipes": [{"id": "T5", "agingTime": "3600s", "maxWait": "600s"}, {"id": "F", "unaged": true}],
        },
        "orders": [{"id": "A", "extrusionTime": "60s"}, {"id": "B", "extrusionTime": "60s"}],
    });
    problem.pointer_mut(entry).unwrap().as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    let refused = problem_from(json::parse(&problem.to_string()).unwrap(), Moment::EARLIEST).err();
    refused.unwrap_or_default().as_slice().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_refused(entry: &str, fields: Value, field: &str, words: &str) {
    let faults = faults(entry, fields);
    let is_told = |fault: &String| fault.starts_with(&format!("{field}: ")) && fault.contains(words);
    assert!(faults.len() == 1 && is_told(&faults[0]), "{faults:#?}");
}

#[test]
fn parts_share_an_orders_size_and_time_exactly() {
    let mut order = OrderSpec::new("A", Span::from_millis(100));
    (order.size, order.part_size) = (7, Some(3));
    // 300 / 7 and 600 / 7 are rounded down to 42 and 85.
    let part = |number| (order.size_of_part(number), order.time_of_part(number, &"press".into()).as_millis());
    assert_eq!([0, 1, 2, 3, 4].map(part), [(0, 0), (3, 42), (3, 43), (1, 15), (0, 0)]);
    assert_eq!((order.part_count(), order.largest_part()), (3, 3));

    (order.size, order.part_size, order.extrusion_time) =
        (limits::SIZE, Some(limits::SIZE / 2), limits::DURATION);
    assert_eq!(order.time_of_part(2, &"press".into()), limits::DURATION / 2);
    assert_eq!(order.size_of_part(u32::MAX), 0);
}

#[test]
fn an_order_is_refused_with_its_field_and_the_remedy() {
    let cases = [
        (
            json!({"size": 5}),
            "size",
            "fits no oven it may use, the largest holding 4; split the order, or give it a part_size",
        ),
        (
            json!({"size": 9, "partSize": 3, "ovens": ["small"]}),
            "part_size",
            "the largest holding 2; lower it",
        ),
        (json!({"size": 9, "recipe": "F"}), "size", "fits no line"),
        (json!({"partSize": 0}), "part_size", "out of range"),
        (json!({"size": 60_001, "partSize": 1}), "part_size", "under 1ms of 1m"),
        (
            json!({"size": 3, "partSize": 1, "lineTimes": {"press": "0.002s"}}),
            "part_size",
            "under 1ms of 2ms",
        ),
        (json!({"size": 1_000_001, "partSize": 1}), "part_size", "over the limit of 1000000"),
        (json!({"ovens": ["press"]}), "ovens", "not an oven of this plant; use small or large"),
        (json!({"lineTimes": {"saw": "1s"}}), "line_times", "not a line of this plant; use press"),
        (json!({"lineTimes": {"press": "0s"}}), "line_times[\"press\"]", "at least 1ms"),
    ];
    for (fields, field, words) in cases {
        assert_refused("/orders/0", fields, &format!("orders[0].{field}"), words);
    }
    let most_parts = json!({"size": 1_000_000, "partSize": 1, "extrusionTime": "1000s"});
    assert_refused("/orders/0", most_parts, "orders", "have 1000001 parts");
    for fields in
        [json!({"size": 8, "recipe": "F"}), json!({"size": 60_000, "partSize": 1}), json!({"partSize": 9})]
    {
        assert_eq!(faults("/orders/0", fields), [""; 0]);
    }
}

#[test]
fn a_station_is_refused_with_its_field_and_the_remedy() {
    let (die, noon) = (json!({"label": "die", "to": "X"}), "2027-01-04T12:00:00Z");
    let cases = [
        ("lines", json!({"changeovers": [die, die]}), "changeovers[1]", "from any to \"X\" is already given"),
        ("lines", json!({"changeovers": [{}]}), "changeovers[0].label", "is missing"),
        (
            "lines",
            json!({"changeovers": [{"label": "die", "time": "-1s"}]}),
            "changeovers[0].time",
            "negative",
        ),
        ("lines", json!({"buffer": 1_000_000_001}), "buffer", "out of range"),
        ("lines", json!({"initialLabels": {"": "X"}}), "initial_labels[\"\"]", "is empty"),
        ("lines", json!({"overtime": [{"start": noon, "end": noon}]}), "overtime[0].end", "give a later end"),
        ("ovens", json!({"overtime": [{"start": noon}]}), "overtime[0].end", "is missing"),
        ("ovens", json!({"changeovers": [die]}), "changeovers[0].label", "only its temperature"),
        ("ovens", json!({"changeovers": [{"cost": 1_000_000_001}]}), "changeovers[0].cost", "over the limit"),
        ("ovens", json!({"hourlyCost": 1_000_000_001}), "hourly_cost", "over the limit"),
    ];
    for (list, fields, field, words) in cases {
        assert_refused(&format!("/plant/{list}/0"), fields, &format!("plant.{list}[0].{field}"), words);
    }
    assert_eq!(faults("/plant/ovens/0", json!({"changeovers": [{"from": ""}, {}]})), [""; 0]);
}

#[test]
fn a_recipe_or_a_plant_is_refused_with_its_field_and_the_remedy() {
    let cases = [
        (0, json!({"minWait": "601s"}), "min_wait", "above the max_wait of 10m"),
        (0, json!({"maxAgingTime": "60s"}), "max_aging_time", "below the aging_time of 1h"),
        (1, json!({"agingTime": "60s"}), "aging_time", "the recipe is unaged"),
        (1, json!({"temperature": "185C"}), "temperature", "the recipe is unaged"),
    ];
    for (index, fields, field, words) in cases {
        assert_refused(
            &format!("/plant/recipes/{index}"),
            fields,
            &format!("plant.recipes[{index}].{field}"),
            words,
        );
    }
    assert_refused(
        "/plant",
        json!({"transferTime": "601s"}),
        "plant.recipes[0].max_wait",
        "transfer_time of 10m 1s",
    );
    let both = json!({"transferTime": "1s", "trucks": [{"id": "van", "roundTrip": "2s", "capacity": 1}]});
    assert_refused("/plant", both, "plant.transfer_time", "remove it, or the trucks");
    assert_refused(
        "/plant",
        json!({"costs": {"lateHour": 1_000_000_001}}),
        "plant.costs.late_hour",
        "over the limit",
    );
    let recipes =
        |count| (0..count).map(|id: usize| json!({"id": id.to_string(), "unaged": true})).collect::<Value>();
    assert_eq!(faults("/plant", json!({"recipes": recipes(4096)})), [""; 0]);
    assert_refused("/plant", json!({"recipes": recipes(4097)}), "plant.recipes", "at most 4096");
}
