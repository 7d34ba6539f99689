//! The table of entered downtime. It is small, so each change rewrites it.

use sqlx::SqliteConnection;

use crate::live::Outage;
use crate::model::{Downtime, Moment};

use super::{Error, json_array};

const SELECT: &str = "SELECT station, starts_at, ends_at, reason, scheduled FROM outages ORDER BY position";
const INSERT: &str = "
    INSERT INTO outages (position, station, starts_at, ends_at, reason, scheduled)
    SELECT key, value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4 FROM jsonb_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<Outage>, Error> {
    let rows: Vec<(String, i64, Option<i64>, String, bool)> =
        sqlx::query_as(SELECT).fetch_all(connection).await?;
    let outages = rows.into_iter().map(|(station, start, end, reason, scheduled)| Outage {
        station: station.into(),
        downtime: Downtime { start: Moment::from_millis(start), end: end.map(Moment::from_millis) },
        reason,
        configured: false,
        scheduled,
    });
    Ok(outages.collect())
}

pub(super) async fn save(connection: &mut SqliteConnection, outages: &[Outage]) -> Result<(), Error> {
    let rows = json_array(outages.iter().map(|Outage { station, downtime, reason, scheduled, .. }| {
        (station.as_str(), downtime.start.as_millis(), downtime.end.map(Moment::as_millis), reason, scheduled)
    }))?;
    sqlx::query("DELETE FROM outages").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(rows).execute(connection).await?;
    Ok(())
}
