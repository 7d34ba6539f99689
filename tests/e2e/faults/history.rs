//! What clients asked and saw, what the daemon held in the end, and the promises that tie the two together.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use batchline::wire::v1::{Event, EventKind, OrderState, Output, Step};

#[derive(Clone, Debug, Default)]
pub struct History {
    pub calls: Vec<(Call, Answer)>,
    /// What a watcher received, resuming after each kill.
    pub watched: Vec<Event>,
    /// The revisions that each observer saw, in turn.
    pub revisions: BTreeMap<&'static str, Vec<u64>>,
    /// Every set of orders that was shown under each batch id.
    pub batches: BTreeMap<String, BTreeSet<BTreeSet<String>>>,
    /// The batches that were shown as racks, which may share a trip or a load.
    pub racks: BTreeSet<String>,
    /// Trips and loads that were shown with more racks than fit, or with two recipes.
    pub impossible_runs: Vec<String>,
    /// Racks that were shown with a die that was elsewhere or cold.
    pub misplanned_dies: Vec<String>,
    /// The orders in pieces, read after the last kill.
    pub pieces: BTreeMap<String, Pieces>,
    /// The whole log, read after the last kill.
    pub log: Vec<Event>,
    /// Every order, read after the last kill.
    pub orders: BTreeMap<String, OrderState>,
}

#[derive(Clone, Debug)]
pub struct Pieces {
    pub ordered: u32,
    pub output: Output,
    /// The id and the pieces of each rack that has left its die.
    pub racks: Vec<(String, u32)>,
}

#[derive(Clone, Debug)]
pub enum Call {
    Submit(Vec<String>),
    Cancel(String),
    Report(String, Step),
    /// The end of a rack's extrusion, with its pieces.
    Count(String, u32),
    /// A die goes down, for a reason that no other call gives.
    DieDown(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Acknowledged,
    Refused,
    /// The daemon died first, so the call may or may not have been carried out.
    None,
}

/// The first thing found that breaks a promise.
type Breach = Option<String>;

impl History {
    /// Each promise that is broken, and by what.
    pub fn breaches(&self) -> BTreeMap<&'static str, String> {
        let promises = [
            ("lost", self.lost_call()),
            (
                "half applied",
                self.half_submitted().or_else(|| self.half_reported()).or_else(|| self.unlogged()),
            ),
            ("unasked", self.unasked_change()),
            ("log", self.gap_or_repeat()),
            ("watcher", self.misled_watcher()),
            ("revision", self.revision_going_back()),
            ("batch id", self.reused_batch_id()),
            ("part", self.part_lost_or_made_twice()),
            ("pieces", self.pieces_not_adding_up()),
            ("die", first(self.misplanned_dies.iter())),
            ("trip or load", first(self.impossible_runs.iter())),
        ];
        promises.into_iter().filter_map(|(name, breach)| Some((name, breach?))).collect()
    }

    fn lost_call(&self) -> Breach {
        let steps: BTreeSet<_> =
            self.logged(EventKind::StepTaken).map(|it| (&it.batch_id, it.step())).collect();
        let took_effect = |call: &Call| match call {
            Call::Submit(ids) => ids.iter().all(|id| self.orders.contains_key(id)),
            Call::Cancel(id) => self.orders.get(id) == Some(&OrderState::Cancelled),
            Call::Report(batch, step) => steps.contains(&(batch, *step)),
            Call::Count(batch, pieces) => {
                self.pieces.values().flat_map(|it| &it.racks).any(|rack| *rack == (batch.clone(), *pieces))
            }
            Call::DieDown(reason) => self.logged(EventKind::DieDown).any(|it| it.detail.ends_with(reason)),
        };
        first(
            self.calls.iter().filter(|(call, answer)| *answer == Answer::Acknowledged && !took_effect(call)),
        )
    }

    fn half_submitted(&self) -> Breach {
        let is_split =
            |ids: &[String]| BTreeSet::from_iter(ids.iter().map(|id| self.orders.contains_key(id))).len() > 1;
        first(self.calls.iter().filter(|(call, _)| matches!(call, Call::Submit(ids) if is_split(ids))))
    }

    /// A batch's first and last steps move all its orders on.
    fn half_reported(&self) -> Breach {
        first(self.logged(EventKind::StepTaken).filter(|event| {
            let states: &[_] = match event.step() {
                Step::ExtrusionStarted => &[OrderState::InProgress, OrderState::Completed],
                Step::AgingFinished if !self.racks.contains(&event.batch_id) => &[OrderState::Completed],
                _ => return false,
            };
            let mut orders = self.batches.get(&event.batch_id).into_iter().flatten().flatten();
            orders.any(|id| self.orders.get(id).is_none_or(|state| !states.contains(state)))
        }))
    }

    /// The log, played from its start, gives the orders as they are.
    fn unlogged(&self) -> Breach {
        let of_orders = self.log.iter().filter(|event| !event.order_id.is_empty());
        let played: BTreeMap<_, _> = of_orders.map(|event| (&event.order_id, event.order_state())).collect();
        let ids = self.orders.keys().chain(played.keys().copied());
        first(ids.filter(|id| played.get(id) != self.orders.get(*id)))
    }

    fn unasked_change(&self) -> Breach {
        let mut asked = BTreeSet::new();
        for (call, _) in self.calls.iter().filter(|(_, answer)| *answer != Answer::Refused) {
            match call {
                Call::Submit(ids) => asked.extend(ids.iter().map(|id| (EventKind::OrderAccepted, id))),
                Call::Cancel(id) => asked.extend([(EventKind::OrderCancelled, id)]),
                Call::Report(batch, _) | Call::Count(batch, _) => {
                    asked.extend([(EventKind::StepTaken, batch)])
                }
                Call::DieDown(_) => {}
            }
        }
        // A report of a rack is also one of those that go with it, in the same commit.
        let of_racks = self.logged(EventKind::StepTaken).filter(|it| self.racks.contains(&it.batch_id));
        let of_racks = of_racks.filter(|it| asked.contains(&(EventKind::StepTaken, &it.batch_id)));
        let commits: HashSet<_> = of_racks.map(|it| it.time).collect();
        first(self.log.iter().filter(|event| match event.kind() {
            kind @ (EventKind::OrderAccepted | EventKind::OrderCancelled) => {
                !asked.contains(&(kind, &event.order_id))
            }
            kind @ EventKind::StepTaken => {
                !asked.contains(&(kind, &event.batch_id)) && !commits.contains(&event.time)
            }
            _ => false,
        }))
    }

    /// A step may be logged twice: once inferred, which its detail says, and once reported.
    fn gap_or_repeat(&self) -> Breach {
        let mut told = BTreeSet::new();
        first((1..).zip(&self.log).filter(|(revision, event)| {
            let news = (event.kind, &event.order_id, &event.batch_id, event.step, &event.detail);
            event.revision != *revision || !told.insert(news)
        }))
    }

    fn misled_watcher(&self) -> Breach {
        first(self.watched.iter().enumerate().filter(|&(index, event)| self.log.get(index) != Some(event)))
    }

    fn revision_going_back(&self) -> Breach {
        let steps =
            self.revisions.iter().flat_map(|(who, seen)| seen.windows(2).map(move |pair| (who, pair)));
        first(steps.filter(|(_, pair)| pair[1] < pair[0]))
    }

    fn reused_batch_id(&self) -> Breach {
        first(self.batches.iter().filter(|(_, contents)| contents.len() > 1))
    }

    /// Each rack of an order starts at most once, and the order is complete only when all have.
    fn part_lost_or_made_twice(&self) -> Breach {
        let mut started = BTreeMap::<_, u32>::new();
        first(self.log.iter().filter(|event| {
            let Some(output) = event.output.filter(|_| !self.pieces.contains_key(&event.order_id)) else {
                return false;
            };
            let (racks, size) = (started.entry(&event.order_id).or_default(), output.extruded + output.left);
            *racks += u32::from(event.step() == Step::ExtrusionStarted);
            *racks > size || (event.kind() == EventKind::OrderCompleted && *racks < size)
        }))
    }

    /// What is extruded is what the racks hold, and what is missing is still to be made.
    fn pieces_not_adding_up(&self) -> Breach {
        first(self.pieces.iter().filter(|(id, Pieces { ordered, output, racks })| {
            let is_wanted = self.orders.get(*id) != Some(&OrderState::Cancelled);
            let in_racks: u32 = racks.iter().map(|(_, pieces)| pieces).sum();
            in_racks != output.extruded || (is_wanted && output.extruded + output.left < *ordered)
        }))
    }

    fn logged(&self, kind: EventKind) -> impl Iterator<Item = &Event> {
        self.log.iter().filter(move |event| event.kind() == kind)
    }
}

fn first(mut found: impl Iterator<Item = impl std::fmt::Debug>) -> Breach {
    found.next().map(|it| format!("{it:?}"))
}
