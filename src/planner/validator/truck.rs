//! A truck's trips.

use crate::model::{Span, StationKind, TripId, Truck};

use super::hours::Hours;
use super::runs::{RunNames, Turns, require_one_name, runs};
use super::{Faults, Visit};

const KIND: StationKind = StationKind::Truck;

pub(super) fn inspect(truck: &Truck, queue: &[&Visit], names: &mut RunNames<TripId>, faults: &mut Faults) {
    let mut hours = Hours::new(&truck.station, faults.zone);
    let mut turns = Turns::new(&truck.station, KIND);
    let way_back = Span::from_millis(truck.round_trip.as_millis() / 2);
    for trip in runs(queue, KIND, truck.shared) {
        let first = trip[0];
        let departure = trip[0].batch.times.departure;
        let returned = trip.iter().filter_map(|visit| visit.truck_back).max();
        let back = returned.unwrap_or(first.batch.times.arrival + way_back);
        turns.take(trip, back, faults);
        require_one_name(trip, KIND, |batch| batch.trip, names, faults);
        if first.has_begun(KIND) {
            continue;
        }
        let due_back = departure + truck.round_trip;
        hours.require(first, departure..due_back, due_back, faults);
        for visit in trip {
            let way = visit.batch.times.arrival - departure;
            faults.takes(visit, "the way to the oven", way, truck.round_trip - way_back);
        }
    }
}
