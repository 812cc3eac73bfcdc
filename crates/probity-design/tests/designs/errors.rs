//! A design that cannot be judged is refused, with the place and the cause.

use probity_design::why;

use crate::drafts::{CAST, assess, design};
use crate::generate::world;

/// The text that the error underlines.
fn underlined(error: &str) -> String {
    let lines: Vec<_> = error.lines().collect();
    let at = lines.iter().position(|line| line.contains('^')).unwrap();
    lines[at - 1].chars().zip(lines[at].chars()).filter(|(_, mark)| *mark == '^').map(|(c, _)| c).collect()
}

fn refusal(statements: &str) -> String {
    design(&format!("{CAST}{statements}")).err().unwrap_or_else(|| panic!("accepted: {statements}")).to_string()
}

#[test]
fn an_error_underlines_the_fault_and_suggests_a_word() {
    for (statements, span, words) in [
        ("app recieves note from user", "recieves", "did you mean `receives`?"),
        ("app receives note form user", "form", "did you mean `from`?"),
        ("app receives note from usr", "usr", "did you mean `user`?"),
        ("app receives note from user privatly", "privatly", "did you mean `privately`?"),
        ("atacker eve", "atacker", "did you mean `attacker`?"),
        ("app declares colect of note to user", "colect", "did you mean `collect`?"),
        ("app deletes note from db within 1d on reqest", "reqest", "did you mean `request`?"),
        ("app deletes note from db within a while on request", "a while", "is not a duration"),
        ("app owns note key", "key", "commas"),
        ("app receives hash(note) from user", "(", "name the term first"),
        ("app computes a = enc(note)", "enc", "takes 2 arguments"),
        ("app computes a = f(note)\nlab computes a = g(note)", "a", "another term at d.arch:6"),
        ("data a: x\ndata a: y", "y", "already has the type `x`"),
        ("controller bank2", "bank2", "one controller"),
        ("lab includes db", "db", "already a part of `sp`"),
        ("sp includes user", "user", "cannot be a part"),
        ("app computes a = f(b)\napp computes b = g(a)", "b", "cycle: b needs a needs b"),
        ("app computes a = f(a)", "a", "cycle: a needs a"),
        ("db includes sp", "db", "the parts form a cycle"),
        ("attacker eve\nattacker mal\neve includes mal\nmal includes eve", "mal", "a part of itself"),
        ("destructor grow(f(x)) = f(f(x))", "f(f(x))", "might never terminate"),
        ("destructor open(f(value)) = valeu", "valeu", "did you mean `value`?"),
        ("destructor enc(f(x)) = x", "enc", "built in"),
        ("oneway hash, enc\napp computes a = enc(note, key)", "enc", "not one-way"),
        ("app owns \"a, b # c", "\"a, b # c", "no closing quote"),
        ("app owns \"", "\"", "no closing quote"),
        ("app owns \"\"", "\"\"", "name is empty"),
        ("coalition both of lab, bnak", "bnak", "did you mean `bank`?"),
        ("coalition both of lab, bank\nboth owns note", "both", "is a coalition"),
        ("app computes a = f(note) fro care", "fro", "did you mean `for`?"),
    ] {
        let error = refusal(statements);
        assert!(error.contains(words) && error.contains("d.arch:"), "{error}");
        assert_eq!(underlined(&error), span, "{error}");
    }
}

#[test]
fn a_design_needs_a_controller_and_an_activity() {
    for (text, words) in
        [("", "no controller"), ("party a\na owns x", "no controller"), ("controller a", "no activity")]
    {
        assert!(design(text).err().unwrap().to_string().contains(words));
    }
}

#[test]
fn a_policy_may_not_name_what_the_design_lacks() {
    for (terms, span, words) in [
        ("holders = [\"user\", \"db\"]", "\"db\"", "so name \"sp\""),
        ("[[unlinkable]]\nentity = \"labb\"\ntypes = [\"note\", \"key\"]", "\"labb\"", "did you mean `lab`?"),
        ("[[unlinkable]]\nentity = \"lab\"\ntypes = [\"note\", \"kee\"]", "\"kee\"", "did you mean `key`?"),
    ] {
        let error = assess(&format!("[policy.p]\ntypes = ['note']\n{terms}"), CAST).unwrap_err().to_string();
        assert!(error.contains(words) && error.contains("p.toml:") && underlined(&error) == span, "{error}");
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

#[test]
fn each_limit_is_reached_before_it_is_refused() {
    let nested = |depth: usize| format!("app computes a = {}note{}", "f(".repeat(depth), ")".repeat(depth));
    let chained = |depth: usize| lines(depth, |n| format!("app computes a{} = f(a{n})", n + 1));
    let parts = |depth: usize| "party p0\n".to_owned() + &lines(depth - 1, |n| format!("p{n} includes p{}", n + 1));
    for make in [&nested as &dyn Fn(usize) -> String, &chained, &parts] {
        assert!(assess("[policy.p]\ntypes = ['*']", &format!("{CAST}{}", make(256))).is_ok());
        assert!(refusal(&make(257)).contains("limit of 256 levels"));
    }
    assert!(refusal(&nested(100_000)).contains("limit of 256 levels"));
    let list = |count: usize| Vec::from_iter((0..count).map(|n| format!("n{n}"))).join(", ");
    assert!(refusal(&format!("destructor d(f({})) = n0", list(64))).contains("limit of 64 words"));
    assert!(refusal(&format!("app stores {0} in {0}", list(1500))).contains("limit of 2,000,000 activities"));
    let wide = format!("app computes r = record({})\n{}", list(4000), "app uses r for p\n".repeat(3000));
    assert!(refusal(&wide).contains("limit of 10,000,000 values"));
    assert!(refusal(&wide.replace("record", "f")).contains("computations spelt out"));
}

#[test]
fn a_long_chain_of_keys_and_a_term_that_doubles_are_followed() {
    let keys = lines(5000, |n| format!("user computes b{n} = enc(k{}, k{n})\nlab receives b{n} from user", n + 1));
    assert_eq!(why(&design(&format!("{CAST}{keys}lab owns k0")).unwrap(), "k5000", "lab").unwrap().len(), 10_001);
    let doubling = lines(200, |n| format!("user computes t{} = f(t{n}, t{n})", n + 1));
    let text = format!("{CAST}{doubling}user computes box = enc(note, t200)\nlab owns box, t0");
    assert_eq!(why(&design(&text).unwrap(), "note", "lab").unwrap().len(), 203);
}

#[test]
fn a_damaged_design_is_judged_or_refused_at_one_of_its_lines() {
    let (mut rng, mut refused) = (fastrand::Rng::with_seed(4), 0);
    for seed in 0..600 {
        let mut text: Vec<_> = world(seed).text().chars().collect();
        let at = rng.usize(..text.len());
        let end = (at + rng.usize(..4)).min(text.len());
        text.splice(at..end, rng.choice("(),=:#*\"é\u{2028}\0\n ".chars().collect::<Vec<_>>()));
        let text = String::from_iter(text);
        if let Err(error) = assess("[policy.p]\ntypes = ['*']", &text) {
            assert!((1..=text.lines().count()).contains(&error.line()) && error.to_string().contains("d.arch"));
            refused += 1;
        }
    }
    assert!((100..600).contains(&refused));
}
