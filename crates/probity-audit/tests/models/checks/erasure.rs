//! FM's Property 2: in a compliant log, every erasure request is fulfilled, locally and remotely.
//!
//! The scan uses neither model. Its logs are those of `generate::fm`, which are in order of time,
//! and here a datum may be collected again during its erasure.

use super::compliance::{Tally, is_compliant, made_compliant};
use crate::case::Case;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, distinct};
use crate::engine::Engine;
use crate::{generate, shrink};

#[test]
fn a_compliant_log_fulfils_every_erasure_request() {
    let mut tally = Tally::new(["an erasure of several copies", "an erasure of a forwarded datum"]);
    for seed in generate::seeds(300) {
        let case = made_compliant(generate::fm::case(seed));
        shrink::assert_no_fault(seed, &case, |case| {
            unfulfilled(case).filter(|_| is_compliant(&Engine::new(case), case))
        });
        let log = &case.log[..];
        tally.add([
            requests(log).any(|(at, datum)| copies(&log[..at], datum).len() > 1),
            requests(log).any(|(at, datum)| !forwards(&log[..at], datum).is_empty()),
        ]);
    }
    tally.assert_each_in_percent(10);
}

#[test]
fn the_scan_notices_both_kinds_of_failure() {
    let faults = Vec::from_iter((0..100).filter_map(|seed| unfulfilled(&generate::fm::case(seed))));
    assert!(faults.iter().any(|fault| fault.contains("a copy")));
    assert!(faults.iter().any(|fault| fault.contains("no order")));
}

fn unfulfilled(case: &Case) -> Option<String> {
    let log = &case.log[..];
    requests(log).find_map(|(request, datum)| {
        let within =
            case.file.default_for(datum.data_type, log[request].time).unwrap().requests.within.period().unwrap();
        let deadline = case.file.calendar.add(log[request].time, within);
        let mut in_time = (request..log.len()).take_while(|&at| log[at].time <= deadline);
        let Some(done) = in_time.find(|&at| copies(&log[..=at], datum).iter().all(|&collected| collected > request))
        else {
            return Some(format!("a copy outlives the request at line {}", request + 1));
        };
        let is_ordered = |&(sent, to): &(usize, Name)| {
            log[sent..done].iter().any(|it| it.kind == Kind::DeleteOrder && it.datum() == Some(datum) && it.to == [to])
        };
        let (_, to) = forwards(&log[..done], datum).into_iter().find(|forward| !is_ordered(forward))?;
        Some(format!("{to} has no order for the request at line {}", request + 1))
    })
}

/// The index of each erasure request for a datum then held.
fn requests(log: &[Event]) -> impl Iterator<Item = (usize, Datum)> {
    let all = (0..log.len()).filter(|&at| log[at].kind == Kind::DeleteRequest).map(|at| (at, log[at].datum().unwrap()));
    all.filter(|&(at, datum)| !copies(&log[..at], datum).is_empty())
}

/// For each copy of `datum` at the end of `log`, the index of its collection.
fn copies(log: &[Event], datum: Datum) -> Vec<usize> {
    let refs = distinct(log.iter().flat_map(|event| [event.reference, event.to_ref]).flatten());
    refs.into_iter().filter_map(|at| content(log, at)).filter(|&at| log[at].datum() == Some(datum)).collect()
}

/// The index and third party of each forward of `datum`.
fn forwards(log: &[Event], datum: Datum) -> Vec<(usize, Name)> {
    let sends_datum = |&at: &usize| {
        log[at].kind == Kind::Forward
            && content(&log[..at], log[at].reference.unwrap()).is_some_and(|it| log[it].datum() == Some(datum))
    };
    (0..log.len()).filter(sends_datum).map(|at| (at, log[at].to[0])).filter(|&(_, to)| to != datum.subject).collect()
}

/// The index of the collection that `reference` holds at the end of `log`, found by reading backwards.
fn content(log: &[Event], reference: Name) -> Option<usize> {
    for (at, event) in log.iter().enumerate().rev() {
        match event.kind {
            Kind::Collect if event.reference == Some(reference) => return Some(at),
            Kind::Delete if event.reference == Some(reference) => return None,
            Kind::Copy if event.to_ref == Some(reference) => {
                if let Some(source) = content(&log[..at], event.reference.unwrap()) {
                    return Some(source);
                }
            }
            _ => {}
        }
    }
    None
}
