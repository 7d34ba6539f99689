//! `PlanService`.

use batchline::wire::json;
use batchline::wire::v1::{self, Algorithm, GetPlanRequest, SolveRequest};
use tonic::Code;

use crate::harness::{Daemon, PLANT, bad_fields, minutes, order, orders, refused};

async fn page(
    daemon: &Daemon,
    page_size: i32,
    page_token: &str,
) -> Result<v1::GetPlanResponse, tonic::Status> {
    Ok(daemon
        .plans()
        .get_plan(GetPlanRequest { page_size, page_token: page_token.into() })
        .await?
        .into_inner())
}

#[tokio::test]
async fn replan_covers_every_order_accepted_before_it() {
    let daemon = Daemon::start();
    let mut revision = daemon.plan().await.revision;
    for count in 1..=8 {
        daemon.submit(orders(count)).await.unwrap();
        let plan = daemon.replan().await;
        assert_eq!(plan.batches.iter().map(|batch| batch.order_ids.len() as i64).sum::<i64>(), count);
        assert!(plan.revision > revision);
        revision = plan.revision;
    }
}

#[tokio::test]
async fn the_pages_of_a_plan_belong_to_one_revision_while_it_changes() {
    let mut daemon = Daemon::start();
    daemon.submit(orders(30)).await.unwrap();
    daemon.replan().await;
    let first = page(&daemon, 4, "").await.unwrap();
    let mut whole = first.plan.unwrap();
    assert_eq!(whole.batches.len(), 4);
    daemon.submit(orders(40)).await.unwrap();
    assert!(daemon.replan().await.revision > whole.revision);

    let mut token = first.next_page_token.clone();
    while !token.is_empty() {
        let next = page(&daemon, 4, &token).await.unwrap();
        let plan = next.plan.unwrap();
        assert_eq!(plan.revision, whole.revision);
        whole.batches.extend(plan.batches);
        token = next.next_page_token;
    }
    let mut planned: Vec<_> = whole.batches.into_iter().flat_map(|batch| batch.order_ids).collect();
    planned.sort_by_key(|id| (id.len(), id.clone()));
    assert_eq!(planned, orders(30).into_iter().map(|order| order.id).collect::<Vec<_>>());

    daemon.restart();
    refused(page(&daemon, 4, &first.next_page_token).await, Code::Aborted, "PAGE_EXPIRED");
}

#[tokio::test]
async fn orders_that_cannot_be_planned_follow_the_batches_with_their_reason() {
    let broken = "[[plant.lines]]\nid = \"line-2\"\ndowntime = [{ start = \"2020-01-01T00:00:00Z\" }]";
    let daemon = Daemon::with_config(&format!("{PLANT}\n{broken}"));
    let stuck = |id| v1::Order { lines: vec!["line-2".into()], ..order(id, 9) };
    daemon.submit(vec![stuck("a"), stuck("b"), order("c", 9)]).await.unwrap();
    daemon.replan().await;

    let first = page(&daemon, 2, "").await.unwrap();
    let second = page(&daemon, 2, &first.next_page_token).await.unwrap();
    assert_eq!(second.next_page_token, "");
    let (first, second) = (first.plan.unwrap(), second.plan.unwrap());
    assert_eq!(first.batches[0].order_ids, ["c"]);
    let unplanned = [first.unplanned, second.unplanned].concat();
    assert_eq!(unplanned.iter().map(|it| it.order_id.as_str()).collect::<Vec<_>>(), ["a", "b"]);

    let waiting = daemon.order("a").await.unwrap();
    assert!(!waiting.unplanned_reason.is_empty());
    assert_eq!((&waiting.unplanned_reason, waiting.expected_completion_time), (&unplanned[0].reason, None));
}

#[tokio::test]
async fn solve_plans_another_plant_or_the_daemons_own_and_stores_nothing() {
    let daemon = Daemon::start();
    let problem: v1::Problem = json::parse(
        r#"{"plant": {"lines": [{"id": "L", "setupTime": "60s"}],
                      "trucks": [{"id": "T", "roundTrip": "600s", "capacity": 2}],
                      "ovens": [{"id": "O", "capacity": 2}],
                      "recipes": [{"id": "R", "agingTime": "1200s"}]},
            "orders": [{"id": "a", "extrusionTime": "120s"}, {"id": "b", "extrusionTime": "180s"}]}"#,
    )
    .unwrap();
    // One batch either way: setup, five minutes of extrusion, half a round trip and aging.
    for (plant, makespan) in [(problem.plant.clone(), 1 + 5 + 5 + 20), (None, 3 + 5 + 30 + 50)] {
        for algorithm in [Algorithm::Unspecified, Algorithm::Paper, Algorithm::H1, Algorithm::H2] {
            let problem = Some(v1::Problem { plant: plant.clone(), ..problem.clone() });
            let request = SolveRequest {
                problem,
                algorithm: algorithm.into(),
                time_limit: minutes(1),
                ..Default::default()
            };
            let plan = daemon.plans().solve(request).await.unwrap().into_inner().plan.unwrap();
            assert_eq!(plan.makespan, minutes(makespan), "{algorithm:?}");
        }
    }
    assert_eq!(daemon.list(Default::default()).await.concat(), []);
    assert_eq!(daemon.replan().await.batches, []);
}

#[tokio::test]
async fn a_bad_problem_is_named() {
    let daemon = Daemon::start();
    assert_eq!(bad_fields(daemon.plans().solve(SolveRequest::default()).await), ["problem"]);
    let problem = Some(v1::Problem { orders: vec![order("a", 0)], objective: 99, ..Default::default() });
    let request = SolveRequest { problem, algorithm: 99, time_limit: minutes(11), ..Default::default() };
    let expected = ["algorithm", "problem.objective", "problem.orders[0].extrusion_time", "time_limit"];
    assert_eq!(bad_fields(daemon.plans().solve(request).await), expected);
}
