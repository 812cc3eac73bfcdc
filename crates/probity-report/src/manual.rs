//! The rules' manual, for a terminal and as the docs page.

use std::io::{self, Write};

use probity_design::manuals;
use probity_design::manuals::example_design;
use probity_model::{PolicyFile, Rule, RuleDoc};

use crate::page::{BOLD, PLAIN, Page};

const PAPERS: &str = "\
- Butin and Le Métayer, *Log Analysis for Data Protection Accountability* (2014)
- Butin, Chicote and Le Métayer, *Log Design for Accountability* (2013)
- Ta, *Privacy by Design: On the Formal Design and Conformance Check of Personal Data Protection Policies and \
Architectures* (2018)";

macro_rules! find_manuals {
    (logs { $($of_logs:ident $name:literal $file:ident,)* } designs { $($of_designs:ident $other_name:literal $entry:ident,)* }) => {
        /// A rule's manual entry.
        pub fn doc(rule: Rule) -> &'static RuleDoc {
            match rule {
                $(Rule::$of_logs => &probity_audit::rules::manuals::$file,)*
                $(Rule::$of_designs => &manuals::$entry.doc,)*
                Rule::Promise(_) => &probity_audit::PROMISE_DOC,
            }
        }
    };
}

probity_model::rule_registry!(find_manuals);

/// Every entry, and last the one for all promises.
pub fn all() -> Vec<&'static RuleDoc> {
    Rule::ALL.iter().copied().map(doc).chain([&probity_audit::PROMISE_DOC]).collect()
}

/// What a rule promises, in a line. For a promise, those are the policy's own words.
pub fn summary(rule: Rule, policy: &PolicyFile) -> &str {
    policy.promise(rule).map_or(doc(rule).summary, |promise| &promise.says)
}

pub fn write_list(page: &mut Page<'_>, docs: &[&RuleDoc]) -> io::Result<()> {
    let width = docs.iter().map(|doc| doc.rule.name().len() + 2).max().unwrap_or(0);
    for doc in docs {
        page.hanging(&[(BOLD, &format!("{:width$}", doc.rule))], PLAIN, doc.summary)?;
    }
    Ok(())
}

pub fn write_entry(page: &mut Page<'_>, doc: &RuleDoc) -> io::Result<()> {
    page.line(&[(BOLD, doc.rule.name()), (PLAIN, ": "), (PLAIN, doc.summary)])?;
    for (title, text) in [("What it checks", doc.checks), ("Why", doc.why)] {
        page.section(title)?;
        page.hanging(&[(PLAIN, "  ")], PLAIN, text)?;
    }
    let design =
        (if doc.log.is_empty() { "this design has a finding" } else { "and this design" }, example_design(doc.rule));
    let example = [("Example: under this policy", doc.policy), design, ("this log has a finding", doc.log)];
    for (title, text) in example.into_iter().filter(|(_, text)| !text.is_empty()) {
        page.section(title)?;
        for line in text.lines() {
            page.line(&[(PLAIN, format!("  {line}").trim_end())])?;
        }
    }
    page.blank()?;
    page.field("Papers", PLAIN, papers(doc))?;
    page.field("GDPR", PLAIN, doc.gdpr)
}

fn papers(doc: &RuleDoc) -> &str {
    if doc.papers.is_empty() { "none; probity adds this rule" } else { doc.papers }
}

pub fn write_markdown(out: &mut dyn Write, docs: &[&RuleDoc]) -> io::Result<()> {
    writeln!(out, "# Rules\n\n<!-- Written by `probity rules --markdown`. Edit the rule's source file. -->\n")?;
    writeln!(out, "| Rule | Promise |\n|---|---|")?;
    for doc in docs.iter() {
        writeln!(out, "| [`{}`](#{}) | {} |", doc.rule, doc.rule.name().replace('.', "").to_lowercase(), doc.summary)?;
    }
    writeln!(out, "\nThe rules come from three papers:\n\n{PAPERS}")?;
    for doc in docs {
        let RuleDoc { rule, checks, why, policy, log, gdpr, .. } = doc;
        writeln!(out, "\n## {rule}\n\n{checks}\n\n{why}\n")?;
        for (language, text) in [("toml", *policy), ("text", example_design(*rule)), ("json", *log)] {
            if !text.is_empty() {
                writeln!(out, "```{language}\n{text}\n```\n")?;
            }
        }
        writeln!(out, "Papers: {}. GDPR: {gdpr}.", papers(doc))?;
    }
    Ok(())
}
