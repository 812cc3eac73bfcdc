//! `probity map suggest` and `probity init DIR`.

mod init;
mod suggest;
mod vendors;

/// A draft with every proposal confirmed, as its own instructions say.
fn confirmed(draft: &str) -> String {
    let confirm = |line: &str| match line.rsplit_once("  # emit = ") {
        Some((_, events)) if line.starts_with("refuse") => format!("emit = {events}\n"),
        _ => format!("{line}\n"),
    };
    draft.lines().map(confirm).collect()
}
