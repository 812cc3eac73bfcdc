//! Section 2.1 of RFC 6962, as it is written.

use sha2::{Digest, Sha256};

/// The largest power of two smaller than `n`.
fn k(n: usize) -> usize {
    (0..).map(|power| 1 << power).take_while(|&k| k < n).last().unwrap()
}

pub fn mth(d: &[String]) -> Vec<u8> {
    let hashed = match d.len() {
        0 => Vec::new(),
        1 => [&[0x00], d[0].as_bytes()].concat(),
        n => [vec![0x01], mth(&d[..k(n)]), mth(&d[k(n)..])].concat(),
    };
    Sha256::digest(hashed).to_vec()
}

pub fn path(m: usize, d: &[String]) -> Vec<Vec<u8>> {
    match d.len() {
        1 => Vec::new(),
        n if m < k(n) => [path(m, &d[..k(n)]), vec![mth(&d[k(n)..])]].concat(),
        n => [path(m - k(n), &d[k(n)..]), vec![mth(&d[..k(n)])]].concat(),
    }
}
