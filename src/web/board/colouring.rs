//! What the colours of the chart's bars stand for.

use std::collections::BTreeSet;

use maud::{Markup, html};
use serde::Deserialize;

use crate::gantt::{Bar, Standing, Tint};
use crate::live::State;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Colouring {
    #[default]
    Stage,
    Die,
    Alloy,
    Recipe,
    Lateness,
}

impl Colouring {
    pub const CHOICES: [(Self, &str); 5] = [
        (Self::Stage, "stage"),
        (Self::Die, "die"),
        (Self::Alloy, "alloy"),
        (Self::Recipe, "recipe"),
        (Self::Lateness, "lateness"),
    ];

    /// Tints the bars that are not done, and returns the key to the colours.
    pub fn apply<'a>(self, state: &'a State, bars: &mut [Bar<'a>]) -> Markup {
        let label = |bar: &Bar<'a>, name| state.order(bar.batch.orders.first()?)?.order.labels.get(name);
        let value = |bar: &Bar<'a>| match self {
            Self::Die => bar.die,
            Self::Alloy => label(bar, "alloy"),
            Self::Recipe => Some(bar.batch.recipe.as_str()),
            Self::Stage | Self::Lateness => None,
        };
        let is_live = |bar: &Bar<'_>| bar.standing != Standing::Done;
        let values =
            Vec::from_iter(bars.iter().filter(|bar| is_live(bar)).filter_map(value).collect::<BTreeSet<_>>());
        for bar in bars.iter_mut().filter(|bar| is_live(bar)) {
            bar.tint = match self {
                Self::Lateness => Some(if bar.late { Tint::Late } else { Tint::OnTime }),
                _ => value(bar).and_then(|value| values.binary_search(&value).ok()).map(Tint::Hue),
            };
        }
        let entry = |tint: Tint, name| html! { span data-tint=(tint) { bdi { (name) } } };
        html! {
            div.key {
                @match self {
                    Self::Stage => {},
                    Self::Lateness => { (entry(Tint::OnTime, "on time")) (entry(Tint::Late, "late")) },
                    _ if values.is_empty() => "No order in the plan has that label.",
                    _ if values.len() > Tint::HUES => { "There are " (values.len()) " values, so the colours repeat. Click a bar to see its own." },
                    _ => @for (number, &name) in values.iter().enumerate() { (entry(Tint::Hue(number), name)) },
                }
            }
        }
    }
}
