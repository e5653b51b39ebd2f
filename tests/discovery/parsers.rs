//! Seeded property tests of the readers.

use super::support::Project;
use pgraph::base::input::{Source, json, yaml};
use pgraph::discover::{Target, discover};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use std::path::Path;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

fn any_json() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map_into(),
        any::<i64>().prop_map_into(),
        "\\PC{0,8}".prop_map_into()
    ];
    leaf.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map_into(),
            prop::collection::vec(("[a-z,:\\]\"]{0,3}", inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces), 0..24).prop_map(|pieces| pieces.concat())
}

/// The exports that are found, without the binary, as these tests make many calls.
fn exports(files: &[(&str, &str)]) -> Vec<String> {
    let project = Project::new(files);
    let targets = [Target { path: project.dir(), export: None }];
    let thread =
        std::thread::Builder::new().stack_size(pgraph::semantic::syntax::STACK_BYTES).spawn(move || discover(&targets));
    thread.unwrap().join().unwrap().into_iter().map(|handler| handler.export).collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn what_is_decoded_encodes_to_the_same_bytes(
        pieces in prop::collection::vec(prop_oneof![
            any::<u8>().prop_map(|byte| vec![byte]),
            select(&["é", "€", "\u{feff}", "a\0", "\r\n", "😀", "\u{f0000}"][..]).prop_map_into(),
            select(vec![&b"\xe9"[..], b"\x80", b"\xff\xfe", b"\xfe\xff"]).prop_map_into(),
        ], 0..12),
    ) {
        let bytes = pieces.concat();
        match Source::decode(bytes.clone()) {
            Ok(source) => prop_assert_eq!(source.encoding.encode(&source.text), bytes),
            Err(error) => prop_assert!(error.to_string().contains("save it as UTF-8")),
        }
    }

    #[test]
    fn json_of_any_depth_reads_as_it_was_written(value in any_json(), depth in 0..200usize) {
        let wrap = |inner, level| if level % 2 == 0 { json!([1, inner]) } else { json!({ "k": inner }) };
        let nested = (0..depth).fold(value, wrap);
        prop_assert_eq!(json::parse(Path::new("a.json"), &format!("{nested:#}")).unwrap(), nested);
    }

    #[test]
    fn json_is_yaml(value in any_json()) {
        prop_assert_eq!(yaml::parse(Path::new("a.yml"), &value.to_string()).unwrap(), value);
    }

    #[test]
    fn broken_json_gets_an_error_that_names_the_file(
        text in soup(&["[", "]", "{", "}", ",", ":", "\"é\"", "\"", "1", "1e999", "//", "\n", "\r", "\"\\ud800\""]),
    ) {
        match json::parse(Path::new("a.json"), &text) {
            Ok(value) => prop_assert_eq!(value, serde_json::from_str::<Value>(&text).unwrap()),
            Err(error) => prop_assert!(error.to_string().starts_with("a.json is not valid JSON")),
        }
    }

    #[test]
    fn broken_yaml_gets_an_error_that_names_the_file(
        text in soup(&[
            "a", "é", ": ", "- ", "\n", "\r", "  ", "&x ", "*x", "<<: ", "!T ",
            "[", "]", "{", "}", "\"", "? ", "|", "---", "#", "\t",
        ]),
    ) {
        if let Err(error) = yaml::parse(Path::new("a.yml"), &text) {
            prop_assert!(error.to_string().starts_with("a.yml:"));
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_variable_hides_a_handler(
        text in soup(&[
            "${", "}", "self:", "custom", "provider", ".", "file(", ")", ":", ",", "'", "\"", "é", "0", " ", "param:",
        ]),
    ) {
        let functions = json!({ "a": { "handler": "a.run" } });
        let manifest = json!({ "custom": [text], "provider": { "stage": text }, "functions": functions });
        prop_assert_eq!(exports(&[("serverless.json", &manifest.to_string()), ("a.js", super::RUN)]), ["run"]);
    }

    #[test]
    fn no_inline_code_hides_a_handler(
        code in soup(&["${", "}", "!", "é", "\n", "\r", "\"", "\\", "A", " ", "\u{a0}", "Type"]),
    ) {
        let function = json!({ "Handler": "index.run", "Code": { "ZipFile": { "Fn::Sub": code } } });
        let template = json!({ "Resources": { "A": { "Type": "AWS::Lambda::Function", "Properties": function } } });
        prop_assert_eq!(exports(&[("template.json", &format!("{template:#}"))]), ["run"]);
    }

    #[test]
    fn no_statements_hide_a_handler(
        code in soup(&[
            "var a = b;", "var b = a(a);", "var b = { ...a, b };", "a.b = () => a;",
            "function f(a) { return f(a)(b); }", "exports.x = f(f);",
            "var { a = b, ...b } = require('./a');", "var a = class extends a { b = new a(); };",
            "for (const a of [b, f]) a();", "exports.y = new a(b).b;", "exports.z = [...a, `${a}${b}`].map(f);",
        ]),
    ) {
        let module = format!("{code} exports.handler = async () => 1;");
        prop_assert_eq!(exports(&[("a.js", &module)]), ["handler"]);
    }
}
