//! `edd`, the plan that a planner would make by hand: by due time, with like dies together within a day.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{IdMap, Moment, Span};
use crate::planner::{Draft, Frontier, Instance, JobIndex, PartialSchedule, StationIndex, Table};

use super::{PressLists, Run};

/// The orders in the order in which they are wanted, and which of them each line could start.
struct OrderBook<'a> {
    instance: &'a Instance,
    /// Each with the number of its group: those that are due on one day and need one setting.
    runs: Vec<(usize, Run)>,
    is_taken: Vec<bool>,
    lines: Table<StationIndex, LineQueue>,
    /// Places in `runs`, the first to be released first.
    by_release: Vec<usize>,
}

struct LineQueue {
    /// How many of `by_release` it has seen.
    seen: usize,
    released: BinaryHeap<Reverse<usize>>,
}

impl PartialSchedule<'_> {
    /// Appends drafts for all these jobs. The line that is free first takes the next group of orders that it can run.
    pub fn run_by_due_date(&mut self, jobs: Vec<JobIndex>) {
        let instance = self.instance;
        let mut book = OrderBook::new(instance, jobs);
        *self = self.followed_by(book.deal(self.frontier()));
        let untaken = book.runs.into_iter().zip(book.is_taken).filter(|&(_, is_taken)| !is_taken);
        untaken.flat_map(|((_, run), _)| run).for_each(|job| self.push(Draft::new(instance, vec![job])));
    }
}

impl<'a> OrderBook<'a> {
    fn new(instance: &'a Instance, jobs: Vec<JobIndex>) -> Self {
        let mut runs = instance.runs_of(jobs);
        let terms = |run: &Run| &instance.jobs[run[0]];
        runs.sort_by_cached_key(|run| (terms(run).due, Reverse(terms(run).weight)));
        let day = |due: Moment| instance.plant.time_zone.to_datetime(due.to_timestamp()).date();
        let mut groups = IdMap::default();
        let mut group_of = |run: &Run| {
            let job = terms(run);
            let next = groups.len();
            *groups.entry((day(job.due), job.setting, job.recipe)).or_insert(next)
        };
        let mut runs: Vec<_> = runs.into_iter().map(|run| (group_of(&run), run)).collect();
        runs.sort_by_key(|&(group, _)| group);

        let mut by_release: Vec<_> = (0..runs.len()).collect();
        by_release.sort_by_cached_key(|&place| terms(&runs[place].1).release);
        let lines =
            instance.lines.iter().map(|_| LineQueue { seen: 0, released: BinaryHeap::new() }).collect();
        Self { instance, is_taken: vec![false; runs.len()], runs, lines, by_release }
    }

    fn deal(&mut self, frontier: &Frontier) -> PressLists {
        let instance = self.instance;
        let mut lists = PressLists::default();
        let resumed =
            |line: StationIndex, free| Reverse((instance.stations[line].hours.resumption(free), line));
        let mut idle: BinaryHeap<_> =
            instance.lines.iter().map(|line| resumed(line, frontier.free(line))).collect();
        let mut settings: Table<StationIndex, _> =
            instance.lines.iter().map(|line| frontier.setting(line)).collect();
        while let Some(Reverse((mut free, line))) =
            idle.pop().filter(|&Reverse((free, _))| free <= Moment::LATEST)
        {
            let station = &instance.stations[line];
            let mut group = None;
            while let Some(place) = self.next_for(line, free, group) {
                let (own_group, run) = &self.runs[place];
                let parts = instance
                    .parts_on(line, settings[line], run)
                    .map(|(change, time)| station.time + change.time + time);
                let end =
                    parts.fold(free, |free, work: Span| station.extrusion(free, work, Moment::EARLIEST).end);
                if end <= Moment::LATEST {
                    lists.push(line, run, None);
                    (free, settings[line], group) = (end, instance.jobs[run[0]].setting, Some(*own_group));
                    self.is_taken[place] = true;
                }
            }
            let next_release =
                self.by_release.get(self.lines[line].seen).map(|&place| self.release_of(place));
            idle.extend(group.and(Some(free)).or(next_release).map(|free| resumed(line, free)));
        }
        lists
    }

    /// The most urgent order that a line could start, if that is of the group which it has begun.
    fn next_for(&mut self, line: StationIndex, now: Moment, group: Option<usize>) -> Option<usize> {
        let station = &self.instance.stations[line];
        while let Some(&place) =
            self.by_release.get(self.lines[line].seen).filter(|&&it| self.release_of(it) <= now)
        {
            let job = &self.instance.jobs[self.runs[place].1[0]];
            let queue = &mut self.lines[line];
            queue.seen += 1;
            if job.lines.contains(station) && job.size <= station.capacity && !self.is_taken[place] {
                queue.released.push(Reverse(place));
            }
        }
        let released = &mut self.lines[line].released;
        while released.peek().is_some_and(|&Reverse(place)| self.is_taken[place]) {
            released.pop();
        }
        let &Reverse(place) = released.peek()?;
        // Without changeovers a group is all that is due on one day, which the lines must share.
        let goes_on =
            group.is_none_or(|group| group == self.runs[place].0 && !station.changeovers.is_empty());
        if goes_on { released.pop().map(|Reverse(place)| place) } else { None }
    }

    fn release_of(&self, place: usize) -> Moment {
        self.instance.jobs[self.runs[place].1[0]].release
    }
}
