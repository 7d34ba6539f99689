//! A long table or list shows its first entries, and then "and 55 more", which opens the rest.
//!
//! The rest is in the page all along, and `more.css` hides it. An update leaves it open or closed.

use maud::{Markup, html};

/// `head` is a `thead`, or nothing. Each row is a `tr`.
pub fn table(head: Markup, rows: Vec<Markup>, shown: usize) -> Markup {
    let (first, rest) = split(&rows, shown);
    let table = html! {
        table {
            (head)
            tbody { @for row in first { (row) } }
            tbody.rest { @for row in rest { (row) } }
        }
    };
    shortened(table, rest.len())
}

/// Each item is an `li`.
pub fn list(class: &str, items: Vec<Markup>, shown: usize) -> Markup {
    let (first, rest) = split(&items, shown);
    let lists = html! {
        ul class=(class) { @for item in first { (item) } }
        @if !rest.is_empty() { ul class={ (class) " rest" } { @for item in rest { (item) } } }
    };
    shortened(lists, rest.len())
}

/// Plain text, a line for each entry.
pub fn lines(lines: &[String], shown: usize) -> Markup {
    let (first, rest) = split(lines, shown);
    let text = html! { p.message { (first.join("\n")) } p.message.rest { (rest.join("\n")) } };
    shortened(text, rest.len())
}

fn split<T>(entries: &[T], shown: usize) -> (&[T], &[T]) {
    entries.split_at(shown.min(entries.len()))
}

fn shortened(content: Markup, hidden: usize) -> Markup {
    html! {
        div.shortened {
            (content)
            @if hidden > 0 {
                details.more { summary { span.to-open { "and " (hidden) " more" } span.to-close { "Show fewer" } } }
            }
        }
    }
}
