//! The die shop's screen, which is also its printed list.

use axum::extract::State;
use axum::response::Response;
use maud::{Markup, html};

use crate::access::{Caller, Right};
use crate::daemon::{Handle, now};
use crate::live::{DieShopList, DieState, DieView, DieViews, Mounting, Nitriding};
use crate::web::records::head;
use crate::web::{Failure, Page, PageClock, feed};

use super::{button, link, words};

struct Screen {
    clock: PageClock,
    may_report: bool,
}

pub async fn page(State(daemon): State<Handle>, caller: Caller) -> Result<Page, Failure> {
    let content = render(daemon, caller.role.holds(Right::KeepDies)).await?;
    Ok(super::page("Die shop".into(), "/die-shop", content))
}

pub async fn follow(State(daemon): State<Handle>, caller: Caller) -> Response {
    feed::stream(daemon, move |daemon| render(daemon, caller.role.holds(Right::KeepDies)))
}

async fn render(daemon: Handle, may_report: bool) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let screen = Screen { clock: PageClock::new(state.plant(), now()), may_report };
    let clock = &screen.clock;
    let views = DieViews::new(&state, clock.now);
    let DieShopList { until, mountings, nitridings, down } = views.die_shop_list(None);
    let heating = ["Heat by", "Die", "Press", "Mount", "Order", "Now", "In"];
    Ok(html! {
        article.record.dies.shop {
            header {
                div {
                    h1 { "Die shop" }
                    p.muted { "From " (clock.dated(clock.now)) " until " (clock.dated(until)) ", in " (clock.zone_name()) "." }
                }
                div.controls { button type="button" data-print { "Print" } }
            }
            (section("Into the die oven", &heating, mountings.iter().map(|it| screen.mounting(it))))
            (section("Due for nitriding", &["Die", "Comes off", "Back by", "Next", "Back"], nitridings.iter().map(|it| screen.nitriding(it))))
            (section("Down, with open orders", &["Die", "State", "Orders", "Next", "Back"], down.iter().map(|it| screen.down(it))))
        }
    })
}

fn section(title: &str, columns: &[&str], rows: impl ExactSizeIterator<Item = Markup>) -> Markup {
    html! {
        section.card {
            h2 { (title) }
            @if rows.len() == 0 { p.muted { "None." } } @else {
                div.wide tabindex="0" role="group" aria-label=(title) {
                    table { (head(columns)) tbody { @for row in rows { (row) } } }
                }
            }
        }
    }
}

impl Screen {
    fn mounting(&self, mounting: &Mounting) -> Markup {
        let Mounting { die, usage, heat_by, reported_at, state } = mounting;
        let clock = &self.clock;
        let is_due = *heat_by <= clock.now && reported_at.is_none();
        // A die that has other work first cannot go in for this.
        let can_go_in = state.is_some_and(|state| state != DieState::Mounted);
        html! {
            tr.due[is_due] data-key={ (die) " " (usage.order) } {
                td { b { (clock.time(*heat_by)) } }
                td { (link(die)) }
                td { (usage.line()) }
                td { (clock.time(usage.start())) }
                td { (words::order(usage)) }
                td { @match state { Some(state) => span.state data-state=(state) { (state) }, None => "runs before", } }
                td {
                    @if let Some(at) = reported_at { "✓ " (clock.time(*at)) } @else {
                        (self.report(can_go_in.then(|| button("heat", "In the oven", die))))
                    }
                }
            }
        }
    }

    fn nitriding(&self, Nitriding { die, start, end, has_begun, next_use }: &Nitriding) -> Markup {
        let clock = &self.clock;
        html! {
            tr data-key={ (die) " " (has_begun) } {
                td { (link(die)) }
                td { @if *has_begun { "off since " } (clock.time(*start)) }
                td { (clock.time(*end)) }
                td { @if let Some(next) = next_use { (words::usage(next, clock)) } }
                td { (self.report(has_begun.then(|| button("up", "It is back", die)))) }
            }
        }
    }

    fn down(&self, view: &DieView) -> Markup {
        let die = &view.record.die.id;
        html! {
            tr data-key=(die) {
                td { (link(die)) }
                td { (words::standing(view, &self.clock)) }
                td { (view.open_orders) }
                td { @if let Some(next) = view.uses.first() { (words::usage(next, &self.clock)) } }
                td { (self.report(Some(button("up", "It is back", die)))) }
            }
        }
    }

    /// A button on the screen, and a box to tick on paper.
    fn report(&self, button: Option<Markup>) -> Markup {
        html! {
            @if let Some(button) = button.filter(|_| self.may_report) { (button) }
            span.on-paper { span.box {} }
        }
    }
}
