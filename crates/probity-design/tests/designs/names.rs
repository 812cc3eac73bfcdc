//! Names that are quoted, nearly match another, or say what a function does.

use crate::drafts::{CAST, assess, check};

#[test]
fn a_quoted_name_is_any_text_and_never_a_keyword() {
    let quoted = r#"party "data"; data "a #1, (b)": "note"  # a "comment; "data" "owns" "a #1, (b)""#;
    assert!(assess("[policy.p]", &format!("{CAST}{}", quoted.replace(';', "\n"))).is_err());
    check("privacy", "", &quoted.replace(r#""owns""#, "owns"), &["privacy note data"]);
    check("purpose", "use = { purposes = ['urn:x#care'] }", r#"app uses "note" for "urn:x#care""#, &[]);
}

#[test]
fn a_function_that_looks_reversible_is_for_review() {
    let doubts = |statements: &str| {
        let flaws = assess("[policy.p]", &format!("{CAST}{statements}")).unwrap().flaws;
        flaws.iter().filter(|flaw| flaw.rule.name() == "assumption").count()
    };
    let doubted = "Record recrod records ENC encr ecn senc enc_v2 Sign sing json toJSON to_xml base64 b64encode encrypt \
        decrypt aes AES256 aes_gcm rsa gzip urlencode serialize tuple hex";
    for function in doubted.split_whitespace() {
        assert_eq!(
            doubts(&format!("user computes a = f({function}(note))\nuser computes b = {function}(key)")),
            1,
            "{function}"
        );
    }
    let innocent = "hash bucket score sub sum end inc encounter signal signup reward bcrypt scrypt sha256_hex json_length \
        record_count zip_code describe public_score mask kdf";
    for function in innocent.split_whitespace() {
        assert_eq!(doubts(&format!("user computes a = {function}(note)")), 0, "{function}");
    }
    assert_eq!(doubts("oneway json\nuser computes a = json(note)"), 0);
    assert_eq!(doubts("destructor parse(json(x)) = x\nuser computes a = json(note)"), 0);
}

#[test]
fn a_function_that_is_declared_one_way_is_not_assumed_to_be() {
    let assessment =
        assess("[policy.p]", &format!("{CAST}oneway f\nuser computes a = f(note)\nuser computes b = g(a)")).unwrap();
    assert_eq!((assessment.one_way, assessment.first_one_way.unwrap().number), (vec!["g".to_owned()], 8));
}

#[test]
fn a_name_that_escapes_by_its_spelling_is_undecidable() {
    check("near", "", "lab owns Note.title", &["near-miss Note.title -?"]);
    check("near", "[policy.q]; types = ['note.secret']", "lab owns note.Secret", &["near-miss note.Secret -?"]);
    check("near", "[policy.q]; types = ['Note']", "lab owns Note", &[]);
    check("near", "", "data Memo: note; lab owns memo", &["near-miss memo -?"]);
    check("near", "", "identifier Key", &["near-miss key -?"]);
    check("near", "", "data key: Key; identifier Key; lab owns k, K", &[]);
}
