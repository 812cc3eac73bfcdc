//! What holds across commands: the help, the man page, completions, and the flags that they share.

use crate::sandbox::{SHOP, Sandbox};

/// The words of `text` that are long flags.
fn flags(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    words.filter(|word| word.len() > 2 && word.starts_with("--") && *word != "--help").map(str::to_owned).collect()
}

#[test]
fn the_man_page_and_completions_have_every_command_and_flag() {
    let sandbox = Sandbox::new();
    let (help, man) = (sandbox.run("--help").out, sandbox.run("man").out.replace("\\-", "-"));
    let scripts = ["bash", "zsh", "fish"].map(|shell| sandbox.run(&format!("completions {shell}")).out);
    let listed = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands = Vec::from_iter(listed.filter(|word| !word.starts_with('-')));
    assert!(commands.len() > 20 && commands[0] == "check");
    for command in commands {
        let section = man.split(".SH ").find(|it| it.starts_with(&format!("\"PROBITY {}", command.to_uppercase())));
        for flag in flags(&sandbox.run(&format!("{command} --help")).out) {
            assert!(section.unwrap().contains(&flag), "{command} {flag}");
            assert!(scripts.iter().all(|script| script.contains(&flag[2..])), "{command} {flag}");
        }
        assert!(section.is_some() && scripts.iter().all(|script| script.contains(command)), "{command}");
    }
    assert!(!(help + &man + &scripts.concat()).contains("spark-step"));
}

#[test]
fn every_report_can_be_written_to_a_file_in_the_form_that_its_name_implies() {
    let sandbox = Sandbox::new();
    for command in [
        &format!("check {SHOP}"),
        "conform -p examples/smart-meter/policy.toml examples/smart-meter/paper.arch",
        "describe -p examples/shop/policy.toml",
    ] {
        let (printed, written) =
            (sandbox.run(&format!("{command} --format csv")), sandbox.run(&format!("{command} -o r.csv")));
        assert!(printed.status != 2 && !printed.out.is_empty(), "{printed:?}");
        assert_eq!((written.status, sandbox.read("r.csv")), (printed.status, printed.out), "{command}");
    }
    let policy = "examples/shop/policy.toml";
    sandbox.run(&format!("describe -p {policy} -o {policy}")).assert_refused(&[policy]);
}

#[test]
fn other_spellings_do_the_same() {
    let sandbox = Sandbox::new();
    sandbox.write("shop.yml", "system:\n- fides_key: shop\n  privacy_declarations:\n  - { data_categories: [user.email], data_use: billing }\n");
    for (flag, folder) in [("--out", "a"), ("--output", "b")] {
        assert_eq!(sandbox.run(&format!("import fides shop.yml {flag} {folder}")).status, 0);
    }
    assert_eq!(sandbox.read("a/design.arch"), sandbox.read("b/design.arch"));
    sandbox.run("keygen k");
    let [british, american] =
        ["pseudonymise", "pseudonymize"].map(|it| sandbox.run(&format!("{it} --key k.key {SHOP}")));
    assert_eq!((british.status, british.out), (0, american.out));
}

#[test]
fn a_step_of_spark_refuses_what_spark_did_not_send() {
    let sandbox = Sandbox::new();
    for step in ["read", "schedule", "deal", "judge", "gather", "confirm"] {
        sandbox.pipe(&format!("spark-step {step}"), "").assert_refused(&["cut short"]);
        sandbox.pipe(&format!("spark-step {step}"), "{\"time\":0}\n").assert_refused(&["not from probity-spark"]);
        sandbox.pipe(&format!("spark-step {step}"), b"J\x04\0\0\0\0\0\0\0\x030.0").assert_refused(&["has probity 0.0"]);
    }
}
