//! Deleting what is past its retention, a few hundred rows to a commit.

use sqlx::SqliteConnection;

use crate::model::{Moment, Span};

use super::{Error, Store};

/// The most rows that one step looks at, besides any that are stamped in the future.
const STEP_ROWS: u32 = 500;

const ADVANCE: &str =
    "UPDATE counters SET aged_to = iif(aged_to = 0, ?1, max(aged_to, min(?1, aged_to + ?2)))";
const SELECT_HORIZON: &str = "SELECT min(aged_to, ?) FROM counters";

// An order is kept while its batch is in the plan, where a report can still be undone.
const DELETE_ORDERS: &str = "
    DELETE FROM orders WHERE sequence IN (
        SELECT sequence FROM orders
        WHERE ended_at < ?1 AND NOT EXISTS (SELECT 1 FROM batches WHERE id = started_in AND retired_at IS NULL)
        LIMIT ?2)";

const DELETE_WORK: [&str; 5] = [
    "DELETE FROM extruded WHERE (batch, place) IN (SELECT batch, place FROM extruded WHERE at < ? LIMIT ?)",
    "DELETE FROM aged WHERE batch IN (SELECT batch FROM aged WHERE at < ? LIMIT ?)",
    "DELETE FROM scrap WHERE rowid IN (SELECT rowid FROM scrap WHERE at < ? LIMIT ?)",
    "DELETE FROM stops WHERE (station, starts_at) IN (SELECT station, starts_at FROM stops WHERE ends_at < ? LIMIT ?)",
    "DELETE FROM positions WHERE name IN (SELECT name FROM positions WHERE name GLOB 'confirmed/*' AND at < ? LIMIT ?)",
];
const DELETE_REQUESTS: &str =
    "DELETE FROM requests WHERE (station, id) IN (SELECT station, id FROM requests WHERE at < ? LIMIT ?)";
const SELECT_LAST_BATCH: &str =
    "SELECT max(id) FROM (SELECT id FROM batches WHERE id > ? ORDER BY id LIMIT ?)";
const DELETE_BATCHES: &str = "
    DELETE FROM batches
    WHERE id > ? AND id <= ? AND +retired_at < ?
      AND NOT EXISTS (SELECT 1 FROM orders WHERE started_in = batches.id)
      AND NOT EXISTS (SELECT 1 FROM json_each(order_ids) AS held CROSS JOIN orders ON orders.id = held.value,
                                    json_each(orders.started) AS part
                      WHERE part.value ->> 2 = batches.id)";

const EVENTS: Log = Log {
    oldest: "SELECT revision, at FROM events WHERE at <= ? ORDER BY revision LIMIT ?",
    delete: "DELETE FROM events WHERE revision IN (SELECT revision FROM events WHERE revision <= ? ORDER BY revision LIMIT ?)",
};
const PLAN_CHANGES: Log = Log {
    oldest: "SELECT revision, made_at FROM plan_changes
             WHERE made_at <= ? AND revision < (SELECT revision FROM plan) ORDER BY revision LIMIT ?",
    delete: "DELETE FROM plan_changes
             WHERE revision IN (SELECT revision FROM plan_changes WHERE revision <= ? ORDER BY revision LIMIT ?)",
};

/// How long each kind of history is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Retention {
    /// Completed and cancelled orders, from their end, and the work that the figures count.
    pub orders: Span,
    /// Batches, from when they left the plan. One in which a kept order was made stays as long as that order.
    /// Request ids are kept as long, from their reports.
    pub batches: Span,
    pub events: Span,
    /// What each revision of the plan changed.
    pub plan_changes: Span,
}

/// One pass over the tables, and how far it has come.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    retention: Retention,
    now: Moment,
    /// The time from which ages count.
    horizon: Moment,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Events,
    PlanChanges,
    Orders,
    Work,
    Requests,
    Batches { after: i64 },
}

/// A table that loses rows only from its start, so that what is left has no gap.
struct Log {
    oldest: &'static str,
    delete: &'static str,
}

impl Default for Retention {
    fn default() -> Self {
        let days = |days: i64| Span::from_hours(days * 24);
        Self { orders: days(365), batches: days(7), events: days(90), plan_changes: days(7) }
    }
}

impl Retention {
    pub fn shortest(&self) -> Span {
        self.orders.min(self.batches).min(self.events).min(self.plan_changes)
    }
}

impl Store {
    /// Ages follow `now` by at most `stride` a sweep, so that a clock which jumps ahead cannot wipe the history.
    pub async fn begin_sweep(
        &mut self,
        retention: Retention,
        now: Moment,
        stride: Span,
    ) -> Result<Sweep, Error> {
        let mut connection = self.connect().await?;
        let outcome = advance_horizon(&mut connection, now, stride).await;
        let horizon = self.release(connection, outcome).await?;
        Ok(Sweep { retention, now, horizon, stage: Stage::Events })
    }

    /// Takes one step, and returns the rest of the sweep if there is any.
    pub async fn sweep(&mut self, sweep: Sweep) -> Result<Option<Sweep>, Error> {
        let mut connection = self.connect().await?;
        let outcome = sweep.step(&mut connection).await;
        Ok(self.release(connection, outcome).await?.map(|stage| Sweep { stage, ..sweep }))
    }
}

impl Sweep {
    async fn step(self, connection: &mut SqliteConnection) -> Result<Option<Stage>, Error> {
        let Self { retention, now, horizon, stage } = self;
        let (deleted, next) = match stage {
            Stage::Events => {
                (EVENTS.trim(connection, horizon - retention.events, now).await?, Stage::PlanChanges)
            }
            Stage::PlanChanges => {
                (PLAN_CHANGES.trim(connection, horizon - retention.plan_changes, now).await?, Stage::Orders)
            }
            Stage::Orders => {
                let delete = sqlx::query(DELETE_ORDERS).bind((horizon - retention.orders).as_millis());
                (delete.bind(STEP_ROWS).execute(connection).await?.rows_affected(), Stage::Work)
            }
            Stage::Work => {
                let mut deleted = 0;
                for statement in DELETE_WORK {
                    let delete =
                        sqlx::query(statement).bind((horizon - retention.orders).as_millis()).bind(STEP_ROWS);
                    deleted += delete.execute(&mut *connection).await?.rows_affected();
                }
                (deleted, Stage::Requests)
            }
            Stage::Requests => {
                let delete = sqlx::query(DELETE_REQUESTS).bind((horizon - retention.batches).as_millis());
                (
                    delete.bind(STEP_ROWS).execute(connection).await?.rows_affected(),
                    Stage::Batches { after: 0 },
                )
            }
            Stage::Batches { after } => {
                let last = trim_batches(connection, after, horizon - retention.batches).await?;
                return Ok(last.map(|after| Stage::Batches { after }));
            }
        };
        Ok(Some(if deleted < STEP_ROWS.into() { next } else { stage }))
    }
}

impl Log {
    /// A row that a wrong clock stamped in the future goes with the first old row after it.
    async fn trim(
        &self,
        connection: &mut SqliteConnection,
        cutoff: Moment,
        now: Moment,
    ) -> Result<u64, Error> {
        let oldest = sqlx::query_as(self.oldest).bind(now.as_millis()).bind(STEP_ROWS);
        let oldest: Vec<(i64, i64)> = oldest.fetch_all(&mut *connection).await?;
        let Some((last, _)) = oldest.into_iter().take_while(|&(_, at)| at < cutoff.as_millis()).last() else {
            return Ok(0);
        };
        Ok(sqlx::query(self.delete).bind(last).bind(STEP_ROWS).execute(connection).await?.rows_affected())
    }
}

async fn advance_horizon(
    connection: &mut SqliteConnection,
    now: Moment,
    stride: Span,
) -> Result<Moment, Error> {
    sqlx::query(ADVANCE).bind(now.as_millis()).bind(stride.as_millis()).execute(&mut *connection).await?;
    Ok(Moment::from_millis(
        sqlx::query_scalar(SELECT_HORIZON).bind(now.as_millis()).fetch_one(connection).await?,
    ))
}

/// Most old batches stay for their orders' sake, so this goes by id and returns the last that it looked at.
async fn trim_batches(
    connection: &mut SqliteConnection,
    after: i64,
    cutoff: Moment,
) -> Result<Option<i64>, Error> {
    let last = sqlx::query_scalar(SELECT_LAST_BATCH).bind(after).bind(STEP_ROWS);
    let last: Option<i64> = last.fetch_one(&mut *connection).await?;
    sqlx::query(DELETE_BATCHES).bind(after).bind(last).bind(cutoff.as_millis()).execute(connection).await?;
    Ok(last)
}
