//! `export-lp` and `study`. `tests/mip/` has a solver check what the exported model means.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use crate::shell::{Run, assert_mentions, command};

/// The paper's example, with a minute for its unit.
fn example() -> Value {
    let orders = [("J1", "120s"), ("J2", "120s"), ("J3", "180s"), ("J4", "60s")];
    json!({
        "start": "2027-01-04T06:00:00Z",
        "plant": {
            "lines": [{"id": "press", "setupTime": "60s"}],
            "trucks": [{"id": "truck", "roundTrip": "480s", "capacity": 2}],
            "ovens": [{"id": "oven", "capacity": 2}],
            "recipes": [{"id": "T5", "agingTime": "300s"}, {"id": "T6", "agingTime": "400s"}],
        },
        "orders": orders.map(|(id, time)| json!({"id": id, "extrusionTime": time})),
    })
}

fn with_orders(count: usize, time: &str) -> String {
    let mut problem = example();
    problem["orders"] = (0..count).map(|id| json!({"id": id.to_string(), "extrusionTime": time})).collect();
    problem.to_string()
}

/// The table that a short study prints, and its files by name.
fn study(flags: &str) -> (String, BTreeMap<String, String>) {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("new/results");
    let ended = command(&format!("study --runs 1 --work 100000 {flags} --out")).arg(&out).run();
    assert_eq!(ended.stderr.lines().count(), 1, "only a terminal gets a progress bar: {ended:?}");
    let files = fs::read_dir(out).unwrap().map(Result::unwrap);
    let files =
        files.map(|it| (it.file_name().into_string().unwrap(), fs::read_to_string(it.path()).unwrap()));
    (ended.text(), files.collect())
}

#[test]
fn the_model_has_the_plants_times_in_seconds() {
    let model = command("export-lp -").feed(example().to_string()).text();
    let rows = [
        "\\ Order 3 is J3\n",
        " setup_1: S1_1 >= 60\n",
        " truck_2: D_2 - D_1 - 480 u_2 >= 0\n",
        " extrude_2: C1_2 - S1_2 - 120 x_1_2 - 120 x_2_2 - 180 x_3_2 - 60 x_4_2 = 0\n",
        " arrive_4: S2_4 - D_4 >= 240\n",
    ];
    assert_mentions(&model, &rows);
    assert!(model.ends_with("\nEnd\n"));
}

#[test]
fn the_models_lines_stay_short() {
    let model = command("export-lp -").feed(with_orders(100, "2591999.999s")).text();
    assert!(model.lines().all(|line| line.len() <= 255));
}

#[test]
fn a_problem_that_is_not_the_papers_is_refused_with_the_cause() {
    let later = json!("2027-01-04T07:00:00Z");
    let ovens = json!([{"id": "a", "capacity": 2}, {"id": "b", "capacity": 2}]);
    let changes = [
        ("/plant", "ovens", ovens, "plant.ovens: has several entries"),
        ("/plant/lines/0", "downtime", json!([{"start": later}]), "plant.lines[0]: has downtime"),
        ("/plant/recipes/0", "maxWait", json!("900s"), "plant.recipes[0].max_wait"),
        ("/orders/1", "recipe", json!("T6"), "orders[1].recipe"),
        ("/orders/2", "size", json!(2), "orders[2].size"),
        ("/orders/0", "releaseTime", later.clone(), "orders[0].release_time"),
        ("/orders/3", "dueTime", later, "OBJECTIVE_MAKESPAN"),
        ("", "orders", json!([]), "orders: is empty"),
    ];
    for (parent, field, value, cause) in changes {
        let mut problem = example();
        problem.pointer_mut(parent).unwrap()[field] = value;
        command("export-lp -").feed(problem.to_string()).fails(1, &["the paper's model", cause]);
    }
    command("export-lp -").feed(with_orders(1001, "1s")).fails(1, &["1001", "at most 1000"]);
}

#[test]
fn due_times_do_not_matter_to_a_model_of_the_makespan() {
    let mut problem = example();
    problem["orders"][0]["dueTime"] = json!("2027-01-04T07:00:00Z");
    problem["objective"] = json!("OBJECTIVE_MAKESPAN");
    let export = |problem: Value| command("export-lp -").feed(problem.to_string()).text();
    assert_eq!(export(problem), export(example()));
}

#[test]
fn a_studys_table_csv_and_plots_agree() {
    let (table, files) = study("");
    assert_eq!(files.len(), 1 + 8);
    let rows: Vec<Vec<_>> = files["gaps.csv"].lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 2 * 12 * 4);
    let gap = |row: &[&str]| row[5].parse::<f64>().unwrap();
    for cell in rows.chunks(4) {
        let [.., paper, auto] = cell else { unreachable!() };
        assert_eq!((paper[2], auto[2]), ("paper", "auto"));
        assert!((0.0..=gap(paper)).contains(&gap(auto)), "{cell:?}");
    }
    let h2 = rows.iter().find(|row| row[..3] == ["slow-oven", "60", "paper"]).unwrap();
    assert_mentions(&table, &["H1", "H2", &format!("{:.2})", gap(h2))]);
    let figure = &files["figure-09-slow-oven-small-largest.svg"];
    assert_mentions(figure, &["Largest gap", "(T &lt; P)", &format!("H2: {:.2}%", gap(h2))]);
}

#[test]
fn the_seed_fixes_a_study() {
    let first = study("--seed 1");
    assert_eq!(study("--seed 1"), first);
    assert_ne!(study("--seed 2").0, first.0);
}

#[test]
fn a_study_refuses_bad_settings() {
    for flags in ["--runs 0", "--capacity 0", "--capacity 8-6", "--capacity six"] {
        command(&format!("study {flags}")).run().fails(2, &[flags.split(' ').next().unwrap()]);
    }
    command("study --out Cargo.toml").run().fails(1, &["Cargo.toml", "--out"]);
}
