//! Damaged files give orders, dies or faults, and never a panic. For a long run:
//! `FUZZ_SECONDS=300 cargo test --lib sheet::tests::fuzz -- --ignored --nocapture`

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::sheet::{self, Contents};

use super::workbooks::{OPEN_ROWS, open_document, workbook};
use super::*;

const TEXTS: [&str; 4] = [
    "Order;Run;Dates;;Size (kg)\nNo;Hours;Due Date;Due Time;\nWO-1;1h30;14.01.2027 06:00-14:00;24:00;1,5 t\nSumme;1,5",
    "|ID|Job|Qty (kg)|Rate (kg/h)|Temper|\n|--|\n|1|WO-1|850|1.700|T6|\n|2|WO-2|\"|〃|dito|",
    "id,duration,UoM,due,priority,line_time:p (h)\nA,0:07:30,min,2027年1月14日 14時30分,1,1e3\n\"B\",7m30s,h,1/14/27 2:00 PM -05:00",
    "id,duration,due\n417@1,0.0052@3,46401.5@2\n270041@7,1.5@6,46401@8\nC2:C3",
];
const OF_AN_EXTRUDER: [&str; 4] = [
    "Order;Item;Profile;Alloy-Temper;Pieces;Weight (t);Length;kg/m;Ship date\n4;10;007;EN AW-6082 T6;1.200;;20' 6\";0,5;15.01.2027\n4;20;007;6060T5;;0,3;6 m;0,5;",
    "SO,Line,Section,Alloy,Temper,Qty,UoM,Length,Unit\n4,1,007,6060,T5,300,kg,20,ft\n4,2,007,AA6063,t6,5,pcs,6,m",
    "Die;Profile;Press;Cavities;kg/m;Speed (m/min);Pcs/rack;Status;Available from;Used (kg);Life (t)\n3-1;3;east/west;2;1,4;30;80;Nitriding;14.01.2027;2.500;8\n3-2;3;;;;;;Scrapped",
    "Profile,Copy,lb/ft,Rate,Pieces per rack,Preheat\n,,,lb/h,,h\n3,1,1.2,2000,80,1.5\n3,2,,900 kg/h,,90m",
];
const PIECES: [&str; 22] = [
    " per ",
    "(木)",
    "févr.",
    "14012027",
    "'",
    "/",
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

/// Whether the file of this seed gives orders or dies.
fn is_read(seed: u64) -> bool {
    let mut rng = Rng::with_seed(seed);
    let file = match rng.u8(..14) {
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
        3..8 => damaged(TEXTS[rng.usize(..3)], &mut rng).into(),
        _ => damaged(OF_AN_EXTRUDER[rng.usize(..OF_AN_EXTRUDER.len())], &mut rng).into(),
    };
    let knows_plant = rng.bool();
    let read = std::panic::catch_unwind(|| gives_something(&file, knows_plant));
    read.unwrap_or_else(|_| panic!("seed {seed}"))
}

/// A die list that is read must also fit the plant.
fn gives_something(file: &[u8], knows_plant: bool) -> bool {
    static PLANT: LazyLock<Plant> = LazyLock::new(extruder);
    let plant = knows_plant.then_some(&*PLANT);
    let destination = Destination::new(&PLANT.time_zone, plant, 100);
    let (_, contents) = sheet::read_with_outline(file, None, &Options::default(), destination);
    if let (Ok(Contents::Dies(dies)), Some(plant)) = (&contents, plant) {
        plant.with_die_list(&dies.list).unwrap();
    }
    contents.is_ok()
}

#[test]
fn the_files_of_an_extruder_are_read_until_they_are_damaged() {
    assert_eq!(OF_AN_EXTRUDER.map(|file| gives_something(file.as_bytes(), true)), [true; 4]);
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
