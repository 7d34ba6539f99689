//! What the screens call each field. The daemon names fields as its API does, which nobody at a screen has seen.

use crate::model::{Violation, Violations};

/// The fields whose label is not just their name in words.
const LABELS: &[(&str, &str)] = &[
    ("at", "Start at"),
    ("batch_id", "Batch"),
    ("batch_ids", "Racks"),
    ("before", "Before batch"),
    ("copied_die", "Another copy of a die"),
    ("due", "Another due time, Due"),
    ("due_order", "Another due time, Order"),
    ("due_time", "Due"),
    ("end", "Until"),
    ("end_time", "Until"),
    ("good", "Still good"),
    ("good_size", "Still good"),
    ("grams_per_metre", "Profile's g/m"),
    ("life", "kg between nitridings"),
    ("line_times", "Other extrusion times"),
    ("lines", "Only on"),
    ("load_id", "Load"),
    ("new_id", "Its id"),
    ("order_id", "Order"),
    ("ovens", "Only in"),
    ("overtime_end", "Overtime, Until"),
    ("overtime_start", "Overtime, From"),
    ("overtime_station", "Overtime, Stations"),
    ("release_time", "Release"),
    ("start", "From"),
    ("start_time", "Start at"),
    ("stop_end", "A stop, Until"),
    ("stop_start", "A stop, From"),
    ("stop_station", "A stop, Station"),
    ("used", "kg since the last"),
    ("what", "Batch and order"),
];

/// The fields that a die has under another label than an order.
const LABELS_OF_DIES: &[(&str, &str)] = &[("id", "Die"), ("lines", "Presses")];

/// The other fields that a remedy may name. Any further word with an underscore is an id or a key of the config.
const IN_REMEDIES: &[&str] = &[
    "cut_length",
    "extrusion_time",
    "nitriding_time",
    "part_size",
    "pieces_per_rack",
    "ship_date",
    "whole_order",
];

/// The label for a path such as `orders[0].due_time` or `labels["die"]`.
pub fn of(path: &str) -> String {
    // A form holds one order or one die, so its place in a list means nothing.
    let (path, key) =
        path.split_once("[\"").map_or((path, None), |(path, key)| (path, key.strip_suffix("\"]")));
    let field = path.rsplit('.').next().unwrap_or(path);
    let name = field.split('[').next().unwrap_or(field);
    let label = if path.starts_with("dies[") { of_die(name) } else { of_name(name) };
    match key {
        Some(key) => format!("{label}, {key}"),
        None => label,
    }
}

pub fn of_die(name: &str) -> String {
    look_up(LABELS_OF_DIES, name).map_or_else(|| of_name(name), Into::into)
}

/// A line for each bad field.
pub fn explain(violations: &Violations) -> String {
    let line = |Violation { field, description }: &Violation| match field.as_str() {
        "" => within(description),
        _ => format!("{}: {}", of(field), within(description)),
    };
    violations.as_slice().iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A sentence with labels in place of the fields that it names. What stands in quotes is a value, and stays.
pub fn within(sentence: &str) -> String {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut reworded = String::new();
    let mut is_quoted = false;
    for piece in sentence.split_inclusive(|letter| !is_in_word(letter)) {
        let word = piece.trim_end_matches(|letter| !is_in_word(letter));
        let is_field = word.contains('_') && (IN_REMEDIES.contains(&word) || look_up(LABELS, word).is_some());
        if is_field && !is_quoted {
            reworded.push_str(&piece.replacen(word, &format!("“{}”", of_name(word)), 1));
        } else {
            reworded.push_str(piece);
        }
        is_quoted ^= piece.ends_with('"');
    }
    reworded
}

fn of_name(name: &str) -> String {
    if let Some(label) = look_up(LABELS, name) {
        return label.into();
    }
    let words = name.replace('_', " ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn look_up(labels: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    labels.iter().find(|(known, _)| *known == name).map(|(_, label)| *label)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_becomes_the_label_of_its_last_field() {
        for (path, label) in [
            ("good_size", "Still good"),
            ("orders[0].due_time", "Due"),
            ("orders[0].cut_length", "Cut length"),
            ("orders[0].lines[1]", "Only on"),
            ("dies[0].lines", "Presses"),
            ("orders[0].labels[\"a.b\"]", "Labels, a.b"),
        ] {
            assert_eq!(of(path), label);
        }
    }

    #[test]
    fn a_remedy_names_labels_and_leaves_values_and_ids() {
        assert_eq!(
            within("\"part_size\" is too much for press_1; give it a part_size, or raise limits.open_orders"),
            "\"part_size\" is too much for press_1; give it a “Part size”, or raise limits.open_orders"
        );
    }
}
