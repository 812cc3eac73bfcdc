//! The workbench leads with harm, and finds a person by any of their names.

use super::assert_has;
use super::client::Served;
use crate::triage::sources::project;

#[test]
fn harm_comes_first_and_what_is_never_logged_is_one_line() {
    let sandbox = project();
    let served = Served::start(&sandbox, "");
    let overview = served.words("");
    assert_has(
        &overview,
        &["Erasure overdue", "1 person : p0", "3 violations of transparency", "It ends 27 days before"],
    );
    assert!(overview.find("To do today").unwrap() < overview.find("Never logged").unwrap());
    assert!(served.get("").body.contains("findings?harm=erasure-overdue"));
    for (query, count) in [
        ("", 1),
        ("verdict=violation", 1),
        ("harm=erasure-overdue", 1),
        ("harm=x", 0),
        ("rule=transparency", 3),
        ("all=yes", 4),
    ] {
        assert_has(&served.words(&format!("findings?{query}")), &[&format!("Findings {count} of 4 findings")]);
    }
    let all = served.words("findings?all=yes");
    assert!(all.find("still held").unwrap() < all.find("collected before").unwrap());
}

#[test]
fn any_name_leads_to_the_person() {
    let sandbox = project();
    let served = Served::start(&sandbox, "");
    assert_has(&served.words("person?subject=p0"), &["Also known as ann@example.org"]);
    assert_eq!(served.words("person?subject=ANN%40example.org"), served.words("person?subject=p0"));
    assert_has(&served.words("people?q=Ann"), &["1 person", "p0 ann@example.org"]);
    for query in ["q=ann%40example", "subject=ann%40example.org"] {
        assert_has(&served.words(&format!("findings?{query}")), &["2 of 4 findings"]);
    }
    // The table knows her, but no event is about her.
    assert_eq!(served.get("person?subject=zoe%40example.org").status, 404);
    assert_has(&served.words("people?q=zoe"), &["No one matches"]);
}
