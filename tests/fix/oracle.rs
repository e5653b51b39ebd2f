//! Runs a handler under plain Node, through `host.cjs`.

use crate::support::{Project, repository};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::process::Command;

#[derive(Debug, Deserialize)]
pub struct Seen {
    /// For each event.
    pub responses: Vec<Value>,
    pub requests: Vec<Vec<String>>,
    /// The paths of the requests that some run terminated without.
    pub lost: BTreeSet<String>,
    /// The requests that the response waits for.
    pub awaited: Vec<String>,
    /// Whether some run never terminated.
    pub stuck: bool,
}

/// `platform` is `end` for Lambda with `end()`; `handler` is `FILE#export`.
pub fn observe(project: &Project, platform: &str, handler: &str, events: &Value) -> Seen {
    let (file, export) = handler.split_once('#').unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let output = Command::new("node")
        .arg(repository().join("tests/fix/host.cjs"))
        .args([platform, file, export, &events.to_string()])
        .current_dir(project.dir())
        .env("TMPDIR", scratch.path())
        .output()
        .unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    serde_json::from_str(stdout.lines().last().unwrap_or_default())
        .unwrap_or_else(|error| panic!("{handler}: {error}: {stdout}{}", String::from_utf8_lossy(&output.stderr)))
}

/// With one empty event.
pub fn observe_once(project: &Project, platform: &str, handler: &str) -> Seen {
    observe(project, platform, handler, &json!([{}]))
}

impl Seen {
    /// What is wrong with this as a repair of `before`. If `as_early`, the response must wait for nothing more.
    pub fn fault(&self, before: &Self, as_early: bool) -> Option<String> {
        let checks = [
            (self.lost.is_empty(), "work is still lost"),
            (!self.stuck, "it never terminates"),
            (self.responses == before.responses, "the response changed"),
            (self.requests == before.requests, "other requests are sent"),
            (!as_early || self.awaited == before.awaited, "the response waits for other work"),
        ];
        let (_, what) = checks.into_iter().find(|(holds, _)| !holds)?;
        Some(format!("{what}\nbefore: {before:?}\nafter: {self:?}"))
    }

    #[track_caller]
    pub fn assert_repairs(&self, before: &Self, as_early: bool, name: &str) {
        assert!(!before.lost.is_empty(), "{name} loses nothing to begin with");
        if let Some(fault) = self.fault(before, as_early) {
            panic!("{name}: {fault}");
        }
    }
}
