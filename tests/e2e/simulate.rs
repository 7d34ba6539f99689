//! `simulate` on the example plant, with a drawn stream of orders and disturbances.

use crate::shell::{Run, assert_mentions, command};

const PLANT: &str = include_str!("../../examples/plant.json");
const BAD_DAY: &str = "simulate - --days 1 --load 0.07 --overruns 0.1 --breakdowns 1d --work 500";

#[test]
fn a_comparison_is_fixed_by_its_seed_and_breaks_no_firm_batch() {
    let compare = |flags| command(&format!("{BAD_DAY} --compare {flags}")).feed(PLANT);
    let report = compare("--seed 1 --json").json();
    assert_eq!(compare("--seed 1 --json").json(), report);
    for (index, algorithm) in ["fcfs", "paper", "auto", "edd"].into_iter().enumerate() {
        let run = &report["runs"][index];
        assert_eq!(run["algorithm"], algorithm);
        assert_eq!([&run["firmBatchesBroken"], &run["unplannedOrders"]], [0, 0]);
        assert!(run["meanFlowSeconds"].as_f64().unwrap() > 3.0 * 3600.0, "no aging is shorter");
    }
    assert_mentions(&compare("").text(), &["fcfs", "Weighted tardiness", "Oven fill", "next batch"]);
}

#[test]
fn people_are_given_flow_times_to_the_minute() {
    let text = command(&format!("{BAD_DAY} --algorithm fcfs")).feed(PLANT).text();
    let times = text.lines().find_map(|line| line.strip_prefix("From release to completion:")).unwrap();
    assert!(!times.contains("s on average") && !times.contains("s at most"), "{times}");
}

#[test]
fn the_seed_changes_the_run() {
    let run = |seed| command(&format!("{BAD_DAY} --algorithm fcfs --json --seed {seed}")).feed(PLANT).json();
    assert_ne!(run(1)["makespan"], run(2)["makespan"]);
}

#[test]
fn a_scenario_that_makes_no_sense_is_refused() {
    command("simulate - --days 30 --load 85").run().fails(2, &["--load", "0.85"]);
    command("simulate - --load 0.5").run().fails(2, &["--days"]);
    command("simulate - --overruns NaN").run().fails(2, &["--overruns"]);
    command("simulate - --breakdowns 0s").run().fails(2, &["--breakdowns", "a minute"]);
    command("simulate - --days 1 --load 0").feed(PLANT).fails(1, &["load", "0 orders"]);
}

#[test]
fn a_stream_loads_the_press_as_asked_with_a_crane_or_without_a_truck() {
    for trucks in ["", r#"{"id": "crane", "roundTrip": "600s", "capacity": 4, "shared": true}"#] {
        let shop = format!(
            r#"{{"plant": {{"lines": [{{"id": "press", "capacity": 1, "buffer": 9}}], "trucks": [{trucks}],
                "ovens": [{{"id": "oven", "capacity": 20, "shared": true}}], "recipes": [{{"id": "T5", "agingTime": "7200s"}}]}},
                "orders": [{{"id": "A", "extrusionTime": "3600s", "size": 3, "partSize": 1}}]}}"#
        );
        let report = command("simulate - --days 1 --load 0.5 --work 200 --compare --json").feed(shop).json();
        // Twelve orders of an hour fill half a day.
        assert_eq!(report["orders"], 12, "{trucks}");
        let run = &report["runs"][2];
        assert!(run["maxRackWaitSeconds"].as_f64().unwrap() >= run["meanRackWaitSeconds"].as_f64().unwrap());
        assert!(run["meanRackWaitSeconds"].as_f64().unwrap() > 0.0 && run["nextHoursChanges"].is_u64());
        assert_eq!(run["warnings"], 0, "no order has a due time");
    }
}

#[test]
fn a_plant_that_learns_its_rates_plans_the_later_runs_of_a_die_at_their_true_length() {
    let run_errors = |learns: bool| {
        let extruder = format!(
            r#"{{"start": "2027-01-11T06:00:00Z", "plant": {{"learnRates": {learns}, "lines": [{{"id": "press"}}],
                "ovens": [{{"id": "oven", "capacity": 20, "shared": true}}], "recipes": [{{"id": "T5", "agingTime": "3600s"}}],
                "profiles": [{{"id": "P", "gramsPerMetre": 1000, "piecesPerRack": 100}}],
                "dies": [{{"id": "P-1", "profile": "P", "rate": 600}}]}},
                "orders": [{{"id": "A", "profile": "P", "pieces": 200, "cutLength": 6000}}]}}"#
        );
        let flags = "--days 1 --load 0.5 --rate-spread 0.25 --seed 1 --work 200 --compare=auto --json";
        let errors =
            command(&format!("simulate - {flags}")).feed(extruder).json()["runs"][0]["runErrors"].take();
        // Six orders of two hours fill half a day.
        assert_eq!(errors["runs"], 3);
        ["asPlanned", "asListed"].map(|name| errors[name].as_f64().unwrap())
    };
    let [as_planned, as_listed] = run_errors(true);
    assert!(as_planned < 0.001 && as_listed > 0.02, "{as_planned} against {as_listed}");
    assert_eq!(run_errors(false), [as_listed, as_listed]);
}

#[test]
fn a_copy_of_an_order_with_a_ship_date_is_not_made_late_by_a_weekend() {
    // The original has a working day. Its copies arrive on a Friday, and some cannot be complete before Monday.
    let shifts = r#""shifts": [{"days": ["mon", "fri"], "start": "06:00", "end": "22:00"}]"#;
    let late_orders = |date: &str| {
        let problem = format!(
            r#"{{"start": "2027-01-15T06:00:00Z", "plant": {{"lines": [{{"id": "press", "capacity": 1, {shifts}}}],
                "ovens": [{{"id": "oven", "capacity": 20, "shared": true}}], "recipes": [{{"id": "T5", "agingTime": "600s"}}]}},
                "orders": [{{"id": "A", "extrusionTime": "3600s", {date}}}]}}"#
        );
        let report = command("simulate - --days 1 --load 1.2 --compare=edd --json").feed(problem).json();
        report["runs"][0]["lateOrders"].as_u64().unwrap()
    };
    assert!(late_orders(r#""dueTime": "2027-01-16T00:00:00Z""#) > 0);
    assert_eq!(late_orders(r#""shipDate": "2027-01-15""#), 0);
}

#[test]
fn the_manuals_extruder_completes_its_orders_through_die_failures_and_late_billets() {
    let files = "examples/extruder.csv --dies src/cli/sample/dies.csv --config src/cli/sample/plant.toml";
    let trouble = "--die-failures 2h --late-billets 6h --rate-spread 0.25";
    let flags =
        format!("--start 2027-01-04T02:00 --days 1 --load 0.4 {trouble} --work 200 --compare=edd --json");
    let report = command(&format!("simulate {files} {flags}")).run().json();
    let run = &report["runs"][0];
    assert_eq!([&run["unplannedOrders"], &run["firmBatchesBroken"]], [0, 0]);
    let parts: f64 = run["costParts"].as_object().unwrap().values().map(|part| part.as_f64().unwrap()).sum();
    assert!(parts > 0.0 && (parts - run["cost"].as_f64().unwrap()).abs() < 0.01, "{run}");
}
