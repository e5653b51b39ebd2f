//! The README and the manual say what the binary does.

use crate::support::{Project, findings, repository};
use crate::{correct, expect, leaky};
use std::fs;

fn page(name: &str) -> String {
    fs::read_to_string(repository().join(name)).unwrap().replace("\r\n", "\n")
}

/// The content of each fenced block in the given language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// The `pgraph` commands of a page's shell blocks, without the program's name or a comment.
fn commands(page: &str) -> Vec<&str> {
    let lines = blocks(page, "sh").into_iter().flat_map(str::lines);
    lines.filter_map(|line| Some(line.strip_prefix("pgraph ")?.split(" #").next()?.trim())).collect()
}

/// Checks that a file holds `real`. With `UPDATE_README=1`, it makes it so.
fn assert_current(name: &str, real: &str) {
    match std::env::var_os("UPDATE_README") {
        Some(_) => fs::write(repository().join(name), real).unwrap(),
        None => {
            assert!(page(name) == real, "{name} is out of date; run this test with UPDATE_README=1 to get:\n{real}")
        }
    }
}

#[test]
fn the_readme_shows_real_output_and_its_commands_lead_from_red_to_green() {
    let (readme, example) = (page("README.md"), page("fixtures/orders/handler.js"));
    let project = Project::new(&[("fixtures/orders/handler.js", &example), ("src/orders.js", &example)]);

    let report = expect(&project, "lint fixtures/orders", 1).stdout;
    let finding = report.split("\n\n").next().unwrap().to_owned() + "\n";
    let repair = changed_lines(&project.run(&["fix", "--await", "--diff", "fixtures/orders"]).stdout);
    let current = [("text", finding), ("diff", repair)].iter().fold(readme.clone(), |text, (language, real)| {
        let fenced = |content| format!("```{language}\n{content}```");
        text.replacen(&fenced(blocks(&readme, language)[0]), &fenced(real), 1)
    });
    assert_current("README.md", &current);
    assert_current("fixtures/orders/graph.svg", &expect(&project, "graph fixtures/orders --format svg", 0).stdout);

    let mut fixed = false;
    for line in commands(&readme) {
        let is_red = line.starts_with("lint") && !line.contains("baseline") && !fixed;
        expect(&project, line, is_red.into());
        fixed |= line.starts_with("fix");
    }
    assert!(fixed);
    expect(&project, "lint --strict", 0);
}

fn changed_lines(patch: &str) -> String {
    let hunks = patch.lines().skip_while(|line| !line.starts_with("@@"));
    hunks.filter(|line| line.starts_with(['+', '-'])).map(|line| format!("{line}\n")).collect()
}

#[test]
fn the_readme_links_every_page_and_no_missing_one() {
    let readme = page("README.md");
    let linked: Vec<_> = readme.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()).collect();
    linked.iter().for_each(|path| assert!(repository().join(path).exists(), "{path} does not exist"));
    for entry in fs::read_dir(repository().join("docs")).unwrap() {
        let path = format!("docs/{}", entry.unwrap().file_name().display());
        assert!(linked.contains(&path.as_str()), "the README does not link {path}");
    }
}

#[test]
fn the_guide_shows_real_output_and_ends_with_a_green_gate() {
    let project = Project::fixture("signup");
    let mut parts: Vec<_> = page("docs/guide.md").split("```").map(String::from).collect();
    let (mut printed, mut codes) = (String::new(), Vec::new());
    for block in parts.iter_mut().skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", lines) => lines.lines().for_each(|line| {
                let output = project.run(&Vec::from_iter(line.split(' ').skip(1)));
                codes.push(output.code);
                printed = output.stdout;
            }),
            ("text", _) => *block = format!("text\n{printed}"),
            ("diff", _) => *block = format!("diff\n{}", changed_lines(&printed)),
            _ => {}
        }
    }
    assert_current("docs/guide.md", &parts.join("```"));
    assert_eq!(codes, [0, 1, 0, 0, 0, 0, 0]);
}

#[test]
fn the_commands_of_the_page_on_findings_run() {
    let (project, page) = (Project::fixture("signup"), page("docs/findings.md"));
    for line in commands(&page) {
        expect(&project, line, 0);
    }
    assert!(expect(&project, "lint", 1).stdout.starts_with(blocks(&page, "text")[0]));
}

#[test]
fn the_published_schema_is_current() {
    assert_current("pgraph.schema.json", &expect(&Project::new(&[]), "schema", 0).stdout);
}

#[test]
fn the_commands_of_the_ci_page_run() {
    let project = Project::new(&[("a/handler.js", &correct()), ("b/handler.js", &correct())]);
    let page = page("docs/ci.md");
    let lines = commands(&page);
    assert!(lines.len() >= 5);
    for line in lines {
        expect(&project, line, 0);
    }
}

#[test]
fn the_example_settings_are_accepted() {
    let project = Project::new(&[
        ("pgraph.toml", blocks(&page("docs/configuration.md"), "toml")[0]),
        ("src/jobs.js", &leaky().replace("exports.handler", "exports.nightly")),
        ("events/nightly.json", "{}"),
    ]);
    expect(&project, "lint --no-baseline", 1);
}

#[test]
fn the_examples_of_unused_ignore_hold() {
    let page = page("docs/rules/unused-ignore.md");
    let warnings = |code: &&str| findings(&Project::new(&[("handler.js", code)]).lint(&[]), "warning");
    let found: Vec<_> = blocks(&page, "js").iter().map(warnings).collect();
    assert_eq!(found, [vec![("unused-ignore".to_owned(), 2)], vec![]]);
}
