use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::model::Span;
use crate::sheet::export;
use crate::text::is_control_code;

use super::*;

/// Text made of what troubles spreadsheets, terminals and this reader.
fn awkward() -> impl Strategy<Value = String> {
    let pieces = "=|+|-|@|'|\"|,|;| |\t|\r|\n|\x1b|\0|\u{9b}|\u{202e}|_x0041|_|0|7|E+|é|a|B|id|due|ovens|line_time:|label:|null|#N/A|(|/|:|.";
    vec(proptest::sample::select(pieces.split('|').collect::<Vec<_>>()), 0..5).prop_map(|it| it.concat())
}

fn name() -> impl Strategy<Value = String> {
    awkward()
        .prop_map(|text| text.replace(char::is_control, "").trim().to_owned())
        .prop_filter("empty", |it| !it.is_empty())
}

fn order() -> impl Strategy<Value = OrderSpec> {
    let labels = btree_map(name(), awkward(), 0..4);
    let times = (1..2_000_000_000_i64, 1_700_000_000_000..1_900_000_000_000_i64);
    let line_times =
        btree_map(name().prop_map(Into::into), (1..2_000_000_i64).prop_map(Span::from_millis), 0..3);
    let stations = || vec(name().prop_map(Into::into), 0..3);
    let shop = (proptest::option::of(1..9_u32), stations(), line_times);
    (name(), name(), stations(), labels, times, shop).prop_map(
        |(id, recipe, lines, labels, (span, due), shop)| {
            let (part_size, ovens, line_times) = shop;
            OrderSpec {
                part_size,
                ovens,
                line_times,
                recipe: Some(recipe.into()),
                lines,
                due_time: Some(Moment::from_millis(due)),
                labels: labels.into(),
                ..OrderSpec::new(id, Span::from_millis(span))
            }
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_export_is_inert_and_reads_back_the_same(order in order()) {
        let csv = export::orders(&[(&order).into()], &TimeZone::get("America/St_Johns").unwrap()).unwrap();
        prop_assert!(!csv.contains(|it| it != '\n' && is_control_code(it)));
        for delimiter in *b",;" {
            let mut reader = csv::ReaderBuilder::new();
            let reader = reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(csv.as_bytes());
            for row in reader.into_records() {
                prop_assert!(row?.iter().all(|cell| !cell.trim().starts_with(['=', '+', '-', '@'])), "{csv}");
            }
        }
        prop_assert_eq!(orders(csv), [order]);
    }

    #[test]
    fn any_cells_give_an_order_or_a_fault_in_their_row(cells in vec(awkward(), 3)) {
        let quoted: Vec<_> = cells.iter().map(|it| format!("\"{}\"", it.replace('"', "\"\"").replace('\0', ""))).collect();
        match read_with(format!("id,duration,size,due\nA,{}", quoted.join(",")), &Options::default()) {
            Ok(import) => prop_assert_eq!(import.orders.len(), 1),
            Err(Faults(faults)) => prop_assert!(faults.iter().all(|fault| fault.row == Some(2))),
        }
    }
}
