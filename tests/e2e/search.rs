//! Starting, repeating and stopping a search from outside.

use batchline::wire::{json, v1};
use serde_json::json;

use crate::harness::Daemon;
use crate::shell::{Run, command};

/// Sixty orders, most of them late: far too many for a proof, so a search runs to its limit.
fn hard_problem() -> String {
    let plant = json!({
        "lines": [{"id": "press", "setupTime": "180s"}],
        "trucks": [{"id": "truck", "roundTrip": "1800s", "capacity": 7}],
        "ovens": [{"id": "oven", "capacity": 7}],
        "recipes": [{"id": "T5", "agingTime": "3000s"}],
    });
    let order = |number: u32| {
        json!({
            "id": format!("WO-{number}"),
            "extrusionTime": format!("{}s", 200 + number * 137 % 900),
            "size": 1 + number % 4,
            "priority": 1 + number % 5,
            "dueTime": format!("2027-01-04T{:02}:00:00Z", 7 + number * 7 % 13),
        })
    };
    let orders: Vec<_> = (0..60).map(order).collect();
    json!({"start": "2027-01-04T06:00:00Z", "plant": plant, "orders": orders}).to_string()
}

fn request() -> v1::SolveRequest {
    v1::SolveRequest { problem: Some(json::parse(&hard_problem()).unwrap()), ..Default::default() }
}

#[tokio::test]
async fn a_seed_and_a_work_budget_give_one_plan_from_the_command_and_the_daemon() {
    let plan = |seed: u64| -> v1::Plan {
        let arguments = format!("plan - --json --work 20000 --seed {seed}");
        json::parse(&command(&arguments).feed(hard_problem()).text()).unwrap()
    };
    let first = plan(7);
    assert_eq!(plan(7), first);
    assert_ne!(plan(8), first);

    let daemon = Daemon::start();
    let reply = daemon.plans().solve(v1::SolveRequest { seed: 7, work: 20_000, ..request() }).await;
    assert_eq!(reply.unwrap().into_inner().plan, Some(first));
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_cancelled_solve_stops_its_search() {
    use std::{fs, time::Duration};

    use crate::harness::{minutes, soon};

    /// Waits until many looks in a row agree. A thread that waits for a core counts as running.
    async fn until_busy_is(expected: bool, daemon: &Daemon) {
        let mut streak = 0;
        while streak < 25 {
            let threads = fs::read_dir(format!("/proc/{}/task", daemon.process_id())).unwrap();
            let mut states = threads.flatten().flat_map(|it| fs::read_to_string(it.path().join("status")));
            streak = if states.any(|state| state.contains("State:\tR")) == expected { streak + 1 } else { 0 };
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }

    let daemon = Daemon::start();
    let mut plans = daemon.plans();
    tokio::select! {
        reply = plans.solve(v1::SolveRequest { time_limit: minutes(10), ..request() }) => {
            panic!("the search ended by itself: {reply:?}")
        }
        () = soon(until_busy_is(true, &daemon)) => {}
    }
    soon(until_busy_is(false, &daemon)).await;
}
