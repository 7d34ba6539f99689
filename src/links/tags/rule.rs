//! One rule at work: its counter or flag, and the pieces, the die and the order that go with it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::config::{DetailTag, FlagMeaning, TagRule, ValuePath};
use crate::live::StationReport;
use crate::model::{Moment, Span, Step, excerpt, limits};

use super::counter::{Change, Counter};
use super::flag::{Edge, Flag};
use super::payload::{Payload, Reading};
use super::{Action, Delivery, Effect, POSITIONS};

/// A value that is older than the last is a repeat, unless it is so much older that a clock must have been set.
const OLDEST_REPEAT: Span = Span::from_hours(24);

pub(super) struct Rule {
    pub config: TagRule,
    /// Whether its line has no tag for the start of a rack.
    goes_on: bool,
    memory: Memory,
}

/// It is stored as JSON, so a later version must still read these fields.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    counter: Option<Counter>,
    flag: Option<Flag<Details>>,
    details: Details,
    /// When the gateway read the last new value, in milliseconds since 1970.
    read_at: Option<i64>,
}

/// The last value of each. An empty text or a zero stands for none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    pieces: Option<u32>,
    die: Option<String>,
    order: Option<String>,
}

/// The details come first, since a count that was read at the same time needs them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tag {
    Pieces,
    Die,
    Order,
    Own,
}

impl Rule {
    pub fn new(config: TagRule, goes_on: bool, positions: &BTreeMap<String, String>, now: Moment) -> Self {
        let stored = positions.get(&position_name(&config)).and_then(|text| serde_json::from_str(text).ok());
        let Memory { counter, mut flag, details, read_at } = stored.unwrap_or_default();
        flag.iter_mut().for_each(|flag| flag.resume(now));
        // The config may have changed meanwhile.
        let details = Details {
            pieces: details.pieces.filter(|_| config.pieces.is_some()),
            die: details.die.filter(|_| config.die.is_some()),
            order: details.order.filter(|_| config.order.is_some()),
        };
        Self { config, goes_on, memory: Memory { counter, flag, details, read_at } }
    }

    pub fn topics(&self) -> impl Iterator<Item = &str> {
        self.tags().map(|(_, topic, _)| topic)
    }

    pub fn understands(&self, topic: &str, payload: &Payload) -> bool {
        self.tags().any(|(_, own, path)| own == topic && payload.suits(path))
    }

    pub fn not_understood(&self, topic: &str, payload: &Payload) -> Effect {
        let path = self.tags().find(|(_, own, _)| *own == topic).map(|(.., path)| path.to_string());
        let cause =
            format!("{:?} has no {}; check the rule's value", payload.excerpt(), path.unwrap_or_default());
        Effect { source: topic.to_owned(), ..self.unusable("NO_VALUE", cause) }
    }

    pub fn take(&mut self, topic: &str, payload: &Payload, delivery: Delivery, now: Moment) -> Vec<Effect> {
        let tags = self.tags().filter(|(_, own, _)| *own == topic);
        let mut readings: Vec<_> = tags
            .flat_map(|(tag, _, path)| payload.readings(path).into_iter().map(move |it| (tag, it)))
            .collect();
        // The values of one scan may be stamped some milliseconds apart, so times only sort a message with several counts.
        let has_several = readings.iter().filter(|(tag, _)| *tag == Tag::Own).count() > 1;
        readings.sort_by_key(|(tag, reading)| (reading.at.filter(|_| has_several), *tag));
        let effects = readings.into_iter().flat_map(|(tag, reading)| match tag {
            Tag::Own => self.take_own(&reading, delivery, now),
            detail => Vec::from_iter(self.take_detail(detail, &reading)),
        });
        effects.collect()
    }

    pub fn settles_at(&self) -> Option<Moment> {
        self.memory.flag.as_ref()?.settles_at(self.config.settle)
    }

    /// Lets the flag's change count.
    pub fn settle(&mut self) -> Option<Effect> {
        let flag = self.memory.flag.as_mut()?;
        let edge = flag.settle()?;
        let (meaning, verb) =
            if flag.level { (self.config.rises, "risen") } else { (self.config.falls, "fallen") };
        Some(self.effect(match meaning {
            Some(FlagMeaning::Step(step)) => Action::Report(self.report(step, edge.at(), &edge.details)),
            Some(FlagMeaning::Down) => Action::Down(self.config.reason.clone()),
            Some(FlagMeaning::Up) => Action::Up(self.config.reason.clone()),
            None => Action::Remember(format!("has {verb}, which means nothing")),
        }))
    }

    fn tags(&self) -> impl Iterator<Item = (Tag, &str, &ValuePath)> {
        let TagRule { topic, value, pieces, die, order, .. } = &self.config;
        let details = [(Tag::Pieces, pieces), (Tag::Die, die), (Tag::Order, order)].into_iter();
        let details = details.filter_map(|(tag, detail)| {
            let DetailTag { topic: own, value } = detail.as_ref()?;
            Some((tag, own.as_ref().unwrap_or(topic).as_str(), value))
        });
        details.chain([(Tag::Own, topic.as_str(), value)])
    }

    /// A detail that cannot be used is forgotten, so the next report goes by the plan and not by an old value.
    fn take_detail(&mut self, tag: Tag, reading: &Reading) -> Option<Effect> {
        let before = self.memory.details.clone();
        let pieces = reading.number().and_then(|number| u32::try_from(number).ok());
        let suits =
            if tag == Tag::Pieces { pieces.is_some() } else { reading.text.len() <= limits::ID_BYTES };
        let is_usable = reading.is_good && suits;
        let name = Some(reading.text.clone()).filter(|text| is_usable && !matches!(text.as_str(), "" | "0"));
        let details = &mut self.memory.details;
        let what = match tag {
            Tag::Pieces => {
                details.pieces = pieces.filter(|&pieces| is_usable && pieces > 0);
                "pieces"
            }
            Tag::Die => {
                details.die = name;
                "die"
            }
            Tag::Order | Tag::Own => {
                details.order = name;
                "order"
            }
        };
        let has_changed = *details != before;
        let text = excerpt(&reading.text);
        if is_usable {
            return has_changed.then(|| self.effect(Action::Remember(format!("has the {what} {text:?}"))));
        }
        let cause = format!("{text:?} is no good value for the {what}, so the next report goes by the plan");
        let effect = self.unusable(if reading.is_good { "BAD_VALUE" } else { "BAD_QUALITY" }, cause);
        Some(if has_changed { self.effect(effect.action) } else { effect })
    }

    fn take_own(&mut self, reading: &Reading, delivery: Delivery, now: Moment) -> Vec<Effect> {
        if !reading.is_good {
            let cause = "the gateway marks its value as bad; check the gateway's link to the machine";
            return vec![self.unusable("BAD_QUALITY", cause.to_owned())];
        }
        let read_at = reading.at.map(|at| at.min(now));
        let age = self.memory.read_at.zip(read_at).map(|(last, at)| Moment::from_millis(last) - at);
        if age.is_some_and(|age| age > Span::ZERO && age < OLDEST_REPEAT) {
            return Vec::new();
        }
        let not_a =
            |expected| format!("{:?} is not {expected}; check the rule's value", excerpt(&reading.text));
        match (self.config.counts, reading.number(), reading.level()) {
            (Some(step), Some(value), _) => self.take_count(step, value, delivery, read_at, now),
            (Some(_), None, _) => vec![self.unusable("BAD_VALUE", not_a("a whole number"))],
            (None, _, Some(level)) => self.take_level(level, delivery, read_at, now),
            (None, _, None) => vec![self.unusable("BAD_VALUE", not_a("true, false, 1 or 0"))],
        }
    }

    fn take_count(
        &mut self,
        step: Step,
        value: i64,
        delivery: Delivery,
        read_at: Option<Moment>,
        now: Moment,
    ) -> Vec<Effect> {
        let before = self.memory.counter;
        let counter = self.memory.counter.get_or_insert(Counter::at(value));
        let change = counter.take(value, delivery, now);
        if before == Some(*counter) {
            return Vec::new();
        }
        self.memory.read_at = read_at.map(Moment::as_millis);
        let action = match (before, change) {
            (None, _) => Action::Remember(format!("is {value}, and counts from there")),
            (_, Change::Steps(0)) => Action::Remember(format!("is {value}, which it has been before")),
            (_, Change::Reset) => Action::Remember("was set back to 0, and counts from there".to_owned()),
            (_, Change::Steps(steps)) => return self.count_up_to(value, steps, step, read_at.unwrap_or(now)),
            (Some(Counter { value: last, .. }), Change::Leap) => Action::Unusable {
                reason: "COUNTER_LEAPT",
                cause: format!(
                    "it went from {last} to {value}, which counts for nothing; report what is missing"
                ),
            },
        };
        vec![self.effect(action)]
    }

    /// Each step has its own position, so that a kill between two loses neither. The details are the last one's.
    fn count_up_to(&mut self, value: i64, steps: u32, step: Step, at: Moment) -> Vec<Effect> {
        let effects = (0..steps).rev().map(|steps_left| {
            self.memory.counter = Some(Counter::at(value - i64::from(steps_left)));
            self.effect(Action::Report(match steps_left {
                0 => self.report(step, at, &self.memory.details),
                _ => StationReport { goes_on: false, ..self.report(step, at, &Details::default()) },
            }))
        });
        effects.collect()
    }

    fn take_level(
        &mut self,
        level: bool,
        delivery: Delivery,
        read_at: Option<Moment>,
        now: Moment,
    ) -> Vec<Effect> {
        let at = read_at.unwrap_or(now);
        let Some(flag) = &self.memory.flag else {
            self.memory.flag = Some(Flag::at(level));
            return vec![
                self.effect(Action::Remember(format!("is {level}, and counts from its next change"))),
            ];
        };
        if flag.heard() == level {
            return Vec::new();
        }
        self.memory.read_at = read_at.map(Moment::as_millis);
        if delivery == Delivery::Retained {
            return vec![self.take_retained_level(level)];
        }

        let has_lasted = flag.has_lasted_until(at, self.config.settle);
        let mut effects = Vec::from_iter(has_lasted.then(|| self.settle()).flatten());
        let edge = Edge::new(at, now, self.memory.details.clone());
        self.memory.flag.iter_mut().for_each(|flag| flag.turn(edge.clone()));
        let is_pulse = matches!((self.config.rises, self.config.falls), (Some(FlagMeaning::Step(_)), None));
        let at_once = (is_pulse && level).then(|| self.settle()).flatten();
        effects.push(at_once.unwrap_or_else(|| {
            self.effect(Action::Remember(match self.settles_at() {
                Some(_) => format!("is {level}, which counts if it lasts for {}", self.config.settle),
                None => format!("is {level} again, so its change did not last"),
            }))
        }));
        effects
    }

    /// Nobody knows when or how often the flag has changed, so a person must say what has happened.
    fn take_retained_level(&mut self, level: bool) -> Effect {
        let before = self.memory.flag.replace(Flag::at(level));
        let meaning = if level { self.config.rises } else { self.config.falls };
        self.effect(match meaning.filter(|_| before.is_some_and(|flag| flag.level != level)) {
            None => Action::Remember(format!("is {level} by a retained message")),
            Some(_) => Action::Unusable {
                reason: "CHANGE_MISSED",
                cause: format!("it became {level} while nobody was listening; report what has happened"),
            },
        })
    }

    fn report(&self, step: Step, at: Moment, Details { pieces, die, order }: &Details) -> StationReport {
        StationReport {
            at: Some(at),
            pieces: pieces.filter(|_| step == Step::ExtrusionFinished),
            die: die.as_deref().map(Into::into),
            order: order.as_deref().map(Into::into),
            is_from_tag: true,
            goes_on: self.goes_on,
            ..StationReport::new(self.config.station(), step)
        }
    }

    /// An effect of a change to the memory.
    fn effect(&self, action: Action) -> Effect {
        let position =
            serde_json::to_string(&self.memory).ok().map(|text| (position_name(&self.config), text));
        Effect { station: self.config.station(), source: self.config.source(), action, position }
    }

    fn unusable(&self, reason: &'static str, cause: String) -> Effect {
        Effect { position: None, ..self.effect(Action::Unusable { reason, cause }) }
    }
}

fn position_name(config: &TagRule) -> String {
    format!("{POSITIONS}{}", config.name())
}
