//! What it takes to set a line for another die or alloy, or an oven for another temperature.

use super::violation::{Entry, excerpt};
use super::{IdMap, Money, Span, StationKind, Violation, Violations, limits};

/// One entry of a line's or an oven's table of changeovers.
///
/// For each label, the first entry that exists applies: `from` and `to`; `to` only; `from` only; neither.
/// Where the two values are equal, only the first kind applies. Times and costs add up over labels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changeover {
    /// The label that a line compares. It is empty for an oven, which compares temperatures.
    pub label: String,
    /// The value before, or any if absent. An empty one stands for a missing label.
    pub from: Option<String>,
    /// The value after, in the same way.
    pub to: Option<String>,
    /// The time it takes.
    pub time: Span,
    /// Its price.
    pub cost: u32,
}

/// A station's changeovers, made quick to look up.
pub(crate) struct ChangeoverTable<'a> {
    labels: Vec<&'a str>,
    entries: IdMap<Pattern<'a>, &'a Changeover>,
}

/// An entry's label, `from` and `to`.
type Pattern<'a> = (&'a str, Option<&'a str>, Option<&'a str>);

impl Changeover {
    /// A change of this label from any value to any other, at no cost.
    pub fn new(label: impl Into<String>, time: Span) -> Self {
        Self { label: label.into(), from: None, to: None, time, cost: 0 }
    }

    fn pattern(&self) -> Pattern<'_> {
        (&self.label, self.from.as_deref(), self.to.as_deref())
    }

    fn violations(&self, kind: StationKind) -> Violations {
        let mut found = Violations::default();
        match (kind, self.label.as_str()) {
            (StationKind::Line, "") => {
                found.add("label", "is missing; name the label that changes, such as die")
            }
            (StationKind::Line, label) => found.check_id("label", label),
            (_, "") => {}
            (_, label) => found.add(
                "label",
                format!("{:?} is given, but an oven changes only its temperature; remove it", excerpt(label)),
            ),
        }
        found.check_label_value("from", self.from.as_deref().unwrap_or_default());
        found.check_label_value("to", self.to.as_deref().unwrap_or_default());
        found.check_span("time", self.time);
        found.check_price("cost", self.cost);
        found
    }
}

impl<'a> ChangeoverTable<'a> {
    pub fn new(changeovers: &'a [Changeover]) -> Self {
        let mut labels: Vec<_> = changeovers.iter().map(|entry| entry.label.as_str()).collect();
        labels.sort_unstable();
        labels.dedup();
        Self { labels, entries: changeovers.iter().map(|entry| (entry.pattern(), entry)).collect() }
    }

    /// The time and the cost of going from one setting to another. Each gives the value of a label, if it has one.
    pub fn between<'v>(
        &self,
        before: impl Fn(&str) -> Option<&'v str>,
        after: impl Fn(&str) -> Option<&'v str>,
    ) -> (Span, Money) {
        let applying = self.labels.iter().filter_map(|&label| {
            let from = before(label).or(Some(""));
            let to = after(label).or(Some(""));
            let patterns = [(from, to), (None, to), (from, None), (None, None)];
            let mut patterns = patterns.into_iter().take(if from == to { 1 } else { patterns.len() });
            let entry = patterns.find_map(|(from, to)| self.entries.get(&(label, from, to)))?;
            Some((entry.time, Money::whole(entry.cost)))
        });
        applying.fold((Span::ZERO, Money::ZERO), |sum, (time, cost)| (sum.0 + time, sum.1 + cost))
    }
}

/// What is wrong with the table of a station of this kind.
pub(super) fn violations(changeovers: &[Changeover], kind: StationKind) -> Violations {
    let mut found = Violations::default();
    found.check_length("changeovers", changeovers.len(), limits::CHANGEOVERS);
    let mut first = IdMap::default();
    for (index, entry) in changeovers.iter().enumerate().take(limits::CHANGEOVERS) {
        let path = Entry("changeovers", index);
        found.nest(path, entry.violations(kind));
        let earlier = *first.entry(entry.pattern()).or_insert(index);
        if earlier != index {
            let [from, to] = [&entry.from, &entry.to]
                .map(|value| value.as_deref().map_or("any".into(), |value| format!("{:?}", excerpt(value))));
            let cause = format!("the change from {from} to {to} is already given in changeovers[{earlier}]");
            found.add(path.to_string(), format!("{cause}; keep one of the two"));
        }
    }
    let mut labels: Vec<_> = first.keys().map(|&(label, ..)| label).collect();
    labels.sort_unstable();
    labels.dedup();
    if labels.len() > limits::LABELS {
        found.add("changeovers", format!("names {} labels; use at most {}", labels.len(), limits::LABELS));
    }
    found
}

/// A `*` in a table is probably meant as a pattern, which changeovers do not have.
pub(super) fn warnings(changeovers: &[Changeover]) -> impl Iterator<Item = Violation> {
    let values = changeovers.iter().enumerate().flat_map(|(index, entry)| {
        [("from", &entry.from), ("to", &entry.to)].map(|(field, value)| (index, field, value))
    });
    values.filter_map(|(index, field, value)| {
        let value = value.as_deref().filter(|value| value.contains('*'))?;
        let cause =
            format!("{:?} matches only that very text, as a changeover has no patterns", excerpt(value));
        let remedy = format!("leave {field} out to match any value, or give an entry for each");
        Some(Violation::new(format!("changeovers[{index}].{field}"), format!("{cause}; {remedy}")))
    })
}
