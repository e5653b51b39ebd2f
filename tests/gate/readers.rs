//! The real programs that read our output. One that is not on PATH comes from an npm package.

use crate::support::{node, packages, repository};
use serde_json::Value;
use std::io::{Seek, Write};
use std::process::Command;
use std::sync::Mutex;

/// The packaged Chromium unpacks itself on first use, and cannot be started by another test meanwhile.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// What `reader` of `readers.mjs` makes of `input`.
pub fn read_with(reader: &str, input: &str) -> Value {
    let mut command = Command::new(node(24));
    command.arg(repository().join("tests/gate/readers.mjs")).arg(reader);
    match reader {
        "sarif" => command.env("PACKAGES", packages("reports")),
        "dot" => match which::which("dot") {
            Ok(dot) => command.env("DOT", dot),
            Err(_) => command.env("PACKAGES", packages("graphviz")),
        },
        _ => match ["chromium", "google-chrome"].into_iter().find_map(|name| which::which(name).ok()) {
            Some(chromium) => command.env("PACKAGES", packages("reports")).env("CHROMIUM", chromium),
            None => command.env("PACKAGES", packages("reports")).env("CHROMIUM_PACKAGES", packages("chromium")),
        },
    };
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
    let _turn = pgraph::base::sync::lock(&ONE_AT_A_TIME);
    let output = command.stdin(stdin).output().unwrap();
    assert!(output.status.success(), "{reader}: {}\n{input}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}
