//! How much each piece of news may change, and what the search has yet to see.

use crate::live::{Command, Report, State};
use crate::model::{BatchId, Moment, OrderSpec, Span, Step};

/// A step that is further from its planned time than this is a disturbance.
const LONGEST_SLIP: Span = Span::from_hours(1);

/// Each kind frees more of the plan than the one before, until a search has seen it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::live) enum News {
    /// A step was taken when and where it was planned. That changes nothing which people are preparing.
    AsPlanned,
    /// A step was somewhat early or late, or an order came that can wait. Loads may be formed again.
    Routine,
    /// The plant cannot do as planned. The presses' next hours may change.
    Disturbance,
    /// A planner has changed something, or an order cannot wait. Even a line's next batch may give way.
    Urgent,
}

/// What no finished search has seen.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::live) struct Unsearched {
    /// For each kind of news, the number of its latest piece.
    latest: [u64; News::ALL.len()],
    /// The batches with higher ids were formed after the last search.
    last_searched_batch: u64,
    /// The batches of a large import, if its search is still to come.
    first_draft: Option<FirstDraft>,
}

#[derive(Clone, Copy, Debug)]
struct FirstDraft {
    /// Its batches have higher ids.
    last_earlier_batch: u64,
    /// The news that a search must cover.
    news: u64,
}

impl News {
    const ALL: [Self; 4] = [Self::AsPlanned, Self::Routine, Self::Disturbance, Self::Urgent];
}

impl State {
    pub(in crate::live) fn note_news(&mut self, news: News) {
        self.counters.news += 1;
        self.unsearched.latest[news as usize] = self.counters.news;
    }

    /// Call after a command's own short search. The news that was there `before` still gets its full one.
    pub(in crate::live) fn keep_unsearched_news_of(&mut self, before: &Self) {
        if before.needs_search() {
            self.note_news(before.unsearched_news());
            self.counters.planned = self.counters.news;
        }
    }

    /// After a restart, nothing is known of the news that no search has seen.
    pub(in crate::live) fn resume_news(&mut self) {
        match self.needs_search() {
            true => self.unsearched.latest[News::Disturbance as usize] = self.counters.news,
            false => self.unsearched.last_searched_batch = self.counters.batches,
        }
    }

    /// Call before a large import's first plan is installed.
    pub(super) fn note_first_draft(&mut self, news: u64) {
        let earlier = self.first_draft().map(|draft| draft.last_earlier_batch);
        let last_earlier_batch = earlier.unwrap_or(self.counters.batches);
        self.unsearched.first_draft = Some(FirstDraft { last_earlier_batch, news });
    }

    /// Call after the plan of a search that has seen so much news is installed.
    pub(super) fn note_search(&mut self, news: u64) {
        self.counters.searched = self.counters.searched.max(news);
        self.unsearched.last_searched_batch = self.counters.batches;
    }

    /// The weightiest news that no search has seen.
    pub(in crate::live) fn unsearched_news(&self) -> News {
        let is_unsearched = |&news: &News| self.unsearched.latest[news as usize] > self.counters.searched;
        News::ALL.into_iter().rfind(is_unsearched).unwrap_or(News::AsPlanned)
    }

    pub(super) fn was_searched(&self, batch: BatchId) -> bool {
        batch.0 <= self.unsearched.last_searched_batch
    }

    /// Whether a batch comes from a large import that has not had its search.
    pub(super) fn is_first_draft(&self, batch: BatchId) -> bool {
        self.first_draft().is_some_and(|draft| batch.0 > draft.last_earlier_batch)
    }

    /// Whether a large import still needs a search, after one that has seen so much news.
    pub(super) fn has_first_draft_after(&self, searched: u64) -> bool {
        self.first_draft().is_some_and(|draft| searched < draft.news)
    }

    fn first_draft(&self) -> Option<FirstDraft> {
        self.unsearched.first_draft.filter(|draft| self.needs_search() && self.counters.searched < draft.news)
    }

    /// Call before the command is carried out.
    pub(in crate::live) fn news_of(&self, command: &Command, now: Moment) -> News {
        match command {
            Command::Report(report) => self.news_of_report(report, now),
            Command::Submit { orders, .. } if orders.iter().any(|order| self.cannot_wait(order, now)) => {
                News::Urgent
            }
            Command::Submit { .. }
            | Command::Pin { pinned: true, .. }
            | Command::SetLayout { .. }
            | Command::HeatDie(_)
            | Command::AcceptRates(_)
            | Command::AddRack { .. } => News::Routine,
            Command::TakeDown { .. }
            | Command::BringBack { .. }
            | Command::WithdrawDowntime { .. }
            | Command::WithdrawOvertime { .. }
            | Command::TakeOut { .. }
            | Command::Scrap(_)
            | Command::Abort { .. }
            | Command::InterruptAging { .. }
            | Command::Expedite(_) => News::Disturbance,
            _ => News::Urgent,
        }
    }

    fn news_of_report(&self, report: &Report, now: Moment) -> News {
        let Some(record) = self.batch(report.batch) else { return News::Routine };
        let kind = report.step.station();
        let reported = report.at.unwrap_or(now);
        // The plan has an overdue end as due now, which hides how late it is.
        let is_start = report.step == Step::entering(kind);
        let due = self.due_end(record, report.step).filter(|_| !is_start);
        let planned = due.or(record.batch.times.of(report.step)).unwrap_or(reported);
        let slip = reported.max(planned) - reported.min(planned);
        let planned_run = || self.run_at(record, kind).map(|other| other.batch.id);
        let has_planned_run = report.went.is_empty()
            || (planned_run().count() == report.went.len()
                && planned_run().all(|id| report.went.contains(&id)));
        let is_at_planned_station =
            report.station.as_ref().is_none_or(|station| station == record.batch.route.station(kind));
        let has_planned_pieces = report
            .pieces
            .is_none_or(|pieces| record.batch.rack().is_some_and(|(rack, _)| rack.pieces == pieces));
        if slip > LONGEST_SLIP || !is_at_planned_station {
            News::Disturbance
        } else if slip > self.grace() || !has_planned_run || !has_planned_pieces {
            News::Routine
        } else {
            News::AsPlanned
        }
    }

    /// Whether an order might be late if it came after all the work that its lines are preparing.
    fn cannot_wait(&self, order: &OrderSpec, now: Moment) -> bool {
        let due = order.ship_date.and_then(|date| self.plant.due_for(order, date)).or(order.due_time);
        let (Some(due), Some(recipe)) = (due, self.plant.recipe_of(order)) else { return false };
        let lines =
            self.plant.lines.iter().map(|line| &line.station.id).filter(|line| order.allows_line(line));
        let free = lines.filter_map(|line| self.end_of_prepared_work(line, now)).min();
        let extrusion = self.plant.least_extrusion_time(order);
        free.is_some_and(|free| due < free + extrusion + recipe.aging_time + self.plant.due_buffer)
    }
}
