//! The tables of profiles and of dies.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sqlx::SqliteConnection;

use crate::live::{DieRecord, DieRun, Heating, MadeRack};
use crate::model::{BatchId, Die, DieId, Moment, Profile, ProfileId, Span};

use super::row::row;
use super::{Error, ROWS_PER_STATEMENT, json_array};

row! {
    struct ProfileRow in "profiles" by "id" {
        id: String,
        grams_per_metre: u32,
        pieces_per_rack: u32,
    }
}

row! {
    struct DieRow in "dies" by "id" {
        id: String,
        die: String,
        listed: String,
        wear: u64,
        worn_since: Option<i64>,
        reason: String,
        is_reported: bool,
        back_at: Option<i64>,
        heating_since: Option<i64>,
        is_heating_reported: bool,
        off_after: Option<u64>,
        runs: String,
    }
}

/// A die without its id.
#[derive(Serialize, Deserialize)]
struct DieEntry {
    profile: String,
    lines: Vec<String>,
    rate: u32,
    ready_time: Option<i64>,
    preheat: i64,
    turnaround: i64,
    life: Option<u32>,
    used: u32,
    nitriding_time: i64,
    down: bool,
}

type RackEntry = (u64, String, i64, u64, Option<u32>);

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<(Vec<Profile>, Vec<DieRecord>), Error> {
    let profiles: Vec<ProfileRow> =
        sqlx::query_as("SELECT * FROM profiles ORDER BY id").fetch_all(&mut *connection).await?;
    let profiles =
        profiles.into_iter().map(|row| Profile::new(row.id, row.grams_per_metre, row.pieces_per_rack));
    let profiles: Vec<_> = profiles.collect();
    profiles.iter().try_for_each(|profile| profile.violations().into_result(()))?;
    let dies: Vec<DieRow> = sqlx::query_as("SELECT * FROM dies ORDER BY id").fetch_all(connection).await?;
    Ok((profiles, dies.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?))
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    profiles: &BTreeMap<ProfileId, Profile>,
    dies: &BTreeMap<DieId, Arc<DieRecord>>,
) -> Result<(), Error> {
    for profiles in Vec::from_iter(profiles.values()).chunks(ROWS_PER_STATEMENT) {
        let rows = profiles.iter().map(|&&Profile { ref id, grams_per_metre, pieces_per_rack }| ProfileRow {
            id: id.to_string(),
            grams_per_metre,
            pieces_per_rack,
        });
        sqlx::query(ProfileRow::insert()).bind(json_array(rows)?).execute(&mut *connection).await?;
    }
    for records in Vec::from_iter(dies.values()).chunks(ROWS_PER_STATEMENT) {
        let rows: Result<Vec<_>, _> =
            records.iter().map(|record| DieRow::try_from(record.as_ref())).collect();
        sqlx::query(DieRow::insert()).bind(json_array(rows?)?).execute(&mut *connection).await?;
    }
    Ok(())
}

impl TryFrom<&DieRecord> for DieRow {
    type Error = Error;

    fn try_from(record: &DieRecord) -> Result<Self, Error> {
        let rack = |MadeRack { batch, line, end, milligrams, rate }: &MadeRack| -> RackEntry {
            (batch.0, line.to_string(), end.as_millis(), *milligrams, *rate)
        };
        let runs =
            record.runs.iter().map(|run| (run.order.as_str(), Vec::from_iter(run.racks.iter().map(rack))));
        Ok(Self {
            id: record.die.id.to_string(),
            die: serde_json::to_string(&DieEntry::of(&record.die))?,
            listed: serde_json::to_string(&DieEntry::of(&record.listed))?,
            wear: record.wear,
            worn_since: record.worn_since.map(Moment::as_millis),
            reason: record.reason.clone(),
            is_reported: record.is_reported,
            back_at: record.back_at.map(Moment::as_millis),
            heating_since: record.heating.map(|heating| heating.since.as_millis()),
            is_heating_reported: record.heating.is_some_and(|heating| heating.is_reported),
            off_after: record.off_after.map(|batch| batch.0),
            runs: json_array(runs)?,
        })
    }
}

impl TryFrom<DieRow> for DieRecord {
    type Error = Error;

    fn try_from(row: DieRow) -> Result<Self, Error> {
        let rack = |(batch, line, end, milligrams, rate): RackEntry| MadeRack {
            batch: BatchId(batch),
            line: line.into(),
            end: Moment::from_millis(end),
            milligrams,
            rate,
        };
        let run = |(order, racks): (String, Vec<RackEntry>)| DieRun {
            order: order.into(),
            racks: racks.into_iter().map(rack).collect(),
        };
        let heating =
            |since| Heating { since: Moment::from_millis(since), is_reported: row.is_heating_reported };
        Ok(Self {
            die: serde_json::from_str::<DieEntry>(&row.die)?.into_die(&row.id)?,
            listed: serde_json::from_str::<DieEntry>(&row.listed)?.into_die(&row.id)?,
            wear: row.wear,
            worn_since: row.worn_since.map(Moment::from_millis),
            is_reported: row.is_reported,
            back_at: row.back_at.map(Moment::from_millis),
            heating: row.heating_since.map(heating),
            off_after: row.off_after.map(BatchId),
            runs: serde_json::from_str::<Vec<_>>(&row.runs)?.into_iter().map(run).collect(),
            reason: row.reason,
        })
    }
}

impl DieEntry {
    fn of(die: &Die) -> Self {
        let Die {
            id: _,
            profile,
            lines,
            rate,
            ready_time,
            preheat,
            turnaround,
            life,
            used,
            nitriding_time,
            down,
        } = die;
        Self {
            profile: profile.to_string(),
            lines: lines.iter().map(ToString::to_string).collect(),
            rate: *rate,
            ready_time: ready_time.map(Moment::as_millis),
            preheat: preheat.as_millis(),
            turnaround: turnaround.as_millis(),
            life: *life,
            used: *used,
            nitriding_time: nitriding_time.as_millis(),
            down: *down,
        }
    }

    fn into_die(self, id: &str) -> Result<Die, Error> {
        let die = Die {
            id: id.into(),
            profile: self.profile.into(),
            lines: self.lines.into_iter().map(Into::into).collect(),
            rate: self.rate,
            ready_time: self.ready_time.map(Moment::from_millis),
            preheat: Span::from_millis(self.preheat),
            turnaround: Span::from_millis(self.turnaround),
            life: self.life,
            used: self.used,
            nitriding_time: Span::from_millis(self.nitriding_time),
            down: self.down,
        };
        Ok(die.violations().into_result(die)?)
    }
}
