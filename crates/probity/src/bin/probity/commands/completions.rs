//! `probity completions`.

use clap_complete::Shell;

use crate::failure::Result;
use crate::terminal;

const INSTALLING: &str = "\
To install:
  probity completions bash > ~/.local/share/bash-completion/completions/probity
  probity completions zsh > \"${fpath[1]}/_probity\"
  probity completions fish > ~/.config/fish/completions/probity.fish";

#[derive(clap::Args)]
#[command(after_help = INSTALLING)]
pub struct Arguments {
    /// The shell that the script is for
    #[arg(value_enum)]
    shell: Shell,
}

pub fn run(Arguments { shell }: Arguments, mut root: clap::Command) -> Result<()> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "probity", &mut script);
    terminal::print(|out| out.write_all(&script))
}
