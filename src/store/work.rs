//! The tables of work done, and the sums that the figures take from them.

use std::collections::BTreeMap;
use std::ops::Range;

use sqlx::SqliteConnection;

use crate::figures::{Figures, Loss, Stop, Timings, Totals};
use crate::live::{Aged, Extruded, Outage, Scrapped, WorkDone, WorkTimes};
use crate::model::{BatchId, Downtime, Moment, OrderId, Span, StationId};

use super::output::metal;
use super::{Error, Reader, integer, json_array};

const DELETE_EXTRUDED: &str = "DELETE FROM extruded WHERE batch IN (SELECT value FROM json_each(?))";
const INSERT_EXTRUDED: &str = "INSERT INTO extruded
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6, value ->> 7,
           value ->> 8, value ->> 9, value ->> 10 FROM jsonb_each(?)";
const DELETE_AGED: &str = "DELETE FROM aged WHERE batch IN (SELECT value FROM json_each(?))";
const INSERT_AGED: &str = "INSERT INTO aged
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6, value ->> 7,
           value ->> 8, value ->> 9, value ->> 10 FROM jsonb_each(?)";
/// The parts of a batch share its time as they share its planned time.
const RETIME_EXTRUDED: &str = "
    UPDATE extruded SET at = value ->> 1, line = value ->> 2,
        actual = iif(value ->> 4, CAST(round(1.0 * (value ->> 3) * planned /
            (SELECT sum(planned) FROM extruded AS parts WHERE parts.batch = extruded.batch)) AS INTEGER), NULL)
    FROM json_each(?) WHERE batch = value ->> 0";
const RETIME_AGED: &str = "
    UPDATE aged SET at = value ->> 1, oven = value ->> 2, cycle = value ->> 3,
        actual = iif(value ->> 4 AND planned IS NOT NULL, value ->> 3, NULL)
    FROM json_each(?) WHERE batch = value ->> 0";
const INSERT_SCRAP: &str = "INSERT INTO scrap
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6, value ->> 7,
           value ->> 8, value ->> 9 FROM jsonb_each(?)";
const DELETE_STOPS: &str =
    "DELETE FROM stops WHERE (station, starts_at) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))";
const INSERT_STOPS: &str = "INSERT OR REPLACE INTO stops SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM jsonb_each(?)";

/// The batches that left an oven together are one load. It took as long as the first of them, by the reports if there are any.
const SELECT_TOTALS: &str = "
    SELECT completed, late, extruded, changeovers, loads, aged, filled, room, cycles, scrap
    FROM (SELECT count(*) AS completed, coalesce(sum(due_time < ended_at), 0) AS late
          FROM orders INDEXED BY orders_by_end WHERE ended_at >= ?1 AND ended_at < ?2 AND state = 'completed'),
         (SELECT coalesce(sum(size), 0) AS extruded, coalesce(sum(changeover), 0) AS changeovers
          FROM extruded WHERE at >= ?1 AND at < ?2),
         (SELECT count(*) AS loads, coalesce(sum(size), 0) AS aged, coalesce(sum(iif(capacity, size, 0)), 0) AS filled,
                 coalesce(sum(capacity), 0) AS room, coalesce(sum(cycle), 0) AS cycles
          FROM (SELECT sum(size) AS size, capacity, coalesce(max(actual), max(cycle)) AS cycle
                FROM aged WHERE at >= ?1 AND at < ?2 GROUP BY at, oven)),
         (SELECT coalesce(sum(size), 0) AS scrap FROM scrap WHERE at >= ?1 AND at < ?2)";
const SELECT_DIES: &str = "
    SELECT die, count(*), sum(planned), sum(actual) FROM extruded INDEXED BY extruded_by_die
    WHERE actual IS NOT NULL AND at >= ? AND at < ? GROUP BY die";
const SELECT_RECIPES: &str = "SELECT recipe, count(*), sum(planned), sum(actual) FROM aged WHERE actual IS NOT NULL AND at >= ? AND at < ? GROUP BY recipe";
const SELECT_SCRAP: &str = "
    SELECT reason, sum(size), sum(pieces), total(milligrams) FROM scrap WHERE at >= ? AND at < ?
    GROUP BY reason ORDER BY 4 DESC, 2 DESC, 1";
const SELECT_SCRAP_OF_BATCHES: &str = "
    SELECT batch, order_id, sum(iif(pieces, pieces, size)) FROM scrap
    WHERE batch IN (SELECT value FROM json_each(?)) GROUP BY batch, order_id";
const SELECT_STOPS: &str =
    "SELECT station, starts_at, ends_at, reason FROM stops WHERE ends_at > ? AND starts_at < ?";

impl Reader {
    /// A stop that is over.
    pub async fn past_stop(&self, station: &StationId, start: Moment) -> Result<Option<Outage>, Error> {
        let query = sqlx::query_as("SELECT ends_at, reason FROM stops WHERE station = ? AND starts_at = ?");
        let row: Option<(i64, String)> =
            query.bind(station.as_str()).bind(start.as_millis()).fetch_optional(&self.pool).await?;
        Ok(row.map(|(end, reason)| Outage {
            station: station.clone(),
            downtime: Downtime { start, end: Some(Moment::from_millis(end)) },
            reason,
            configured: false,
            scheduled: false,
        }))
    }

    /// For those of these batches that were aged at a known one.
    pub async fn temperatures(&self, ids: &[BatchId]) -> Result<BTreeMap<BatchId, String>, Error> {
        let query = "SELECT batch, temperature FROM aged WHERE batch IN (SELECT value FROM json_each(?)) AND temperature IS NOT NULL";
        let rows: Vec<(u64, String)> =
            sqlx::query_as(query).bind(json_array(ids.iter().map(|id| id.0))?).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(id, temperature)| (BatchId(id), temperature)).collect())
    }

    /// What the recipes of those of these batches that are aged then asked for.
    pub async fn recipe_times(&self, ids: &[BatchId]) -> Result<BTreeMap<BatchId, Span>, Error> {
        let query = "SELECT batch, recipe_time FROM aged WHERE batch IN (SELECT value FROM json_each(?)) AND recipe_time IS NOT NULL";
        let rows: Vec<(u64, i64)> =
            sqlx::query_as(query).bind(json_array(ids.iter().map(|id| id.0))?).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(id, time)| (BatchId(id), Span::from_millis(time))).collect())
    }

    /// What each order has lost in these batches: pieces, or else a size.
    pub async fn scrap_in(&self, ids: &[BatchId]) -> Result<BTreeMap<(BatchId, OrderId), u32>, Error> {
        let query = sqlx::query_as(SELECT_SCRAP_OF_BATCHES).bind(json_array(ids.iter().map(|id| id.0))?);
        let rows: Vec<(u64, String, u32)> = query.fetch_all(&self.pool).await?;
        Ok(rows.into_iter().map(|(batch, order, lost)| ((BatchId(batch), order.into()), lost)).collect())
    }

    /// The figures of periods that follow one another, less their downtime, and the stops that are on record.
    pub async fn figures(&self, periods: &[Range<Moment>]) -> Result<(Figures, Vec<Stop>), Error> {
        let (Some(first), Some(last)) = (periods.first(), periods.last()) else {
            return Ok(Default::default());
        };
        let from = first.start.as_millis();
        let until = last.end.as_millis();
        // A year's sums take long enough to be worth a second connection.
        let timings = async {
            Ok((
                self.timings(SELECT_DIES, from, until).await?,
                self.timings(SELECT_RECIPES, from, until).await?,
            ))
        };
        let (periods, (dies, recipes)) = tokio::try_join!(self.totals(periods), timings)?;
        let scrap = self.losses(from, until).await?;
        let stops: Vec<(String, i64, i64, String)> =
            sqlx::query_as(SELECT_STOPS).bind(from).bind(until).fetch_all(&self.scans).await?;
        let stop = |(station, start, end, reason): (String, _, _, _)| Stop {
            station: station.into(),
            period: Moment::from_millis(start)..Moment::from_millis(end),
            reason,
        };
        let figures = Figures { periods, dies, recipes, scrap, ..Figures::default() };
        Ok((figures, stops.into_iter().map(stop).collect()))
    }

    async fn totals(&self, periods: &[Range<Moment>]) -> Result<Vec<Totals>, Error> {
        let mut snapshot = self.scans.begin().await?;
        let mut all = Vec::new();
        for period in periods {
            all.push(totals_of(&mut snapshot, period).await?);
        }
        snapshot.rollback().await?;
        Ok(all)
    }

    async fn losses(&self, from: i64, until: i64) -> Result<Vec<Loss>, Error> {
        let rows: Vec<(String, u64, u64, f64)> =
            sqlx::query_as(SELECT_SCRAP).bind(from).bind(until).fetch_all(&self.scans).await?;
        let loss =
            |(reason, size, pieces, milligrams)| Loss { reason, size, metal: metal(pieces, milligrams) };
        Ok(rows.into_iter().map(loss).collect())
    }

    async fn timings(&self, query: &'static str, from: i64, until: i64) -> Result<Vec<Timings>, Error> {
        let rows: Vec<(String, u64, i64, i64)> =
            sqlx::query_as(query).bind(from).bind(until).fetch_all(&self.scans).await?;
        let timings = |(name, count, planned, actual)| Timings {
            name,
            count,
            planned: Span::from_millis(planned),
            actual: Span::from_millis(actual),
        };
        Ok(rows.into_iter().map(timings).collect())
    }
}

async fn totals_of(connection: &mut SqliteConnection, period: &Range<Moment>) -> Result<Totals, Error> {
    let query = sqlx::query_as(SELECT_TOTALS).bind(period.start.as_millis()).bind(period.end.as_millis());
    let (completed, late, extruded, changeovers, loads, aged, filled, room, cycles, scrap) =
        query.fetch_one(connection).await?;
    let [changeovers, oven_time] = [changeovers, cycles].map(Span::from_millis);
    Ok(Totals {
        period: period.clone(),
        completed,
        late,
        extruded,
        changeovers,
        loads,
        aged,
        filled,
        room,
        oven_time,
        scrap,
        ..Totals::default()
    })
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    WorkDone { extruded, aged, extruded_retimed, aged_retimed, scrap, stops, withdrawn_stops }: &WorkDone,
) -> Result<(), Error> {
    let ids = |ids: Vec<&BatchId>| json_array(ids.into_iter().map(|id| id.0));
    let parts = extruded.iter().flat_map(|(id, parts)| parts.iter().enumerate().map(move |part| (id, part)));
    let parts = parts.map(
        |(id, (place, Extruded { at, line, die, size, pieces, milligrams, changeover, planned, actual }))| {
            (
                id.0,
                place,
                at.as_millis(),
                die,
                size,
                changeover.as_millis(),
                planned.map(Span::as_millis),
                actual.map(Span::as_millis),
                line.as_str(),
                pieces,
                integer(*milligrams),
            )
        },
    );
    let scrap = scrap.iter().map(
        |Scrapped { at, batch, order, line, die, size, pieces, milligrams, was_extruded, reason }| {
            (
                at.as_millis(),
                size,
                reason,
                line.as_str(),
                die,
                pieces,
                integer(*milligrams),
                was_extruded,
                batch.0,
                order.as_str(),
            )
        },
    );
    let batches = aged.iter().filter_map(|(id, aged)| {
        let Aged { at, oven, capacity, recipe, temperature, recipe_time, size, cycle, planned, actual } =
            aged.as_ref()?;
        Some((
            id.0,
            at.as_millis(),
            oven.as_str(),
            capacity,
            recipe.as_str(),
            size,
            cycle.as_millis(),
            planned.map(Span::as_millis),
            actual.map(Span::as_millis),
            temperature,
            recipe_time.map(Span::as_millis),
        ))
    });
    let stops = stops.iter().filter_map(|it| {
        Some((it.station.as_str(), it.downtime.start.as_millis(), it.downtime.end?.as_millis(), &it.reason))
    });
    let statements = [
        (DELETE_EXTRUDED, ids(extruded.keys().collect())?),
        (INSERT_EXTRUDED, json_array(parts)?),
        (DELETE_AGED, ids(aged.keys().collect())?),
        (INSERT_AGED, json_array(batches)?),
        (RETIME_EXTRUDED, rows_of_times(extruded_retimed)?),
        (RETIME_AGED, rows_of_times(aged_retimed)?),
        (INSERT_SCRAP, json_array(scrap)?),
        (
            DELETE_STOPS,
            json_array(
                withdrawn_stops.iter().map(|it| (it.station.as_str(), it.downtime.start.as_millis())),
            )?,
        ),
        (INSERT_STOPS, json_array(stops)?),
    ];
    for (statement, rows) in statements.into_iter().filter(|(_, rows)| rows != "[]") {
        sqlx::query(statement).bind(rows).execute(&mut *connection).await?;
    }
    Ok(())
}

fn rows_of_times(retimed: &BTreeMap<BatchId, WorkTimes>) -> Result<String, Error> {
    let rows = retimed.iter().map(|(id, WorkTimes { at, station, length, is_measured })| {
        (id.0, at.as_millis(), station.as_str(), length.as_millis(), is_measured)
    });
    json_array(rows)
}
