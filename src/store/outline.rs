//! The outline of the config that was last in force.

use sqlx::SqliteConnection;

use crate::live::Outline;

use super::{Error, json_array};

const INSERT: &str = "INSERT INTO outline (part, text) SELECT value ->> 0, value ->> 1 FROM jsonb_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Outline, Error> {
    let rows = sqlx::query_as("SELECT part, text FROM outline").fetch_all(connection).await?;
    Ok(Outline(rows.into_iter().collect()))
}

pub(super) async fn save(connection: &mut SqliteConnection, outline: &Outline) -> Result<(), Error> {
    sqlx::query("DELETE FROM outline").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(json_array(&outline.0)?).execute(connection).await?;
    Ok(())
}
