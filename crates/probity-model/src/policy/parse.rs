//! TOML to [`PolicyFile`].

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::minutes;
use super::obligation::obligations;
use super::unlinkable::unlinkable;
use super::{
    Allowed, BreakGlass, Clause, Delay, Deletion, Keep, Orders, Policy, PolicyFile, PolicyId, Requests, Review, Stated,
    Storage, Taxonomy, Terms,
};
use crate::name::EVERYTHING;
use crate::text::{nearest, suggestion};
use crate::toml_reader::{Document, Node, Result, optional};
use crate::{Calendar, Period, Rule, RuleSet, Stage};

impl PolicyFile {
    /// Reads `source`. `file` is its name in errors and findings.
    pub fn parse(file: &str, source: &str) -> Result<PolicyFile> {
        let document = Document::parse(file, source)?;
        let root = document.root();
        let [version, controller, timezone, holidays, policy, kinds, pairs, rules, taxonomy] = root.fields([
            "version",
            "controller",
            "timezone",
            "holidays",
            "policy",
            "break_glass",
            "unlinkable",
            "rules",
            "taxonomy",
        ])?;
        root.require_version(version)?;
        let mut parsed = PolicyFile {
            file: file.to_owned(),
            controller: optional(controller, Node::text)?.map(str::to_owned),
            calendar: calendar(timezone, holidays)?,
            policies: Vec::new(),
            break_glass: entries(kinds)?.iter().map(break_glass).collect::<Result<_>>()?,
            unlinkable: optional(pairs, unlinkable)?.unwrap_or_default(),
            rules_off: rules_off(rules)?,
            taxonomy: Taxonomy::parse(taxonomy.clone())?.into(),
            warnings: Vec::new(),
            by_name: BTreeMap::new(),
            by_type: Default::default(),
        };
        let mut warnings = Vec::new();
        for table in entries(policy)? {
            parsed.add_policy(&table)?;
            minutes::find(&table, "", &mut warnings);
        }
        warnings.sort();
        parsed.warnings = warnings.into_iter().map(|(line, warning)| format!("{file}:{line}: {warning}")).collect();
        if parsed.policies.is_empty() {
            return Err(root.error("the file has no policy").help("add a table like [policy.contact]"));
        }
        if let Some(table) = taxonomy {
            let help = "add it to the `types` of the one that should apply";
            parsed.adopt_taxonomy().map_err(|clash| table.key_error(clash).help(help))?;
        }
        Ok(parsed)
    }

    /// Only the time zone of `source`, whose other keys need not be valid.
    pub fn parse_time_zone(file: &str, source: &str) -> Result<Calendar> {
        let document = Document::parse(file, source)?;
        let zone = document.root().entries()?.into_iter().find(|entry| entry.key() == "timezone");
        calendar(zone, None)
    }

    fn add_policy(&mut self, table: &Node<'_>) -> Result<()> {
        if !table.is_table() {
            return Err(table
                .key_error("a policy needs a name of its own")
                .help("start it with a line like [policy.contact]"));
        }
        let [types, forbidden, declare, collect, usage, store, forward, request_terms, delete, duties, holders] = table
            .fields([
                "types",
                "forbidden",
                "declare",
                "collect",
                "use",
                "store",
                "forward",
                "requests",
                "delete",
                "obligation",
                "holders",
            ])?;
        let forbidden = switch(forbidden)?;
        if let (Some(_), Some(stage)) = (&forbidden, [&collect, &usage, &store, &forward].into_iter().flatten().next())
        {
            let error = stage.key_error(format!("`{}` contradicts `forbidden = true`", stage.key()));
            return Err(error.help("`forbidden` forbids collect, use, store and forward; remove one of the two keys"));
        }
        let unstated = |forbidden: Option<Clause>| Terms { forbidden, ..Terms::default() };
        let policy = Policy {
            name: table.key().to_owned(),
            clause: table.clause(),
            types: optional(types.clone(), allowed)?,
            holders: optional(holders, allowed)?,
            declare: optional(declare, |node| stated(node, stages))?.filter(|stated| !stated.value.is_empty()),
            collect: optional(collect, collect_terms)?.unwrap_or_else(|| unstated(forbidden.clone())),
            usage: optional(usage, use_terms)?.unwrap_or_else(|| unstated(forbidden.clone())),
            forward: optional(forward, forward_terms)?
                .unwrap_or_else(|| unstated(Some(forbidden.clone().unwrap_or_else(|| table.clause())))),
            store: optional(store, storage)?
                .unwrap_or_else(|| Storage { forbidden: forbidden.clone(), ..Storage::default() }),
            requests: optional(request_terms, requests)?.unwrap_or_default(),
            delete: optional(delete, deletion)?.unwrap_or_default(),
            obligations: optional(duties, |list| obligations(list, &self.calendar))?.unwrap_or_default(),
            forbidden,
        };
        let id = PolicyId::at(self.policies.len());
        for entry in optional(types, Node::items)?.unwrap_or_default() {
            let name = entry.text()?;
            if let Some(other) = self.by_type.insert(name.to_owned(), id).filter(|&other| other != id) {
                let other = &self[other].clause;
                let error = entry.error(format!("\"{name}\" is already a type of {other}, on line {}", other.line()));
                return Err(
                    error.help("a type has one default policy; an event can name another in its `policy` field")
                );
            }
        }
        self.by_name.insert(policy.name.clone(), id);
        self.policies.push(policy);
        Ok(())
    }
}

fn entries(table: Option<Node<'_>>) -> Result<Vec<Node<'_>>> {
    Ok(optional(table, Node::entries)?.unwrap_or_default())
}

fn stated<'a, T>(node: &Node<'a>, read: impl FnOnce(&Node<'a>) -> Result<T>) -> Result<Stated<T>> {
    Ok(Stated { value: read(node)?, clause: node.clause() })
}

/// The clause of a key that is set to `true`.
fn switch(field: Option<Node<'_>>) -> Result<Option<Clause>> {
    Ok(optional(field, |node| Ok(node.flag()?.then(|| node.clause())))?.flatten())
}

fn calendar(timezone: Option<Node<'_>>, holidays: Option<Node<'_>>) -> Result<Calendar> {
    let mut calendar = optional(timezone, time_zone)?.unwrap_or_default();
    for holiday in optional(holidays, Node::items)?.unwrap_or_default() {
        let text = holiday.moment()?;
        let date = text.parse::<Date>().ok().filter(|date| date.to_string() == text);
        calendar.holidays.insert(date.ok_or_else(|| holiday.error("a holiday is a date like 2026-12-25"))?);
    }
    Ok(calendar)
}

pub fn time_zone(node: &Node<'_>) -> Result<Calendar> {
    let name = node.text()?;
    Calendar::in_zone(name).ok_or_else(|| {
        let zones: Vec<_> = jiff::tz::db().available().map(|zone| zone.to_string()).collect();
        node.error(format!("unknown time zone \"{name}\"")).help(
            match nearest(name, zones.iter().map(String::as_str)) {
                Some(zone) => format!("did you mean \"{zone}\"?"),
                None => "use an IANA name like \"Europe/Paris\"".to_owned(),
            },
        )
    })
}

fn allowed(list: &Node<'_>) -> Result<Allowed> {
    let names = list.items()?.iter().map(dotted_name).collect::<Result<Vec<_>>>()?;
    Ok(Allowed::new(names, list.clause()))
}

pub(super) fn dotted_name(node: &Node<'_>) -> Result<String> {
    let name = node.text()?;
    if name != EVERYTHING && name.ends_with('*') {
        let stem = name.trim_end_matches(['*', '.']);
        return Err(node
            .error("`*` stands only by itself")
            .help(format!("\"{stem}\" already covers \"{stem}.anything\"")));
    }
    Ok(name.to_owned())
}

fn stages(node: &Node<'_>) -> Result<Vec<Stage>> {
    if let Some(all) = node.as_flag() {
        return Ok(if all { Stage::ALL.to_vec() } else { Vec::new() });
    }
    let listed = node.items()?.iter().map(|item| item.choice(Stage::NAMES)).collect::<Result<Vec<_>>>()?;
    Ok(Stage::ALL.into_iter().filter(|&stage| listed.contains(&(stage as usize))).collect())
}

/// A stage is `true`, `false` or a table: the clause that forbids it, if one does, and its keys.
fn stage<'a, const N: usize>(node: &Node<'a>, keys: [&str; N]) -> Result<(Option<Clause>, [Option<Node<'a>>; N])> {
    match node.as_flag() {
        Some(allowed) => Ok(((!allowed).then(|| node.clause()), [const { None }; N])),
        None if node.is_table() => Ok((None, node.fields(keys)?)),
        None => Err(node.expected(&format!("`true`, `false` or a table like {{ {} = […] }}", keys[0]))),
    }
}

fn terms(forbidden: Option<Clause>, [purposes, parties, consent]: [Option<Node<'_>>; 3]) -> Result<Terms> {
    let (purposes, parties) = (optional(purposes, allowed)?, optional(parties, allowed)?);
    Ok(Terms { forbidden, purposes, parties, consent: switch(consent)?, ..Terms::default() })
}

fn collect_terms(node: &Node<'_>) -> Result<Terms> {
    let (forbidden, [purposes, consent, minimal]) = stage(node, ["purposes", "consent", "minimal"])?;
    Ok(Terms { minimal: switch(minimal)?, ..terms(forbidden, [purposes, None, consent])? })
}

fn use_terms(node: &Node<'_>) -> Result<Terms> {
    let (forbidden, [purposes, by, contexts, consent]) = stage(node, ["purposes", "by", "contexts", "consent"])?;
    Ok(Terms { contexts: optional(contexts, allowed)?, ..terms(forbidden, [purposes, by, consent])? })
}

fn forward_terms(node: &Node<'_>) -> Result<Terms> {
    let (forbidden, [to, purposes, consent]) = stage(node, ["to", "purposes", "consent"])?;
    terms(forbidden, [purposes, to, consent])
}

fn storage(node: &Node<'_>) -> Result<Storage> {
    let (forbidden, [places, hidden, reviews]) = stage(node, ["places", "hidden", "review"])?;
    Ok(Storage {
        forbidden,
        places: optional(places, allowed)?,
        hidden: switch(hidden)?,
        review: optional(reviews, review)?,
    })
}

fn review(node: &Node<'_>) -> Result<Review> {
    let [every, within] = node.fields(["every", "within"])?;
    let every = positive_period(&node.require(every, "every")?)?;
    Ok(Review { every, within: optional(within, Node::period)?, clause: node.clause() })
}

pub(super) fn positive_period(node: &Node<'_>) -> Result<Period> {
    Some(node.period()?)
        .filter(|period| !period.is_zero())
        .ok_or_else(|| node.error("`every` must be longer than zero"))
}

fn delay(node: &Node<'_>) -> Result<Stated<Delay>> {
    stated(node, |node| {
        if !node.is_table() {
            return node.period().map(Delay::Fixed);
        }
        let [manual] = node.fields(["manual"])?;
        Ok(Delay::Manual(node.require(manual, "manual")?.text()?.to_owned()))
    })
}

fn requests(node: &Node<'_>) -> Result<Requests> {
    let [within, extension, calendar] = node.fields(["within", "extension", "calendar"])?;
    Ok(Requests {
        within: optional(within, delay)?,
        extension: optional(extension, |node| stated(node, Node::period))?,
        eu_calendar: optional(calendar, |node| node.choice(["eu"]))?.is_some(),
    })
}

fn deletion(node: &Node<'_>) -> Result<Deletion> {
    match node.as_flag() {
        Some(true) => return Ok(Deletion::default()),
        Some(false) => {
            let error = node.error("a policy cannot forbid deletion");
            return Err(error.help("to keep data from being deleted, log a `hold` event"));
        }
        None => {}
    }
    let [retention, after_unregister, kept, notify_within, orders, after_hold] =
        node.fields(["retention", "after_unregister", "keep", "notify_within", "orders", "after_hold"])?;
    let when = |node: &Node<'_>| Ok([Orders::Always, Orders::Erasure][node.choice(["always", "erasure"])?]);
    Ok(Deletion {
        retention: optional(retention, delay)?,
        after_unregister: optional(after_unregister, delay)?,
        keep: optional(kept, keep)?.unwrap_or_default(),
        notify_within: optional(notify_within, |node| stated(node, Node::period))?,
        orders: optional(orders, |node| stated(node, when))?,
        after_hold: optional(after_hold, |node| stated(node, Node::period))?,
    })
}

fn keep(node: &Node<'_>) -> Result<Keep> {
    let [places, purposes] = node.fields(["places", "purposes"])?;
    Ok(Keep { places: optional(places, allowed)?, purposes: optional(purposes, allowed)? })
}

fn break_glass(table: &Node<'_>) -> Result<BreakGlass> {
    let [window, excuses, contexts, basis] = table.fields(["window", "excuses", "contexts", "basis"])?;
    let rules = |list: &Node<'_>| list.items()?.iter().map(|item| Ok(Rule::ALL[item.choice(Rule::names())?])).collect();
    Ok(BreakGlass {
        kind: table.key().to_owned(),
        clause: table.clause(),
        window: optional(window, Node::period)?,
        excuses: optional(excuses, rules)?.unwrap_or_else(|| BreakGlass::DEFAULT_EXCUSES.into_iter().collect()),
        contexts: optional(contexts, allowed)?,
        basis: optional(basis, Node::text)?.map(str::to_owned),
    })
}

fn rules_off(table: Option<Node<'_>>) -> Result<RuleSet> {
    let mut off = RuleSet::default();
    for entry in entries(table)? {
        let name = entry.key();
        let unknown = || entry.key_error(format!("unknown rule `{name}`")).help(suggestion(name, Rule::names()));
        let rule = Rule::from_name(name).ok_or_else(unknown)?;
        if entry.choice(["on", "off"])? == 1 {
            if rule == Rule::UnreadableRecord {
                let error = entry.key_error("this rule cannot be off, or a log that was not understood could pass");
                return Err(error.help("to pass over some records, give them `emit = []` in a mapping"));
            }
            off.insert(rule);
        }
    }
    Ok(off)
}
