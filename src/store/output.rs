//! The sums that the figures take of orders in pieces.

use sqlx::AssertSqlSafe;

use crate::figures::{Figures, Metal, ToolOutput};
use crate::model::Span;

use super::{Error, Reader};

/// The racks and the losses of a time. What was lost while it was on its line has left the die too, but is in no rack.
const METAL: &str = "
    SELECT line, die, pieces, milligrams, 0 AS lost_pieces, 0 AS lost_milligrams,
           iif(actual > changeover, milligrams, 0) AS timed_milligrams, iif(actual > changeover, actual - changeover, 0) AS running
    FROM extruded WHERE at >= ?1 AND at < ?2 AND pieces > 0
    UNION ALL
    SELECT line, die, iif(was_extruded, 0, pieces), iif(was_extruded, 0, milligrams), pieces, milligrams, 0, 0
    FROM scrap WHERE at >= ?1 AND at < ?2 AND pieces > 0";

/// Unlike `sum`, `total` cannot overflow.
const SUMS: &str = "sum(pieces), total(milligrams), sum(lost_pieces), total(lost_milligrams), total(timed_milligrams), sum(running)";

impl Reader {
    /// Adds the pieces and the weights to figures that have their periods.
    pub async fn count_metal(&self, figures: &mut Figures) -> Result<(), Error> {
        let whole = figures.total().period;
        let [from, until] = [whole.start, whole.end].map(|moment| moment.as_millis());
        figures.output_by_line = self.output_by("line", from, until).await?;
        figures.output_by_die = self.output_by("die", from, until).await?;
        for totals in &mut figures.periods {
            let all =
                self.output_by("''", totals.period.start.as_millis(), totals.period.end.as_millis()).await?;
            if let Some(all) = all.first() {
                totals.metal_extruded = all.extruded;
                totals.metal_scrapped = all.scrapped;
            }
        }
        Ok(())
    }

    /// `name` is a column, or a constant for the sums of all.
    async fn output_by(&self, name: &'static str, from: i64, until: i64) -> Result<Vec<ToolOutput>, Error> {
        let query = format!("SELECT {name}, {SUMS} FROM ({METAL}) GROUP BY 1 ORDER BY 1");
        let rows: Vec<(String, u64, f64, u64, f64, f64, i64)> =
            sqlx::query_as(AssertSqlSafe(query)).bind(from).bind(until).fetch_all(&self.scans).await?;
        let output = |(name, pieces, milligrams, lost_pieces, lost_milligrams, timed_milligrams, running)| {
            ToolOutput {
                name,
                extruded: metal(pieces, milligrams),
                scrapped: metal(lost_pieces, lost_milligrams),
                timed_grams: grams(timed_milligrams),
                running_time: Span::from_millis(running),
            }
        };
        Ok(rows.into_iter().map(output).collect())
    }
}

pub(super) fn metal(pieces: u64, milligrams: f64) -> Metal {
    Metal { pieces, grams: grams(milligrams) }
}

fn grams(milligrams: f64) -> u64 {
    (milligrams / 1000.0).round() as u64
}
