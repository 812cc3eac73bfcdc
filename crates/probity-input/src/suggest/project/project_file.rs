//! The text of a drafted `probity.toml`.

use probity_model::text::{counted, toml_string};

use super::identities::Table;
use super::sources::{Source, Taken};
use crate::suggest::draft::location;
use crate::suggest::fit::Usage;
use crate::suggest::page::{Page, list};

pub(super) fn about(sources: &[Source<'_>], identities: &[Table<'_>]) -> String {
    let sources = counted(sources.len() as u64, "source", "sources");
    match identities.len() {
        0 => sources,
        count => format!("{sources}, and {} of who is who", counted(count as u64, "table", "tables")),
    }
}

pub(super) fn write(sources: &[Source<'_>], identities: &[Table<'_>], usage: &Usage) -> Page {
    let mut page = Page::default();
    page.add("# A draft: the exports in this folder, and how to read them. Run `probity check` here.\nversion = 1");
    page.add(
        "preexisting = true  # you held data before these logs began; remove this if they go back to the first day",
    );
    if sources.iter().any(|source| source.export.sample.damaged > 0) {
        page.add("skip_invalid = true  # some records are damaged; report each as undecidable, and go on");
    }
    if usage.kinds.contains("withdraw") {
        page.ask("say whether the logs have every opt-out");
        page.add("# assume = [\"old-opt-outs\"]  # remove the first # if nobody opted out before these logs began");
    }
    for source in sources {
        add_source(source, &mut page);
    }
    for table in identities {
        page.add("\n[[identities]]  # each record says that these names are one person; reports use the first");
        page.add(format!("logs = {}", list(&table.export.logs)));
        for line in location(&table.export.sample) {
            page.add(line);
        }
        if let Some(kind) = &table.kind {
            page.add(format!("when = {{ {} = {} }}", toml_string(&kind.column.name), list(&kind.values)));
        }
        page.add(format!("names = {}", list(table.names.iter().map(|column| column.placeholder()))));
    }
    page
}

fn add_source(source: &Source<'_>, page: &mut Page) {
    page.add(format!(
        "\n[[source]]\nname = {}\nlogs = {}",
        toml_string(&source.export.name),
        list(&source.export.logs)
    ));
    match (&source.map, &source.draft) {
        (Some(file), Some(_)) => page.add(format!("map = {}", toml_string(file))),
        (Some(preset), None) => {
            page.add(format!("map = \"{preset}\"  # a preset; `probity map show {preset}` prints it"))
        }
        (None, _) => page.add("# It is in probity's own format, so it needs no mapping."),
    }
    let Some(taken) = &source.taken else { return };
    page.add("# When this inventory was exported. Too late a time would show rows as kept that had gone by then, and");
    page.add("# would move the instant at which deadlines are judged.");
    page.ask(format!("check when the inventory \"{}\" was exported", source.export.name));
    page.add(match taken {
        Taken::LatestRow(time) => {
            format!("taken = {time}  # the latest time in its rows, so the true one is no earlier")
        }
        Taken::Written(time) => {
            let time = time.strftime("%Y-%m-%dT%H:%M:%SZ");
            format!("taken = {time}  # when the file was written, which is too late if it is a copy")
        }
    });
}
