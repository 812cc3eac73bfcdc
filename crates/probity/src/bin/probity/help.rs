//! What the help and the manual page say of the command line as a whole.

use std::fmt::Write;

use clap::Command;

pub const ABOUT: &str = "Checks that a system's logs and its design keep the promises of its privacy policy.";
pub const FIRST_STEPS: &str = "New here? Run `probity init`, then `probity check --policy policy.toml log.jsonl`.";

pub const GROUPS: [(&str, &[&str]); 6] = [
    ("Audit logs", &["check", "watch", "explain", "review", "serve", "checklist"]),
    ("Check a design", &["conform", "who"]),
    ("Write a policy", &["init", "describe", "match", "import"]),
    ("Read other logs", &["map", "convert", "abstract"]),
    ("Make logs evidence", &["keygen", "seal", "verify", "pseudonymise", "extract"]),
    ("Reference", &["rules", "schema", "completions", "man"]),
];

pub fn groups(root: &Command) -> impl Iterator<Item = (&'static str, impl Iterator<Item = &Command>)> {
    GROUPS.into_iter().map(|(title, names)| (title, names.iter().filter_map(|name| root.find_subcommand(name))))
}

/// clap lists subcommands under one heading, so the list is written here.
pub fn with_grouped_help(root: Command) -> Command {
    let (header, literal) = (*root.get_styles().get_header(), *root.get_styles().get_literal());
    let mut template = "{about}\n\n{usage-heading} {usage}\n".to_owned();
    for (title, commands) in groups(&root) {
        let _ = writeln!(template, "\n{header}{title}:{header:#}");
        for command in commands {
            let (name, about) = (command.get_name(), command.get_about().cloned().unwrap_or_default());
            let _ = writeln!(template, "  {literal}{name:12}{literal:#}  {about}");
        }
    }
    let more = "`probity help COMMAND` explains a command. To audit on Spark, see `probity-spark` in the README.";
    root.help_template(format!("{template}\n{header}Options:{header:#}\n{{options}}\n\n{FIRST_STEPS}\n{more}\n"))
}
