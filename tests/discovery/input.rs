//! Files as people save them, and files past the limits.

use super::support::{POST, Project, error_lines};
use super::{HANDLER, RUN, found};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// `text` as editors and shells save it.
fn saved_forms(text: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|character| character as u8).collect(),
    ]
}

fn nested(depth: usize) -> String {
    "[".repeat(depth) + &"]".repeat(depth)
}

fn refusal(project: &Project, args: &[&str]) -> String {
    let output = project.run(&[&["lint"], args].concat());
    assert_eq!(output.code, 2, "{output:?}");
    output.stdout + &output.stderr
}

#[test]
fn sources_manifests_and_events_read_the_same_however_they_are_saved() {
    let files = [
        ("a.js", format!("{POST}// déjà vu\nexports.run = async (it) => {{\n  post(process.env.TO + it.name);\n}};")),
        (
            "serverless.yml",
            "# déjà vu\nfunctions:\n  a:\n    handler: a.run\n    environment:\n      TO: /to/\n".into(),
        ),
        ("saved.json", "{\n  \"name\": \"ann\", \"note\": \"déjà vu\"\n}\n".into()),
    ];
    for form in 0..6 {
        let project = Project::new(&[]);
        files.iter().for_each(|(name, text)| project.write(name, &saved_forms(text)[form]));
        let report = project.lint(&["--event", "saved.json"]);
        assert_eq!(error_lines(&report), [4], "form {form}");
        assert!(report["findings"][0]["message"].as_str().unwrap().contains("$TOann"), "{report:#}");
    }
}

#[test]
fn a_bad_event_is_named_with_its_cause() {
    let events: [(Vec<u8>, &str); 10] = [
        ("".into(), "the file is empty"),
        ("{\n  // why\n}".into(), "a comment at line 2"),
        ("{ \"é\": \"déjà\" // why\n}".into(), "a comment at line 1"),
        ("{\r\n  \"a\": 1,\r\n}".into(), "a trailing comma at line 2"),
        ("[\"é\", ]".into(), "a trailing comma at line 1"),
        (b"\xff\xfe\0\0{\0\0\0".into(), "UTF-32"),
        (b"\xff\xfe{\0}".into(), "UTF-16"),
        (b"[\"\x95\x5c\"]".into(), "it is not UTF-8"),
        (nested(2001).into(), "nested more than 2,000 deep"),
        (vec![b' '; (16 << 20) + 1], "larger than 16 MiB"),
    ];
    let project = Project::new(&[("a.js", HANDLER)]);
    for (bytes, cause) in events {
        project.write("bad.json", bytes);
        let message = refusal(&project, &["--event", "bad.json"]);
        assert!(message.contains("bad.json") && message.contains(cause), "{message}");
    }
    project.write("deep.json", format!("{{ \"list\": {} }}", nested(1999)));
    assert_eq!(project.lint(&["--event", "deep.json"])["handlers"][0]["status"], "clean");
}

#[test]
fn a_source_past_the_size_limit_is_refused() {
    let project = Project::new(&[("a.js", &(" ".repeat(32 << 20) + HANDLER))]);
    assert!(refusal(&project, &[]).contains("a.js is larger than 32 MiB"));
}

#[test]
fn a_bundle_too_large_to_outline_is_still_found() {
    let bundle = format!("var pad=\"{}\";var h=async()=>1;export{{h as handler}};", "x".repeat(2 << 20));
    let quoted = r"Write export const handler = f;\nexports.handler = f;";
    let data = format!("export const pages = ['{quoted}', '{}'];", "x".repeat(2 << 20));
    assert_eq!(found(&[("index.mjs", &bundle), ("pages.js", &data)]), ["index.mjs#handler: lambda"]);
}

#[test]
fn manifests_that_cannot_be_read_are_refused_with_the_cause() {
    let levels = |line: fn(usize) -> String| (1..40).map(line).collect::<String>();
    let aliases = levels(|at| format!("a{at}: &a{at} [*a{0}, *a{0}, *a{0}]\n", at - 1));
    let variables = levels(|at| format!("a{at}: ${{self:a{0}}}${{self:a{0}}}${{self:a{0}}}\n", at - 1));
    let manifests = [
        (format!("a0: &a0 [x]\n{aliases}"), "aliases expand to more than 32 MiB"),
        (format!("a0: x\n{variables}functions: ${{self:a39}}"), "variables expand without end"),
        ("- ".repeat(100_000), "nested more than 2,000 deep"),
        ("[".repeat(100_000), "nested more than 255 deep"),
        ("a: &a [*a]".into(), "inside its own anchor"),
        ("service:\u{a0}shop\nfunctions: {}".into(), "no-break space"),
        ("service:\u{a0}shop # why\nfunctions: {}".into(), "no-break space"),
        ("#".repeat((32 << 20) + 1), "larger than 32 MiB"),
    ];
    for (manifest, cause) in manifests {
        let lines = found(&[("serverless.yml", &manifest), ("a.js", HANDLER)]);
        assert_eq!(lines[0], "a.js#handler: lambda");
        assert!(lines[1].contains(cause), "{lines:?}");
    }
}

#[test]
fn each_format_nests_as_deep_as_the_manual_says_and_names_its_limit() {
    let function = r#""A": { "Type": "AWS::Serverless::Function", "Properties": { "Handler": "a.run" } }"#;
    let resource = r#"resource "aws_lambda_function" "a" {
        handler = "a.run"
        runtime = "nodejs22.x""#;
    let manifests = [
        ("wrangler.jsonc", "{ /* é */ \"x\": DEEP, // why\n \"main\": \"a.js\", }".into(), 1999, "2,000"),
        ("stack.template", format!("{{ \"x\": DEEP, \"Resources\": {{ {function} }} }}"), 1999, "2,000"),
        ("template.yaml", format!("x: DEEP\nResources: {{ {function} }}"), 250, "255"),
        ("wrangler.toml", "x = DEEP\nmain = 'a.js'".into(), 75, "80"),
        ("main.tf", format!("{resource}\n x = DEEP\n}}"), 60, "64"),
    ];
    for (name, manifest, depth, limit) in manifests {
        let listed = |depth| found(&[(name, &manifest.replace("DEEP", &nested(depth))), ("a.js", RUN)]).concat();
        assert!(listed(depth).ends_with(&format!("from {name}")), "{}", listed(depth));
        assert!(listed(depth + 10).contains(limit), "{}", listed(depth + 10));
    }
}

#[test]
fn code_that_never_finishes_building_its_exports_does_not_hold_discovery_up() {
    let doubling: String = (1..60).map(|at| format!("const f{at} = () => [f{0}(), f{0}()];\n", at - 1)).collect();
    let module = format!(
        "const f0 = () => f59();\n{doubling}module.exports = {{ ...require('./a'), list: f59(), handler() {{}} }};"
    );
    assert_eq!(found(&[("a.js", &module)]), ["a.js#handler: lambda"]);
}
