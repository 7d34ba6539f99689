//! What the die shop has to do: which dies to heat by when, which to nitride, and which to get back.

use crate::live::{DieState, DieUse, DieView, DieViews};
use crate::model::{DieId, Moment, Span, milligrams};

/// By default, the list looks so far beyond the next die. On a Sunday it therefore has Monday's.
const OUTLOOK: Span = Span::from_hours(24);

pub struct DieShopList<'a> {
    /// How far it looks ahead.
    pub until: Moment,
    /// The most urgent first.
    pub mountings: Vec<Mounting<'a>>,
    /// The earliest first.
    pub nitridings: Vec<Nitriding<'a>>,
    /// The dies that are down although their profiles have open orders, those with the most first.
    pub down: Vec<DieView<'a>>,
}

/// A die that a line is to mount.
pub struct Mounting<'a> {
    pub die: &'a DieId,
    pub usage: DieUse<'a>,
    /// When it must go into the die oven at the latest.
    pub heat_by: Moment,
    /// When the die shop said that it went in.
    pub reported_at: Option<Moment>,
    /// What the die is doing now, unless it has other work before this.
    pub state: Option<DieState>,
}

/// A die that is worn out, or that the plan wears out.
pub struct Nitriding<'a> {
    pub die: &'a DieId,
    pub start: Moment,
    pub end: Moment,
    /// Whether it is off its line already.
    pub has_begun: bool,
    pub next_use: Option<DieUse<'a>>,
}

impl DieViews<'_> {
    pub fn die_shop_list(&self, until: Option<Moment>) -> DieShopList<'_> {
        let mut mountings = Vec::new();
        let mut nitridings = Vec::new();
        let mut down = Vec::new();
        for view in self.all() {
            mountings.extend(self.mountings(&view));
            nitridings.extend(self.nitridings(&view));
            if view.standing.state == DieState::Down && view.open_orders > 0 {
                down.push(view);
            }
        }
        mountings.sort_by_key(|it| it.heat_by);
        nitridings.sort_by_key(|it| it.start);
        down.sort_by_key(|view| std::cmp::Reverse(view.open_orders));

        let next = mountings.first().map_or(self.now, |first| first.heat_by.max(self.now));
        let until = until.unwrap_or(next + OUTLOOK);
        mountings.retain(|it| it.heat_by <= until);
        nitridings.retain(|it| it.start <= until);
        DieShopList { until, mountings, nitridings, down }
    }

    fn mountings<'a>(&self, view: &DieView<'a>) -> impl Iterator<Item = Mounting<'a>> {
        let reported = view.standing.heating.filter(|heating| heating.is_reported);
        view.uses.iter().enumerate().filter_map(move |(turn, &usage)| {
            let is_next = turn == 0;
            Some(Mounting {
                die: &view.record.die.id,
                usage,
                heat_by: self.state.heat_by(usage.first_rack)?,
                reported_at: reported.filter(|_| is_next).map(|heating| heating.since),
                state: is_next.then_some(view.standing.state),
            })
        })
    }

    fn nitridings<'a>(&self, view: &DieView<'a>) -> Vec<Nitriding<'a>> {
        let record = view.record;
        let standing = &view.standing;
        let nitriding = |start, has_begun, next_turn: usize| Nitriding {
            die: &record.die.id,
            start,
            end: start + record.die.nitriding_time,
            has_begun,
            next_use: view.uses.get(next_turn).copied(),
        };
        let mut due = Vec::new();
        if let Some(end) = standing.nitrided_at.filter(|&end| end > self.now && !record.die.down) {
            due.push(nitriding(end - record.die.nitriding_time, standing.state == DieState::Nitriding, 0));
        }
        let mut wear = milligrams(standing.used);
        for (turn, usage) in view.uses.iter().enumerate() {
            wear = wear.saturating_add(usage.milligrams);
            if record.is_worn_at(wear) {
                due.push(nitriding(usage.end, false, turn + 1));
                wear = 0;
            }
        }
        due
    }
}
