//! The JavaScript kernel on its own: the `*.test.js` files beside this one, which need no binary and no handler.

use std::path::Path;
use std::process::Command;

#[test]
fn the_kernel_passes_its_own_tests() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/kernel");
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let tests: Vec<_> = files.filter(|file| file.to_string_lossy().ends_with(".test.js")).collect();
    assert!(!tests.is_empty());
    let output = Command::new(which::which("node").expect("node is not on PATH")).arg("--test").args(tests).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
}
