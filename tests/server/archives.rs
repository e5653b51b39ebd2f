//! Actions that arrive as archives, made here by the real `zip` and `tar`.
#![cfg(unix)]

use crate::server::{Server, failed, ok};
use crate::support::{Project, node};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use std::fs;
use std::process::Command;

const ZIP: &str = "zip -qry - . > ../archive";

/// Runs `script` among `files`, and reads the `../archive` that it makes.
fn pack(files: &[(&str, &str)], script: &str) -> Vec<u8> {
    let project = Project::new(files);
    let output = Command::new("sh").args(["-ec", script]).current_dir(project.dir()).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    fs::read(project.dir().with_file_name("archive")).unwrap()
}

fn load(archive: &[u8], main: &str) -> (Server, (u16, Value)) {
    let server = Server::start(&node(22), &["--semantics", "reuse"]);
    let answer = server.init(json!({ "main": main, "code": BASE64_STANDARD.encode(archive), "binary": true }));
    (server, answer)
}

fn refusal(cause: &str) -> (u16, Value) {
    failed(502, &format!("Initialization has failed due to: {cause}"))
}

#[test]
fn every_format_keeps_names_links_and_modes() {
    let deep = format!("{}/{}/ü.js", "d".repeat(90), "e".repeat(60));
    let index = format!(
        "const fs = require('fs');
         exports.main = () => [require('./{deep}'), require('dep'), fs.readlinkSync('soft'),
           fs.readFileSync('hard', 'utf8'), fs.readFileSync('empty').length,
           String(require('child_process').execFileSync('./tool'))];"
    );
    let files = [
        ("package.json", r#"{ "main": "start.js" }"#),
        ("start.js", &index),
        (&deep, "module.exports = 'deep';"),
        ("node_modules/dep/index.js", "module.exports = 'dep';"),
        ("tool", "#!/bin/sh\necho ran"),
        ("data", "text"),
        ("empty", ""),
    ];
    for packer in [
        ZIP,
        "zip -qry -0 ../a.zip . && mv ../a.zip ../archive",
        "zip -qry -fz ../a.zip . && mv ../a.zip ../archive",
        "tar -czf ../archive .",
        "tar --format=ustar -czf ../archive .",
        "tar --format=pax -czf ../archive .",
    ] {
        let archive = pack(&files, &format!("chmod +x tool; ln -s data soft; ln data hard; {packer}"));
        let (server, loaded) = load(&archive, "main");
        assert_eq!(loaded.0, 200, "{packer}: {}", server.stderr());
        assert_eq!(server.run(json!({})), ok(json!(["deep", "dep", "data", "text", 0, "ran\n"])), "{packer}");
    }
}

#[test]
fn main_may_name_a_module_and_a_path_in_it() {
    let archive = pack(&[("lib/api.js", "exports.orders = { list: () => ({ listed: true }) };")], ZIP);
    assert_eq!(load(&archive, "lib/api.orders.list").0.run(json!({})), ok(json!({ "listed": true })));
    assert_eq!(load(&archive, "lib/api.orders").1, refusal("Action entrypoint 'lib/api.orders' is not a function."));
    let rootless = refusal("Zipped actions must contain either package.json or index.js at the root.");
    assert_eq!(load(&archive, "main").1, rootless);
}

#[test]
fn a_damaged_archive_is_refused() {
    let files = [("index.js", "exports.main = () => ({ version: 1 });")];
    let zip = pack(&files, "zip -q0 ../a.zip index.js && mv ../a.zip ../archive");
    let tar = pack(&files, "tar -czf ../archive .");
    let mut altered = zip.clone();
    altered[zip.windows(4).position(|bytes| bytes == b"1 })").unwrap()] = b'2';
    let bad_zip = "There was an error uncompressing the action Zip archive.";
    for (archive, cause) in [
        (&zip[..zip.len() / 2], bad_zip),
        (&altered, bad_zip),
        (&tar[..tar.len() / 2], "There was an error uncompressing the action Tar GZ archive."),
        (b"plain text", "There was an error uncompressing the action archive. The file type is unsupported"),
    ] {
        assert_eq!(load(archive, "main").1, refusal(cause));
    }
}

#[test]
fn nothing_is_written_outside_the_actions_folder() {
    let files = [("stray", "text"), ("inner/index.js", "")];
    for (script, cause) in [
        ("cd inner; zip -q - index.js ../stray > ../../archive", "../stray is outside the archive"),
        ("cd inner; ln -s .. up; tar -czf ../../archive up up/stray", "up/stray is below a link"),
    ] {
        let (server, loaded) = load(&pack(&files, script), "main");
        assert_eq!(loaded.0, 502);
        assert!(server.stderr().contains(cause), "{}", server.stderr());
        let mut written = ignore::WalkBuilder::new(&server.scratch()[0]).standard_filters(false).build().flatten();
        assert!(written.all(|entry| entry.file_name() != "stray"));
    }
}
