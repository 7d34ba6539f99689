//! Which stations a chart shows, and in which order.

use serde::Deserialize;

use crate::model::{PlantSpec, Station, StationKind};

#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub kind: StationKind,
    pub station: &'a Station,
    pub opens_group: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grouping {
    /// Lines, then trucks, then ovens.
    #[default]
    Kind,
    /// By the first word of the id, so that `north-press` and `north-oven` are together.
    Name,
}

/// A station is shown if its id holds one of the filter's words, or its kind is one. An empty filter shows all.
pub fn rows<'a>(plant: &'a PlantSpec, filter: &str, grouping: Grouping) -> Vec<Row<'a>> {
    let filter = filter.to_lowercase();
    let words: Vec<_> = filter.split([',', ' ']).filter(|word| !word.is_empty()).collect();
    let is_shown = |(kind, station): &(StationKind, &Station)| {
        let id = station.id.as_str().to_lowercase();
        words.is_empty()
            || words.iter().any(|word| id.contains(word) || word.trim_end_matches('s') == kind.name())
    };
    let group = |&(kind, station): &(StationKind, &'a Station)| match grouping {
        Grouping::Kind => kind.name(),
        Grouping::Name => {
            station.id.as_str().split(|letter: char| !letter.is_alphanumeric()).next().unwrap_or_default()
        }
    };
    let mut stations: Vec<_> = plant.stations().filter(is_shown).collect();
    if grouping == Grouping::Name {
        stations.sort_by_key(group);
    }
    let groups = stations.chunk_by(|one, next| group(one) == group(next));
    groups
        .flat_map(|group| group.iter().enumerate())
        .map(|(place, &(kind, station))| Row { kind, station, opens_group: place == 0 })
        .collect()
}
