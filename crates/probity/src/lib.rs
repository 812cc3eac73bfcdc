//! Checks that a system's logs keep the promises of its privacy policy.
//!
//! Load a [`Policy`], feed events to an [`Audit`], and read the [`Finding`]s in its [`Report`].
//!
//! ```
//! use probity::{Audit, Options, Policy, Verdict};
//!
//! let policy = Policy::parse("version = 1\n[policy.contact]\ntypes = ['email']\nforward.to = ['psp']")?;
//! let mut audit = Audit::new(&policy, &Options::new());
//! audit.feed(r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1"}"#)?;
//! audit.feed(r#"{"time":"2026-01-06T09:00:00Z","event":"forward","ref":"db/1","to":"broker"}"#)?;
//! let report = audit.finish()?;
//! let finding = report.findings().next().unwrap();
//! assert_eq!((finding.verdict(), finding.rule(), finding.line()), (Verdict::Violation, "forward-recipient", 2));
//! # Ok::<(), probity::Error>(())
//! ```
//!
//! An [`Audit`] takes events in order of time. [`check`] reads files, whose events may be in any order, and
//! [`check_logs`] reads each through its own [`Mapping`]. [`Options`] add a [`Design`], decisions or a baseline.

mod api {
    pub mod audit;
    pub mod design;
    pub mod error;
    pub mod logs;
    pub mod options;
    pub mod policy;
    pub mod report;
}

pub use api::audit::Audit;
pub use api::design::Design;
pub use api::error::Error;
pub use api::logs::{Log, Mapping, check, check_logs};
pub use api::options::{DateOrder, Options};
pub use api::policy::Policy;
pub use api::report::{Assumption, Compliance, Evidence, Finding, Report, Verdict};
