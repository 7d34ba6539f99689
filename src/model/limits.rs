//! Bounds on input, each far above what a real plant needs.

use super::Span;

/// Bytes in an id or a label's name.
pub const ID_BYTES: usize = 128;
/// Bytes in a label's value.
pub const LABEL_BYTES: usize = 1024;
/// Labels on one order.
pub const LABELS: usize = 64;
/// Any setup, extrusion, round trip, aging time or wait.
pub const DURATION: Span = Span::from_hours(30 * 24);
/// An order's size, or a station's capacity.
pub const SIZE: u32 = 1_000_000_000;
/// An order's priority.
pub const PRIORITY: u32 = 1_000_000;
/// Stations of each kind.
pub const STATIONS: usize = 128;
/// Recipes of one plant.
pub const RECIPES: usize = 4096;
/// Changeover entries of one station.
pub const CHANGEOVERS: usize = 100_000;
/// Any price.
pub const PRICE: u32 = 1_000_000_000;
/// Downtime windows, overtime windows, shifts or holidays of one station.
pub const CALENDAR_ENTRIES: usize = 10_000;
/// Breaks in one shift.
pub const BREAKS: usize = 24;
/// Orders submitted in one call.
pub const ORDERS_PER_CALL: usize = 10_000;
/// Orders in a one-off problem.
pub const ORDERS_PER_PROBLEM: usize = 1_000_000;
/// Parts of all the orders in a one-off problem, and so of one order.
pub const PARTS: usize = 1_000_000;
/// Profiles of one plant.
pub const PROFILES: usize = 1_000_000;
/// Dies of one plant.
pub const DIES: usize = 1_000_000;
/// Dies of one profile.
pub const COPIES: usize = 64;
/// Pieces of one order, or in one rack.
pub const PIECES: u32 = 1_000_000_000;
/// The length of a piece, in millimetres.
pub const CUT_LENGTH: u32 = 1_000_000;
/// The weight of a metre of profile, in grams.
pub const GRAMS_PER_METRE: u32 = 1_000_000;
/// A die's rate, in kilograms an hour.
pub const RATE: u32 = 1_000_000;
/// A die's life, or what it has used of it, in kilograms.
pub const KILOGRAMS: u32 = 1_000_000_000;
/// Grades of one recipe.
pub const GRADES: usize = 1024;
/// Entries of a plant's lead days, or of its truck days.
pub const SHIPPING_RULES: usize = 10_000;
/// The working days from the oven to the truck.
pub const LEAD_DAYS: u32 = 365;
