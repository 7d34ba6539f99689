//! The racks of an order in pieces run in a row on one die. So they are locked together, and laid together.

use crate::live::BatchRecord;
use crate::model::{BatchId, Moment, Span};
use crate::planner::{
    Commitment, DieIndex, Draft, JobIndex, Locks, OrderIndex, RouteChoice, StationIndex, Table, filled,
};

use super::promises::Hold;
use super::sequence::Bookings;
use super::snapshot::Snapshot;

/// A line waits so long past the planned time for a die. If that is hot only later, the order gives up its turn.
const LONGEST_WAIT_FOR_DIE: Span = Span::from_hours(1);

/// An order of which only some racks have been laid.
struct OpenRow {
    order: OrderIndex,
    line: Option<StationIndex>,
    die: Option<DieIndex>,
    /// The racks that are to come, the next last.
    rest: Vec<JobIndex>,
}

/// A sequence that is being laid.
struct Rows<'s, 'a> {
    snapshot: &'s Snapshot<'a>,
    /// The draft of each rack that has one, until that is laid.
    racks: Table<JobIndex, Option<Draft>>,
    open: Vec<OpenRow>,
    laid: Vec<Draft>,
}

impl<'a> Snapshot<'a> {
    /// The first open rack of a batch's order, if the batch is a rack and that order is still planned in pieces.
    pub(super) fn first_of_row(&self, record: &BatchRecord) -> Option<JobIndex> {
        self.first_rack_of(*self.index_of.get(&record.batch.rack()?.0.order)?)
    }

    fn first_rack_of(&self, order: OrderIndex) -> Option<JobIndex> {
        self.instance.jobs_of(order).iter().next().filter(|&job| self.instance.jobs[job].needs_die())
    }

    /// The next rack of the order that a line has begun on the die which it has. That order runs to its end, unless a
    /// person has put something ahead of it, or its rest has been sent or promised elsewhere.
    pub(super) fn row_under_way(&self, line: StationIndex, queue: &[&BatchRecord]) -> Option<JobIndex> {
        let instance = &self.instance;
        let die = instance.frontier.die_on(line)?;
        let id = &instance.stations[line].id;
        let last_started = self.state.last_order_on(id)?;
        let order = *self.index_of.get(last_started)?;
        let first = self.first_rack_of(order)?;
        let can_go_on = self.records[order].last_die() == Some(&instance.die_shop.dies[die].id)
            && instance.dies_for(first, line).any(|fitting| fitting == die)
            && instance.jobs[first].release <= instance.start
            && !self.is_lost(id);

        let is_own = |record: &&BatchRecord| self.first_of_row(record) == Some(first);
        let is_put_there = |record: &&BatchRecord| {
            let mut orders = record.batch.orders.iter().filter_map(|id| self.state.order(id));
            record.pinned || record.fixed_start.is_some() || orders.any(|order| order.expedited)
        };
        let ahead = queue.iter().position(is_own).unwrap_or(queue.len().min(1));
        let is_passed = queue[..ahead].iter().any(is_put_there);
        // A report of the order may just have shown that it runs here, and not where it was promised.
        let has_just_changed = self.state.pending.orders.contains_key(last_started);
        let is_sent_elsewhere =
            instance.row_of(first).find_map(|rack| self.homes[rack]).is_some_and(|home| {
                let is_firm_elsewhere = home.batch.route.line != *id
                    && self.state.is_firm(home, instance.start)
                    && !has_just_changed;
                let is_pinned_elsewhere = home.pinned && !queue.first().is_some_and(is_own);
                home.fixed_start > Some(instance.start) || is_pinned_elsewhere || is_firm_elsewhere
            });
        (can_go_on && !is_passed && !is_sent_elsewhere).then_some(first)
    }

    /// How many of a line's next batches keep their turn for a die that is heating.
    pub(super) fn count_heated(&self, queue: &[&BatchRecord]) -> usize {
        let now = self.instance.start;
        let is_heating = |record: &BatchRecord| {
            let die = record.batch.rack().and_then(|(_, die)| self.state.dies.get(die));
            die.is_some_and(|die| self.dies.standing(die).heating.is_some())
        };
        let is_heated = |record: &&BatchRecord| {
            self.state
                .heat_by(record)
                .is_some_and(|at| at <= now + LONGEST_WAIT_FOR_DIE && is_heating(record))
        };
        queue.iter().rposition(is_heated).map_or(0, |last| last + 1)
    }

    /// The die with which a row can keep its planned start on a line: its own, or else a copy.
    pub(super) fn die_in_time(
        &self,
        first: JobIndex,
        line: StationIndex,
        record: &BatchRecord,
    ) -> Option<DieIndex> {
        let latest = record.batch.times.setup_start.max(self.instance.start) + LONGEST_WAIT_FOR_DIE;
        let planned = record.batch.rack().and_then(|(_, die)| self.instance.die_named(first, die));
        let in_time = self.instance.dies_for(first, line).filter(|&die| self.hot_at(die, line) <= latest);
        in_time.min_by_key(|&die| (Some(die) != planned, self.hot_at(die, line)))
    }

    /// When a row could start on a line, if that is much later than a batch has it.
    pub(super) fn put_off_until(
        &self,
        first: JobIndex,
        line: StationIndex,
        record: &BatchRecord,
    ) -> Option<Moment> {
        let hot = self.instance.dies_for(first, line).map(|die| self.hot_at(die, line)).min()?;
        let start = hot.max(self.instance.jobs[first].release);
        (start > record.batch.times.setup_start.max(self.instance.start) + LONGEST_WAIT_FOR_DIE)
            .then_some(start)
    }

    /// The drafts of a whole row, if it has a turn or anything fixed, and can still be made as that asks.
    pub(super) fn locked_row(
        &self,
        first: JobIndex,
        line: StationIndex,
        turn: Option<(Hold, DieIndex)>,
        bookings: &Bookings,
    ) -> Vec<Draft> {
        let instance = &self.instance;
        let homes = || instance.row_of(first).filter_map(|rack| self.homes[rack]);
        if turn.is_none() && !homes().any(BatchRecord::is_fixed) {
            return Vec::new();
        }
        let planned_start = homes().next().map_or(instance.start, |home| home.batch.times.setup_start);
        let mut row: Vec<Draft> = Vec::new();
        for rack in instance.row_of(first) {
            let mut draft = match self.homes[rack] {
                Some(home) => self.locked_draft(home, line, turn.map(|(hold, _)| hold), bookings),
                // A rack that has just been cut is no batch yet.
                None => Draft {
                    commitment: turn.map(|_| Commitment { jobs: 1, ..Commitment::firm(BatchId(0), line) }),
                    ..Draft::new(instance, vec![rack])
                },
            };
            if draft.jobs != [rack] {
                return Vec::new();
            }
            draft.choice.line = Some(line);
            draft.die = turn.map(|(_, die)| die);
            draft.locks.contents = true;
            if let Some(before) = row.last() {
                draft.locks.start_from = before.locks.start_from;
            } else if turn.is_some() {
                // Otherwise an order on another line might take its die first.
                draft.locks.start_by.get_or_insert(planned_start.max(instance.start));
            }
            row.push(draft);
        }
        let has_lock = |draft: &Draft| {
            draft.commitment.is_some() || draft.locks != Locks { contents: true, ..Locks::default() }
        };
        if row.iter().any(has_lock) { row } else { Vec::new() }
    }

    /// No rule is to give a line an order whose dies cannot be hot yet, while it has others that could run.
    pub(super) fn wait_for_dies(&mut self) {
        let mut is_locked = filled(false, &self.instance.orders);
        let locked = self.locked.iter().filter(|draft| draft.totals.needs_die).flat_map(|draft| &draft.jobs);
        locked.for_each(|&job| is_locked[self.instance.jobs[job].order] = true);
        for order in self.records.keys().filter(|&order| !is_locked[order]) {
            let Some(first) = self.first_rack_of(order) else { continue };
            let instance = &self.instance;
            let on_line = |line| instance.dies_for(first, line).map(move |die| (die, line));
            let Some(hot) =
                instance.lines.iter().flat_map(on_line).map(|(die, line)| self.hot_at(die, line)).min()
            else {
                continue;
            };
            for rack in instance.row_of(first).collect::<Vec<_>>() {
                let job = &mut self.instance.jobs[rack];
                job.release = job.release.max(hot);
            }
        }
    }

    /// The soonest that a line could have a die, after its locked batches.
    fn hot_at(&self, die: DieIndex, line: StationIndex) -> Moment {
        let instance = &self.instance;
        if self.last_dies[line] == Some(die) {
            instance.start
        } else {
            instance.frontier.hot_at(instance, die)
        }
    }

    /// The same sequence with every row whole and in turn. It changes only where the floor has overtaken the plan.
    pub(super) fn in_rows(&self, drafts: Vec<Draft>) -> Vec<Draft> {
        if self.instance.rules.dies.is_none() {
            return drafts;
        }
        let racks = filled(None, &self.instance.jobs);
        let mut rows =
            Rows { snapshot: self, racks, open: Vec::new(), laid: Vec::with_capacity(drafts.len()) };
        let set_aside = |draft: Draft| match draft.jobs[..] {
            [rack] if draft.totals.needs_die => {
                rows.racks[rack] = Some(draft);
                Err(rack)
            }
            _ => Ok(draft),
        };
        for entry in drafts.into_iter().map(set_aside).collect::<Vec<_>>() {
            match entry {
                Ok(other) => rows.lay_other(other),
                Err(rack) => rows.lay_up_to(rack),
            }
        }
        rows.laid
    }

    /// The line that a rack asks for, or another if that can no longer take its order.
    fn line_for_row(&self, draft: &Draft, rack: JobIndex) -> Option<StationIndex> {
        let instance = &self.instance;
        let is_able = |&line: &StationIndex| {
            instance.dies_for(rack, line).next().is_some() && !self.is_lost(&instance.stations[line].id)
        };
        draft.commitment.map(|it| it.line).or(draft.choice.line.filter(is_able)).or_else(|| {
            let able: Vec<_> = instance.lines.iter().filter(is_able).collect();
            // The orders of a line that is lost are dealt out among the others.
            able.get(usize::from(instance.jobs[rack].order) % able.len().max(1)).copied()
        })
    }
}

impl Rows<'_, '_> {
    fn lay_other(&mut self, draft: Draft) {
        let has_left_line = draft.has_started() && draft.turn().is_none();
        let line = draft.commitment.map(|it| it.line).or(draft.choice.line);
        self.finish_rows(|row| !has_left_line && (line.is_none() || row.line == line));
        self.laid.push(draft);
    }

    /// Lays a rack, after any earlier ones of its order. With the last that has a draft, the others follow.
    fn lay_up_to(&mut self, rack: JobIndex) {
        let instance = &self.snapshot.instance;
        let Some(draft) = &self.racks[rack] else { return };
        let order = instance.jobs[rack].order;
        let mut row = match self.open.iter().position(|row| row.order == order) {
            Some(place) => self.open.swap_remove(place),
            None => {
                let mut rest: Vec<_> = instance.row_of(rack).collect();
                rest.reverse();
                let row =
                    OpenRow { order, line: self.snapshot.line_for_row(draft, rack), die: draft.die, rest };
                let profile = |order| instance.die_shop.need_of(order).map(|need| need.profile);
                let may_share_die = |other: &OpenRow| match other.die.zip(row.die) {
                    Some((one, other)) => one == other,
                    None => profile(other.order) == profile(order),
                };
                self.finish_rows(|other| other.line == row.line || may_share_die(other));
                row
            }
        };
        while let Some(next) = row.rest.pop_if(|next| *next <= rack) {
            self.lay_rack(next, &row);
        }
        if row.rest.iter().any(|&later| self.racks[later].is_some()) {
            self.open.push(row)
        } else {
            self.finish(row)
        }
    }

    fn finish_rows(&mut self, is_in_the_way: impl Fn(&OpenRow) -> bool) {
        let rows: Vec<_> = self.open.extract_if(.., |row| is_in_the_way(row)).collect();
        rows.into_iter().for_each(|row| self.finish(row));
    }

    fn finish(&mut self, mut row: OpenRow) {
        while let Some(next) = row.rest.pop() {
            self.lay_rack(next, &row);
        }
    }

    fn lay_rack(&mut self, rack: JobIndex, row: &OpenRow) {
        let draft =
            self.racks[rack].take().unwrap_or_else(|| Draft::new(&self.snapshot.instance, vec![rack]));
        self.laid.push(Draft {
            choice: RouteChoice { line: row.line, ..draft.choice },
            die: row.die,
            ..draft
        });
    }
}
