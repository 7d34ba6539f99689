//! Seeded generators. A change to one makes other problems, so remove their lines from `best.tsv` and `quick.tsv`.

pub mod batch_plant;
mod draw;
pub mod extruder;
pub mod one_line;
pub mod ovens;
mod parts;
pub mod press_shop;
pub mod tiny_shop;
