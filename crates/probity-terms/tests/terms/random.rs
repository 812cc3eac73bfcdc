//! Random policies and events, over so few names that they keep meeting.

use fastrand::Rng;

const PURPOSES: &[&str] = &["['a']", "['a.x']", "['a', 'b']", "['*']", "[]"];
const PARTIES: &[&str] = &["['p']", "['p', 'q']", "['own']", "['own', 'p']", "['*']"];
const PLACES: &[&str] = &["['eu']", "['eu.cold']", "['eu', 'us']"];
const PERIODS: &[&str] = &["'0s'", "'24h'", "'1d'", "'3d'", "'10d'", "'28d'", "'30d'", "'1mo'"];
const DELAYS: &[&str] = &["'1d'", "'72h'", "'3d'", "'10d'", "'28d'", "'30d'", "'1mo'", "{ manual = 'soon' }"];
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

/// A file with a table for each name and list of types.
pub fn policy(rng: &mut Rng, tables: &[(&str, &str)]) -> String {
    let mut lines = vec!["version = 1\ncontroller = 'own'".to_owned()];
    lines.extend(some(rng, 4, &[("timezone", &["'Europe/Paris'"]), ("holidays", &["[2026-02-02, 2026-03-02]"])]));
    for (name, types) in tables {
        lines.push(format!("[policy.{name}]\ntypes = {types}"));
        lines.extend(if rng.u8(..20) == 0 { vec!["forbidden = true".to_owned()] } else { stages(rng) });
        lines.extend(deadlines(rng));
        for id in ["m", "n"].iter().skip(rng.usize(..3)) {
            let (when, within, does) = (pick(rng, TRIGGERS), pick(rng, &PERIODS[1..5]), pick(rng, ACTIONS));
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
        probity_model::Rule::names().filter(|&rule| rule != "unreadable-record").map(|rule| (rule, &["'off'"][..])),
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
        ("collect", &[("purposes", &PURPOSES[..4]), ("consent", TRUE), ("minimal", TRUE)]),
        ("use", &[("purposes", PURPOSES), ("by", PARTIES), ("contexts", PLACES), ("consent", TRUE)]),
        ("store", &[("places", PLACES), ("hidden", TRUE), ("review", &reviews)]),
        ("forward", &[("to", PARTIES), ("may", PARTIES), ("purposes", PURPOSES), ("consent", TRUE)]),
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

fn deadlines(rng: &mut Rng) -> [String; 2] {
    let requests = some(rng, 2, &[("within", DELAYS), ("extension", PERIODS), ("calendar", &["'eu'"])]);
    let keys = [
        ("retention", DELAYS),
        ("after_unregister", DELAYS),
        ("keep.places", PLACES),
        ("keep.purposes", PURPOSES),
        ("notify_within", PERIODS),
        ("orders", &["'erasure'"]),
        ("after_hold", PERIODS),
    ];
    [("requests", requests), ("delete", some(rng, 3, &keys))]
        .map(|(key, set)| format!("{key} = {{ {} }}", set.join(", ")))
}

/// An event about the subject `s`, so many hours into 25 January 2026.
pub fn event(rng: &mut Rng, hours: i64) -> String {
    let data_type = ("type", &["'t'", "'t'", "'t'", "'t.x'", "'u'"][..]);
    let (purpose, to) = (("purpose", &["'a'", "'a.x'", "'a.x'", "'b'"][..]), ("to", &["'p'", "'p'", "'q'", "'s'"][..]));
    let (place, address) = (("place", &["'eu'", "'eu.cold'", "'us'"][..]), ("ref", &["'r1'", "'r2'"][..]));
    let (actor, context) = (("by", &["'own'", "'p'", "'q'"][..]), ("context", place.1));
    let (named, meant) = (("policy", &["'one'", "'two'", "'shop'"][..]), ("for", &["'m'", "'n'"][..]));
    let shapes: [(&[&str], Keys<'_>, Keys<'_>); 17] = [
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
        (&["notify"], &[("id", &["'n1'", "'n2'"])], &[("channel", &["'sms'", "'post'"]), meant]),
        (&["done"], &[("name", &["'log'"])], &[meant]),
        (&["delivery"], &[("for", &["'n1'", "'n2'"]), ("status", &["'delivered'", "'failed'"])], &[]),
        (&["break_glass"], &[("kind", &["'fraud'"])], &[]),
    ];
    let (kinds, always, sometimes) = shapes[rng.usize(..shapes.len())];
    let fields = [some(rng, 1, always), some(rng, 2, sometimes)].concat();
    let fields = String::from_iter(fields.iter().map(|field| format!(",'{}", field.replace(" = ", "':"))));
    line(hours, pick(rng, kinds), &fields)
}

/// `fields` is JSON with single quotes, and starts with a comma.
pub fn line(hours: i64, kind: &str, fields: &str) -> String {
    let time = probity_model::Time::from_unix(1_769_299_200 + hours * 3600, 0);
    format!("{{'time':'{time}','event':'{kind}','subject':'s'{fields}}}").replace('\'', "\"")
}
