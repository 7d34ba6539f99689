//! The orders that are ticked, and what can be done to them. `selection.js` remembers which they are.

use maud::{Markup, html};

use crate::access::Right;
use crate::model::OrderId;

use super::Scene;
use super::view::List;

pub fn is_offered(scene: &Scene) -> bool {
    scene.role.holds(Right::Manage) && scene.view.list != List::Completed
}

/// It shows once an order is ticked. The lists that share its key share their ticks.
pub fn form(list: List) -> Markup {
    let key = if list == List::Cancelled { "cancelled" } else { "unfinished" };
    html! {
        form #selection .actions data-key=(key) data-command method="post" action="/orders/prioritise" aria-label="The selected orders" {
            input type="hidden" name="ask" value="true";
            div.ticked data-own {}
            @if list == List::Cancelled {
                button formaction="/orders/reopen" { "Reopen" }
            } @else {
                input type="number" name="priority" min="1" placeholder="Priority" aria-label="New priority";
                button { "Set priority" }
                button formaction="/orders/hold" { "Hold" }
                button formaction="/orders/release" { "Release" }
                button formaction="/orders/cancel" { "Cancel…" }
            }
            button type="reset" { "Untick all" }
        }
    }
}

pub fn tick_all() -> Markup {
    html! { td.tick { input #select-all type="checkbox" aria-label="Select all on this page"; } }
}

pub fn tick(id: &OrderId) -> Markup {
    html! { td.tick { input type="checkbox" data-selects value=(id) aria-label={ "Select " (id) }; } }
}
