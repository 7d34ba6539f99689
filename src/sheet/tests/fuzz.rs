//! Damaged files give orders or faults, and never a panic. For a long run:
//! `FUZZ_SECONDS=300 cargo test --lib sheet::tests::fuzz -- --ignored --nocapture`

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::workbooks::{OPEN_ROWS, open_document, workbook};
use super::*;

const TEXTS: [&str; 4] = [
    "Order;Run;Dates;;Size (kg)\nNo;Hours;Due Date;Due Time;\nWO-1;1h30;14.01.2027 06:00-14:00;24:00;1,5 t\nSumme;1,5",
    "|ID|Job|Qty (kg)|Rate (kg/h)|Temper|\n|--|\n|1|WO-1|850|1.700|T6|\n|2|WO-2|\"|〃|dito|",
    "id,duration,UoM,due,priority,line_time:p (h)\nA,0:07:30,min,2027年1月14日 14時30分,1,1e3\n\"B\",7m30s,h,1/14/27 2:00 PM -05:00",
    "id,duration,due\n417@1,0.0052@3,46401.5@2\n270041@7,1.5@6,46401@8\nC2:C3",
];
const PIECES: [&str; 16] = [
    "\"",
    ",",
    ";",
    "\n",
    "-",
    ":",
    "9999",
    "1e308",
    "é",
    "年",
    " ",
    "Total",
    "0",
    "(",
    "h",
    "18446744073709551615",
];

fn damaged(text: &str, rng: &mut Rng) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..6) {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        let end = text.floor_char_boundary(start + rng.usize(..4));
        text.replace_range(start..end, PIECES[rng.usize(..PIECES.len())]);
    }
    text
}

/// Whether the file of this seed gives orders.
fn is_read(seed: u64) -> bool {
    let mut rng = Rng::with_seed(seed);
    let file = match rng.u8(..8) {
        0 => workbook(&[("Orders", &damaged(TEXTS[3], &mut rng))], rng.bool()),
        1 => open_document(&damaged(OPEN_ROWS, &mut rng)),
        2 => {
            let mut bytes = include_bytes!("orders.xls").to_vec();
            for _ in 0..rng.usize(1..4) {
                let place = rng.usize(8..bytes.len());
                bytes[place] = rng.u8(..);
            }
            bytes
        }
        _ => damaged(TEXTS[rng.usize(..3)], &mut rng).into(),
    };
    let read = std::panic::catch_unwind(|| read_with(file, &Options::default()).is_ok());
    read.unwrap_or_else(|_| panic!("seed {seed}"))
}

#[test]
fn some_damaged_files_are_read_and_the_rest_refused() {
    assert!((1..500).contains(&(0..500).filter(|&seed| is_read(seed)).count()));
}

#[test]
#[ignore = "it runs for as long as it is told to"]
fn for_a_long_time() {
    let length = Duration::from_secs(std::env::var("FUZZ_SECONDS").map_or(60, |it| it.parse().unwrap()));
    let start = Instant::now();
    let outcomes: Vec<_> = (0..).take_while(|_| start.elapsed() < length).map(is_read).collect();
    println!("{} files, of which {} were read", outcomes.len(), outcomes.iter().filter(|&&it| it).count());
}
