//! The fingerprint of the config that was last in force.

use sqlx::SqliteConnection;

use crate::live::ConfigFingerprint;

use super::{Error, json_array};

const INSERT: &str = "INSERT INTO outline (part, text) SELECT value ->> 0, value ->> 1 FROM jsonb_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<ConfigFingerprint, Error> {
    let rows = sqlx::query_as("SELECT part, text FROM outline").fetch_all(connection).await?;
    Ok(ConfigFingerprint(rows.into_iter().collect()))
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    fingerprint: &ConfigFingerprint,
) -> Result<(), Error> {
    sqlx::query("DELETE FROM outline").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(json_array(&fingerprint.0)?).execute(connection).await?;
    Ok(())
}
