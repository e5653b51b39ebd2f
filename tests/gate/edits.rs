//! After any edit, a cached lint and one of `--changed-since` have the findings that a full one has.

use crate::git;
use crate::support::Project;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::Value;
use std::collections::BTreeSet;

const QUIET: &str = "exports.save = () => {};";
const BUSY: &str = "exports.save = () => fetch('https://api.example.com/save', { method: 'POST' });";

/// One way in which a handler depends on a file. It loses work exactly when that file is in its second state.
struct Dependency {
    /// The handler's folder, which holds `handler.ts`.
    name: &'static str,
    /// It defines `save`.
    code: &'static str,
    others: &'static [(&'static str, &'static str)],
    file: &'static str,
    /// `None` if the file is absent.
    states: [Option<&'static str>; 2],
}

const EDITED: [Option<&str>; 2] = [Some(QUIET), Some(BUSY)];

const DEPENDENCIES: &[Dependency] = &[
    Dependency {
        name: "indirect",
        code: "import { save } from '../shared/outer';",
        others: &[("shared/outer.ts", "export { save } from './inner';")],
        file: "shared/inner.js",
        states: EDITED,
    },
    Dependency {
        name: "shadowed",
        code: "const { save } = require('./lib');",
        others: &[("shadowed/lib/index.js", QUIET)],
        file: "shadowed/lib.js",
        states: [None, Some(BUSY)],
    },
    Dependency {
        name: "uncovered",
        code: "const { save } = require('./store');",
        others: &[("uncovered/store/index.js", BUSY)],
        file: "uncovered/store.js",
        states: [Some(QUIET), None],
    },
    Dependency {
        name: "created",
        code: "import { createRequire } from 'node:module'; const { save } = createRequire(import.meta.url)('../a.cjs');",
        others: &[],
        file: "a.cjs",
        states: EDITED,
    },
    Dependency {
        name: "extended",
        code: "import { save } from '@db';",
        others: &[
            ("extended/tsconfig.json", r#"{ "extends": "../presets/base.json" }"#),
            ("targets/quiet.js", QUIET),
            ("targets/busy.js", BUSY),
        ],
        file: "presets/base.json",
        states: [
            Some(r#"{ "compilerOptions": { "paths": { "@db": ["../targets/quiet.js"] } } }"#),
            Some(r#"{ "compilerOptions": { "paths": { "@db": ["../targets/busy.js"] } } }"#),
        ],
    },
    Dependency {
        name: "nested",
        code: "import { save } from 'outer';",
        others: &[
            ("node_modules/outer/index.js", "exports.save = require('inner').save;"),
            ("node_modules/inner/index.js", QUIET),
        ],
        file: "node_modules/outer/node_modules/inner/index.js",
        states: [None, Some(BUSY)],
    },
    Dependency {
        name: "read",
        code: "const name = require('fs').readFileSync(`../lists/${'sen' + 'der'}.txt`, 'utf8');
            const save = () => globalThis[name]('https://api.example.com/save');",
        others: &[],
        file: "lists/sender.txt",
        states: [Some("String"), Some("fetch")],
    },
];

fn put_in_state(project: &Project, dependency: &Dependency, is_second: bool) {
    let path = project.dir().join(dependency.file);
    match dependency.states[usize::from(is_second)] {
        Some(content) => project.write(dependency.file, content),
        None => {
            drop(std::fs::remove_file(&path));
            drop(path.parent().map(std::fs::remove_dir));
        }
    }
}

/// The folders of the handlers that lose work.
fn losing(report: &Value) -> BTreeSet<String> {
    let handlers = report["handlers"].as_array().unwrap().iter().filter(|handler| handler["status"] == "findings");
    handlers.map(|handler| handler["file"].as_str().unwrap().replace("/handler.ts", "")).collect()
}

#[test]
fn no_edit_is_missed() {
    let project = Project::new(&[]);
    for dependency in DEPENDENCIES {
        let handler = format!("{}\nexport const handler = async () => {{ save(); }};", dependency.code);
        project.write(format!("{}/handler.ts", dependency.name), handler);
        dependency.others.iter().for_each(|(name, content)| project.write(name, content));
        put_in_state(&project, dependency, false);
    }
    ["init -q", "add .", "commit -qm start"].iter().for_each(|line| git(&project, line));
    assert_eq!(losing(&project.lint(&[])), BTreeSet::new());

    // The cache is left as each case leaves it, so the cases also form one long history of edits.
    let check = |edited: BTreeSet<usize>| {
        for (index, dependency) in DEPENDENCIES.iter().enumerate() {
            put_in_state(&project, dependency, edited.contains(&index));
        }
        let full = project.lint(&["--no-cache"]);
        prop_assert_eq!(losing(&full), edited.iter().map(|&index| DEPENDENCIES[index].name.to_owned()).collect());
        prop_assert_eq!(&project.lint(&[]), &full);
        prop_assert_eq!(&project.lint(&["--changed-since", "HEAD"])["findings"], &full["findings"]);
        Ok(())
    };
    // Alone, no edit can hide behind another that selects the same handler.
    (0..DEPENDENCIES.len()).for_each(|index| check([index].into()).expect(DEPENDENCIES[index].name));
    let config = Config { cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    TestRunner::new(config).run(&prop::collection::btree_set(0..DEPENDENCIES.len(), 0..5), check).unwrap();
}
