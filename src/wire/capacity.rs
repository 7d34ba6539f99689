//! The plant's capacity, there and back.

use prost_types::Duration;

use super::{Named, grams_from, kilograms, read_enum, v1};
use crate::figures::capacity::{Amount, Capacity, DieWait, LabelTotal, PeriodHours, StationHours};
use crate::model::{Span, StationKind, Violations};

impl From<Capacity> for v1::Capacity {
    fn from(Capacity { periods, stations, alloys, finishes, dies, left_out }: Capacity) -> Self {
        let periods = periods
            .into_iter()
            .map(|it| v1::Period { start: Some(it.start.into()), end: Some(it.end.into()) });
        Self {
            periods: periods.collect(),
            stations: converted(stations),
            alloys: converted(alloys),
            finishes: converted(finishes),
            dies: converted(dies),
            left_out_count: left_out,
        }
    }
}

impl From<v1::Capacity> for Capacity {
    fn from(
        v1::Capacity { periods, stations, alloys, finishes, dies, left_out_count }: v1::Capacity,
    ) -> Self {
        let periods = periods
            .into_iter()
            .map(|it| it.start.unwrap_or_default().into()..it.end.unwrap_or_default().into());
        Self {
            periods: periods.collect(),
            stations: converted(stations),
            alloys: converted(alloys),
            finishes: converted(finishes),
            dies: converted(dies),
            left_out: left_out_count,
        }
    }
}

impl From<StationHours> for v1::StationHours {
    fn from(StationHours { station, kind, periods }: StationHours) -> Self {
        let hours = |PeriodHours { open, due, planned }| v1::PeriodHours {
            open: Some(open.into()),
            due: Some(due.into()),
            planned: Some(planned.into()),
        };
        Self {
            station: station.to_string(),
            kind: kind.number(),
            periods: periods.into_iter().map(hours).collect(),
        }
    }
}

impl From<v1::StationHours> for StationHours {
    fn from(v1::StationHours { station, kind, periods }: v1::StationHours) -> Self {
        let hours = |it: v1::PeriodHours| PeriodHours {
            open: span(it.open),
            due: span(it.due),
            planned: span(it.planned),
        };
        Self {
            station: station.into(),
            kind: read_enum(&mut Violations::default(), "", kind).unwrap_or(StationKind::Line),
            periods: periods.into_iter().map(hours).collect(),
        }
    }
}

impl From<LabelTotal> for v1::LabelTotal {
    fn from(LabelTotal { value, due, planned }: LabelTotal) -> Self {
        let amount =
            |it: Amount| v1::Amount { kilograms: kilograms(it.grams), line_time: Some(it.line_time.into()) };
        Self {
            value,
            due: due.into_iter().map(amount).collect(),
            planned: planned.into_iter().map(amount).collect(),
        }
    }
}

impl From<v1::LabelTotal> for LabelTotal {
    fn from(v1::LabelTotal { value, due, planned }: v1::LabelTotal) -> Self {
        let amount =
            |it: v1::Amount| Amount { grams: grams_from(it.kilograms), line_time: span(it.line_time) };
        Self {
            value,
            due: due.into_iter().map(amount).collect(),
            planned: planned.into_iter().map(amount).collect(),
        }
    }
}

impl From<DieWait> for v1::DieWait {
    fn from(it: DieWait) -> Self {
        Self {
            die: it.die,
            wait: Some(it.wait.into()),
            order_count: it.orders,
            late_count: it.late_orders,
            unplanned_count: it.unplanned_orders,
        }
    }
}

impl From<v1::DieWait> for DieWait {
    fn from(it: v1::DieWait) -> Self {
        Self {
            die: it.die,
            wait: span(it.wait),
            orders: it.order_count,
            late_orders: it.late_count,
            unplanned_orders: it.unplanned_count,
        }
    }
}

fn converted<T, U: From<T>>(list: Vec<T>) -> Vec<U> {
    list.into_iter().map(Into::into).collect()
}

fn span(duration: Option<Duration>) -> Span {
    duration.unwrap_or_default().into()
}
