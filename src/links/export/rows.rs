//! What the two kinds of file share.

use crate::live::{OrderRecord, Positions};
use crate::sheet::export;

/// The rows for one file, and the positions that say that they have been exported.
pub(super) struct Table {
    /// What the file's name begins with.
    pub name: &'static str,
    header: &'static str,
    pub rows: Vec<Vec<String>>,
    pub positions: Positions,
}

impl Table {
    pub fn new(name: &'static str, header: &'static str) -> Self {
        Self { name, header, rows: Vec::new(), positions: Positions::new() }
    }

    /// There is no file without rows.
    pub fn text(&self) -> Result<Option<String>, csv::Error> {
        let header = self.header.split(',').map(String::from).collect();
        (!self.rows.is_empty()).then(|| export::write(header, self.rows.iter().cloned())).transpose()
    }
}

/// An order's id, and the order and the item as the ERP knows them, which for a split are those of its origin.
pub(super) fn order_cells(record: &OrderRecord) -> [String; 3] {
    let origin = record.split_from.as_ref().unwrap_or(&record.order.id).as_str();
    let (order, item) =
        order_and_item(origin).filter(|_| record.order.pieces.is_some()).unwrap_or((origin, ""));
    [record.order.id.as_str(), order, item].map(export::optional)
}

/// An import in pieces joins the two with a hyphen. In an id such as `WO-17`, the number is the order's own.
fn order_and_item(id: &str) -> Option<(&str, &str)> {
    let (order, item) = id.rsplit_once('-')?;
    let is_number = !item.is_empty() && item.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && order.bytes().any(|byte| byte.is_ascii_digit())).then_some((order, item))
}

#[test]
fn an_item_is_the_number_after_an_orders_number() {
    assert_eq!(order_and_item("4501202-020"), Some(("4501202", "020")));
    assert_eq!(order_and_item("SO-17-1"), Some(("SO-17", "1")));
    assert_eq!(["WO-17", "4501202", "17-", "17-rush"].map(order_and_item), [None; 4]);
}
