//! Seals, proofs and pseudonyms.
