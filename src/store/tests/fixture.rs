//! A database of each schema, which every later version must read. Each holds what the one before does, and more.

use crate::live::{
    AddedRack, Aged, BatchChange, BatchChangeKind, Block, ConfigFingerprint, DieRecord, DieRun, Disturbance,
    EarlierPlan, Edits, Extruded, Heating, MadeRack, Move, Outage, Output, PlanCause, PlanChange, Racks,
    Receipt, RequestId, Risk, Scrapped, StartedPart, StationOvertime, StationSetting, Stay, Terms, WorkDone,
};
use crate::model::{
    Die, Downtime, Fact, LoadId, Money, Order, OrderSpec, Overtime, Part, Profile, Step, TripId, Unplanned,
};

use super::*;

const LATEST: u8 = 6;
const REMEDY: &str =
    "add a migration; only before a release, run `cargo test --lib write_fixture -- --ignored`";

/// Spelt out, since these are the words in the file.
const EVENT_KINDS: &str = "order-accepted order-updated order-held order-released order-cancelled order-started \
    order-completed step-taken batch-pinned batch-unpinned order-expedited order-at-risk order-on-time \
    load-at-risk load-in-time station-down station-back downtime-withdrawn step-undone order-reopened \
    batch-aborted config-changed clock-set-back";
const EVENT_KINDS_OF_SCHEMA_2: &str = "order-progressed batch-scrapped layout-saved layout-deleted batch-moved move-undone \
    overtime-added overtime-withdrawn";
const EVENT_KINDS_OF_SCHEMA_3: &str =
    "order-closed order-split label-blocked label-unblocked aging-interrupted step-confirmed";
const EVENT_KINDS_OF_SCHEMA_4: &str = "dies-imported die-changed die-down die-back die-heating rack-added";

fn file(schema: u8) -> String {
    format!("{}/tests/fixtures/schema-{schema}.db", env!("CARGO_MANIFEST_DIR"))
}

/// Minutes after 06:00 UTC on 5 January 2026.
fn minute(minutes: i64) -> Moment {
    at(1_767_592_800_000) + Span::from_mins(minutes)
}

fn orders(schema: u8) -> Vec<OrderRecord> {
    let record = |sequence, state, started_in: Option<u64>, ended_at: Option<i64>| OrderRecord {
        version: sequence + 1,
        state,
        accepted_at: minute(0),
        ended_at: ended_at.map(minute),
        started_in: started_in.map(BatchId),
        started: Vec::from_iter(started_in.map(|id| StartedPart {
            number: 1,
            quantity: 1,
            batch: BatchId(id),
            line: "press".into(),
            die: None,
        })),
        ..order(sequence, |spec| spec.recipe = Some("T5".into()))
    };
    let with_every_field = order(3, |spec| {
        (spec.recipe, spec.size, spec.priority, spec.lines) = (Some("T5".into()), 2, 5, vec!["press".into()]);
        (spec.release_time, spec.due_time) = (Some(minute(10)), Some(minute(20)));
        spec.labels = [("customer".into(), "Åsa \"&\" 株".into()), ("die".into(), "7".into())].into();
        if schema >= 2 {
            (spec.part_size, spec.ovens) = (Some(1), vec!["kiln".into()]);
            spec.line_times = [("press".into(), Span::from_mins(7))].into();
        }
    });
    let mut records = vec![
        record(1, OrderState::Completed, Some(1), Some(60)),
        OrderRecord { closed: schema >= 3, ..record(2, OrderState::InProgress, Some(2), None) },
        OrderRecord {
            order: with_every_field.order,
            expedited: true,
            ..record(3, OrderState::Open, None, None)
        },
        OrderRecord { split_off: u32::from(schema >= 3), ..record(4, OrderState::Open, None, None) },
        OrderRecord {
            split_from: (schema >= 3).then(|| "WO-4".into()),
            ..record(5, OrderState::Held, None, None)
        },
        record(6, OrderState::Cancelled, None, Some(5)),
    ];
    if schema >= 4 {
        records[1] = in_pieces(&records[1]);
    }
    if schema >= 5 {
        records[2].edits = Edits([("labels.die".into(), "6".into())].into());
        records[5].state_before_missing = Some(OrderState::Held);
    }
    records
}

fn request() -> RequestId {
    RequestId { station: "press".into(), id: "rack 7".into() }
}

fn receipt() -> Receipt {
    let parts = vec!["20260105T060000.000Z-orders.csv".into()];
    Receipt {
        name: "orders.csv".into(),
        changed_at: 1_767_592_800_000_001,
        length: 42,
        is_die_list: false,
        parts,
        sha256: "ab".into(),
    }
}

fn in_pieces(record: &OrderRecord) -> OrderRecord {
    let mut spec = OrderSpec::in_pieces(record.order.id.clone(), "angle", 200, 6000);
    spec.recipe = Some("T5".into());
    spec.ship_date = Some(jiff::civil::date(2026, 1, 30));
    spec.pieces.as_mut().unwrap().per_rack = Some(80);
    let started = StartedPart { quantity: 78, die: Some("angle-1".into()), ..record.started[0].clone() };
    let added = vec![AddedRack { number: 4, pieces: 12, after: BatchId(2) }];
    OrderRecord {
        order: Order::new(spec).unwrap(),
        started: vec![started],
        racks: Racks { has_enough: true, lost: vec![2], added },
        ..record.clone()
    }
}

fn dies() -> Vec<DieRecord> {
    let listed = Die {
        lines: vec!["press".into()],
        ready_time: Some(minute(-60)),
        preheat: Span::from_mins(180),
        turnaround: Span::from_mins(480),
        life: Some(8000),
        used: 100,
        nitriding_time: Span::from_hours(48),
        ..Die::new("angle-1", "angle", 1200)
    };
    let rack = MadeRack {
        batch: BatchId(2),
        line: "press".into(),
        end: minute(12),
        milligrams: 468_000_500,
        rate: Some(1100),
    };
    let used = DieRecord {
        die: Die { used: 568, rate: 1100, down: true, ..listed.clone() },
        wear: 568_000_500,
        reason: "cracked".into(),
        is_reported: true,
        back_at: Some(minute(-200)),
        heating: Some(Heating { since: minute(-180), is_reported: true }),
        off_after: Some(BatchId(2)),
        runs: vec![DieRun { order: "WO-2".into(), racks: vec![rack] }],
        ..DieRecord::new(listed, Some(minute(12)))
    };
    vec![used, DieRecord::new(Die::new("angle-2", "angle", 900), None)]
}

/// Finished, under way, pinned, aborted and replaced.
fn batches(schema: u8) -> Vec<BatchRecord> {
    let record = |id: u64, order, steps: usize, retired_at: Option<i64>| {
        let mut record = BatchRecord {
            retired_at: retired_at.map(minute),
            firm: id < 4,
            pinned: id == 3,
            ..batch(id, &[order])
        };
        for (index, &step) in Step::ALL.iter().enumerate() {
            let at = minute(10 * index as i64 + id as i64);
            record.batch.times.set(step, at);
            record.progress.set(step, (index < steps).then_some(Fact { at, inferred: index == 1 }));
        }
        if schema >= 2 {
            record.batch.parts =
                vec![Part { changeover_start: minute(0), ..Part::new(order, 1, 1, minute(1)..minute(9)) }];
            (record.batch.trip, record.batch.load) = (Some(TripId(id + 10)), Some(LoadId(id + 20)));
            let [extrusion, round_trip, aging] =
                [0, 2, 5].map(|step| (step < steps).then_some(Span::from_mins(step as i64 + 1)));
            (record.fixed_start, record.fixed_load) = ((id == 3).then_some(minute(3)), id == 2);
            (record.terms, record.stalled) = (Terms { extrusion, round_trip, aging }, id == 2);
        }
        if schema >= 3 && id == 1 {
            record.confirmed = vec![Step::ExtrusionFinished];
            record.earlier_stays = vec![Stay {
                oven: "spare".into(),
                load: Some(LoadId(20)),
                start: minute(35),
                end: minute(45),
            }];
        }
        if schema >= 4 && id == 2 {
            record.batch.parts[0].die = Some("angle-1".into());
            record.batch.parts[0].pieces = 78;
            record.heat_by = Some(minute(-178));
        }
        record
    };
    vec![
        record(1, "WO-1", Step::ALL.len(), Some(70)),
        record(2, "WO-2", 3, None),
        record(3, "WO-3", 0, None),
        record(4, "WO-4", 1, Some(71)),
        record(5, "WO-6", 0, Some(5)),
    ]
}

fn events(schema: u8) -> Vec<Event> {
    let full = Subject {
        order: Some(("WO-2".into(), OrderState::InProgress)),
        output: (schema >= 2).then_some(Output { extruded: 3, aged: 2, left: 1 }),
        batch: Some(BatchId(2)),
        station: Some("press".into()),
        step: Some(Step::ExtrusionStarted),
        happened_at: Some(minute(2)),
        detail: "by hand".into(),
    };
    let event = |(revision, kind): (u64, &str)| Event {
        at: minute(revision as i64),
        kind: kind.parse().unwrap(),
        subject: if revision % 2 == 0 { full.clone() } else { Subject::default() },
        ..event(revision)
    };
    let kinds = EVENT_KINDS.split(' ').chain(EVENT_KINDS_OF_SCHEMA_2.split(' ').filter(|_| schema >= 2));
    let kinds = kinds.chain(EVENT_KINDS_OF_SCHEMA_3.split(' ').filter(|_| schema >= 3));
    let kinds = kinds.chain(EVENT_KINDS_OF_SCHEMA_4.split(' ').filter(|_| schema >= 4));
    (1..).zip(kinds).map(event).collect()
}

fn history() -> Vec<PlanChange> {
    use {BatchChangeKind::*, PlanCause::*};
    let old = batch(1, &[]).batch.route;
    let new = Route { oven: "spare".into(), ..old.clone() };
    let change = |(revision, (cause, kind))| {
        let (start_shift, completion_shift) = (Span::from_mins(-3), Span::from_mins(8));
        let routes = (kind == Rerouted).then(|| [old.clone(), new.clone()]);
        let batches =
            vec![BatchChange { batch: BatchId(revision), kind, start_shift, completion_shift, routes }];
        PlanChange { revision, made_at: minute(75), cause, last_event: 2 * revision, batches, unlisted: 1 }
    };
    (1..)
        .zip([(Mend, Finished), (News, Added), (Search, Rerouted), (Expedite, Dropped), (Time, Moved)])
        .map(change)
        .collect()
}

fn earlier_plans(schema: u8) -> Vec<Arc<EarlierPlan>> {
    let decided =
        |record| Arc::new(BatchRecord { terms: Terms::default(), stalled: false, heat_by: None, ..record });
    let batches: Arc<[_]> =
        batches(schema).into_iter().filter(|it| it.retired_at.is_none()).map(decided).collect();
    let wanted = Move {
        batch: BatchId(3),
        whole_order: true,
        line: Some("press".into()),
        before: Some(BatchId(5)),
        at: Some(minute(3)),
        load: Some(LoadId(23)),
    };
    let causes = [
        Disturbance::Stop("van".into()),
        Disturbance::Hold("WO-5".into()),
        Disturbance::Move(wanted, vec![BatchId(3)]),
    ];
    let plan = |(news, cause)| EarlierPlan {
        cause,
        news,
        ended_at: minute(30),
        batches: Arc::clone(&batches),
        last_batch: BatchId(4),
        was_searched: news == 7,
    };
    (7..).zip(causes).map(plan).map(Arc::new).collect()
}

fn saved(schema: u8) -> Saved {
    let outage = |station: &str, start, end: Option<i64>| Outage {
        station: station.into(),
        downtime: Downtime { start: minute(start), end: end.map(minute) },
        reason: "repair".into(),
        configured: false,
        scheduled: end.is_some(),
    };
    let since_schema_2 = |number| if schema >= 2 { number } else { 0 };
    let setting =
        StationSetting { batch: BatchId(2), since: minute(2), labels: [("die".into(), "7".into())].into() };
    let layout = ("erp".to_owned(), vec![("column".to_owned(), "id=Auftrag".to_owned())]);
    let block =
        Block { label: "die".into(), value: "7".into(), until: Some(minute(300)), reason: "cracked".into() };
    Saved {
        receipts: Vec::from_iter((schema >= 5).then(receipt)),
        profiles: Vec::from_iter((schema >= 4).then(|| Profile::new("angle", 1000, 80))),
        dies: if schema >= 4 { dies() } else { Vec::new() },
        blocks: Vec::from_iter((schema >= 3).then_some(block)),
        earlier_plans: if schema >= 3 { earlier_plans(schema) } else { Vec::new() },
        overtime: Vec::from_iter((schema >= 2).then(|| StationOvertime {
            station: "press".into(),
            hours: Overtime::new(minute(100), minute(200)),
            configured: false,
        })),
        layouts: (schema >= 2).then_some(layout).into_iter().collect(),
        settings: (schema >= 2).then(|| ("press".into(), vec![setting])).into_iter().collect(),
        orders: orders(schema).into_iter().filter(|record| !record.state.has_ended()).collect(),
        batches: batches(schema).into_iter().filter(|record| record.retired_at.is_none()).collect(),
        header: PlanHeader {
            revision: 5,
            made_at: minute(75),
            makespan: Span::from_mins(90),
            lower_bound: Span::from_mins(80),
            weighted_tardiness: Span::from_mins(70),
            cost: Money::whole(since_schema_2(60)),
            unplanned: vec![Unplanned { order: "WO-4".into(), reason: "its line is down".into() }],
        },
        counters: Counters {
            orders: 6,
            batches: 5,
            trips: since_schema_2(15).into(),
            loads: since_schema_2(25).into(),
            events: events(schema).len() as u64,
            news: 12,
            planned: 11,
            searched: 10,
        },
        outages: vec![outage("van", 80, Some(90)), outage("spare", 30, None)],
        fingerprint: ConfigFingerprint([("line press".into(), "setup 3m".into())].into()),
        risks: vec![Risk::Order("WO-3".into()), Risk::Load(BatchId(2))],
    }
}

#[tokio::test]
#[ignore = "it replaces the latest fixture"]
async fn write_fixture() {
    let (_directory, path) = scratch();
    let Saved {
        header,
        counters,
        outages,
        fingerprint,
        risks,
        settings,
        layouts,
        overtime,
        blocks,
        earlier_plans,
        profiles,
        dies,
        ..
    } = saved(LATEST);
    let planned = Some(Span::from_mins(8));
    let actual = Some(Span::from_mins(10));
    let work = WorkDone {
        extruded: [1, 2]
            .map(|id| {
                (
                    BatchId(id),
                    vec![Extruded {
                        at: minute(10 + id as i64),
                        line: "press".into(),
                        die: "7".into(),
                        size: 1,
                        pieces: 78,
                        milligrams: 468_000_500,
                        changeover: Span::ZERO,
                        planned,
                        actual,
                    }],
                )
            })
            .into(),
        aged: [(
            BatchId(1),
            Some(Aged {
                at: minute(61),
                oven: "kiln".into(),
                capacity: 4,
                recipe: "T5".into(),
                temperature: Some("200C".into()),
                size: 1,
                cycle: Span::from_mins(10),
                planned,
                actual,
                recipe_time: planned,
            }),
        )]
        .into(),
        scrap: vec![Scrapped {
            at: minute(71),
            batch: BatchId(1),
            order: "A".into(),
            line: "press".into(),
            die: "7".into(),
            size: 1,
            pieces: 2,
            milligrams: 12_000_000,
            was_extruded: true,
            reason: "blisters".into(),
        }],
        stops: outages[..1].to_vec(),
        ..WorkDone::default()
    };
    let changes = Changes {
        plan_revised: true,
        history: history(),
        risks: risks.into_iter().map(|risk| (risk, true)).collect(),
        outages: Some(outages.into()),
        fingerprint: Some(fingerprint.into()),
        layouts: Some(layouts.into()),
        receipts: Some([receipt()].into()),
        requests: [(request(), BatchId(1))].into(),
        positions: [("mqtt".into(), Some("3".into()))].into(),
        overtime: Some(overtime.into()),
        blocks: Some(blocks.into()),
        earlier_plans: Some(earlier_plans),
        profiles: profiles.into_iter().map(|profile| (profile.id.clone(), profile)).collect(),
        dies: dies.into_iter().map(|record| (record.die.id.clone(), Arc::new(record))).collect(),
        work,
        settings: settings.into_iter().map(|(station, settings)| (station, settings.into())).collect(),
        ..changes(&orders(LATEST), &batches(LATEST), &events(LATEST))
    };
    let mut store = Store::open(&path).await.unwrap();
    store.commit(Commit { changes: &changes, header: &header, counters, at: minute(75) }).await.unwrap();
    store.begin_sweep(Retention::default(), minute(75), Span::ZERO).await.unwrap();

    for table in sqlx::query_scalar::<_, String>("SELECT name FROM sqlite_schema WHERE type = 'table'")
        .fetch_all(&store.reader.pool)
        .await
        .unwrap()
    {
        let row = sqlx::query(sqlx::AssertSqlSafe(format!("SELECT 1 FROM {table}")))
            .fetch_optional(&store.reader.pool)
            .await;
        assert!(row.unwrap().is_some(), "give the fixture a row of {table}");
    }
    store.close().await;
    std::fs::copy(path, file(LATEST)).unwrap();
}

#[tokio::test]
async fn every_fixture_reads_back_whole() {
    assert_eq!(schema::latest(&schema::MIGRATOR), Some(LATEST.into()), "add a fixture of the new schema");
    for schema in 1..=LATEST {
        read_back(schema).await;
    }
}

async fn read_back(schema: u8) {
    let (_directory, path) = scratch();
    std::fs::copy(file(schema), &path).unwrap();
    let store = Store::open(&path).await.unwrap_or_else(|error| panic!("{error}: {REMEDY}"));
    let reader = store.reader();
    assert_eq!(reader.load().await.unwrap(), (saved(schema), minute(75)));
    assert_eq!(reader.events(0, u64::MAX).await.unwrap(), events(schema));
    let (figures, _) = reader.figures(&[minute(0)..minute(100), minute(100)..minute(200)]).await.unwrap();
    let total = figures.total();
    assert_eq!(
        (total.completed, total.extruded, total.aged, total.oven_time),
        (1, 2, 1, Span::from_mins(10))
    );
    if schema >= 6 {
        assert_eq!(reader.batch_of_request(&request()).await.unwrap(), Some(BatchId(1)));
        assert_eq!(reader.positions_under("").await.unwrap(), [("mqtt".into(), "3".into())].into());
        assert_eq!(reader.scrap_in(&[BatchId(1)]).await.unwrap(), [((BatchId(1), "A".into()), 2)].into());
    }
    for change in history() {
        assert_eq!(reader.plan_change(change.revision).await.unwrap(), Some(change));
    }
    for record in batches(schema) {
        assert_eq!(reader.batches(&[record.batch.id]).await.unwrap(), [record.into()]);
    }
    let list =
        async |filter| reader.list_orders(&OrderQuery { filter, after: 0, limit: 99 }).await.unwrap().0;
    let orders: Vec<_> = orders(schema).into_iter().map(Arc::new).collect();
    assert_eq!(list(OrderFilter::default()).await, orders);
    assert_eq!(
        list(OrderFilter { labels: [("die".into(), "7".into())].into(), ..OrderFilter::default() }).await,
        orders[2..3]
    );
}
