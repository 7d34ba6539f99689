//! What each line and oven last ran, which decides its next changeover.

use std::sync::Arc;

use crate::live::{BatchRecord, State};
use crate::model::{BatchId, DIE_LABEL, Die, Labels, Moment, OrderId, StationId, StationKind, Step};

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
    /// Notes what a batch that has begun at its station of this kind leaves that set for, if that matters.
    pub(in crate::live) fn remember_setting(&mut self, record: &BatchRecord, kind: StationKind) {
        let batch = &record.batch;
        let station = record.batch.route.station(kind);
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

    /// What a line was set for when it began a batch.
    pub fn labels_before(&self, line: &StationId, batch: BatchId) -> Option<&Labels> {
        let settings = self.settings.get(line).map_or(&[][..], |known| known);
        match settings.iter().take_while(|setting| setting.batch != batch).last() {
            Some(earlier) => Some(&earlier.labels),
            None => Some(&self.configured.line(line)?.initial_labels),
        }
    }

    /// The order of the last batch that a line has started, if that was a rack.
    pub(in crate::live) fn last_order_on(&self, line: &StationId) -> Option<&OrderId> {
        let setting = self.settings.get(line)?.last()?;
        match self.batch(setting.batch) {
            Some(record) => Some(&record.batch.rack()?.0.order),
            // A rack that was given up, or needs no aging, has left the plan.
            None => Some(&self.dies.get(setting.labels.get(DIE_LABEL)?)?.runs.last()?.order),
        }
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
        let has_own_dies = !self.configured.profiles.is_empty();
        let configured = self.configured.clone();
        let plant = if has_own_dies { configured.with_dies(Vec::new(), Vec::new()) } else { configured };
        let plant = plant
            .with_entries(self.outages.iter().map(|it| (&it.station, it.downtime)), |calendar| {
                &mut calendar.downtime
            })
            .with_entries(self.overtime.iter().map(|it| (&it.station, it.hours)), |calendar| {
                &mut calendar.overtime
            });
        let latest = self.settings.iter().filter_map(|(station, settings)| Some((station, settings.last()?)));
        self.stations =
            latest.fold(plant, |plant, (station, setting)| plant.set_for(station, &setting.labels));
        self.plant = self.stations.clone();
        if !self.profiles.is_empty() {
            let dies = self.dies.values().map(|record| self.on_known_lines(&record.die)).collect();
            self.plant = self.stations.clone().with_dies(self.profiles.values().cloned().collect(), dies);
        }
    }

    /// A config may have lost lines that a die fits. Without any, the die is of no use.
    fn on_known_lines(&self, die: &Die) -> Die {
        let mut known = die.clone();
        known.lines.retain(|line| self.configured.line(line).is_some());
        known.down |= known.lines.is_empty() && !die.lines.is_empty();
        known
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
        // In a plant with dies, any batch takes the last one's die off.
        let has_dies = !self.dies.is_empty();
        let changeovers =
            Some(&self.plant.line(station)?.changeovers).filter(|entries| has_dies || !entries.is_empty())?;
        let last = &self.order(record.batch.part_numbers().last()?.0)?.order;
        let compared =
            last.labels.iter().filter(|(name, _)| changeovers.iter().any(|entry| entry.label == *name));
        let die = record.batch.rack().map(|(_, die)| (DIE_LABEL, die.as_str()));
        Some(compared.chain(die).map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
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
