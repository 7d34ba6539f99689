//! The table of what stations have lately been set for.

use std::collections::BTreeMap;
use std::sync::Arc;

use sqlx::SqliteConnection;

use crate::live::StationSetting;
use crate::model::{BatchId, Moment, StationId};

use super::{Error, json_array};

const SELECT: &str = "SELECT station, batch, since, labels FROM settings ORDER BY station, position";
const DELETE: &str = "DELETE FROM settings WHERE station = ?";
const INSERT: &str = "
    INSERT INTO settings (station, position, batch, since, labels)
    SELECT ?, key, value ->> 0, value ->> 1, value -> 2 FROM json_each(?)";

pub(super) async fn load(
    connection: &mut SqliteConnection,
) -> Result<BTreeMap<StationId, Vec<StationSetting>>, Error> {
    let rows: Vec<(String, u64, i64, String)> = sqlx::query_as(SELECT).fetch_all(connection).await?;
    let mut settings = BTreeMap::<_, Vec<_>>::new();
    for (station, batch, since, labels) in rows {
        let labels = serde_json::from_str::<BTreeMap<_, _>>(&labels)?.into();
        let setting = StationSetting { batch: BatchId(batch), since: Moment::from_millis(since), labels };
        settings.entry(station.into()).or_default().push(setting);
    }
    Ok(settings)
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    changed: &BTreeMap<StationId, Arc<[StationSetting]>>,
) -> Result<(), Error> {
    for (station, settings) in changed {
        let rows = settings.iter().map(|it| (it.batch.0, it.since.as_millis(), BTreeMap::from(&it.labels)));
        let rows = json_array(rows)?;
        sqlx::query(DELETE).bind(station.as_str()).execute(&mut *connection).await?;
        sqlx::query(INSERT).bind(station.as_str()).bind(rows).execute(&mut *connection).await?;
    }
    Ok(())
}
