//! An order's labels.

use std::collections::BTreeMap;

use smol_str::SmolStr;

/// Names and their values, sorted by name. A `BTreeMap` of two would be larger than all the rest of an order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels(Vec<(SmolStr, SmolStr)>);

impl Labels {
    /// Each name with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The values alone.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(_, value)| value)
    }

    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find_map(|(other, value)| (other == name).then_some(value))
    }

    /// Adds a label, or replaces its value.
    pub fn insert(&mut self, name: String, value: String) {
        match self.0.binary_search_by(|(other, _)| other.as_str().cmp(&name)) {
            Ok(place) => self.0[place].1 = value.into(),
            Err(place) => self.0.insert(place, (name.into(), value.into())),
        }
    }
}

/// Of two values with one name, the later counts.
impl FromIterator<(String, String)> for Labels {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(labels: I) -> Self {
        BTreeMap::from_iter(labels).into()
    }
}

impl<const N: usize> From<[(String, String); N]> for Labels {
    fn from(labels: [(String, String); N]) -> Self {
        labels.into_iter().collect()
    }
}

impl From<BTreeMap<String, String>> for Labels {
    fn from(labels: BTreeMap<String, String>) -> Self {
        let mut pairs = Vec::with_capacity(labels.len());
        pairs.extend(labels.into_iter().map(|(name, value)| (name.into(), value.into())));
        Self(pairs)
    }
}

impl From<&Labels> for BTreeMap<String, String> {
    fn from(labels: &Labels) -> Self {
        labels.iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    }
}
