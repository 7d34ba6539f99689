//! Workbooks whose formats, formulas and drawings bear on their values.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::misreads::{assert_refused, read, values};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// 14 January 2027, counted from 1900.
const DAY: f64 = 46_401.0;

#[derive(Clone, Copy)]
enum Cell<'a> {
    Text(&'a str),
    Struck(&'a str),
    Number(f64, &'a str),
}
use Cell::{Number, Struck, Text};

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in parts {
        zip.start_file(*path, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn container(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(bytes).unwrap();
    file.into_inner().into_inner()
}

/// Style 1 is struck out, and the formats are the styles from 2.
fn xlsx_of(rows: &str, formats: &[&str]) -> Vec<u8> {
    let link = |kind, target| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let mut codes = String::new();
    let mut styles = String::from(r#"<xf numFmtId="0" fontId="0"/><xf numFmtId="0" fontId="1"/>"#);
    for (id, format) in (164..).zip(formats) {
        codes += &format!(r#"<numFmt numFmtId="{id}" formatCode="{}"/>"#, format.replace('"', "&quot;"));
        styles += &format!(r#"<xf numFmtId="{id}" fontId="0"/>"#);
    }
    let fonts = "<fonts><font><b/></font><font><strike/></font></fonts>";
    let sheets = r#"<sheets><sheet name="Orders" r:id="a"/></sheets><calcPr fullCalcOnLoad="1"/>"#;
    archive(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/a.xml")),
        ("xl/workbook.xml", &format!(r#"<workbook xmlns:r="{RELATIONS}">{sheets}</workbook>"#)),
        (
            "xl/styles.xml",
            &format!("<styleSheet><numFmts>{codes}</numFmts>{fonts}<cellXfs>{styles}</cellXfs></styleSheet>"),
        ),
        ("xl/worksheets/a.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

fn inline(text: &str, style: u8) -> String {
    format!(r#"<c s="{style}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

fn xlsx(rows: &[&[Cell<'_>]]) -> Vec<u8> {
    let mut formats = Vec::new();
    let mut xml = String::new();
    for row in rows {
        xml += "<row>";
        for cell in *row {
            xml += &match *cell {
                Text(text) => inline(text, 0),
                Struck(text) => inline(text, 1),
                Number(number, format) => {
                    formats.push(format);
                    format!(r#"<c s="{}"><v>{number}</v></c>"#, formats.len() + 1)
                }
            };
        }
        xml += "</row>";
    }
    xlsx_of(&xml, &formats)
}

fn record(kind: u16, words: &[u16], rest: &[u8]) -> Vec<u8> {
    let length = (2 * words.len() + rest.len()) as u16;
    [kind, length]
        .iter()
        .chain(words)
        .flat_map(|word| word.to_le_bytes())
        .chain(rest.iter().copied())
        .collect()
}

/// A workbook of Excel 97, with the same styles, and with more records at the end of its sheet.
fn xls_with(rows: &[&[Cell<'_>]], more: &[u8]) -> Vec<u8> {
    let text = |text: &str| [&(text.len() as u16).to_le_bytes()[..], &[0], text.as_bytes()].concat();
    let begin = |kind| record(0x809, &[0x600, kind, 0, 0, 0, 0, 0, 0], &[]);
    let style = |font, format| record(0xe0, &[font, format], &[0; 16]);
    let end = record(0x0a, &[], &[]);
    let fonts = [0, 8].map(|flags| record(0x31, &[200, flags], &[0; 12])).concat();
    let mut book = [begin(5), fonts, style(0, 0), style(1, 0)].concat();
    let mut sheet = begin(0x10);
    let mut styles = 2..;
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(*cells) {
            sheet.extend(match *cell {
                Text(it) => record(0x204, &[row, column, 0], &text(it)),
                Struck(it) => record(0x204, &[row, column, 1], &text(it)),
                Number(number, format) => {
                    let own = styles.next().unwrap();
                    book.extend([record(0x41e, &[164 + own], &text(format)), style(0, 164 + own)].concat());
                    record(0x203, &[row, column, own], &number.to_le_bytes())
                }
            });
        }
    }
    let listed = |start: usize| record(0x85, &[start as u16, 0, 0], b"\x01\x00S");
    let start = book.len() + listed(0).len() + end.len();
    container("Workbook", &[&book[..], &listed(start), &end, &sheet, more, &end].concat())
}

fn in_both_formats(rows: &[&[Cell<'_>]]) -> [Vec<u8>; 2] {
    [xlsx(rows), xls_with(rows, &[])]
}

/// The style `out` is struck out.
fn ods(header: &[&str], rows: &[&[&str]]) -> Vec<u8> {
    let row = |cells: String| format!("<table:table-row>{cells}</table:table-row>");
    let header = row(header.iter().map(|text| open_cell("", text)).collect());
    let rows: String = rows.iter().map(|cells| row(cells.concat())).collect();
    let style = r#"<style:style style:name="out"><style:text-properties style:text-line-through-style="solid"/></style:style>"#;
    archive(&[(
        "content.xml",
        &format!(r#"<a>{style}<table:table table:name="S">{header}{rows}</table:table></a>"#),
    )])
}

fn open_cell(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

#[test]
fn a_format_gives_a_number_its_zeros_and_its_unit() {
    for file in in_both_formats(&[
        &[Text("Order"), Text("Qty"), Text("Rate (kg/h)")],
        &[Number(4711.1, "0.00"), Number(1.2, "0.0\" t\""), Number(1800.0, "0")],
        &[Number(417.0, "00000;@"), Number(1200.0, "#,##0\\ \"kg\"_)"), Number(1800.0, "0")],
    ]) {
        assert_eq!(values(&file, &[], "id"), ["4711.10", "00417"]);
        assert_eq!(values(&file, &[], "extrusionTime"), ["2400s", "2400s"]);
    }
}

#[test]
fn only_the_codes_of_a_format_say_whether_it_shows_a_time() {
    for (format, due) in [("[$-de-CH]dd.mm.yyyy", 15), ("\"ship \"dd.mm.yyyy", 15), ("dd.mm.yyyy hh:mm", 14)]
    {
        let header = [Text("Order"), Text("Minutes"), Text("Due")];
        for file in in_both_formats(&[&header, &[Text("A"), Text("30"), Number(DAY, format)]]) {
            assert_eq!(values(file, &[], "dueTime"), [format!("2027-01-{due}T00:00:00Z")], "{format}");
        }
    }
    let header = [Text("Order"), Text("Extrusion (min)")];
    for file in in_both_formats(&[&header, &[Text("A"), Number(0.3125, "[$-sv-SE]hh:mm")]]) {
        assert_refused(file, &[], &["stored as hours and minutes"]);
    }
}

#[test]
fn a_row_that_is_struck_out_is_passed_over_aloud() {
    let rows: [&[_]; 3] =
        [&[Text("Order"), Text("Minutes")], &[Struck("A"), Text("30")], &[Text("B"), Text("30")]];
    let [struck, plain, time] =
        [(r#"table:style-name="out""#, "A"), ("", "B"), ("", "30")].map(|(a, b)| open_cell(a, b));
    let open = ods(&["Order", "Minutes"], &[&[&struck, &time], &[&plain, &time]]);
    for file in in_both_formats(&rows).into_iter().chain([open]) {
        assert_eq!(values(&file, &[], "id"), ["B"]);
        assert_eq!(read(&file, &[])["understood"]["passedOver"][0]["kind"], "struck out");
    }
}

fn with_due(cell: &str) -> Vec<u8> {
    let [header, order] = [&["Order", "Minutes", "Due"][..], &["A", "30"]]
        .map(|texts| texts.iter().map(|text| inline(text, 0)).collect::<String>());
    xlsx_of(&format!("<row>{header}</row><row>{order}{cell}</row>"), &["yyyy-mm-dd"])
}

#[test]
fn a_formula_counts_only_with_a_result_of_its_own() {
    assert_refused(with_due(r#"<c s="2"><f>D2-2</f><v>0</v></c>"#), &[], &["without its result"]);
    let calculated = with_due(&format!(r#"<c s="2"><f>D2-2</f><v>{DAY}</v></c>"#));
    assert_eq!(values(calculated, &[], "dueTime"), ["2027-01-15T00:00:00Z"]);
}

#[test]
fn the_dates_of_the_strict_format_are_read() {
    let file = with_due(r#"<c s="2" t="d"><v>2027-01-14T10:59:59.99999979045242400</v></c>"#);
    assert_eq!(values(file, &[], "dueTime"), ["2027-01-14T11:00:00Z"]);
}

#[test]
fn an_open_document_has_no_values_in_its_drawings_or_errors() {
    let boxed = "<table:table-cell><text:p>A</text:p><draw:frame><text:p>RUSH</text:p></draw:frame></table:table-cell>";
    let time = open_cell(r#"office:time-value="PT00H07M00S""#, "07:00");
    let header = ["Order", "Extrusion (mm:ss)", "Due"];
    let order = &read(ods(&header, &[&[boxed, &time]]), &[])["orders"][0];
    assert_eq!([&order["id"], &order["extrusionTime"]], ["A", "420s"]);
    let error = open_cell(r#"table:formula="of:=1/0" office:value="0""#, "#WERT!");
    assert_refused(ods(&header, &[&[boxed, &time, &error]]), &[], &["#WERT!", "error of a formula"]);
}

#[test]
fn a_password_is_named_in_every_format() {
    let locked = [record(0x809, &[0x600, 5], &[]), record(0x2f, &[1], &[])].concat();
    let open = archive(&[("META-INF/manifest.xml", "<manifest:encryption-data/>")]);
    for file in [container("EncryptedPackage", b"secret"), container("Workbook", &locked), open] {
        assert_refused(file, &[], &["has a password"]);
    }
}

#[test]
fn a_far_cell_of_an_old_workbook_is_refused_before_room_is_made_for_it() {
    let far = record(0x203, &[65_535, 255, 0], &1.0_f64.to_le_bytes());
    assert_refused(
        xls_with(&[&[Text("Order"), Text("Minutes")]], &far),
        &[],
        &["spans 16777216 cells", "clear the cells"],
    );
}
