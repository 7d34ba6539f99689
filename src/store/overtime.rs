//! The table of entered overtime. It is small, so each change rewrites it.

use sqlx::SqliteConnection;

use crate::live::StationOvertime;
use crate::model::{Moment, Overtime};

use super::{Error, json_array};

const SELECT: &str = "SELECT station, starts_at, ends_at FROM overtime ORDER BY position";
const INSERT: &str =
    "INSERT INTO overtime SELECT key, value ->> 0, value ->> 1, value ->> 2 FROM jsonb_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<StationOvertime>, Error> {
    let rows: Vec<(String, i64, i64)> = sqlx::query_as(SELECT).fetch_all(connection).await?;
    let entry = |(station, start, end): (String, _, _)| StationOvertime {
        station: station.into(),
        hours: Overtime::new(Moment::from_millis(start), Moment::from_millis(end)),
        configured: false,
    };
    Ok(rows.into_iter().map(entry).collect())
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    overtime: &[StationOvertime],
) -> Result<(), Error> {
    let rows = json_array(
        overtime.iter().map(|it| (it.station.as_str(), it.hours.start.as_millis(), it.hours.end.as_millis())),
    )?;
    sqlx::query("DELETE FROM overtime").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(rows).execute(connection).await?;
    Ok(())
}
