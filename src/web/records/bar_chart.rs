//! One figure over its periods, as bars.

use maud::{Markup, html};

/// The drawing is stretched to its place, so a bar is one unit wide, and the highest this many high.
const HEIGHT: f64 = 100.0;

/// Each value has the name of its period. One that is absent leaves a gap.
pub fn draw(title: &str, total: &str, values: &[(&str, Option<f64>)]) -> Markup {
    let floor = if title.ends_with('%') { 100.0 } else { 0.0 };
    let top = values.iter().filter_map(|(_, value)| *value).fold(floor, f64::max);
    let name =
        |end: Option<&(&str, _)>| end.map_or("", |(name, _)| name).trim_end_matches(" 00:00").to_owned();
    html! {
        figure.card {
            figcaption { span { (title) } strong { @if total.is_empty() { "–" } @else { (total) } } }
            small.muted { (top) }
            svg viewBox={ "0 0 " (values.len()) " " (HEIGHT) } preserveAspectRatio="none" role="img" aria-label={ (title) " by period" } {
                @for (place, (name, value)) in values.iter().enumerate() {
                    @if let Some(value) = value.filter(|&value| value > 0.0) {
                        @let height = (HEIGHT * value / top).ceil();
                        rect x={ (place) ".1" } y=(HEIGHT - height) width="0.8" height=(height) { title { (name) ": " (value) } }
                    }
                }
            }
            small.ends.muted { span { (name(values.first())) } span { (name(values.last())) } }
        }
    }
}
