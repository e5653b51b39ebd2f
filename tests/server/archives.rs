//! Actions that arrive as archives, made here by the `zip` crate and the system's `tar`.
#![cfg(unix)]

use crate::server::{Server, failed, ok};
use crate::support::{Project, node};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use std::fs;
use std::io::{Cursor, Seek, Write};
use std::process::Command;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

type Files<'a> = &'a [(&'a str, &'a str)];

/// Runs `script` among `files`, and reads the `../archive` that it makes.
fn tar(files: Files, script: &str) -> Vec<u8> {
    let project = Project::new(files);
    let output = Command::new("sh").args(["-ec", script]).current_dir(project.dir()).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    fs::read(project.dir().with_file_name("archive")).unwrap()
}

/// Adds `files`, of which `tool` is executable, an empty folder, and a link from `soft` to `data`.
fn fill<W: Write + Seek>(mut writer: ZipWriter<W>, files: Files, options: SimpleFileOptions) -> W {
    for (name, content) in files {
        writer.start_file(name, options.unix_permissions(if *name == "tool" { 0o755 } else { 0o644 })).unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.add_directory("folder", options).unwrap();
    writer.add_symlink("soft", "data", options).unwrap();
    writer.finish().unwrap()
}

fn stored_zip(files: Files) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    fill(ZipWriter::new(Cursor::new(Vec::new())), files, options).into_inner()
}

/// Deflated, with each entry's sizes after its data, as when an archive is written to a pipe.
fn streamed_zip(files: Files) -> Vec<u8> {
    fill(ZipWriter::new_stream(Vec::new()), files, SimpleFileOptions::default()).into_inner()
}

fn zip64(files: Files) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.set_raw_zip64_extensible_data_sector(Box::default());
    let archive = fill(writer, files, SimpleFileOptions::default().large_file(true)).into_inner();
    assert!(archive.windows(4).any(|bytes| bytes == b"PK\x06\x07"), "it has no Zip64 directory");
    archive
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
           fs.readFileSync('hard', 'utf8'), fs.readFileSync('empty').length, fs.readdirSync('folder'),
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
    let with_copy = [&files[..], &[("hard", "text")]].concat();
    let tar_as = |format| {
        let links = "chmod +x tool; mkdir folder; ln -s data soft; ln data hard";
        tar(&files, &format!("{links}; tar {format} -czf ../archive ."))
    };
    for (format, archive) in [
        ("stored zip", stored_zip(&with_copy)),
        ("streamed zip", streamed_zip(&with_copy)),
        ("Zip64", zip64(&with_copy)),
        ("tar", tar_as("")),
        ("ustar", tar_as("--format=ustar")),
        ("pax", tar_as("--format=pax")),
    ] {
        let (server, loaded) = load(&archive, "main");
        assert_eq!(loaded.0, 200, "{format}: {}", server.stderr());
        assert_eq!(server.run(json!({})), ok(json!(["deep", "dep", "data", "text", 0, [], "ran\n"])), "{format}");
    }
}

#[test]
fn main_may_name_a_module_and_a_path_in_it() {
    let archive = streamed_zip(&[("lib/api.js", "exports.orders = { list: () => ({ listed: true }) };")]);
    assert_eq!(load(&archive, "lib/api.orders.list").0.run(json!({})), ok(json!({ "listed": true })));
    assert_eq!(load(&archive, "lib/api.orders").1, refusal("Action entrypoint 'lib/api.orders' is not a function."));
    let rootless = refusal("Zipped actions must contain either package.json or index.js at the root.");
    assert_eq!(load(&archive, "main").1, rootless);
}

#[test]
fn a_damaged_archive_is_refused() {
    let files = [("index.js", "exports.main = () => ({ version: 1 });")];
    let (zip, tar) = (stored_zip(&files), tar(&files, "tar -czf ../archive ."));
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
    for (archive, cause) in [
        (streamed_zip(&[("index.js", ""), ("../stray", "text")]), "../stray is outside the archive"),
        (tar(&files, "cd inner; ln -s .. up; tar -czf ../../archive up up/stray"), "up/stray is below a link"),
    ] {
        let (server, loaded) = load(&archive, "main");
        assert_eq!(loaded.0, 502);
        assert!(server.stderr().contains(cause), "{}", server.stderr());
        let mut written = ignore::WalkBuilder::new(&server.scratch()[0]).standard_filters(false).build().flatten();
        assert!(written.all(|entry| entry.file_name() != "stray"));
    }
}
