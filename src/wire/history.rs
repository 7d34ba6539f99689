//! The figures of a period, there and back.

use prost_types::Duration;

use super::v1;
use crate::figures::{Figures, Loss, Metal, Timings, ToolOutput, Totals};
use crate::model::Span;

impl From<Figures> for v1::GetFiguresResponse {
    fn from(
        Figures { periods, shift_names, scrap, downtime, dies, recipes, output_by_line, output_by_die }: Figures,
    ) -> Self {
        let period = |it: Totals| v1::PeriodFigures {
            start: Some(it.period.start.into()),
            end: Some(it.period.end.into()),
            completed_count: it.completed,
            late_count: it.late,
            extruded_size: it.extruded,
            changeover_time: Some(it.changeovers.into()),
            load_count: it.loads,
            aged_size: it.aged,
            filled_size: it.filled,
            oven_capacity: it.room,
            oven_time: Some(it.oven_time.into()),
            scrap_size: it.scrap,
            downtime: Some(it.downtime.into()),
            metal_extruded: it.metal_extruded.into(),
            metal_scrapped: it.metal_scrapped.into(),
        };
        let timings = |Timings { name, count, planned, actual }| v1::TimeFigures {
            name,
            count,
            planned: Some(planned.into()),
            actual: Some(actual.into()),
        };
        Self {
            periods: periods.into_iter().map(period).collect(),
            shift_names,
            scrap: scrap
                .into_iter()
                .map(|Loss { reason, size, metal }| v1::ScrapFigures { reason, size, metal: metal.into() })
                .collect(),
            downtime: downtime
                .into_iter()
                .map(|(reason, lost)| v1::DowntimeFigures { reason, duration: Some(lost.into()) })
                .collect(),
            dies: dies.into_iter().map(timings).collect(),
            recipes: recipes.into_iter().map(timings).collect(),
            output_by_line: output_by_line.into_iter().map(Into::into).collect(),
            output_by_die: output_by_die.into_iter().map(Into::into).collect(),
        }
    }
}

impl From<v1::GetFiguresResponse> for Figures {
    fn from(
        v1::GetFiguresResponse {
            periods,
            shift_names,
            scrap,
            downtime,
            dies,
            recipes,
            output_by_line,
            output_by_die,
        }: v1::GetFiguresResponse,
    ) -> Self {
        let span = |duration: Option<Duration>| Span::from(duration.unwrap_or_default());
        let period = |it: v1::PeriodFigures| Totals {
            period: it.start.unwrap_or_default().into()..it.end.unwrap_or_default().into(),
            completed: it.completed_count,
            late: it.late_count.min(it.completed_count),
            extruded: it.extruded_size,
            changeovers: span(it.changeover_time),
            loads: it.load_count,
            aged: it.aged_size,
            filled: it.filled_size,
            room: it.oven_capacity,
            oven_time: span(it.oven_time),
            scrap: it.scrap_size,
            downtime: span(it.downtime),
            metal_extruded: it.metal_extruded.into(),
            metal_scrapped: it.metal_scrapped.into(),
        };
        let timings = |it: v1::TimeFigures| Timings {
            name: it.name,
            count: it.count,
            planned: span(it.planned),
            actual: span(it.actual),
        };
        Self {
            periods: periods.into_iter().map(period).collect(),
            shift_names,
            scrap: scrap
                .into_iter()
                .map(|it| Loss { reason: it.reason, size: it.size, metal: it.metal.into() })
                .collect(),
            downtime: downtime.into_iter().map(|it| (it.reason, span(it.duration))).collect(),
            dies: dies.into_iter().map(timings).collect(),
            recipes: recipes.into_iter().map(timings).collect(),
            output_by_line: output_by_line.into_iter().map(Into::into).collect(),
            output_by_die: output_by_die.into_iter().map(Into::into).collect(),
        }
    }
}

/// None at all is left out.
impl From<Metal> for Option<v1::Metal> {
    fn from(Metal { pieces, grams }: Metal) -> Self {
        (pieces > 0).then_some(v1::Metal { pieces, grams })
    }
}

impl From<Option<v1::Metal>> for Metal {
    fn from(metal: Option<v1::Metal>) -> Self {
        metal.map(|it| Self { pieces: it.pieces, grams: it.grams }).unwrap_or_default()
    }
}

impl From<ToolOutput> for v1::OutputFigures {
    fn from(output: ToolOutput) -> Self {
        Self {
            kilograms_per_hour: output.kilograms_per_hour(),
            recovery: output.recovery(),
            name: output.name,
            extruded: output.extruded.into(),
            scrapped: output.scrapped.into(),
            timed_grams: output.timed_grams,
            running_time: Some(output.running_time.into()),
        }
    }
}

impl From<v1::OutputFigures> for ToolOutput {
    fn from(output: v1::OutputFigures) -> Self {
        Self {
            name: output.name,
            extruded: output.extruded.into(),
            scrapped: output.scrapped.into(),
            timed_grams: output.timed_grams,
            running_time: output.running_time.unwrap_or_default().into(),
        }
    }
}
