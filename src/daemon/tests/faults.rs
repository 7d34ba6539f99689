//! A planner that panics, and a clock that jumps.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::live::Effort;

use super::*;

const YEAR: Span = Span::from_hours(365 * 24);

#[tokio::test]
async fn a_planner_that_panics_leaves_the_last_plan_and_is_counted() {
    for fatal in [Effort::Quick, Effort::Search] {
        let (directory, broken) = (tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
        let is_broken = Arc::clone(&broken);
        let planner: Planner = Arc::new(move |state, now, effort, limit| {
            assert!(!(effort == fatal && is_broken.load(Ordering::SeqCst)), "no such oven");
            state.replan(now, effort, limit)
        });
        let settings = Settings { time_limit: SOON, ..settings(directory.path(), NEVER, NEVER) };
        let daemon = Daemon::with_planner(settings, planner, CancellationToken::new()).await.unwrap();
        let handle = daemon.handle();
        submit(&handle, "a", 9).await.unwrap();
        handle.replan().await.unwrap();
        eventually(handle.watch().wait_for(|state| !state.needs_search())).await.unwrap();
        assert_eq!(handle.health().planner_faults.get(), 0);

        broken.store(true, Ordering::SeqCst);
        let before = submit(&handle, "b", 9).await.unwrap();
        let last_good = match (fatal, handle.replan().await) {
            (Effort::Quick, Err(Error::Internal(cause))) if cause.contains("no such oven") => before,
            (Effort::Search, Ok(quick)) => quick,
            (_, outcome) => panic!("{outcome:?}"),
        };
        poll(async || handle.health().planner_faults.get() == 1).await;
        assert_eq!(handle.snapshot().header(), last_good.header());
        assert!(handle.snapshot().batches().eq(last_good.batches()) && last_good.batches().len() == 1);
        assert!(handle.health().is_healthy());

        broken.store(false, Ordering::SeqCst);
        assert!(handle.replan().await.unwrap().batch_of(&"b".into()).is_some());
    }
}

#[tokio::test]
async fn a_planner_that_keeps_panicking_gives_way_to_a_simple_plan() {
    let directory = tempdir().unwrap();
    let planner: Planner = Arc::new(|_, _, _, _| panic!("no such oven"));
    let settings = settings(directory.path(), NEVER, NEVER);
    let daemon = Daemon::with_planner(settings, planner, CancellationToken::new()).await.unwrap();
    let handle = daemon.handle();
    submit(&handle, "a", 9).await.unwrap();
    assert!(handle.replan().await.is_err());
    assert!(handle.replan().await.unwrap().batch_of(&"a".into()).is_some());
    assert!(handle.health().planner_faults.get() >= 2);
}

#[tokio::test]
async fn the_plant_follows_a_clock_that_is_put_right_while_it_runs_or_while_it_is_stopped() {
    for restarts in [false, true] {
        let directory = tempdir().unwrap();
        let (mut daemon, mut handle) = start(directory.path(), NEVER, NEVER).await;
        handle.clock.skew(YEAR);
        submit(&handle, "a", 9).await.unwrap();
        let batch = planned_batch(&handle, "a").await;
        let ahead = report(&handle, batch, Step::AgingStarted).await.unwrap();
        assert!(ahead.header().made_at > now() + YEAR / 2);
        if restarts {
            daemon.stop().await.unwrap();
            (daemon, handle) = start(directory.path(), NEVER, NEVER).await;
        } else {
            handle.clock.skew(Span::ZERO);
        }

        submit(&handle, "b", 9).await.unwrap();
        let state = handle.replan().await.unwrap();
        assert!(state.header().revision > ahead.header().revision);
        assert_eq!(
            state.batches().filter(|it| it.batch.times.aging_end < now() + Span::from_hours(3)).count(),
            2
        );
        let before = now();
        report(&handle, batch, Step::AgingFinished).await.unwrap();
        let ended_at = handle.order(&"a".into()).await.unwrap().record.ended_at.unwrap();
        assert!((before..=now()).contains(&ended_at));
        assert_eq!(handle.health().clock_setbacks.get(), 1);
        daemon.stop().await.unwrap();
    }
}

#[tokio::test]
async fn damage_that_a_commit_finds_is_not_probed_away() {
    let directory = tempdir().unwrap();
    let health = Arc::<Health>::default();
    let (_settings, receiver) = watch::channel(settings(directory.path(), NEVER, NEVER));
    let mut upkeep = Upkeep::new(receiver, Arc::clone(&health));
    let mut store = Store::open(&directory.path().join("plant.db")).await.unwrap();
    for (fault, passes) in
        [(crate::store::Error::Full, true), (crate::store::Error::Damaged("page 9".into()), false)]
    {
        health.store_failed(fault);
        upkeep.step(&mut store, now()).await;
        assert_eq!(health.is_healthy(), passes);
    }
}

async fn poll(is_done: impl AsyncFn() -> bool) {
    eventually(async {
        while !is_done().await {
            tokio::time::sleep(SOON).await;
        }
    })
    .await;
}
