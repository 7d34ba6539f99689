//! The entered stops and overtime that go when their station leaves the plant.

use crate::live::{Outage, StationOvertime};
use crate::model::{Moment, Plant, StationId};

/// Says, for people, which entries that have not ended by `now` have no station in this plant.
pub fn dropped_entries(
    plant: &Plant,
    stops: &[Outage],
    overtime: &[StationOvertime],
    now: Moment,
) -> Vec<String> {
    let describe = |what: &str, station: &StationId, start: Moment, end: Option<Moment>| {
        let is_dropped = plant.station(station).is_none() && end.is_none_or(|end| end > now);
        let until = end.map_or("with no end".to_owned(), |end| format!("until {}", plant.local(end)));
        is_dropped.then(|| format!("dropped the {what} of {station} from {} {until}", plant.local(start)))
    };
    let stops =
        stops.iter().filter_map(|it| describe("stop", &it.station, it.downtime.start, it.downtime.end));
    let overtime = overtime
        .iter()
        .filter_map(|it| describe("overtime", &it.station, it.hours.start, Some(it.hours.end)));
    stops.chain(overtime).collect()
}
