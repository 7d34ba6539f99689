//! All dies, to be searched, with the rates that their runs have shown.

use axum::extract::{Query, State};
use axum::response::Response;
use maud::{Markup, html};

use crate::access::{Caller, Right, Role};
use crate::config::FromText;
use crate::daemon::{Handle, now};
use crate::live::{DieFilter, DieState, DieView, DieViews};
use crate::web::fields::{Fields, Pairs};
use crate::web::records::head;
use crate::web::{Failure, Page, PageClock, feed};

use super::{button, form, link, words};

const ROWS_ON_PAGE: usize = 100;

/// What the page's address asks for.
#[derive(Clone)]
struct Wanted {
    filter: DieFilter,
    /// From 1.
    page: usize,
}

pub async fn page(
    State(daemon): State<Handle>,
    Query(pairs): Query<Pairs>,
    caller: Caller,
) -> Result<Page, Failure> {
    let wanted = Wanted::read(pairs)?;
    Ok(super::page("Dies".into(), &wanted.address(), render(daemon, wanted, caller.role).await?))
}

pub async fn follow(
    State(daemon): State<Handle>,
    Query(pairs): Query<Pairs>,
    caller: Caller,
) -> Result<Response, Failure> {
    let wanted = Wanted::read(pairs)?;
    Ok(feed::stream(daemon, move |daemon| render(daemon, wanted.clone(), caller.role)))
}

async fn render(daemon: Handle, wanted: Wanted, role: Role) -> Result<Markup, Failure> {
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let views = DieViews::new(&state, clock.now);
    let found: Vec<_> = views.matching(&wanted.filter).collect();
    let pages = found.len().div_ceil(ROWS_ON_PAGE).max(1);
    let page = wanted.page.clamp(1, pages);
    let shown = found.iter().skip((page - 1) * ROWS_ON_PAGE).take(ROWS_ON_PAGE);
    let turn =
        |name: &str, page| html! { a.button href=(Wanted { page, ..wanted.clone() }.address()) { (name) } };
    let offers = views.all().filter(|view| view.rate_offer.is_some()).count();
    Ok(html! {
        article.record.dies {
            header {
                h1 { "Dies" }
                div.controls {
                    (search(&wanted.filter))
                    @if role.holds(Right::Manage) { a.button href="/#import" { "Import" } }
                    a.button href="/die-shop" { "Die shop" }
                }
            }
            @if offers > 0 { (rates(offers, role)) }
            section.card {
                div.heading {
                    h2 { (found.len()) " of " (state.die_records().len()) " dies" }
                    div.controls {
                        @if page > 1 { (turn("Previous", page - 1)) }
                        @if page < pages { (turn("Next", page + 1)) }
                    }
                }
                @if state.die_records().len() == 0 {
                    p.muted { "There are no dies yet. Import the die list, or add a die below." }
                } @else {
                    div.wide tabindex="0" role="group" aria-label="Dies" {
                        table {
                            (head(&["Die", "Profile", "Presses", "kg/h", "Its runs show", "Used", "State", "Next"]))
                            tbody { @for view in shown { (row(view, role, &clock)) } }
                        }
                    }
                }
            }
            @if role.holds(Right::KeepDies) {
                details.card { summary { "Add a die" } (form::new_die(state.plant())) }
            }
        }
    })
}

fn search(filter: &DieFilter) -> Markup {
    html! {
        form method="get" action="/dies" role="search" {
            input type="search" name="search" value=(filter.search) aria-label="Search" placeholder="Die, profile or press";
            select name="state" aria-label="State" {
                option value="" { "Any state" }
                @for &state in DieState::ALL { option selected[filter.state == Some(state)] { (state) } }
            }
            button.primary { "Search" }
        }
    }
}

fn rates(offers: usize, role: Role) -> Markup {
    html! {
        section.card.heading data-key="rates" {
            p {
                "The finished runs show another rate for "
                a href="/dies?offers=true" { (offers) @if offers == 1 { " die" } @else { " dies" } } "."
            }
            @if role.holds(Right::Steer) {
                form data-command method="post" action="/dies/accept-rates" { button { "Accept all rates" } }
            }
        }
    }
}

fn row(view: &DieView, role: Role, clock: &PageClock) -> Markup {
    let die = &view.record.die;
    html! {
        tr data-key=(die.id) {
            td { (link(&die.id)) }
            td { (die.profile) }
            td { @if die.lines.is_empty() { "all" } @else { (words::lines(die)) } }
            td { (die.rate) }
            td {
                @if let Some(offer) = &view.rate_offer {
                    (words::offer(offer))
                    @if role.holds(Right::Steer) { (button("accept-rates", "Accept", &die.id)) }
                }
            }
            td { (words::wear(view)) }
            td { (words::standing(view, clock)) }
            td { @if let Some(next) = view.uses.first() { (words::usage(next, clock)) } }
        }
    }
}

impl Wanted {
    fn read(pairs: Pairs) -> Result<Self, Failure> {
        let mut fields = Fields::new(pairs);
        let filter = DieFilter {
            search: fields.text("search").to_owned(),
            state: fields.read("state", str::parse),
            with_rate_offer: fields.is_ticked("offers"),
        };
        let page = fields.read("page", u32::from_text).unwrap_or(1) as usize;
        Ok(fields.finish(Self { filter, page })?)
    }

    fn address(&self) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.append_pair("search", &self.filter.search);
        query.append_pair("state", self.filter.state.map_or("", DieState::name));
        query.append_pair("offers", &self.filter.with_rate_offer.to_string());
        format!("/dies?{}", query.append_pair("page", &self.page.to_string()).finish())
    }
}
