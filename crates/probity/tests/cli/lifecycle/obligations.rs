//! Duties towards each recipient, and triggers in a context.

use super::{NONE, check, findings};

fn obligation(rest: &str) -> String {
    format!(
        "forward = true\ndelete.orders = 'erasure'\n[[policy.p.obligation]]\nid = 'o'\nwithin = '2d'\ndo.event = 'notify'\n{rest}"
    )
}

#[test]
fn the_recipients_that_a_deletion_forgets_must_still_be_told_of_it() {
    let terms = obligation("when.on = 'delete'\neach = 'recipient'");
    let story = |notice: &str| {
        format!("1 collect type=t \n 1 forward type=t to=psp,crm \n 2 delete \n 3 notify {notice} \n 9 own")
    };
    assert_eq!(findings(&terms, "", &story("to=crm,psp")), NONE);
    let message = "the duty \"o\" (notify \"crm\") was not met inside its window";
    assert_eq!(check(&terms, "", &story("to=psp")).findings(&["message"]), [message]);
    assert_eq!(findings(&terms, "", &story("")), ["violation obligation 3"; 2]);
}

#[test]
fn a_trigger_fires_only_in_its_contexts() {
    let terms = obligation("when = { on = 'update', contexts = ['eu'] }");
    let story = "1 collect type=t \n 2 update \n 6 context context=us \n 6 update \n 10 update context=eu.fr \n 20 own";
    assert_eq!(findings(&terms, "", story), ["undecidable obligation 2", "violation obligation 5"]);
}

#[test]
fn an_export_of_a_table_fires_once_for_each_datum() {
    let story =
        "1 collect type=t ref=a place=db \n 1 collect type=t ref=b place=db \n 1 collect subject=r type=t place=db
        2 forward subject=* place=db to=psp \n 3 notify \n 9 own";
    assert_eq!(check(&obligation("when.on = 'forward'"), "", story).findings(&["line", "subject"]), ["4 r"]);
}
