//! Each framework's entry points, modules and keep-alive APIs, by linting the applications in `fixtures/frameworks`.
//!
//! A fixture holds several applications. `=== NAME: N on PLATFORM` begins one that has N handlers, and `--- PATH` one
//! of its files. A line that ends in `// lost` must get an error, and `// lost: TEXT` one whose message has the text.
//! An application with no handlers is a long-running server.

mod support;

use serde_json::Value;
use support::{Project, assert_has, repository};

struct Application<'a> {
    name: &'a str,
    handlers: usize,
    platform: &'a str,
    /// Each file's path, from the folder that holds all the applications, and its text.
    files: Vec<(String, &'a str)>,
}

fn applications(fixture: &str) -> Vec<Application<'_>> {
    let sections = fixture["=== ".len()..].split("\n=== ").map(|section| {
        let mut parts = section.split("\n--- ");
        let (name, expected) = parts.next().unwrap().split_once(": ").unwrap();
        let (handlers, platform) = expected.split_once(" on ").unwrap();
        let files = parts.map(|file| file.split_once('\n').unwrap_or((file, "")));
        let files = files.map(|(path, text)| (format!("{name}/{path}"), text)).collect();
        Application { name, handlers: handlers.parse().unwrap(), platform, files }
    });
    sections.collect()
}

fn read(framework: &str) -> String {
    std::fs::read_to_string(repository().join(format!("fixtures/frameworks/{framework}.txt"))).unwrap()
}

fn project_of(applications: &[Application]) -> Project {
    let project = Project::new(&[]);
    applications.iter().flat_map(|it| &it.files).for_each(|(path, text)| project.write(path, text));
    project
}

fn lines_of(finding: &Value) -> std::ops::RangeInclusive<u64> {
    finding["line"].as_u64().unwrap()..=finding["end_line"].as_u64().unwrap()
}

fn check_application(application: &Application, report: &Value) {
    let is_own = |item: &&Value| item["file"].as_str().unwrap().starts_with(&format!("{}/", application.name));
    let own = |list: &str| report[list].as_array().unwrap().iter().filter(is_own).collect::<Vec<_>>();
    assert_eq!(own("handlers").len(), application.handlers, "{:#?}", own("handlers"));
    assert_eq!(own("skipped").is_empty(), application.handlers > 0, "{}", application.name);
    for handler in own("handlers") {
        assert_eq!(handler["platform"], application.platform, "{handler:#}");
        assert!(handler["status"] == "clean" || handler["status"] == "findings", "{handler:#}");
    }
    let mut errors = own("findings");
    errors.retain(|finding| finding["severity"] == "error");
    for (path, text) in &application.files {
        for (line, says) in (1..).zip(text.lines()).filter_map(|(at, line)| Some((at, line.split_once("// lost")?.1))) {
            let found = errors.iter().position(|error| error["file"] == *path && lines_of(error).contains(&line));
            let error = errors.remove(found.unwrap_or_else(|| panic!("no error at {path}:{line}: {errors:#?}")));
            assert_has(error["message"].as_str().unwrap(), says.trim_start_matches(": "));
        }
    }
    assert!(errors.is_empty(), "{errors:#?}");
}

fn check(framework: &str) {
    let fixture = read(framework);
    let applications = applications(&fixture);
    let report = project_of(&applications).lint(&[]);
    applications.iter().for_each(|application| check_application(application, &report));
}

#[test]
fn next() {
    check("next");
}

#[test]
fn sveltekit() {
    check("sveltekit");
}

#[test]
fn nitro() {
    check("nitro");
}

#[test]
fn astro() {
    check("astro");
}

#[test]
fn react_router() {
    check("react-router");
}

#[test]
fn tanstack_start() {
    check("tanstack-start");
}

#[test]
fn supabase() {
    check("supabase");
}

#[test]
fn a_configuration_that_does_not_parse_is_named() {
    let project = Project::new(&[
        ("package.json", r#"{ "devDependencies": { "@sveltejs/kit": "2.50.0" } }"#),
        ("svelte.config.js", "export default { kit: {"),
        ("src/routes/+server.js", "export const GET = () => new Response();"),
    ]);
    let handler = &project.lint(&[])["handlers"][0];
    assert_eq!(handler["status"], "partial");
    assert_has(handler["reason"].as_str().unwrap(), "svelte.config.js:1");
}

#[test]
fn a_route_that_does_not_parse_is_reported() {
    let project = Project::new(&[
        ("package.json", r#"{ "devDependencies": { "@remix-run/dev": "2.17.0" } }"#),
        ("app/routes/cart.ts", "export async function loader() {"),
    ]);
    let handler = &project.lint(&[])["handlers"][0];
    assert_eq!((&handler["export"], &handler["status"]), (&"loader".into(), &"error".into()));
}
