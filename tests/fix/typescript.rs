//! Repaired TypeScript still passes `tsc --strict`.

use crate::support::{Project, assert_has};
use crate::{fix_all, git_apply};
use std::process::Command;

fn assert_type_checks(project: &Project) {
    let mut tsc = Command::new("node");
    let output = tsc.arg("node_modules/typescript/bin/tsc").current_dir(project.dir()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

fn repair_type_checks(mode: &str, folders: &[&str]) {
    let project = Project::fixture("fix-typescript").with_packages("fix");
    let patch = fix_all(&project, &[&[mode, "--diff"], folders].concat()).stdout;
    git_apply(&project, &patch);
    assert_type_checks(&project);
    insta::assert_snapshot!(mode.trim_start_matches('-'), patch);
}

#[test]
fn with_await() {
    repair_type_checks("--await", &["."]);
}

#[test]
fn with_insert_end() {
    repair_type_checks("--insert-end", &["lambda"]);
}

#[test]
fn with_wait_until() {
    repair_type_checks("--wait-until", &["api", "app", "netlify", "worker"]);
}

const CONFIG: &str = r#"{ "compilerOptions": { "strict": true, "module": "nodenext", "noEmit": true, "types": [] } }"#;
const POST: &str = "const post = (path: string) => fetch('https://api.example.com' + path, { method: 'POST' });\n";

#[test]
fn overloads_interfaces_and_typed_variables_still_check_with_no_compiler_at_hand() {
    let source = "function format(n: number): string;
function format(n: string): string;
function format(n: number | string): string {
  post('/format');
  return String(n);
}
interface Pricer {
  price(n: number): number;
}
class Shop implements Pricer {
  price(n: number): number {
    post('/price');
    return n;
  }
}
const twice: (n: number) => number = (n) => {
  post('/twice');
  return n * 2;
};
const thrice: Pricer['price'] = (n) => {
  post('/thrice');
  return n * 3;
};
export const handler = async () => [format(1), new Shop().price(1), twice(1), thrice(1)];
";
    for mode in ["--await", "--insert-end"] {
        let project = Project::new(&[("tsconfig.json", CONFIG), ("handler.ts", &format!("{POST}{source}"))]);
        fix_all(&project, &[mode]);
        assert_type_checks(&project.with_packages("fix"));
    }
}

#[test]
fn the_projects_own_compiler_turns_down_a_repair_that_brings_an_error() {
    let source = "function price() {
  post('/price');
  return 4;
}
export const total: ReturnType<typeof price> = 4;
export const known: string = 4;
export const handler = async () => price();
";
    for set in ["fix", "typescript7"] {
        let files = [("tsconfig.json", CONFIG), ("handler.ts", &format!("{POST}{source}"))];
        let project = Project::new(&files).with_packages(set);
        let output = fix_all(&project, &["--await"]).stdout;
        assert!(!output.contains("not checked"), "{output}");
        assert_has(&project.read("handler.ts"), "\nfunction price() {\n  pending.push(");
    }
}
