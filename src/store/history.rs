//! The table of what the latest revisions of the plan changed.

use sqlx::SqliteConnection;

use crate::live::{BatchChange, PlanCause, PlanChange};
use crate::model::{BatchId, Moment, Route, Span};

use super::{Error, Reader, integer, json_array};

const REVISIONS_KEPT: u64 = 10_000;

const INSERT: &str = "INSERT INTO plan_changes VALUES (?, ?, ?, ?, ?, ?)";
const TRIM: &str = "DELETE FROM plan_changes WHERE revision <= ?";
const SELECT: &str =
    "SELECT made_at, cause, last_event, batches, unlisted FROM plan_changes WHERE revision = ?";
const SELECT_PREVIOUS: &str = "
    SELECT last_event FROM plan_changes WHERE revision < ? AND cause = coalesce(?, cause)
    ORDER BY revision DESC LIMIT 1";

type Entry = (u64, String, i64, i64, Option<[[String; 3]; 2]>);

impl Reader {
    /// What a revision changed, if it is still kept.
    pub async fn plan_change(&self, revision: u64) -> Result<Option<PlanChange>, Error> {
        let row: Option<(i64, String, u64, String, u32)> =
            sqlx::query_as(SELECT).bind(integer(revision)).fetch_optional(&self.pool).await?;
        let Some((made_at, cause, last_event, batches, unlisted)) = row else { return Ok(None) };
        let batches = serde_json::from_str::<Vec<Entry>>(&batches)?.into_iter().map(change_from);
        Ok(Some(PlanChange {
            revision,
            made_at: Moment::from_millis(made_at),
            cause: cause.parse()?,
            last_event,
            batches: batches.collect::<Result<_, _>>()?,
            unlisted,
        }))
    }

    /// Where the log stood at the last revision before this one, of any cause or of the one given.
    pub async fn last_event_before(&self, revision: u64, cause: Option<PlanCause>) -> Result<u64, Error> {
        let query =
            sqlx::query_scalar(SELECT_PREVIOUS).bind(integer(revision)).bind(cause.map(PlanCause::name));
        Ok(query.fetch_optional(&self.pool).await?.unwrap_or(0))
    }
}

pub(super) async fn append(connection: &mut SqliteConnection, history: &[PlanChange]) -> Result<(), Error> {
    for change in history {
        sqlx::query(INSERT)
            .bind(integer(change.revision))
            .bind(change.made_at.as_millis())
            .bind(change.cause.name())
            .bind(integer(change.last_event))
            .bind(json_array(change.batches.iter().map(entry_from))?)
            .bind(change.unlisted)
            .execute(&mut *connection)
            .await?;
    }
    if let Some(outdated) = history.last().and_then(|last| last.revision.checked_sub(REVISIONS_KEPT)) {
        sqlx::query(TRIM).bind(integer(outdated)).execute(connection).await?;
    }
    Ok(())
}

fn entry_from(BatchChange { batch, kind, start_shift, completion_shift, routes }: &BatchChange) -> Entry {
    let names = |Route { line, truck, oven }: &Route| [line, truck, oven].map(ToString::to_string);
    let routes = routes.as_ref().map(|routes| routes.each_ref().map(names));
    (batch.0, kind.to_string(), start_shift.as_millis(), completion_shift.as_millis(), routes)
}

fn change_from((batch, kind, start_shift, completion_shift, routes): Entry) -> Result<BatchChange, Error> {
    let route = |[line, truck, oven]: [String; 3]| Route {
        line: line.into(),
        truck: truck.into(),
        oven: oven.into(),
    };
    Ok(BatchChange {
        batch: BatchId(batch),
        kind: kind.parse()?,
        start_shift: Span::from_millis(start_shift),
        completion_shift: Span::from_millis(completion_shift),
        routes: routes.map(|routes| routes.map(route)),
    })
}
