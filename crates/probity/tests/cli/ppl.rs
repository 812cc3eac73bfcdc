//! `probity import ppl`.

use crate::sandbox::{Sandbox, event};

const EXAMPLE: &str = "examples/preferences/newsletter.xml";

#[test]
fn an_import_warns_in_both_places_and_can_be_checked() {
    let run = Sandbox::new().run(&format!("import ppl {EXAMPLE}"));
    assert!(run.err.starts_with(&format!("warning[any-type]: {EXAMPLE}:3: ")), "{run:?}");
    assert!(run.status == 0 && run.out.contains("# warning[any-type]: line 3: "));
    let log = event(1, "collect", r#""subject":"s","type":"email""#);
    let audit = Sandbox::with(&run.out, log).run("check --format json --as-of 2027-02-01 log.jsonl");
    assert_eq!(audit.findings(&["verdict", "rule"]), ["violation obligation"]);
}

#[test]
fn a_file_saved_on_windows_gives_the_same_policy() {
    let sandbox = Sandbox::new();
    let (text, plain) = (sandbox.read(EXAMPLE), sandbox.run(&format!("import ppl {EXAMPLE}")));
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n").replace("UTF-8", "UTF-16"));
    sandbox.write(EXAMPLE, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(sandbox.run(&format!("import ppl {EXAMPLE}")).out, plain.out);
}

#[test]
fn an_external_entity_is_not_read() {
    let sandbox = Sandbox::new();
    let xml = "<!DOCTYPE Policy [<!ENTITY e SYSTEM 'other.txt'>]>\n<Policy>&e;</Policy>";
    let run = sandbox.write("other.txt", "elsewhere").write("in.xml", xml).run("import ppl in.xml");
    run.assert_refused(&["in.xml:2", "&e; is not expanded"]);
    assert!(!run.err.contains("elsewhere"));
}
