//! Finds the source of a function whose manifest names only an archive or a bundle.

use super::Manifest;
use crate::discover::code::{Evaluator, Value};
use crate::discover::{entry, walk};
use crate::input;
use std::path::{Path, PathBuf};

/// How many folders above the manifest's the sources may start.
const LEVELS: usize = 3;
const BUILD_FILES: [&str; 6] = ["webpack.", "esbuild.", "rollup.", "tsup.", "vite.", "build."];
const USUAL_NAMES: [&str; 9] =
    ["src", "lambda", "lambdas", "functions", "dist", "build", "index", "handler", "lambdahandler"];

/// The one file near `start` that exports `export` and can be `module`. `hints` are paths and names that may spell
/// the name of its folder.
pub fn source(manifest: &Manifest, start: &Path, module: &str, export: &str, hints: &[&str]) -> Option<PathBuf> {
    let hints: Vec<_> = hints.iter().flat_map(|hint| hint.split(['/', '.'])).map(letters).collect();
    let (stem, top) = (walk::stem(Path::new(module)), walk::project_top(manifest.path));
    let is_telling = |name: &str| !USUAL_NAMES.contains(&letters(name).as_str());
    for (level, dir) in start.ancestors().take(LEVELS).take_while(|dir| dir.starts_with(top)).enumerate() {
        let sources = || manifest.files_under(dir).filter(|file| walk::is_code(file) && !walk::is_auxiliary(file));
        let has_export = |file: &&PathBuf| exports(manifest, file, export);
        let mut all: Vec<_> = sources().filter(|file| walk::stem(file) == stem).filter(has_export).collect();
        // A bundle may have any name, so near by, or with an unusual export, the export alone decides.
        if all.is_empty() && (level == 0 || is_telling(export)) {
            all = sources().filter(has_export).collect();
        }
        if let [only] = bundled(manifest, dir, &all)[..] {
            return Some(only.clone());
        }
        let is_hinted = |file: &&&PathBuf| {
            let folders = file.ancestors().skip(1).take_while(|&folder| folder != dir).map(walk::name);
            let mut telling = [walk::stem(file)].into_iter().chain(folders).filter(|name| is_telling(name));
            telling.next().is_some_and(|name| hints.contains(&letters(name)))
        };
        match (&all[..], &all.iter().filter(is_hinted).collect::<Vec<_>>()[..]) {
            (_, &[only]) => return Some((*only).clone()),
            ([only], _) if level == 0 || is_telling(stem) || is_telling(export) => return Some((*only).clone()),
            ([], _) => {}
            _ => return None,
        }
    }
    None
}

/// Those of the files that the build scripts of the manifest's own package name.
fn bundled<'f>(manifest: &Manifest, dir: &Path, files: &[&'f PathBuf]) -> Vec<&'f PathBuf> {
    let is_script =
        |file: &&PathBuf| walk::folder(file) == dir && BUILD_FILES.iter().any(|it| walk::name(file).starts_with(it));
    let scripts = manifest.files_under(dir).filter(|_| files.len() > 1 && dir == manifest.dir()).filter(is_script);
    let text: String = scripts.filter_map(|script| input::read_text(script).ok()).collect();
    let is_named = |file: &Path| {
        file.strip_prefix(dir).is_ok_and(|path| text.contains(&path.to_string_lossy().replace('\\', "/")))
    };
    files.iter().copied().filter(|file| is_named(file)).collect()
}

fn letters(text: &str) -> String {
    text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

fn exports(manifest: &Manifest, file: &Path, export: &str) -> bool {
    let name = export.split('.').next().unwrap_or(export);
    let is_exported = |module| {
        let value = Evaluator::new(manifest.modules).export(&module, export);
        matches!(value, Some(Value::Function(_) | Value::Foreign(_)))
    };
    input::read_text(file).is_ok_and(|text| text.contains(name))
        && manifest.modules.outline(file).is_ok_and(is_exported)
        && !entry::is_compiled(file)
}
