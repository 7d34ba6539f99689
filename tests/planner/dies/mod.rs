//! Plans of shops with dies and orders in pieces.

mod brute_force;
mod claims;
mod examples;
mod random;
mod shops;
