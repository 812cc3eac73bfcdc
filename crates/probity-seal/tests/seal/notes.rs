use probity_seal::{Checkpoint, Note, PrivateKey, PublicKey, Scan};

fn signed(key: &PrivateKey) -> (Checkpoint, String) {
    let mut scan = Scan::new(None);
    scan.update(b"a\nb\n");
    let checkpoint = scan.checkpoint("acme/log".to_owned());
    (checkpoint.clone(), Note::sign(checkpoint, key).to_string())
}

fn opened(text: &str, key: &PrivateKey) -> Option<Checkpoint> {
    Note::parse(text).ok()?.open(&key.public()).ok().cloned()
}

/// `text` with each character in turn replaced by another.
fn mutants(text: &str) -> impl Iterator<Item = String> {
    text.char_indices()
        .map(|(at, c)| format!("{}{}{}", &text[..at], if c == '1' { '2' } else { '1' }, &text[at + c.len_utf8()..]))
}

#[test]
fn no_character_of_a_note_can_change() {
    let key = PrivateKey::generate("acme").unwrap();
    let (checkpoint, text) = signed(&key);
    assert_eq!(opened(&text, &key), Some(checkpoint));
    for mutant in mutants(&text) {
        assert_eq!(opened(&mutant, &key), None, "{mutant}");
    }
    assert_eq!(opened(&text, &PrivateKey::generate("acme").unwrap()), None);
}

#[test]
fn a_witness_may_cosign_and_windows_may_carry_it() {
    let [key, witness] = ["acme", "witness"].map(|name| PrivateKey::generate(name).unwrap());
    let (checkpoint, text) = signed(&key);
    let cosigned = format!("{}{}\n", signed(&witness).1, text.lines().last().unwrap());
    assert_eq!(Note::parse(&cosigned).unwrap().to_string(), cosigned);
    assert_eq!(opened(&format!("\u{feff}{}\r\n", cosigned.replace('\n', "\r\n")), &key), Some(checkpoint));
}

#[test]
fn a_malformed_note_is_refused_at_its_line() {
    let text = signed(&PrivateKey::generate("acme").unwrap()).1;
    for (from, to, line) in
        [("\n2\n", "\n02\n", 2), ("\n2\n", "\n+2\n", 2), ("=\n\n", "\n\n", 3), ("—", "-", 5), ("/log", "\u{1b}", 1)]
    {
        assert_eq!(Note::parse(&text.replacen(from, to, 1)).err().unwrap().line, line, "{to}");
    }
}

#[test]
fn a_damaged_key_is_refused() {
    let key = PrivateKey::generate("acme").unwrap();
    let (private, public) = (key.exposed(), key.public().to_string());
    assert_eq!(PrivateKey::parse(&private).unwrap().public().to_string(), public);
    assert_eq!(PublicKey::parse(&public).unwrap().to_string(), public);
    assert!(mutants(&private).all(|mutant| PrivateKey::parse(&mutant).is_err()));
    assert!(mutants(&public).all(|mutant| PublicKey::parse(&mutant).is_err()));
}
