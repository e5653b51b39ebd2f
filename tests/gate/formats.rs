//! Each format of reports and graphs, as the programs that read it see it.

use crate::readers::read_with;
use crate::support::Project;
use crate::{assert_has, column, expect, leaky};
use serde_json::{Value, json};

/// Texts that mean something in HTML, DOT, Mermaid, Markdown, SARIF or a workflow command.
const AWKWARD: [&str; 3] =
    [r#"<img src=x> &lt; "]; \N %0A"#, "*a* [b](c) {0} ``` @me #35; $$x$$", "fa:fa-car https://a.example `b` ::é"];

/// A handler that loses work, with its saved report.
fn saved_report() -> (Project, Value) {
    let project = Project::new(&[("a,b c/handler.js", &leaky().replace("/write');", "/write'); // <marquee> ```"))]);
    let report = project.lint(&[]);
    (project, report)
}

/// The report in `format`, with `text` as its finding's message and as its lost node's label.
fn saying(project: &Project, report: &Value, text: &str, format: &str) -> String {
    let mut report = report.clone();
    report["findings"][0]["message"] = json!(text);
    let nodes = report["handlers"][0]["graph"]["nodes"].as_array_mut().unwrap();
    nodes.iter_mut().filter(|node| node["lost"] == true).for_each(|node| node["label"] = json!(text));
    project.write("report.json", report.to_string());
    expect(project, &format!("merge report.json --format {format}"), 1).stdout
}

#[test]
fn text_shows_the_drop_the_work_and_the_termination_even_without_the_source() {
    let (project, report) = saved_report();
    let text = expect(&project, "lint", 1).stdout;
    for part in ["error[broken-promise]", "POST /write", "3 |   post('/write');", "4 |   return 'ok';", "= help:"] {
        assert_has(&text, part);
    }
    assert_has(&text, "`pgraph fix --await 'a,b c/handler.js#handler'`");
    assert!(!saying(&project, &report, "\u{1b}[2J\n::error::", "text").contains(['\u{1b}']));

    project.write("a,b c/handler.js", "é");
    for format in ["text", "sarif", "markdown", "html"] {
        assert_has(&saying(&project, &report, "still told", format), "still told");
    }
    std::fs::remove_dir_all(project.dir().join("a,b c")).unwrap();
    assert_has(&saying(&project, &report, "still told", "text"), "--> a,b c/handler.js:3:3");
}

#[test]
fn what_was_not_checked_shows_in_every_format() {
    let (project, mut report) = saved_report();
    let mut failed = report["handlers"][0].clone();
    (failed["export"], failed["status"], failed["reason"]) =
        (json!("other"), json!("error"), json!("it has no licence"));
    let partial = &mut report["handlers"][0];
    partial["status"] = json!("partial");
    partial["coverage"]["missed"] = json!([{ "file": "a,b c/handler.js", "line": 3, "column": 3, "text": "post()" }]);
    report["findings"] = json!([]);
    project.write("partial.json", report.to_string());
    assert_has(&expect(&project, "merge partial.json", 0).stdout, "not reached: a,b c/handler.js:3:3  post()");
    assert_has(&expect(&project, "merge partial.json --strict", 1).stdout, "partial handlers fail this run");
    let mut annotate = project.command(&["merge", "partial.json", "--format", "github"]);
    let annotations = annotate.env("GITHUB_WORKSPACE", project.dir().join("..")).output().unwrap().stdout;
    assert_has(&String::from_utf8_lossy(&annotations), "not reached: project/a,b c/handler.js:3");

    report["handlers"] = json!([failed]);
    project.write("failed.json", report.to_string());
    for format in ["text", "sarif", "github", "markdown", "html"] {
        let output = expect(&project, &format!("merge partial.json failed.json --format {format}"), 2).stdout;
        assert_has(&output, "it has no licence");
        assert_has(&output, "checked only in part");
        if format == "sarif" {
            assert_eq!(read_with("sarif", &output), json!([]));
        }
    }
}

#[test]
fn sarif_is_valid_with_a_code_flow_and_stable_distinct_fingerprints() {
    let twice = leaky().replace("  return", "  post('/write');\n  return");
    let project = Project::new(&[("a b/handler.js", &twice)]);
    let sarif = || expect(&project, "lint --format sarif", 1);
    let before = sarif();
    assert_eq!(read_with("sarif", &before.stdout), json!([]));
    assert_ne!(read_with("sarif", &before.stdout.replace("\"startLine\": 3", "\"startLine\": 0")), json!([]));

    let results = &before.json()["runs"][0]["results"];
    assert_eq!(results[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a%20b/handler.js");
    let flow = column(&results[0]["codeFlows"][0]["threadFlows"][0]["locations"], "location");
    let line = |step: Option<&Value>| step.unwrap()["physicalLocation"]["region"]["startLine"].clone();
    assert_eq!([line(flow.first()), line(flow.last())], [3, 5]);

    let fingerprints = column(results, "partialFingerprints");
    assert_ne!(fingerprints[0], fingerprints[1]);
    project.write("a b/handler.js", format!("\n\n{twice}"));
    assert_eq!(column(&sarif().json()["runs"][0]["results"], "partialFingerprints"), fingerprints);
}

#[test]
fn an_annotation_stays_one_command() {
    let (project, report) = saved_report();
    let output = saying(&project, &report, "100%\n::stop-commands::x", "github");
    let start = "::error title=pgraph broken-promise,file=a%2Cb c/handler.js,line=3,endLine=3,col=3,endColumn=18::";
    assert_has(&output, &format!("{start}100%25 ::stop-commands::x%0A"));
    assert_eq!(output.lines().filter(|line| line.starts_with("::")).count(), 1);
}

#[test]
fn in_the_page_a_node_leads_to_its_line_and_text_stays_text() {
    let (project, report) = saved_report();
    let seen = read_with("html", &saying(&project, &report, AWKWARD[0], "html"));
    assert_eq!(seen["target"], "3  post('/write'); // <marquee> ```\n");
    assert_has(seen["text"].as_str().unwrap(), AWKWARD[0]);
    assert_eq!([&seen["injected"], &seen["requests"], &seen["deadLinks"]], [&json!(0), &json!([]), &json!([])]);
}

#[test]
fn markdown_and_its_mermaid_render_with_text_as_text() {
    let (project, report) = saved_report();
    let pages = AWKWARD.map(|text| saying(&project, &report, text, "markdown"));
    let seen = read_with("markdown", &pages.join("\n"));
    for (index, text) in AWKWARD.into_iter().enumerate() {
        assert_eq!(seen["lost"][index].as_str().unwrap().replace('\u{2060}', "").lines().next(), Some(text));
        assert_eq!(seen["prose"][index * 2 + 1], text.replace("`b`", "b"));
    }
    assert_eq!([&seen["injected"], &seen["requests"], &seen["links"]], [&json!(0), &json!([]), &json!(0)]);
}

#[test]
fn markdown_fits_in_a_comment() {
    let (project, mut report) = saved_report();
    let copy = |column| {
        let mut finding = report["findings"][0].clone();
        finding["end_column"] = json!(column);
        finding
    };
    report["findings"] = (20..1020).map(copy).collect();
    let page = saying(&project, &report, "lost", "markdown");
    assert!(page.len() < 65_536);
    assert_has(&page, "more items would not fit");
}

#[test]
fn dot_and_svg_draw_lost_work_in_its_own_shape_and_text_as_text() {
    let name = r#"a['<i>&lt;"\\N']"#;
    let project = Project::handler(&format!(
        "const a = {{}};\n{name} = post;\nexports.handler = async () => {{
          {name}('/write').catch(() => post('/alarm'));
          await Promise.all([post('/a'), post('/b')]);
        }};"
    ));
    let (dot, svg) = (expect(&project, "graph handler.js", 0), expect(&project, "graph handler.js --format svg", 0));
    let (dot, svg) = (read_with("dot", &dot.stdout), read_with("svg", &svg.stdout));
    let graph = expect(&project, "graph handler.js --format json", 0).json();
    let lost = graph["nodes"].as_array().unwrap().iter().filter(|node| node["lost"] == true);
    let labels: Vec<_> = lost.map(|node| node["label"].clone()).collect();
    assert_has(labels[0].as_str().unwrap(), "<i>&lt;");
    for (nodes, shape) in [(&dot, "hexagon"), (&svg["nodes"], "polygon")] {
        let drawn = nodes.as_array().unwrap().iter().filter(|node| node["shape"] == shape);
        assert_eq!(drawn.map(|node| node["lines"][0].clone()).collect::<Vec<_>>(), labels);
    }
    assert_eq!(svg["overlap"], false);
    assert!(column(&svg["nodes"], "fits").iter().all(|fits| fits == true), "{svg}");
    assert_has(&expect(&project, "graph handler.js --full --format svg", 0).stdout, "</svg>");
}

#[test]
fn svg_lays_out_a_long_chain_of_joins_and_a_cycle() {
    let (project, mut report) = saved_report();
    // Responses are never folded together.
    let node = |id| json!({ "id": id, "kind": "response", "label": "step", "lost": false, "count": 1 });
    let joins =
        (0..50).map(|join| join * 3).flat_map(|at| [(0, 1), (0, 2), (1, 3), (2, 3)].map(|(a, b)| (at + a, at + b)));
    let edges = joins.chain([(6, 3), (9, 9)]).map(|(from, to)| json!({ "from": from, "to": to, "kind": "fulfilled" }));
    let (nodes, edges): (Value, Value) = ((0..=150).map(node).collect(), edges.collect());
    report["handlers"][0]["graph"] = json!({ "version": 1, "nodes": nodes, "edges": edges });
    let page = saying(&project, &report, "lost", "html");
    let seen = read_with("svg", &page[page.find("<svg").unwrap()..page.find("<figcaption").unwrap()]);
    assert_eq!((seen["nodes"].as_array().unwrap().len(), &seen["overlap"]), (151, &json!(false)));
    assert_eq!(page.matches("<path").count(), 201);
}

#[test]
fn in_svg_a_label_stands_on_its_own_arrow() {
    let project = Project::handler(
        "exports.handler = () => {
          const write = post('/a').then(() => post('/write')).catch(console.error);
          const read = post('/b').then(() => post('/read')).then(() => 'ok');
          Promise.allSettled([write, read]).finally(() => end());
          return read;
        };",
    );
    let seen = read_with("svg", &expect(&project, "graph handler.js --format svg", 0).stdout);
    assert_eq!(seen["onDashes"], json!(["rejected"]));
}

#[test]
fn unreached_sites_stand_under_their_blocker_even_beside_findings() {
    let (project, mut report) = saved_report();
    let site = |line: u32, cause: &str| {
        let blocker = json!({ "file": "a.js", "line": 1, "cause": cause, "help": "sign the event" });
        json!({ "file": "a.js", "line": line, "column": 1, "text": "post()", "blocker": blocker })
    };
    let missed = (10..40).map(|line| site(line, "every run returned 401")).chain([site(50, "no run had a body")]);
    report["handlers"][0]["coverage"]["missed"] = missed.collect();
    for format in ["text", "concise", "github", "gitlab", "markdown", "html"] {
        let output = saying(&project, &report, "lost", format);
        assert_eq!(output.matches("every run returned 401").count(), 1, "{output}");
        assert_has(&output, "sign the event");
        assert!(output.contains("no run had a body") || matches!(format, "concise" | "gitlab"), "{output}");
    }
}
