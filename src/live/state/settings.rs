//! What each line and oven last ran, which decides its next changeover.

use std::sync::Arc;

use crate::live::{BatchRecord, State};
use crate::model::{BatchId, Labels, Moment, StationId, StationKind, Step};

/// So many are kept for a station, so that reports can be undone.
const KEPT: usize = 64;

/// What a batch left a station set for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationSetting {
    pub batch: BatchId,
    /// When the batch's work there began.
    pub since: Moment,
    /// The labels that a line's changeovers compare, or an oven's temperature under the empty name.
    pub labels: Labels,
}

impl State {
    /// Notes what a batch that has begun at its station of this kind leaves that set for, if it has changeovers.
    pub(in crate::live) fn remember_setting(&mut self, record: &BatchRecord, kind: StationKind) {
        let (batch, station) = (&record.batch, record.batch.route.station(kind));
        let Some((since, labels)) =
            record.progress.at(Step::entering(kind)).zip(self.labels_after(record, kind))
        else {
            return;
        };
        let mut settings = self.settings.get(station).map_or_else(Vec::new, |known| known.to_vec());
        let place = settings.partition_point(|setting| setting.since <= since);
        settings.insert(place, StationSetting { batch: batch.id, since, labels });
        settings.drain(..settings.len().saturating_sub(KEPT));
        self.put_settings(station, settings);
    }

    /// The batch did not begin at this station after all.
    pub(in crate::live) fn forget_setting(&mut self, batch: BatchId, station: &StationId) {
        if let Some(known) = self.settings.get(station) {
            self.put_settings(
                station,
                known.iter().filter(|setting| setting.batch != batch).cloned().collect(),
            );
        }
    }

    /// Derives the plant that is planned from the one that is configured.
    pub(in crate::live) fn derive_plant(&mut self) {
        let plant = self
            .configured
            .with_entries(self.outages.iter().map(|it| (&it.station, it.downtime)), |calendar| {
                &mut calendar.downtime
            })
            .with_entries(self.overtime.iter().map(|it| (&it.station, it.hours)), |calendar| {
                &mut calendar.overtime
            });
        let latest = self.settings.iter().filter_map(|(station, settings)| Some((station, settings.last()?)));
        self.plant = latest.fold(plant, |plant, (station, setting)| plant.set_for(station, &setting.labels));
    }

    fn labels_after(&self, record: &BatchRecord, kind: StationKind) -> Option<Labels> {
        let station = record.batch.route.station(kind);
        if kind == StationKind::Oven {
            self.plant.oven(station)?.changeovers.first()?;
            return Some(
                [(String::new(), self.plant.recipe(&record.batch.recipe)?.temperature_name().to_owned())]
                    .into(),
            );
        }
        let changeovers =
            Some(&self.plant.line(station)?.changeovers).filter(|entries| !entries.is_empty())?;
        let last = &self.order(record.batch.part_numbers().last()?.0)?.order;
        let compared =
            last.labels.iter().filter(|(name, _)| changeovers.iter().any(|entry| entry.label == *name));
        Some(compared.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }

    fn put_settings(&mut self, station: &StationId, settings: Vec<StationSetting>) {
        let last = |settings: &[StationSetting]| settings.last().map(|setting| setting.labels.clone());
        let is_changed = self.settings.get(station).and_then(|known| last(known)) != last(&settings);
        let settings: Arc<[_]> = settings.into();
        self.pending.settings.insert(station.clone(), Arc::clone(&settings));
        self.settings.insert(station.clone(), settings);
        if is_changed {
            self.derive_plant();
        }
    }
}
