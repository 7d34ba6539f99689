//! The table of the plans that an undo, or the end of a stop or a hold, goes back to. A row never changes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sqlx::SqliteConnection;

use crate::live::{BatchRecord, Disturbance, EarlierPlan, Move};
use crate::model::{Batch, BatchId, Fact, LoadId, Moment, Route, Times, TripId};

use super::batches::{PartEntry, entry_from, part_from};
use super::{Error, integer, json_array};

const SELECT: &str =
    "SELECT news, cause, ended_at, last_batch, was_searched, batches FROM earlier_plans ORDER BY news";
const SELECT_KEYS: &str = "SELECT news FROM earlier_plans";
const DELETE_OTHERS: &str = "DELETE FROM earlier_plans WHERE news NOT IN (SELECT value FROM json_each(?))";
const INSERT: &str = "INSERT INTO earlier_plans VALUES (?, ?, ?, ?, ?, ?)";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Cause {
    Stop(String),
    Hold(String),
    Move {
        batch: u64,
        whole_order: bool,
        line: Option<String>,
        before: Option<u64>,
        at: Option<i64>,
        load: Option<u64>,
        fixed: Vec<u64>,
    },
}

/// A batch as an array, since a plan may have very many. The migration names its places.
#[derive(Serialize, Deserialize)]
struct BatchEntry(
    u64,
    Vec<String>,
    Vec<PartEntry>,
    String,
    [String; 3],
    [i64; 6],
    Option<u64>,
    Option<u64>,
    Vec<(String, i64, bool)>,
    Locks,
);

/// The rank, whether it is firm and pinned, its fixed start, and whether its load is fixed.
type Locks = (u64, bool, bool, Option<i64>, bool);

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<Arc<EarlierPlan>>, Error> {
    let rows: Vec<(u64, String, i64, u64, bool, String)> =
        sqlx::query_as(SELECT).fetch_all(connection).await?;
    let mut plans = Vec::new();
    for (news, cause, ended_at, last_batch, was_searched, batches) in rows {
        let batches: Vec<BatchEntry> = serde_json::from_str(&batches)?;
        plans.push(Arc::new(EarlierPlan {
            cause: serde_json::from_str::<Cause>(&cause)?.into(),
            news,
            ended_at: Moment::from_millis(ended_at),
            batches: batches
                .into_iter()
                .map(|entry| entry.into_record().map(Arc::new))
                .collect::<Result<_, _>>()?,
            last_batch: BatchId(last_batch),
            was_searched,
        }));
    }
    Ok(plans)
}

pub(super) async fn save(connection: &mut SqliteConnection, plans: &[Arc<EarlierPlan>]) -> Result<(), Error> {
    let keys = json_array(plans.iter().map(|plan| plan.news))?;
    sqlx::query(DELETE_OTHERS).bind(keys).execute(&mut *connection).await?;
    let stored: Vec<u64> = sqlx::query_scalar(SELECT_KEYS).fetch_all(&mut *connection).await?;
    for plan in plans.iter().filter(|plan| !stored.contains(&plan.news)) {
        let Some(cause) = Cause::of(&plan.cause) else { continue };
        let mut batches = Vec::new();
        let entries = plan.batches.iter().map(|record| BatchEntry::of(record));
        serde::Serializer::collect_seq(&mut serde_json::Serializer::new(&mut batches), entries)?;
        sqlx::query(INSERT)
            .bind(integer(plan.news))
            .bind(serde_json::to_string(&cause)?)
            .bind(plan.ended_at.as_millis())
            .bind(integer(plan.last_batch.0))
            .bind(plan.was_searched)
            .bind(String::from_utf8_lossy(&batches))
            .execute(&mut *connection)
            .await?;
    }
    Ok(())
}

impl Cause {
    fn of(disturbance: &Disturbance) -> Option<Self> {
        match disturbance {
            Disturbance::Stop(station) => Some(Self::Stop(station.to_string())),
            Disturbance::Hold(order) => Some(Self::Hold(order.to_string())),
            Disturbance::Report(..) => None,
            Disturbance::Move(wanted, fixed) => Some(Self::Move {
                batch: wanted.batch.0,
                whole_order: wanted.whole_order,
                line: wanted.line.as_ref().map(ToString::to_string),
                before: wanted.before.map(|id| id.0),
                at: wanted.at.map(Moment::as_millis),
                load: wanted.load.map(|id| id.0),
                fixed: fixed.iter().map(|id| id.0).collect(),
            }),
        }
    }
}

impl From<Cause> for Disturbance {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Stop(station) => Self::Stop(station.into()),
            Cause::Hold(order) => Self::Hold(order.into()),
            Cause::Move { batch, whole_order, line, before, at, load, fixed } => {
                let wanted = Move {
                    batch: BatchId(batch),
                    whole_order,
                    line: line.map(Into::into),
                    before: before.map(BatchId),
                    at: at.map(Moment::from_millis),
                    load: load.map(LoadId),
                };
                Self::Move(wanted, fixed.into_iter().map(BatchId).collect())
            }
        }
    }
}

impl BatchEntry {
    fn of(record: &BatchRecord) -> Self {
        let Batch { id, orders, recipe, route, times, parts, trip, load } = &record.batch;
        let Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end } = *times;
        let steps = record
            .progress
            .facts()
            .map(|(step, fact)| (step.to_string(), fact.at.as_millis(), fact.inferred));
        Self(
            id.0,
            orders.iter().map(ToString::to_string).collect(),
            parts.iter().map(entry_from).collect(),
            recipe.to_string(),
            [&route.line, &route.truck, &route.oven].map(ToString::to_string),
            [setup_start, extrusion_end, departure, arrival, aging_start, aging_end].map(Moment::as_millis),
            trip.map(|trip| trip.0),
            load.map(|load| load.0),
            steps.collect(),
            (
                record.rank,
                record.firm,
                record.pinned,
                record.fixed_start.map(Moment::as_millis),
                record.fixed_load,
            ),
        )
    }

    fn into_record(self) -> Result<BatchRecord, Error> {
        let Self(id, orders, parts, recipe, stations, times, trip, load, steps, locks) = self;
        let [line, truck, oven] = stations.map(Into::into);
        let [setup_start, extrusion_end, departure, arrival, aging_start, aging_end] =
            times.map(Moment::from_millis);
        let (rank, firm, pinned, fixed_start, fixed_load) = locks;
        let batch = Batch {
            id: BatchId(id),
            orders: orders.into_iter().map(Into::into).collect(),
            parts: parts.into_iter().map(part_from).collect(),
            recipe: recipe.into(),
            route: Route { line, truck, oven },
            trip: trip.map(TripId),
            load: load.map(LoadId),
            times: Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end },
        };
        let fixed_start = fixed_start.map(Moment::from_millis);
        let mut record =
            BatchRecord { rank, firm, pinned, fixed_start, fixed_load, ..BatchRecord::new(batch) };
        for (step, at, inferred) in steps {
            record.progress.set(step.parse()?, Some(Fact { at: Moment::from_millis(at), inferred }));
        }
        Ok(record)
    }
}
