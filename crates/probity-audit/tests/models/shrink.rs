//! Makes a failing case small enough to read.

use crate::case::Case;

/// Panics with the seed and a shrunk case if `fault` has anything to say about `case`.
pub fn assert_no_fault(seed: u64, case: &Case, fault: impl Fn(&Case) -> Option<String>) {
    if fault(case).is_some() {
        let small = shrink(case.clone(), |case| fault(case).is_some());
        panic!("seed {seed}: {}\n\n{small}", fault(&small).unwrap());
    }
}

/// Drops events until the failure needs every one that is left.
fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    loop {
        let length = case.log.len();
        for line in (1..=length).rev() {
            let shorter = case.without_line(line);
            if fails(&shorter) {
                case = shorter;
            }
        }
        if case.log.len() == length {
            return case;
        }
    }
}
