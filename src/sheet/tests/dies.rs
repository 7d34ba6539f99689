//! Die lists.

use crate::model::{Die, DieField, Profile, Span};
use crate::sheet::{self, Content, DieFile, RowKind};

use super::workbooks::workbook;
use super::*;

const PLAIN: &str =
    "Die;Profile;Press;Cavities;kg/m;Exit speed (m/min);Pieces per rack;Status;Available from;\
kg since nitriding;Nitriding limit (kg)
31-1;31;east,west;2;1,488;30,48;80;Ready;;2500;8000
31-2;31;west;1;1,488;15,24;80;Correction;14.01.2027;0;";

fn try_read(file: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<DieFile, Faults> {
    sheet::read_dies(file.as_ref(), &options(settings), Destination::plant(&extruder(), 0))
}

#[track_caller]
fn read(file: &str) -> DieFile {
    try_read(file, &[]).unwrap_or_else(|faults| panic!("{faults}\n{file}"))
}

#[test]
fn a_row_gives_a_die_and_its_profile() {
    let list = read(PLAIN).list;
    // 1.488 kg/m × 2 cavities × 30.48 m/min × 60 × 75% is 4081.9 kg/h.
    let first = Die {
        lines: vec!["east".into(), "west".into()],
        preheat: Span::from_hours(2),
        life: Some(8000),
        used: 2500,
        ..Die::new("31-1", "31", 4082)
    };
    assert_eq!(list.dies[0], first);
    assert_eq!((list.dies[1].ready_time, list.dies[1].life), (utc("2027-01-13T23:00"), None));
    assert_eq!(list.profiles, [Profile::new("31", 1488, 80)]);
    let lacking: Vec<_> = DieField::ALL.iter().filter(|field| !list.fields.contains(field)).collect();
    assert_eq!(lacking, [&DieField::Preheat, &DieField::Turnaround, &DieField::NitridingTime]);
}

#[test]
fn other_lists_of_the_kind_give_the_same_dies() {
    for file in [
        "Die No,Copy,Presses,Holes,Wt/ft,Speed (fpm),Pcs/rack,Status,Due back,Lbs since nitride,Nitride limit (lb),Shelf
         31,1,EAST/West,2,0.99989,100,80,active,,\"5,512\",\"17,637\",A4
         31,2,west,1,0.99989,50,80,In repair,1/14/2027,,,B1",
        "Werkzeugliste\n\nProfil;Kopie;Presse;Metergewicht (g/m);Leistung kg/h;Stück/Korb;Status;Verfügbar ab;\
         kg seit Nitrierung;Nitriergrenze (t)
         31;1;west+east;1.488;4.082;80;bereit;;2.500;8
         31;2;west;;1.020;;Korrektur;14.01.27;0;
         Summe;;;;;;;;2.500;",
    ] {
        let list = read(file).list;
        let plain = read(PLAIN).list;
        assert_eq!((list.dies, list.profiles), (plain.dies, plain.profiles), "{file}");
    }
}

#[test]
fn a_status_says_whether_and_when_a_die_is_back() {
    for (cells, down, has_date, used) in [
        (";", false, false, 700),
        ("Nitriding;14.01.2027", false, true, 0),
        ("Nitriding;", true, false, 0),
        ("On order;14.01.2027", false, true, 700),
        ("Correction;", true, false, 700),
        ("Scrapped;14.01.2027", true, true, 700),
    ] {
        let die = &read(&format!("Die;Used (kg);Status;Available from\n007-1;700;{cells}")).list.dies[0];
        assert_eq!((die.down, die.ready_time.is_some(), die.used), (down, has_date, used), "{cells}");
    }
    let unusual = "Die;Status\n007-1;Lent";
    assert_eq!(cells_of(try_read(unusual, &[]).unwrap_err()), [("B2".into(), Some(Setting::Map))]);
    assert!(try_read(unusual, &[("map", "status:Lent=away")]).unwrap().list.dies[0].down);
}

#[test]
fn a_list_of_some_columns_leaves_a_known_die_the_rest_and_cannot_add_one() {
    let list = read("Die;Speed (m/min);Preheat (h)\n007-1;20;1,5").list;
    let expected = Die { rate: 450, preheat: Span::from_mins(90), ..extruder().dies[0].clone() };
    assert_eq!((&list.dies[0], list.fields), (&expected, [DieField::Rate, DieField::Preheat].into()));
    let faults = try_read("Die;Status\n007-1;Ready\n008-1;Ready", &[]).unwrap_err();
    assert_eq!(faults.0.len(), 3);
    assert!(faults.to_string().contains("rate or speed, which the new die in row 3 needs"), "{faults}");
}

#[test]
fn every_bad_cell_is_named_but_not_what_a_scrapped_die_lacks() {
    let header = "Die;Profile;Press;kg/m;Rate (kg/h);Pieces per rack;Status;Preheat";
    let file =
        format!("{header}\nA-1;A;north;1,5;fast;80;Ready;3\nB-1;B;all;;900;;Ready;3h\nB-1;A;;1,5;0;80;;");
    let cells: Vec<_> =
        cells_of(try_read(file, &[]).unwrap_err()).into_iter().map(|(cell, _)| cell).collect();
    assert_eq!(cells, ["C2", "E2", "H2", "D3", "F3", "A4", "E4"]);

    let file = read(&format!("{header}\nA-1;A;;1,5;900;80;;\nA-2;A;;1,6;900;80;;\nC-1;C;;;;;Scrapped;"));
    assert_eq!((file.list.dies.len(), file.report.passed_over[0].kind), (2, RowKind::Unusable));
    assert!(file.report.remarks().any(|remark| remark.ends_with("they differ in row 3.")));
}

#[test]
fn the_columns_tell_a_die_list_from_an_order_book() {
    let book = "Order;Die;Profile;kg/m;Pieces;Length (m);Status\nA;007-1;007;0,5;5;6;Ready";
    let content = |file: &str| sheet::content_of(file.as_bytes(), &Options::default());
    assert_eq!(
        [PLAIN, book, "id,duration,die\nA,5,B"].map(content),
        [Content::Dies, Content::Orders, Content::Orders].map(Some)
    );
    assert_eq!(content("Auftrag;Dauer;Die;Status\nA;5;007-1;Ready"), None);
    assert!(refusal(PLAIN).contains("those of a die list"));
    assert!(try_read(book, &[]).unwrap_err().to_string().contains("has orders"));

    let both = workbook(&[("Book", "id,duration\nA,5"), ("Shop", "Die,Status\n007-1,Scrapped")], false);
    assert_eq!(orders(&both)[0].id.as_str(), "A");
    assert!(try_read(&both, &[]).unwrap().list.dies[0].down);
}
