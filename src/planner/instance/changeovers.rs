//! What stations are set for, and what it takes to change that.
//!
//! Names are looked up once. After that a setting is an index, and a changeover costs a few comparisons.

use std::ops::{Add, AddAssign};
use std::sync::Arc;

use crate::model::{Changeover, DIE_LABEL, IdMap, Labels, Money, PlantSpec, Span};

use super::{Setting, Table};

/// An oven's changeovers have no label. Its temperature is kept under this one, which no order can have.
const TEMPERATURE: &str = "";

/// With at most so many values, a label's changeovers are worked out for every pair beforehand.
const VALUES_IN_MATRIX: usize = 96;

/// The number of one of a label's values.
type Value = u32;

/// In a pattern, any value.
const ANY: Value = Value::MAX;

/// The time and the cost of a changeover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Change {
    pub time: Span,
    /// In whole units of the currency.
    price: u64,
}

/// Gives each combination of the labels that changeovers compare a [`Setting`].
pub(super) struct SettingNames<'a> {
    labels: Vec<&'a str>,
    /// For each label, the numbers of its values.
    values: Vec<IdMap<&'a str, Value>>,
    settings: Table<Setting, Box<[Value]>>,
    known: IdMap<Box<[Value]>, Setting>,
}

/// One station's changeovers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changeovers(Arc<[LabelChanges]>);

#[derive(Debug)]
struct LabelChanges {
    value_in: Table<Setting, Value>,
    /// The entry that names neither value.
    otherwise: Change,
    /// The other entries.
    patterns: IdMap<(Value, Value), Change>,
    values: usize,
    /// Row by row, from each value to each; empty if there are too many.
    matrix: Vec<Change>,
}

impl Change {
    /// The cost in units of the currency.
    #[inline]
    pub fn price(self) -> f64 {
        self.price as i64 as f64
    }

    #[inline]
    pub fn cost(self) -> Money {
        Money::from_ticks(Money::whole(1).ticks() * i128::from(self.price))
    }
}

impl<'a> SettingNames<'a> {
    pub fn new(plant: &'a PlantSpec) -> Self {
        let entries = plant.lines.iter().flat_map(|line| &line.changeovers);
        let mut labels: Vec<_> = entries.map(|entry| entry.label.as_str()).chain([TEMPERATURE]).collect();
        labels.sort_unstable();
        labels.dedup();
        let values = vec![IdMap::default(); labels.len()];
        Self { labels, values, settings: Table::new(), known: IdMap::default() }
    }

    pub fn of_labels(&mut self, labels: &'a Labels) -> Setting {
        let none_counts = self.labels.len() == 1;
        if none_counts { Setting::READY } else { self.setting(|label| labels.get(label)) }
    }

    /// The setting of an order in pieces, whose die takes the place of any such label.
    pub fn of_labels_on_die(&mut self, labels: &'a Labels, die: &'a str) -> Setting {
        let none_counts = self.labels.len() == 1;
        let value_of = |label: &str| if label == DIE_LABEL { Some(die) } else { labels.get(label) };
        if none_counts { Setting::READY } else { self.setting(value_of) }
    }

    pub fn of_temperature(&mut self, temperature: &'a str) -> Setting {
        self.setting(|label| (label == TEMPERATURE).then_some(temperature))
    }

    /// A station's table, for the settings that have been named so far.
    pub fn changeovers(&self, entries: &[Changeover]) -> Changeovers {
        let mut entries: Vec<_> = entries.iter().collect();
        entries.sort_by_key(|entry| &entry.label);
        let by_label = entries.chunk_by(|one, other| one.label == other.label);
        Changeovers(by_label.filter_map(|entries| self.label_changes(entries)).collect())
    }

    fn setting(&mut self, value_of: impl Fn(&str) -> Option<&'a str>) -> Setting {
        let number = |(label, values): (&&str, &mut IdMap<_, _>)| {
            let next = values.len() as Value;
            *values.entry(value_of(label).unwrap_or_default()).or_insert(next)
        };
        let values: Box<[Value]> = self.labels.iter().zip(&mut self.values).map(number).collect();
        *self.known.entry(values).or_insert_with_key(|values| self.settings.push_and_get_key(values.clone()))
    }

    fn label_changes(&self, entries: &[&Changeover]) -> Option<LabelChanges> {
        let label = self.labels.binary_search(&entries.first()?.label.as_str()).ok()?;
        let values = &self.values[label];
        // An entry for a value that nothing has can never apply.
        let number =
            |value: &Option<String>| value.as_deref().map_or(Some(ANY), |it| values.get(it).copied());
        let pattern = |entry: &&Changeover| {
            let change = Change { time: entry.time, price: entry.cost.into() };
            Some(((number(&entry.from)?, number(&entry.to)?), change))
        };
        let mut patterns: IdMap<_, _> = entries.iter().filter_map(pattern).collect();
        let mut changes = LabelChanges {
            value_in: self.settings.iter().map(|values| values[label]).collect(),
            otherwise: patterns.remove(&(ANY, ANY)).unwrap_or_default(),
            patterns,
            values: values.len(),
            matrix: Vec::new(),
        };
        if changes.values <= VALUES_IN_MATRIX && !changes.patterns.is_empty() {
            let all = || 0..changes.values as Value;
            let pairs = all().flat_map(|from| all().map(move |to| (from, to)));
            changes.matrix = pairs.map(|(from, to)| changes.first_entry(from, to)).collect();
        }
        Some(changes)
    }
}

impl Changeovers {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn between(&self, from: Setting, to: Setting) -> Change {
        if self.0.is_empty() || from == Setting::READY {
            return Change::default();
        }
        self.0.iter().fold(Change::default(), |sum, label| sum + label.between(from, to))
    }
}

impl LabelChanges {
    #[inline(always)]
    fn between(&self, from: Setting, to: Setting) -> Change {
        let from = self.value_in[from];
        let to = self.value_in[to];
        match self.matrix.get(from as usize * self.values + to as usize) {
            Some(&change) => change,
            None if !self.patterns.is_empty() => self.first_entry(from, to),
            None if from == to => Change::default(),
            None => self.otherwise,
        }
    }

    fn first_entry(&self, from: Value, to: Value) -> Change {
        let entry = |pattern| self.patterns.get(&pattern).copied();
        match entry((from, to)) {
            Some(change) => change,
            None if from == to => Change::default(),
            None => entry((ANY, to)).or_else(|| entry((from, ANY))).unwrap_or(self.otherwise),
        }
    }
}

impl Add for Change {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { time: self.time + other.time, price: self.price + other.price }
    }
}

impl AddAssign for Change {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
