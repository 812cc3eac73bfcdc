//! A progress bar on standard error, for runs long enough to need one.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const QUIET_AT_FIRST: Duration = Duration::from_millis(500);

pub struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    pub fn new() -> Bar {
        Bar { bar: ProgressBar::hidden().with_finish(ProgressFinish::AndClear), started: Instant::now() }
    }

    /// Takes it off the terminal, so that a message can stand there.
    pub fn clear(&self) {
        if !self.bar.is_hidden() {
            self.bar.finish_and_clear();
        }
    }
}

impl probity_input::Progress for Bar {
    fn start(&self, total_bytes: Option<u64>) {
        let template = match total_bytes {
            Some(_) => "Reading {wide_bar} {bytes}/{total_bytes}, {eta} left",
            None => "Reading {spinner} {bytes}, {bytes_per_sec}",
        };
        self.bar.reset();
        self.bar.set_length(total_bytes.unwrap_or(u64::MAX));
        self.bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
    }

    fn advance(&self, bytes: u64) {
        // The target stays hidden by itself when standard error is not a terminal.
        if self.bar.is_hidden() && self.started.elapsed() > QUIET_AT_FIRST {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(bytes);
    }
}
