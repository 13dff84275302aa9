//! Tokens are made by whoever will hold them. The server only ever learns their hashes.

use sha2::{Digest, Sha256};

/// 256 random bits, with a prefix that secret scanners can find.
pub fn generate() -> String {
    format!("sb_{}", hex::encode(rand::random::<[u8; 32]>()))
}

/// A token has too much entropy to guess, so a plain hash is enough.
pub fn hash(token: &str) -> [u8; 32] {
    Sha256::digest(token).into()
}
