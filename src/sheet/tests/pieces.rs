//! Order books in pieces.

use jiff::civil::date;

use crate::model::{PlantSpec, Span};
use crate::sheet::{self, RowKind, export};

use super::*;

const PLAIN: &str = "Order;Item;Customer;Profile;Alloy-Temper;Pieces;Cut length (mm);Finish;Ship date
45;10;Acme;007;6082-T6;1200;6096;RAL 7016;15.01.2027
45;20;Acme;007;6060-T5;50;3048;Mill;18.01.2027";

fn read_for(plant: &Plant, file: &str, settings: &[(&str, &str)]) -> Result<Import, Faults> {
    sheet::read(file.as_bytes(), &options(settings), Destination::plant(plant, 99))?.fitting()
}

#[track_caller]
fn read(file: &str, settings: &[(&str, &str)]) -> Import {
    read_for(&extruder(), file, settings).unwrap_or_else(|faults| panic!("{faults}\n{file}"))
}

#[track_caller]
fn refused(file: &str) -> Faults {
    read_for(&extruder(), file, &[]).unwrap_err()
}

/// The pieces and the cut length of the one order in a row with these headers and cells.
#[track_caller]
fn amount(headers: &str, cells: &str, settings: &[(&str, &str)]) -> (u32, u32) {
    let import = read(&format!("Order;Profile;{headers}\nA-1;007;{cells}"), settings);
    import.orders[0].pieces.as_ref().map(|pieces| (pieces.count, pieces.cut_length)).unwrap()
}

fn mentions(import: &Import, words: &str) -> bool {
    import.report.remarks().chain(import.report.marked_warnings()).any(|remark| remark.contains(words))
}

#[test]
fn a_row_gives_pieces_a_recipe_and_a_due_time() {
    let labels = [("alloy", "6082"), ("customer", "Acme"), ("finish", "RAL 7016"), ("temper", "T6")];
    let expected = OrderSpec {
        recipe: Some("hard".into()),
        ship_date: Some(date(2027, 1, 15)),
        due_time: utc("2027-01-12T11:00"),
        labels: labels.map(|(name, value)| (name.into(), value.into())).into(),
        ..OrderSpec::in_pieces("45-10", "007", 1200, 6096)
    };
    assert_eq!(read(PLAIN, &[]).orders[0], expected);
}

#[test]
fn other_books_of_the_kind_give_the_same_orders() {
    for file in [
        "Liefertermin;Auftrag;Pos.;Kunde;Profil-Nr.;Legierung;Zustand;Menge;ME;Länge [m];Oberfläche
         15.01.27;45;10;Acme;007;EN AW-6082;T6;1.200;ST;6,096;RAL 7016
         18.01.27;45;20;Acme;007;EN AW-6060;t5;50;ST;3,048;Mill
         Summe;;;;;;;1.250;;;",
        "SO,Line,Customer Name,Section,Grade,Qty,Length (ft),Finish,Ship By
         45,10,Acme,007,6082 T6,\"1,200\",20,RAL 7016,1/15/2027
         45,20,Acme,007,6060T5,50,10,Mill,1/18/2027",
        "Order,Pos,Customer,Profile,Material,Pcs,mm,Finish,Delivery
         45,10,Acme,００７,6082-T6,1200,6096,RAL 7016,2027-01-15
         45,20,Acme,007,EN AW-6060 T5,50,3048,Mill,2027-01-18",
        "Commande;Ligne;Client;Profil;Alliage;État;Quantité;Longueur (mm);Finition;Date d'expédition
         45;10;Acme;007;6082;T6;1200;6096;RAL 7016;15/01/2027
         45;20;Acme;007;6060;T5;50;3048;Mill;18/01/2027",
        "Open orders\n\nOrder\tPosition\tCustomer\tProfile\tAlloy\tWeight\tLength\tFinish\tShip date
         \t\t\t\t\tlb\tin\t\t
         45\t10\tAcme\t007\t6082/T6\t8063.6\t240\tRAL 7016\t2027-01-15T00:00:00Z
         45\t20\tAcme\t007\t6060/T5\t168\t120\tMill\t2027-01-18 00:00+09:00",
    ] {
        assert_eq!(read(file, &[]).orders, read(PLAIN, &[]).orders, "{file}");
    }
}

#[test]
fn a_column_of_materials_that_holds_no_grades_is_a_label() {
    let import = read("Order;Profile;Material;Pieces;Cut length (mm)\n45;007;100234-T1;5;6000", &[]);
    assert_eq!(Vec::from_iter(import.orders[0].labels.iter()), [("material", "100234-T1")]);
}

#[test]
fn a_book_of_weights_without_a_cut_length_is_asked_for_that() {
    let faults = refused("Order;Profile;Pounds;Feet\n45;007;2200;20").to_string();
    assert!(faults.contains("is known to mean cut_length"), "{faults}");
}

#[test]
fn a_length_is_in_the_unit_of_its_cell_its_row_or_its_header() {
    for (headers, cells) in [
        ("Pieces;CutLengthCM", "5;609,6"),
        ("Pieces;Length in mm", "5;6.096"),
        ("Pieces;Length", "5;6096"),
        ("Pieces;Length (mm)", "5;20 ft"),
        ("Pieces;Length", "5;19' 12\""),
        ("Qty;Length;Unit", "5;6,096;m"),
    ] {
        assert_eq!(amount(headers, cells, &[]), (5, 6096), "{headers}");
    }
    let bare = "Order;Profile;Pieces;Length\nA;007;5;20";
    assert_eq!(cells_of(refused(bare)), [("D1".into(), Some(Setting::LengthUnit))]);
    assert_eq!(amount("Pieces;Length", "5;20", &[("length-unit", "ft")]), (5, 6096));
}

#[test]
fn a_weight_gives_enough_pieces_unless_it_is_only_rounded() {
    for (header, cell, pieces) in [
        ("Weight (kg)", "300", 100),
        ("kg", "300,4", 100),
        ("Qty (kg)", "301", 101),
        ("Tonnes", "0,3", 100),
        ("Qty", "300 kg", 100),
        ("Qty;UoM", "600;m", 100),
        ("Pieces;Weight", ";300", 100),
        ("Pieces;Weight", "7;300", 7),
        ("Weight per metre (kg);Weight", "0,5;300", 100),
    ] {
        assert_eq!(amount(&format!("{header};Length (m)"), &format!("{cell};6"), &[]).0, pieces, "{header}");
    }
    let beside_feet = "Order;Profile;Weight;Length (ft)\nA;007;300;20";
    assert_eq!(cells_of(refused(beside_feet)), [("C1".into(), Some(Setting::WeightUnit))]);
}

#[test]
fn an_unknown_profile_or_grade_is_named_with_its_row_or_taken_in_on_request() {
    let file = PLAIN.replace("10;Acme;007", "10;Acme;008").replace("6060-T5", "7075-T73");
    let faults = refused(&file);
    let words =
        ["row 2, column D (Profile): \"008\"", "row 3, column E (Alloy-Temper)", "7075-T73", "--unknown"];
    assert!(words.iter().all(|word| faults.to_string().contains(word)), "{faults}");
    let import = read(&file, &[("unknown", "unplanned")]);
    assert_eq!(import.orders.len(), 2);
    assert!(mentions(&import, "rows 2, 3"));

    let by_weight = "Order;Profile;kg;Length (m)\nA-1;008;300;6";
    assert_eq!(cells_of(refused(by_weight)), [("B2".into(), None)]);
    assert_eq!(read(by_weight, &[("unknown", "unplanned")]).report.passed_over[0].kind, RowKind::Uncounted);
}

#[test]
fn each_bad_cell_is_named_once() {
    let file =
        "Order;Profile;Grade;Pieces;Length (m)\nA-1;007;6060;1,5;long\nA-2;;6060-T5;;\nA-3;007;6060-T5;0;0";
    let cells: Vec<_> = cells_of(refused(file)).into_iter().map(|(cell, _)| cell).collect();
    assert_eq!(cells, ["C2", "D2", "E2", "B3", "D3", "E3", "D4", "E4"]);
    assert!(refused("Order;Profile;Pieces\nA;007;5").to_string().contains("known to mean cut_length"));
}

#[test]
fn any_columns_can_be_joined() {
    let file = "Plant,Nr,Step,Minutes\nN,45,1,5\nN,45,2,5\nS,45,,5";
    let import = read_with(file, &options(&[("column", "id=Plant+Nr + Step")])).unwrap();
    assert_eq!(Vec::from_iter(import.orders.iter().map(|it| it.id.as_str())), ["N-45-1", "N-45-2", "S-45"]);
    let lacking = read_with(file, &options(&[("column", "id=Nr+Pos")])).unwrap_err();
    assert!(lacking.to_string().contains("is \"Pos\""), "{lacking}");
    assert_eq!(read(PLAIN, &[("column", "id=Order+Item")]).orders, read(PLAIN, &[]).orders);
}

#[test]
fn what_may_not_be_meant_gets_a_note() {
    let file = "Order;Profile;Pieces;Length (m);kg/m\nA-1;007;5;6;0,505\nA-2;007;5;6;0,8";
    let import = read(file, &[]);
    for words in [
        "in row 3 (\"007\" has 0.500, not 0.800)",
        "no grade in rows 2, 3",
        "label \"alloy\"",
        "label \"finish\"",
    ] {
        assert!(mentions(&import, words), "{words} {:?}", import.report.notes);
    }
}

#[test]
fn a_file_with_times_is_read_by_them_and_takes_grades_only_in_a_plant_that_has_some() {
    let file = "Order;Item;Profile;Alloy-Temper;Pieces;Cut length;Ship date;Minutes\nA;1;007;6082-T6;5;6000;15.01.2027;9";
    let plain = &orders(file)[0];
    assert_eq!((plain.id.as_str(), plain.extrusion_time, &plain.pieces), ("A", Span::from_mins(9), &None));
    assert_eq!(
        (plain.due_time, plain.ship_date, plain.labels.iter().len()),
        (utc("2027-01-15T23:00"), None, 6)
    );

    let import = read(file, &[]);
    let graded = &import.orders[0];
    assert_eq!((&graded.recipe, graded.labels.get("alloy")), (&Some("hard".into()), Some("6082")));
    assert_eq!(graded.due_time, utc("2027-01-14T11:00"));
    assert!(mentions(&import, "ignore the column \"Minutes\""));
    assert!(read(file, &[("column", "ignore=Minutes")]).orders[0].pieces.is_some());
}

#[test]
fn a_plant_without_grades_takes_the_recipe_that_is_named_like_the_temper() {
    let mut plant = PlantSpec::clone(&extruder());
    plant.recipes.iter_mut().for_each(|recipe| recipe.grades.clear());
    plant.recipes[1].id = "T6".into();
    let import = read_for(&Plant::new(plant).unwrap(), PLAIN, &[]).unwrap();
    assert_eq!([&import.orders[0].recipe, &import.orders[1].recipe], [&Some("T6".into()), &None]);
    assert!(mentions(&import, "row 3, so a new order takes the recipe \"soft\""));
}

#[test]
fn an_export_of_both_kinds_of_order_reads_back_the_same() {
    let plant = extruder();
    let mut orders = read(PLAIN, &[]).orders;
    orders[0].labels.insert("item".into(), "10".into());
    orders[0].labels.insert("kunde".into(), "Acme AS".into());
    orders[1].labels.insert("profile".into(), "angle".into());
    orders.push(OrderSpec { size: 3, ..OrderSpec::new("WO-9", Span::from_mins(5)) });
    orders.iter_mut().for_each(|order| plant.fill_in(order));
    for orders in [&orders[..], &orders[..2]] {
        let csv = export::orders(&Vec::from_iter(orders.iter().map(Into::into)), &oslo()).unwrap();
        assert_eq!(read(&csv, &[]).orders, orders, "{csv}");
    }
}
