//! `conform --format svg`, `dot` and `mermaid`.

use super::{METER, PAPER, SERVICE, SHORTCUTS};
use crate::sandbox::Sandbox;

const POLICY: &str = "version = 1\n[policy.'<a & \"b\">']\ntypes = ['note']\nholders = ['user']";
const DESIGN: &str = "controller sp
subject user
sp includes app, db, vault
user owns note, key, plan
user computes box = enc(note, key)
app receives plan from user
user stores box in db
vault receives key from user privately";

fn picture(format: &str) -> String {
    let run = Sandbox::with(POLICY, "").write("d.arch", DESIGN).run(&format!("conform --format {format} d.arch"));
    assert_eq!(run.status, 1, "{run:?}");
    run.out
}

/// For each flow, whether the line that labels it has `mark`.
fn marked(picture: &str, before: &str, mark: &str) -> [bool; 3] {
    ["plan", "box", "key"]
        .map(|name| picture.lines().find(|it| it.contains(&format!("{before}{name}"))).unwrap().contains(mark))
}

#[test]
fn the_svg_marks_only_the_leaking_path_and_escapes_the_policys_words() {
    let svg = picture("svg");
    assert_eq!(marked(&svg, ">", "#c62828"), [false, true, true]);
    assert!(svg.contains("&lt;a &amp; ") && !svg.contains("<a &") && svg.ends_with("</svg>\n"), "{svg}");
}

#[test]
fn dot_has_wholes_stores_and_private_flows() {
    let dot = picture("dot");
    assert_eq!(marked(&dot, "label=\"", "#c62828"), [false, true, true]);
    assert_eq!(marked(&dot, "label=\"", "dashed"), [false, false, true]);
    assert!(dot.contains("subgraph cluster") && dot.contains("label=\"db\", shape=cylinder"), "{dot}");
    assert!(!dot.contains("\"b\""), "{dot}");
}

#[test]
fn in_a_graph_what_an_entity_does_by_itself_is_in_its_box() {
    let draw = |format| Sandbox::new().run(&format!("conform {METER} --format {format} {PAPER}")).out;
    let (dot, mermaid) = (draw("dot"), draw("mermaid"));
    assert!(dot.contains(r#"label="meter\nowns ec [1]\ncomputes ec_s"#), "{dot}");
    assert!(mermaid.contains("meter<br>owns ec"), "{mermaid}");
    assert_eq!(dot.matches("label=\"ec_s\"").count(), 2);
}

#[test]
fn mermaid_styles_the_leaking_links_by_their_position() {
    let mermaid = picture("mermaid");
    assert_eq!(marked(&mermaid, "|\"", "-.->"), [false, false, true]);
    assert_eq!([0, 1, 2].map(|at| mermaid.contains(&format!("linkStyle {at} "))), [false, true, true]);
    assert!(!mermaid.contains("<a"), "{mermaid}");
}

#[test]
fn every_picture_has_the_verdict_the_purposes_and_a_mark_for_each_finding() {
    let sandbox = Sandbox::new();
    let count = sandbox.run(&format!("conform --format json {SERVICE} {SHORTCUTS}")).findings(&["id"]).len();
    for format in ["svg", "dot", "mermaid"] {
        assert!(sandbox.run(&format!("conform --format {format} {SERVICE}")).out.contains("COMPLIANT"));
        let picture = sandbox.run(&format!("conform --format {format} {SERVICE} {SHORTCUTS}")).out;
        let picture = picture.replace("#91;", "[").replace("#93;", "]");
        assert!(picture.contains("VIOLATION") && picture.contains("email, name for billing"), "{picture}");
        let lists = picture.split('[').filter_map(|rest| Some(rest.split_once(']')?.0));
        let numbers: Vec<_> =
            lists.flat_map(|list| list.split(", ")).filter_map(|it| it.parse::<usize>().ok()).collect();
        // Once beside its message, and once or more on a statement.
        assert!((1..=count).all(|number| numbers.iter().filter(|&&it| it == number).count() >= 2), "{picture}");
    }
}

#[test]
fn a_quoted_name_stays_text() {
    let name = "</text><img src=x> & `x` |]\\ \u{1b}\u{ffff}\\";
    let design = format!(
        "controller \"c{name}\"\nparty \"p{name}\"\ndata \"{name}\": note\n\"c{name}\" computes a = \"json{name}\"(\"{name}\")\n\
        \"c{name}\" forwards \"{name}\" to \"p{name}\" for \"{name}\""
    );
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['note']", "");
    sandbox.write("d.arch", design);
    let draw = |format: &str| {
        let run = sandbox.run(&format!("conform --format {format} d.arch"));
        assert!(run.status == 1 && run.out.contains("src=x") && !run.out.contains('\u{1b}'), "{run:?}");
        run.out
    };
    assert!(!draw("html").contains("<img") && !draw("svg").contains("<img") && !draw("svg").contains('\u{ffff}'));
    let mermaid = draw("mermaid");
    assert!(!mermaid.contains("<img") && !mermaid.contains(['`', '\\', '&']), "{mermaid}");
    for line in draw("dot").lines() {
        assert_eq!(line.replace("\\\\", "").replace("\\\"", "").matches('"').count() % 2, 0, "{line}");
    }
}
