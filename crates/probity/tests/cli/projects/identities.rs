use std::collections::BTreeSet;

use probity_model::identities::{IdentitiesBuilder, Identity};

use super::{about, findings, neglected};
use crate::sandbox::event;

#[test]
fn a_request_by_address_reaches_data_by_number() {
    let sandbox = neglected("");
    for flags in ["", "--subject 1", "--subject ONE@example.org"] {
        assert_eq!(findings(&sandbox, flags), ["violation erasure-deadline 1"]);
    }
    assert_eq!(findings(&sandbox, "--subject two@example.org"), [""; 0]);
}

#[test]
fn addresses_that_no_table_knows_still_have_one_spelling() {
    let sandbox = neglected("");
    sandbox.write(
        "app.jsonl",
        about(1, "collect", "É@example.org") + &about(1, "collect", "K") + &about(20, "collect", "2"),
    );
    sandbox.write("desk.jsonl", about(2, "delete_request", "é@EXAMPLE.org ") + &about(2, "delete_request", "k"));
    assert_eq!(findings(&sandbox, "--rule erasure-deadline"), ["violation erasure-deadline é@example.org"]);
}

#[test]
fn only_the_subjects_own_name_is_replaced_in_a_recipient_or_origin() {
    let sandbox = neglected("");
    let log = [
        event(1, "collect", r#""subject":"1","type":"data","ref":"r","origin":"one@example.org""#),
        event(2, "forward", r#""subject":"one@example.org","type":"data","to":["ONE@example.org","Two@example.org"]"#),
        event(3, "forward", r#""ref":"r","to":"one@example.org""#),
    ];
    let converted = sandbox.write("app.jsonl", log.concat()).run("convert").out;
    for wanted in
        [r#""origin":"1""#, r#""subject":"1","type":"data","to":["1","Two@example.org"]"#, r#""ref":"r","to":"1""#]
    {
        assert!(converted.contains(wanted), "{wanted} in {converted}");
    }
}

#[test]
fn a_name_of_two_people_is_doubted_and_never_guessed() {
    let sandbox = neglected("");
    sandbox.write("users.csv", "id,email\n1,home@example.org\n2,home@example.org\n");
    sandbox.write("desk.jsonl", about(2, "withdraw", "home@example.org") + &about(3, "withdraw", "1"));
    assert_eq!(findings(&sandbox, ""), ["undecidable doubtful-event home@example.org"]);
}

#[test]
fn a_table_takes_when_and_skips_a_record_with_no_first_name() {
    let sandbox = neglected("");
    sandbox.write("probity.toml", sandbox.read("probity.toml") + "when = { kind = 'User' }");
    sandbox
        .write("users.csv", "id,email,kind\n1,one@example.org,User\n,one@example.org,User\n2,one@example.org,Order\n");
    assert_eq!(findings(&sandbox, ""), ["violation erasure-deadline 1"]);
}

#[test]
fn a_table_that_cannot_be_read_whole_stops_the_run() {
    let sandbox = neglected("skip_invalid = true");
    sandbox
        .write("users.csv", "{\"id\":1,\"email\":\"one@example.org\"}\n{\"id\":2,\n")
        .run("check")
        .assert_refused(&["users.csv:2"]);
    sandbox
        .write("users.csv", "{\"id\":[1,2],\"email\":\"a@example.org\"}\n")
        .run("check")
        .assert_refused(&["users.csv:1", "several"]);
}

#[test]
fn a_table_that_joins_no_one_is_warned_of() {
    let run = neglected("").write("users.csv", "{\"id\":1,\"mail\":\"one@example.org\"}\n").run("check");
    assert!(run.status == 3 && run.err.contains("joins no one"), "{run:?}");
}

/// The names that `name` is a name of, itself among them.
fn owners(name: usize, records: &[(usize, usize)]) -> BTreeSet<usize> {
    let mut found = BTreeSet::from([name]);
    for _ in records {
        found
            .extend(Vec::from_iter(records.iter().filter(|(_, other)| found.contains(other)).map(|&(first, _)| first)));
    }
    found
}

#[test]
fn chains_and_circles_come_to_what_a_plain_search_finds() {
    let (mut rng, mut kinds) = (fastrand::Rng::with_seed(16), BTreeSet::new());
    for _ in 0..2000 {
        let records = Vec::from_iter((0..rng.usize(1..9)).map(|_| (rng.usize(..7), rng.usize(..7))));
        let mut builder = IdentitiesBuilder::default();
        for (first, other) in &records {
            builder.add(&first.to_string(), [other.to_string().as_str()]).unwrap();
        }
        let identities = builder.finish();
        let in_order = Vec::from_iter(records.iter().flat_map(|&(first, other)| [first, other]));
        for &name in &in_order {
            // A person is a circle of names that belongs to no other name. Reports use the first that was written.
            let is_person = |top: &usize| owners(*top, &records).iter().all(|it| owners(*it, &records).contains(top));
            let called =
                |top: usize| in_order.iter().find(|it| owners(top, &records).contains(it)).unwrap().to_string();
            let people = BTreeSet::from_iter(owners(name, &records).into_iter().filter(is_person).map(called));
            let expected =
                if people.len() > 1 { Identity::Ambiguous } else { Identity::Person(people.first().unwrap()) };
            assert_eq!(identities.identify(&name.to_string()), expected, "{name} in {records:?}");
            kinds.insert(people.len().min(2));
        }
    }
    assert_eq!(kinds.len(), 2);
}
