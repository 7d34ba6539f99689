//! From a gateway's raw tags to reports, with no I/O and no clock. The daemon and `batchline tags` run the same rules.

mod counter;
mod flag;
mod payload;
mod rule;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use crate::config::TagRule;
use crate::live::StationReport;
use crate::model::{Moment, StationId, Step};

use payload::Payload;
use rule::Rule;

/// What the names of the rules' positions begin with.
pub const POSITIONS: &str = "tag/";

/// The rules, and what each remembers of its tags.
pub struct Tags {
    rules: Vec<Rule>,
}

/// How a message has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// As it was published.
    New,
    /// As the last of its topic, which the broker has kept since who knows when.
    Retained,
    /// Once more, since the broker does not know that it arrived.
    Repeated,
}

/// What a rule makes of a message.
#[derive(Debug)]
pub struct Effect {
    pub station: StationId,
    /// The tag, for people.
    pub source: String,
    pub action: Action,
    /// The rule's position afterwards, by name and value, if it has changed. It must be stored with the action.
    pub position: Option<(String, String)>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Report(StationReport),
    /// Stops the station for this reason.
    Down(String),
    /// Ends a stop that has this reason.
    Up(String),
    /// There is nothing to report, for this cause.
    Remember(String),
    /// `reason` is one of a few, for a metric.
    Unusable {
        reason: &'static str,
        cause: String,
    },
}

impl Tags {
    /// `positions` are those that effects have given before.
    pub fn new(rules: &[TagRule], positions: &BTreeMap<String, String>, now: Moment) -> Self {
        let reports_starts = |station| {
            let mut steps = rules.iter().filter(|rule| rule.station() == station).flat_map(TagRule::steps);
            steps.any(|(_, step)| step == Step::ExtrusionStarted)
        };
        let rules =
            rules.iter().map(|rule| Rule::new(rule.clone(), !reports_starts(rule.station()), positions, now));
        Self { rules: rules.collect() }
    }

    /// Those with nothing but details come first, so that a retained count finds its pieces there.
    pub fn topics(&self) -> Vec<String> {
        let mut topics: Vec<_> = self.rules.iter().flat_map(Rule::topics).map(str::to_owned).collect();
        topics.sort_by_cached_key(|topic| {
            (self.rules.iter().any(|it| it.config.topic == *topic), topic.clone())
        });
        topics.dedup();
        topics
    }

    pub fn take(&mut self, topic: &str, bytes: &[u8], delivery: Delivery, now: Moment) -> Vec<Effect> {
        let mut rules: Vec<_> =
            self.rules.iter_mut().filter(|rule| rule.topics().any(|own| own == topic)).collect();
        // An empty message is how a retained one is deleted.
        if rules.is_empty() || bytes.is_empty() {
            return Vec::new();
        }
        let payload = Payload::new(bytes);
        // A gateway may send only what has changed, so one value that is missing is no fault.
        if !rules.iter().any(|rule| rule.understands(topic, &payload)) {
            return rules.iter().map(|rule| rule.not_understood(topic, &payload)).collect();
        }
        rules.iter_mut().flat_map(|rule| rule.take(topic, &payload, delivery, now)).collect()
    }

    /// When the next flag will have kept its new value for long enough.
    pub fn next_settling(&self) -> Option<Moment> {
        self.rules.iter().filter_map(Rule::settles_at).min()
    }

    /// The effects of the flags that have settled by now, in the order in which they changed.
    pub fn settle(&mut self, now: Moment) -> Vec<Effect> {
        let is_due = |rule: &&mut Rule| rule.settles_at().is_some_and(|at| at <= now);
        let mut due: Vec<_> = self.rules.iter_mut().filter(is_due).collect();
        due.sort_by_key(|rule| rule.settles_at());
        due.into_iter().filter_map(Rule::settle).collect()
    }
}
