//! Random policies and events, over so few names that they keep meeting.

use fastrand::Rng;

const PURPOSES: &[&str] = &["['a']", "['a.x']", "['a', 'b']", "['*']", "[]"];
const PARTIES: &[&str] = &["['p']", "['p', 'q']", "['own']", "['own', 'p']", "['*']"];
const PLACES: &[&str] = &["['eu']", "['eu.cold']", "['eu', 'us']"];
const PERIODS: &[&str] = &["'0s'", "'24h'", "'1d'", "'3d'", "'10d'", "'28d'", "'30d'", "'1mo'", "'1bd'", "'7bd'"];
const DELAYS: &[&str] =
    &["'1d'", "'72h'", "'3d'", "'10d'", "'28d'", "'30d'", "'1mo'", "'1bd'", "'7bd'", "{ manual = 'soon' }"];
const WINDOWS: &[&str] = &["'24h'", "'1d'", "'3d'", "'10d'", "'1bd'"];
const TYPES: &[&str] = &["['t']", "['u']", "['t.x', 'u']", "[]"];
const CONSENTS: &[&str] = &[
    "true",
    "true",
    "{ bases = ['consent'] }",
    "{ lasts = '10d', grace = '0s' }",
    "{ lasts = '7bd', since = 2026-02-10 }",
    "{ since = 2026-02-01, grace = '1bd' }",
    "{ grace = '3d', opt_out = true }",
    "{ opt_out = true, bases = ['contract'] }",
];
const TRUE: &[&str] = &["true"];
const TRIGGERS: &[&str] = &[
    "{ on = 'use' }",
    "{ on = 'use', purpose = 'a' }",
    "{ on = 'forward' }",
    "{ on = 'forward', to = 'p' }",
    "{ on = 'collect' }",
    "{ on = 'lost' }",
    "{ on = 'delete' }",
    "{ on = 'violation' }",
    "{ on = 'use', contexts = 'eu' }",
    "{ on = 'use', contexts = ['eu.cold', 'us'] }",
    "{ on = 'withdraw' }",
    "{ on = 'unregister' }",
    "{ on = 'restrict' }",
    "{ on = 'delete_request' }",
    "{ at = 2026-02-05 }",
    "{ every = '10d' }",
    "{ every = '5d' }",
    "{ every = '10d', from = 2026-02-01, until = 2026-03-01 }",
];
const ACTIONS: &[&str] = &[
    "{ event = 'notify' }",
    "{ event = 'notify' }\nliability = 'performance'",
    "{ event = 'notify', channel = 'sms' }",
    "{ event = 'done', name = 'log' }",
    "{ event = 'notify' }\neach = 'recipient'",
    "{ event = 'done', name = 'log' }\neach = 'recipient'",
    "{ event = 'delete' }",
    "{ event = 'anonymize' }",
    "{ manual = 'ask' }",
];

/// Keys, each with the values that it may have.
type Keys<'a> = &'a [(&'a str, &'a [&'a str])];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// About one in `odds` of the keys, each with one of its values.
fn some(rng: &mut Rng, odds: u8, keys: Keys<'_>) -> Vec<String> {
    let entry =
        |&(key, values): &(&str, &[&str])| (rng.u8(..odds) == 0).then(|| format!("{key} = {}", pick(rng, values)));
    keys.iter().filter_map(entry).collect()
}

/// A file with a table for each name and list of types. A list may be followed by a line with `from`.
pub fn policy(rng: &mut Rng, tables: &[(&str, &str)]) -> String {
    let mut lines = vec!["version = 1\ncontroller = 'own'".to_owned()];
    lines.extend(some(rng, 4, &[("timezone", &["'Europe/Paris'"]), ("holidays", &["[2026-02-02, 2026-03-02]"])]));
    for (name, types) in tables {
        lines.push(format!("[policy.{name}]\ntypes = {types}"));
        lines.extend(if rng.u8(..20) == 0 { vec!["forbidden = true".to_owned()] } else { stages(rng) });
        lines.extend(deadlines(rng));
        lines.push(derivation(rng));
        for id in ["m", "n"].iter().skip(rng.usize(..3)) {
            let (when, within, does) = (pick(rng, TRIGGERS), pick(rng, WINDOWS), pick(rng, ACTIONS));
            lines.push(format!(
                "[[policy.{name}.obligation]]\nid = '{id}'\nwhen = {when}\nwithin = {within}\ndo = {does}"
            ));
        }
    }
    if rng.u8(..4) == 0 {
        lines.push("[break_glass.fraud]".to_owned());
        lines.extend(some(rng, 2, &[("window", PERIODS), ("excuses", &["['use-purpose']"]), ("contexts", PLACES)]));
    }
    lines.push("[rules]".to_owned());
    let off = Vec::from_iter(
        probity_model::Rule::ALL.iter().filter(|rule| !rule.is_always_on()).map(|rule| (rule.name(), &["'off'"][..])),
    );
    lines.extend(some(rng, 20, &off));
    lines.join("\n")
}

/// Sometimes gives a purpose or a type a second parent.
pub fn with_taxonomy(rng: &mut Rng, file: String) -> String {
    let terms = some(rng, 4, &[("b", &["['a']", "['a.x']"]), ("'t.x'", &["['u']", "['v']"]), ("u", &["['v']"])]);
    let longer = format!("{file}\n[taxonomy.own]\n{}", terms.join("\n"));
    if probity_model::PolicyFile::parse("", &longer).is_ok() { longer } else { file }
}

fn stages(rng: &mut Rng) -> Vec<String> {
    let reviews = ["{ every = '10d', within = '3d' }", "{ every = '5d', within = '1d' }", "{ every = '10d' }"];
    let stages: [(&str, Keys<'_>); 4] = [
        ("collect", &[("purposes", &PURPOSES[..4]), ("consent", CONSENTS), ("minimal", TRUE)]),
        ("use", &[("purposes", PURPOSES), ("by", PARTIES), ("contexts", PLACES), ("consent", CONSENTS)]),
        ("store", &[("places", PLACES), ("hidden", TRUE), ("review", &reviews)]),
        ("forward", &[("to", PARTIES), ("may", PARTIES), ("purposes", PURPOSES), ("consent", CONSENTS)]),
    ];
    let mut lines = some(rng, 6, &[("declare", &["true", "['use']"])]);
    for (stage, keys) in stages {
        match rng.u8(..12) {
            0 => lines.push(format!("{stage} = false")),
            1 => {}
            _ => lines.push(format!("{stage} = {{ {} }}", some(rng, 3, keys).join(", "))),
        }
    }
    lines
}

fn derivation(rng: &mut Rng) -> String {
    let keys = some(rng, 4, &[("into", TYPES), ("with", TYPES), ("frees", TYPES), ("min_group", &["1", "2"])]);
    if rng.u8(..10) == 0 { "derive = false".to_owned() } else { format!("derive = {{ {} }}", keys.join(", ")) }
}

fn deadlines(rng: &mut Rng) -> [String; 2] {
    let requests = [("within", DELAYS), ("extension", PERIODS), ("pause", PERIODS), ("calendar", &["'eu'", "'days'"])];
    let delete = [
        ("retention", DELAYS),
        ("after_unregister", DELAYS),
        ("keep.places", PLACES),
        ("keep.purposes", PURPOSES),
        ("keep.for", PERIODS),
        ("notify_within", PERIODS),
        ("orders", &["'erasure'"]),
        ("after_hold", PERIODS),
    ];
    // These stop most logs from growing, so they are rarer.
    let rare = [("after_inactivity", &PERIODS[3..]), ("not_before", WINDOWS), ("by", PARTIES)];
    [
        readable("requests", || some(rng, 2, &requests)),
        readable("delete", || [some(rng, 3, &delete), some(rng, 6, &rare)].concat()),
    ]
}

/// Draws the entries of a table until they go together, as `pause` does only with a fixed `within`.
fn readable(key: &str, mut entries: impl FnMut() -> Vec<String>) -> String {
    loop {
        let line = format!("{key} = {{ {} }}", entries().join(", "));
        if probity_model::PolicyFile::parse("", &format!("version = 1\n[policy.p]\n{line}")).is_ok() {
            return line;
        }
    }
}

/// An event about the subject `s`, so many hours into 25 January 2026.
pub fn event(rng: &mut Rng, hours: i64) -> String {
    let data_type = ("type", &["'t'", "'t'", "'t'", "'t.x'", "'u'"][..]);
    let (purpose, to) = (("purpose", &["'a'", "'a.x'", "'a.x'", "'b'"][..]), ("to", &["'p'", "'p'", "'q'", "'s'"][..]));
    let (place, address) = (("place", &["'eu'", "'eu.cold'", "'us'"][..]), ("ref", &["'r1'", "'r2'"][..]));
    let (actor, context) = (("by", &["'own'", "'p'", "'q'"][..]), ("context", place.1));
    let (named, meant) = (("policy", &["'one'", "'two'", "'shop'"][..]), ("for", &["'m'", "'n'"][..]));
    let sources = ("from", &["'t'", "'u'", "'r1'", "['t', 'u']"][..]);
    let shapes: [(&[&str], Keys<'_>, Keys<'_>); 24] = [
        (&["derive"], &[data_type, sources, purpose, actor, context], &[place, address]),
        (&["delete"], &[actor], &[data_type]),
        (&["delete_request", "access_request"], &[], &[data_type]),
        (&["pause", "resume", "extend", "restrict"], &[], &[]),
        (&["active"], &[], &[]),
        (&["cancel"], &[("request", &["'erasure'", "'access'"])], &[data_type]),
        (&["consent", "withdraw"], &[], &[("basis", &["'contract'"])]),
        (&["collect"], &[data_type, purpose], &[place, address]),
        (&["collect", "derive"], &[data_type], &[purpose, place, named]),
        (&["use"], &[data_type, purpose, actor, context], &[]),
        (&["use"], &[data_type], &[purpose, actor, context]),
        (&["forward"], &[data_type, to, purpose], &[]),
        (&["copy"], &[address, ("to_ref", address.1)], &[place, data_type]),
        (&["store"], &[data_type, place], &[]),
        (&["delete"], &[], &[data_type, place]),
        (&["delete_request", "access_request", "unregister", "extend"], &[], &[data_type]),
        (&["delete_order"], &[to], &[]),
        (&["consent", "withdraw", "declare"], &[], &[purpose]),
        (&["hold", "release"], &[], &[]),
        (&["review", "lost"], &[data_type], &[]),
        (&["notify"], &[("id", &["'n1'", "'n2'"])], &[("channel", &["'sms'", "'post'"]), meant, to]),
        (&["done"], &[("name", &["'log'"])], &[meant, to]),
        (&["delivery"], &[("for", &["'n1'", "'n2'"]), ("status", &["'delivered'", "'failed'"])], &[]),
        (&["break_glass"], &[("kind", &["'fraud'"])], &[]),
    ];
    if rng.u8(..16) == 0 {
        return on_whole_place(rng, hours);
    }
    let (kinds, always, sometimes) = shapes[rng.usize(..shapes.len())];
    let fields = [some(rng, 1, always), some(rng, 2, sometimes)].concat();
    let fields = String::from_iter(fields.iter().map(|field| format!(",'{}", field.replace(" = ", "':"))));
    line(hours, pick(rng, kinds), &fields)
}

fn on_whole_place(rng: &mut Rng, hours: i64) -> String {
    let (kind, fields) = [
        ("copy", ",'from_place':'eu','place':'eu.cold'"),
        ("copy", ",'from_place':'eu.cold','place':'eu'"),
        ("delete", ",'place':'eu.cold','by':'own'"),
        ("anonymize", ",'place':'eu','by':'own'"),
    ][rng.usize(..4)];
    line(hours, kind, fields).replace(r#""subject":"s""#, r#""subject":"*""#)
}

/// `fields` is JSON with single quotes, and starts with a comma.
pub fn line(hours: i64, kind: &str, fields: &str) -> String {
    let time = probity_model::Time::from_unix(1_769_299_200 + hours * 3600, 0);
    format!("{{'time':'{time}','event':'{kind}','subject':'s'{fields}}}").replace('\'', "\"")
}
