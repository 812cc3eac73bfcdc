//! The text of a drafted policy. It promises only what the law asks of nearly everyone; the rest is in comments.

use std::path::Path;

use probity_model::PolicyFile;
use probity_model::text::quoted;

use crate::read_document;
use crate::suggest::fit::Usage;
use crate::suggest::page::{Page, list};
use crate::suggest::proposal::BACKUPS;

pub(super) fn write(usage: &Usage) -> Page {
    let has = |kind| usage.kinds.contains(kind);
    let mut page = Page::default();
    page.add("# A draft of what you promise about personal data. Hold each line against your privacy notice.");
    page.add("# A line that starts with # promises nothing until you remove that #.\nversion = 1");
    page.ask("make the policy say what your privacy notice does, then delete this line");
    page.add(
        "left_out = [{ rule = \"the rest of your privacy notice\" }]  # no check passes until you delete this line",
    );
    page.ask("give the time zone");
    page.add("# timezone = \"UTC\"  # for days and months, and for times with no offset, as in \"Europe/Paris\"");
    page.add("\n[policy.people]");
    let types = if usage.types.is_empty() { list(["*"]) } else { list(&usage.types) };
    page.add(format!("types = {types}  # the kinds of data, as the mappings name them"));
    if !usage.places.is_empty() {
        page.add(format!("# store.places = {}  # the only places where it may be kept", list(&usage.places)));
    }
    if !usage.purposes.is_empty() {
        page.add(format!("use.purposes = {}  # all that it may be used for", list(&usage.purposes)));
    }
    if has("withdraw") {
        page.add(
            "use.consent.opt_out = true  # it may be used until the person opts out; false if they must opt in first",
        );
        page.add("# use.consent.grace = \"2d\"  # the time that you take to honour an opt-out");
    }
    if has("forward") {
        page.add("# forward.to = [\"accountant\"]  # who else may receive it; without this line, nobody may");
    }
    page.add("requests.within = \"1mo\"  # the time to answer an erasure or access request");
    page.add("# delete.retention = \"6y\"  # every copy is gone this long after it was collected");
    if has("active") {
        page.add("# delete.after_inactivity = \"2y\"  # every copy is gone this long after the person last logged in");
    }
    if usage.places.contains(BACKUPS) {
        let keep = format!("{{ places = [\"{BACKUPS}\"], for = \"3mo\" }}");
        page.add(format!("# delete.keep = {keep}  # how long backups may outlast an erasure request"));
    }
    page
}

/// The type of the policy at `path`, if there is one and it has just one.
pub(super) fn only_type(path: &Path) -> Option<String> {
    let text = path.is_file().then(|| read_document(path).ok())??;
    let file = PolicyFile::parse(&path.to_string_lossy(), &text).ok()?;
    let mut types = file.policies.iter().flat_map(|policy| &policy.types).flat_map(|types| types.names());
    // In a mapping, braces would be a placeholder.
    types
        .next()
        .filter(|name| *name != "*" && !name.contains(['{', '}']) && types.next().is_none())
        .map(ToString::to_string)
}

/// What the mappings ask of a policy that is already there.
pub(super) fn expectations(usage: &Usage) -> String {
    let groups = [("type", &usage.types), ("purpose", &usage.purposes), ("place", &usage.places)];
    let named = groups.iter().filter(|(_, names)| !names.is_empty()).map(|(kind, names)| {
        format!("; the {kind}{} {}", if names.len() == 1 { "" } else { "s" }, quoted(names.iter()))
    });
    format!("check that it names what the sources do{}", String::from_iter(named).replacen(';', ":", 1))
}
