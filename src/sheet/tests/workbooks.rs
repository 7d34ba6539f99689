use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::model::Span;

use super::*;

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// Styles 1 to 8: five digits, a date and time, a time of day, elapsed time, `h:mm`, hours, a mask, and a date.
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/>
<numFmt numFmtId="165" formatCode="0.0&quot; h&quot;"/><numFmt numFmtId="166" formatCode="00\-0000"/></numFmts><cellXfs>
    <xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="22"/><xf numFmtId="21"/><xf numFmtId="46"/>
    <xf numFmtId="20"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="14"/>
    </cellXfs></styleSheet>"#;

/// A workbook of named sheets, written like CSV. A cell `417@1` is that number in that style, and a last row `C2:C3` merges cells.
pub fn workbook(sheets: &[(&str, &str)], from_1904: bool) -> Vec<u8> {
    let cell = |cell: &str| match cell.split_once('@') {
        Some((number, style)) => format!(r#"<c s="{style}"><v>{number}</v></c>"#),
        None if cell.starts_with('<') => cell.into(),
        None => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    let row = |row: &str| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>());
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: &str| {
        zip.start_file(path, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (name, rows) in sheets {
        let (merged, rows): (Vec<_>, Vec<_>) =
            rows.lines().partition(|line| line.contains(':') && !line.contains(','));
        let merged: String = merged.iter().map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
        let rows: String = rows.into_iter().map(row).collect();
        add(
            &format!("xl/worksheets/{name}.xml"),
            &format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        );
        list += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        links += &link(name, "worksheet", &format!("worksheets/{name}.xml"));
    }
    let epoch = format!(r#"<workbookPr date1904="{}"/>"#, u8::from(from_1904));
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{RELATIONS}">{epoch}<sheets>{list}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add(
        "_rels/.rels",
        &format!("<Relationships>{}</Relationships>", link("main", "officeDocument", "xl/workbook.xml")),
    );
    add("xl/styles.xml", STYLES);
    zip.finish().unwrap().into_inner()
}

#[test]
fn numbers_dates_and_durations_are_read_as_they_are_shown() {
    // 14 January 2027 is day 46,401 from 1900, and 1,462 days fewer from 1904.
    for (day, from_1904) in [(46_401, false), (44_939, true)] {
        let rows = format!(
            "Week 2\nid,duration,due,ordered\n417@1,0.005208333333333333@3,{day}.5@2,{day}@2\n418@0,1.25@4\nA,1.234@0"
        );
        let orders = orders(workbook(&[("Orders", &rows)], from_1904));
        let read: Vec<_> = orders.iter().map(|order| (order.id.as_str(), order.extrusion_time)).collect();
        let expected = [
            ("00417", Span::from_secs(450)),
            ("418", Span::from_hours(30)),
            ("A", Span::from_millis(74_040)),
        ];
        assert_eq!(read, expected);
        assert_eq!(orders[0].due_time, utc("2027-01-14T11:00"));
        assert_eq!(orders[0].labels.get("ordered").unwrap(), "2027-01-14");
    }
}

#[test]
fn cells_that_a_spreadsheet_has_spoiled_are_refused() {
    let rows = "id,duration,due\n46401@2,46401@2,0.5@3\n1234567890123456789@0,<c t=\"e\"><v>#N/A</v></c>,7@0";
    let cells: Vec<_> = faults(workbook(&[("Orders", rows)], false)).into_iter().map(|it| it.0).collect();
    assert_eq!(cells, ["A2", "B2", "C2", "A3", "B3", "C3"]);
}

#[test]
fn hours_and_minutes_under_a_header_of_minutes_are_refused() {
    let file = |header| workbook(&[("Orders", &format!("id,{header}\nA,0.3125@5"))], false);
    assert_eq!(orders(file("duration"))[0].extrusion_time, Span::from_mins(450));
    assert!(refusal(file("duration (mm:ss)")).contains("\"7:30\" is stored as hours and minutes"));
}

#[test]
fn the_sheet_with_orders_is_found_and_two_need_settling() {
    let sheets = [("Notes", "Read me"), ("Monday", "id,duration\nA,5"), ("Tuesday", "id,duration\nB,5")];
    assert_eq!(orders(workbook(&sheets[..2], false))[0].id.as_str(), "A");
    assert_eq!(faults(workbook(&sheets, false)), [(String::new(), Some(Setting::Sheet))]);
    let options = Options { sheet: Some("tuesday".into()), ..Options::default() };
    assert_eq!(read_with(workbook(&sheets, false), &options).unwrap().orders[0].id.as_str(), "B");
}

#[test]
fn a_workbook_past_a_limit_is_refused() {
    let far = workbook(&[("Orders", "id,duration\nA,5\n<c r=\"XFD1048576\"><v>1</v></c>")], false);
    assert_eq!(faults(far), [("XFD1048576".into(), None)]);

    let mut large = workbook(&[("Orders", "id,duration\nA,5")], false);
    let directory = large.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    large[directory + 24..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert!(refusal(large).contains("unpacks to more than 128 MiB"));
}

#[test]
fn a_workbook_cut_short_is_refused() {
    let whole = workbook(&[("Orders", "id,duration\nA,5")], false);
    assert!(refusal(&whole[..whole.len() / 2]).contains("cannot be read"));
}

/// An OpenDocument workbook with these rows.
pub fn open_document(rows: &str) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("content.xml", SimpleFileOptions::default()).unwrap();
    write!(zip, r#"<office:body><table:table table:name="Orders">{rows}</table:table></office:body>"#)
        .unwrap();
    zip.finish().unwrap().into_inner()
}

pub const OPEN_ROWS: &str = r#"<table:table-row><table:table-cell><text:p>Order</text:p></table:table-cell>
<table:table-cell><text:p>Duration</text:p></table:table-cell><table:table-cell><text:p>Due</text:p></table:table-cell></table:table-row>
<table:table-row><table:table-cell office:value="41"><text:p>0041</text:p></table:table-cell>
<table:table-cell office:value="1.5"><text:p>1,5 h</text:p></table:table-cell>
<table:table-cell office:date-value="2027-01-14" table:number-rows-spanned="2"><text:p>14.01.27</text:p></table:table-cell></table:table-row>
<table:table-row><table:table-cell><text:p>A&amp;B</text:p></table:table-cell>
<table:table-cell office:time-value="PT01H30M00S"><text:p>01:30:00</text:p></table:table-cell><table:covered-table-cell/></table:table-row>
<table:table-row table:number-rows-repeated="1048570"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#;

#[test]
fn an_open_document_is_read_as_it_is_shown() {
    assert_eq!(
        orders(open_document(OPEN_ROWS)),
        orders("id,duration,due\n0041,90,2027-01-14\nA&B,90,2027-01-14")
    );
    let flood = OPEN_ROWS.replace(r#""16384"/>"#, r#""16384"><text:p>x</text:p></table:table-cell>"#);
    assert!(refusal(open_document(&flood)).contains("past the limit"));
}

#[test]
fn an_old_workbook_is_read() {
    let expected = orders("id,duration,recipe,due\nWO-1,30,T6,2027-01-14\nWO-2,45.5,T6,2027-01-15 12:00");
    assert_eq!(orders(include_bytes!("orders.xls")), expected);
}

#[test]
fn formats_and_merged_cells_count() {
    let rows = "Order,Duration,Dates\n<c/>,<c/>,Release,Due\n270041@7,1.5@6,46400@8,46401@8\nWO-2,30@0\nA1:A2\nD3:D4";
    let expected = "id,duration,release,due\n27-0041,90,2027-01-13,2027-01-14\nWO-2,30,,2027-01-14";
    assert_eq!(orders(workbook(&[("Orders", rows)], false)), orders(expected));
}

#[test]
fn formulas_show_totals_and_empty_rows_and_must_have_results() {
    let rows = "id,duration\nWO-1,30@0\nOK,<c><f>SUM(B2:B2)</f><v>30</v></c>\nWO-2,5@0\n<c/>,<c><f>C5/30</f><v>0</v></c>";
    assert_eq!(orders(workbook(&[("Orders", rows)], false)), orders("id,duration\nWO-1,30\nWO-2,5"));
    let unsaved = workbook(&[("Orders", "id,duration,due\nWO-1,30@0,<c><f>D2-2</f></c>")], false);
    assert!(refusal(unsaved).contains("saved without its result"));
}
