//! One die: where it stands, what it has run and is to run, and the forms that change it.

use axum::extract::{Query, State};
use axum::response::Response;
use maud::{Markup, html};
use serde::Deserialize;

use crate::access::{Caller, Right, Role};
use crate::daemon::{Handle, now};
use crate::live::{DieRun, DieState, DieView, DieViews};
use crate::model::DieId;
use crate::web::records::{head, history_path};
use crate::web::{Failure, Page, PageClock, feed};

use super::{button, form, link, path, words};

#[derive(Deserialize)]
pub struct Named {
    #[serde(default)]
    id: String,
}

pub async fn page(
    State(daemon): State<Handle>,
    Query(Named { id }): Query<Named>,
    caller: Caller,
) -> Result<Page, Failure> {
    let id = DieId::from(id);
    Ok(super::page(format!("Die {id}"), &path(&id), render(daemon, id.clone(), caller.role).await?))
}

pub async fn follow(
    State(daemon): State<Handle>,
    Query(Named { id }): Query<Named>,
    caller: Caller,
) -> Response {
    feed::stream(daemon, move |daemon| render(daemon, id.as_str().into(), caller.role))
}

async fn render(daemon: Handle, id: DieId, role: Role) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let views = DieViews::new(&state, clock.now);
    let view = views.get(&id)?;
    let same_profile = state.die_records().filter(|record| record.die.profile == view.record.die.profile);
    let copies: Vec<_> = same_profile.map(|record| &record.die.id).filter(|&other| *other != id).collect();
    Ok(html! {
        article.record.dies {
            header { h1 { "Die " (id) } div.controls { @if role.holds(Right::KeepDies) { (reports(&view)) } } }
            section.card { (facts(&view, &copies, role, &clock)) }
            div.tables { (planned(&view, &clock)) (runs(&view.record.runs, &clock)) }
            @if role.holds(Right::KeepDies) {
                section.card { h2 { "Take it down" } (form::down(&id, &clock)) }
                section.card { h2 { "Change it" } (form::known_die(&view)) }
            }
        }
    })
}

fn reports(view: &DieView) -> Markup {
    let id = &view.record.die.id;
    let state = view.standing.state;
    html! {
        @if words::is_away(state) { (button("up", "It is back", id)) }
        @if state != DieState::Mounted { (button("heat", "It is in the die oven", id)) }
    }
}

fn facts(view: &DieView, copies: &[&DieId], role: Role, clock: &PageClock) -> Markup {
    let die = &view.record.die;
    let fact = |name: &str, value: Markup| html! { div data-key=(name) { dt { (name) } dd { (value) } } };
    html! {
        dl {
            (fact("State", words::standing(view, clock)))
            (fact("Profile", html! { (die.profile) }))
            (fact("Copies", html! { @for copy in copies { (link(copy)) " " } @if copies.is_empty() { "none" } }))
            (fact("Rate", html! { (die.rate) " kg/h" }))
            @if let Some(offer) = &view.rate_offer {
                (fact("Its runs show", html! {
                    (words::offer(offer))
                    @if role.holds(Right::Steer) { (button("accept-rates", "Accept", &die.id)) }
                }))
            }
            (fact("Used", html! { (words::wear(view)) }))
            (fact("Open orders", html! { (view.open_orders) }))
        }
    }
}

fn planned(view: &DieView, clock: &PageClock) -> Markup {
    html! {
        section.card {
            h2 { "Planned" }
            @if view.uses.is_empty() { p.muted { "Nothing is planned on it." } } @else {
                div.wide tabindex="0" role="group" aria-label="Planned" {
                    table {
                        (head(&["Start", "Press", "Order", "kg"]))
                        @for usage in view.uses {
                            tr {
                                td { (clock.time(usage.start())) } td { (usage.line()) }
                                td { (words::order(usage)) } td { (kilograms(usage.milligrams)) }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn runs(runs: &[DieRun], clock: &PageClock) -> Markup {
    html! {
        section.card {
            h2 { "Latest runs" }
            @if runs.is_empty() { p.muted { "It has not run yet." } } @else {
                div.wide tabindex="0" role="group" aria-label="Latest runs" {
                    table {
                        (head(&["End", "Press", "Order", "kg/h"]))
                        @for (run, last) in runs.iter().rev().filter_map(|run| Some((run, run.racks.last()?))) {
                            tr {
                                td { (clock.time(last.end)) } td { (last.line) }
                                td { a href=(history_path(&run.order)) { (run.order) } }
                                td { @match run.rate() { Some(rate) => (rate), None => "not timed", } }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn kilograms(milligrams: u64) -> u64 {
    milligrams.div_ceil(crate::model::milligrams(1))
}
