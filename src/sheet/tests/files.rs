use encoding_rs::{WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::model::Span;
use crate::sheet::{Field, Meaning, limits};

use super::*;

const CLEAN: &str = "id,extrusion_time,due_time,customer\n007,7.5,2027-01-14 12:00,Müller\n008,9,,\"a, b\"\n";

#[test]
fn a_clean_file_gives_its_orders() {
    let mut first = OrderSpec::new("007", Span::from_secs(450));
    first.due_time = utc("2027-01-14T11:00");
    first.labels.insert("customer".into(), "Müller".into());
    let mut second = OrderSpec::new("008", Span::from_mins(9));
    second.labels.insert("customer".into(), "a, b".into());
    assert_eq!(orders(CLEAN), [first, second]);
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let german = "Order No.;Extrusion (min);Due Date;Customer\n007;7,5;14.01.2027 12:00;Müller\n008;9;;a, b";
    let files: [Vec<u8>; _] = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        utf16(format!("\u{feff}{}", german.replace(';', "\t"))),
        utf16(CLEAN.into()),
        WINDOWS_1252.encode(german).0.into(),
        format!("sep=^\n{}", german.replace(';', "^")).into(),
        format!("Orders, week 2, line 1\n\n;;;\n{}", german.replace('\n', ";\n\n;;;\n")).into(),
        CLEAN
            .replace("id,extrusion_time,due_time,customer", " ID , Extrusion  Time,dueTime,CUSTOMER ")
            .into(),
        CLEAN.replace("007", "\"=\"\"007\"\"\"").replace("008", "'008").into(),
        CLEAN.replace("008", "id,extrusion_time,due_time,customer\n008").into(),
    ];
    for file in files {
        assert_eq!(orders(&file), orders(CLEAN), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_code_page_is_guessed_aloud_and_can_be_given() {
    let file = |name| format!("id,duration,customer\nA,5,{name}");
    let russian = WINDOWS_1251.encode(&file("Алюминиевый завод")).0.into_owned();
    let import = read_with(russian, &Options::default()).unwrap();
    assert_eq!(import.orders[0].labels.get("customer").unwrap(), "Алюминиевый завод");
    assert!(import.report.notes[0].contains("windows-1251 is a guess"));

    let options = Options { encoding: Some(WINDOWS_1250), ..Options::default() };
    let polish = read_with(WINDOWS_1250.encode(&file("Łódź")).0, &options).unwrap();
    assert_eq!(polish.orders[0].labels.get("customer").unwrap(), "Łódź");
}

#[test]
fn damaged_utf8_is_not_taken_for_a_code_page() {
    assert!(refusal([CLEAN.as_bytes(), b"009,5,,M\xfcller"].concat()).starts_with("line 4 is not UTF-8"));
}

#[test]
fn every_bad_cell_is_listed_where_a_spreadsheet_shows_it() {
    let file =
        "Title\n\nid,duration,size,note\nA,soon,0,\"two\nlines\"\n\n\nB,5,1\nA,,1.5\n,5\nC,7,5,x,y\nTotal,17";
    let cells: Vec<_> = faults(file).into_iter().map(|(cell, _)| cell).collect();
    assert_eq!(cells, ["B4", "C4", "A8", "B8", "C8", "A9", "E10", "11"]);
    assert!(refusal(file).contains("row 8, column A (id): \"A\" is also the id in row 4"));
}

#[test]
fn an_open_quote_does_not_swallow_the_rows_below() {
    assert_eq!(faults("id,duration,note\nA,5,\"6 inch\nB,5,x\n"), [("C2".into(), None)]);
}

#[test]
fn a_column_can_be_named_where_the_headers_do_not_tell() {
    assert_eq!(faults("Auftrag;Dauer\nA;5"), vec![("1".into(), Some(Setting::Columns)); 2]);
    assert_eq!(faults("Job,Order,Duration\nA,B,5"), [("B1".into(), Some(Setting::Columns))]);
    let columns = vec![
        (Meaning::Field(Field::Id), "auftrag".into()),
        (Meaning::Field(Field::ExtrusionTime), "Dauer".into()),
    ];
    let import = read_with("Auftrag;Dauer;ID\nA;5;9", &Options { columns, ..Options::default() }).unwrap();
    assert_eq!((import.orders[0].id.as_str(), import.orders[0].labels.get("id").unwrap()), ("A", "9"));
    assert_eq!(orders("Order,id,Duration\nA,B,5")[0].id.as_str(), "B");
}

#[test]
fn files_past_a_limit_are_refused() {
    assert!(refusal(vec![b'a'; limits::FILE_BYTES + 1]).contains("larger than 32 MiB"));
    assert!(refusal(format!("id,duration\n{}", "A,5\n".repeat(101))).contains("101 orders"));
    assert!(refusal(format!("id,duration\nA,5{}x", ",".repeat(limits::COLUMNS))).contains("1024 columns"));
}
