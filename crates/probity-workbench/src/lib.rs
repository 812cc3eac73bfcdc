//! The auditor's pages and their server.
