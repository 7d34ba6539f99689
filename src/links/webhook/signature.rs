//! The signature of the Standard Webhooks scheme.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

/// The scheme's own lower limit.
const LEAST_SECRET_BYTES: usize = 24;

pub(super) struct Signer(Hmac<Sha256>);

impl Signer {
    pub fn new(secret: &str) -> Option<Self> {
        let encoded = secret.trim().trim_start_matches("whsec_").trim_end_matches('=');
        let key = STANDARD_NO_PAD.decode(encoded).ok().filter(|key| key.len() >= LEAST_SECRET_BYTES)?;
        Hmac::new_from_slice(&key).ok().map(Self)
    }

    pub fn sign(&self, id: &str, timestamp: &str, body: &str) -> String {
        let signature = self.0.clone().chain_update(format!("{id}.{timestamp}.{body}")).finalize();
        format!("v1,{}", STANDARD.encode(signature.into_bytes()))
    }
}
