//! The files that `pgraph init` writes beside the baseline.

mod workflow;

pub use workflow::Workflow;

use crate::base::handler::Handler;
use crate::base::words::count;
use serde_json::json;
use std::collections::BTreeMap;

pub const BASELINE_FILE: &str = "pgraph-baseline.json";

/// A `pgraph.toml` that names the baseline, and shows every other key in a comment.
pub fn settings(handlers: &[Handler]) -> String {
    // JSON's strings are TOML's too.
    let example = json!(handlers.first().map_or("src/jobs.js#nightly".into(), Handler::id));
    let found = count_by_platform(handlers);
    format!(include_str!("pgraph.toml.in"), found = found, baseline = BASELINE_FILE, example = example)
}

/// `3 handlers (2 on Lambda, 1 on Vercel)`.
pub fn count_by_platform(handlers: &[Handler]) -> String {
    let mut by_platform = BTreeMap::new();
    handlers.iter().for_each(|handler| *by_platform.entry(handler.runtime()).or_insert(0) += 1);
    let parts = by_platform.iter().map(|(platform, number)| format!("{number} on {platform:?}"));
    let parts = parts.collect::<Vec<_>>().join(", ");
    if parts.is_empty() { "no handler".into() } else { format!("{} ({parts})", count(handlers.len(), "handler")) }
}
