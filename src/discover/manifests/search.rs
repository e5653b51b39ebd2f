//! Finds the source of a function whose manifest names only an archive or a bundle.

use super::Manifest;
use crate::base::input;
use crate::base::paths;
use crate::discover::code::{Evaluator, Value};
use crate::discover::{entry, walk};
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
    let (stem, top) = (paths::stem(Path::new(module)), paths::project_top(manifest.path));
    for (level, dir) in start.ancestors().take(LEVELS).take_while(|dir| dir.starts_with(top)).enumerate() {
        let exporters = |is_wanted: &dyn Fn(&Path) -> bool| {
            let sources = manifest.files_under(dir).filter(|file| paths::is_code(file) && !walk::is_auxiliary(file));
            outermost(
                manifest,
                sources.filter(|file| is_wanted(file) && exports(manifest, file, export)).collect(),
                export,
            )
        };
        let is_hinted = |file: &Path| distinctive_name(file, dir).is_some_and(|name| hints.contains(&letters(name)));
        // A bundle may have any name, so near by, or with an unusual export, the export alone decides.
        let export_decides = level == 0 || is_distinctive(export);
        let mut all = exporters(&|file| paths::stem(file) == stem);
        if all.is_empty() {
            all = exporters(&|file| export_decides || is_hinted(file));
        }
        let hinted: Vec<_> = all.iter().copied().filter(|file| is_hinted(file)).collect();
        match (&bundled(manifest, dir, &all)[..], &hinted[..], &all[..]) {
            (&[only], _, _) | (_, &[only], _) => return Some(only.clone()),
            (_, _, &[only]) if export_decides || is_distinctive(stem) => return Some(only.clone()),
            (_, _, []) => {}
            _ => return None,
        }
    }
    None
}

fn is_distinctive(name: &str) -> bool {
    !USUAL_NAMES.contains(&letters(name).as_str())
}

/// The name that sets a file under `dir` apart: its own, or that of the nearest folder with an unusual one.
fn distinctive_name<'f>(file: &'f Path, dir: &Path) -> Option<&'f str> {
    let folders = file.ancestors().skip(1).take_while(|&folder| folder != dir).map(paths::name);
    std::iter::once(paths::stem(file)).chain(folders).find(|name| is_distinctive(name))
}

/// The files from which none of the others takes `export`: an entry often wraps a function of the same name.
fn outermost<'f>(manifest: &Manifest, files: Vec<&'f PathBuf>, export: &str) -> Vec<&'f PathBuf> {
    let mut imported = Vec::new();
    for module in files.iter().filter_map(|file| manifest.modules.outline(file).ok()) {
        let sources = module.model.imports().iter().filter(|import| import.node.used_exports().contains(&export));
        imported.extend(sources.filter_map(|import| import.own_file()));
    }
    files.into_iter().filter(|file| !imported.contains(&file.as_path())).collect()
}

/// Those of the files that the build scripts of the manifest's own package name.
fn bundled<'f>(manifest: &Manifest, dir: &Path, files: &[&'f PathBuf]) -> Vec<&'f PathBuf> {
    if files.len() < 2 || dir != manifest.dir() {
        return Vec::new();
    }
    let is_script =
        |file: &&PathBuf| paths::folder(file) == dir && BUILD_FILES.iter().any(|it| paths::name(file).starts_with(it));
    let scripts = manifest.files_under(dir).filter(is_script);
    let text: String = scripts.filter_map(|script| input::read_text(script).ok()).collect();
    let is_named = |file: &Path| {
        file.strip_prefix(dir).is_ok_and(|path| text.contains(&path.to_string_lossy().replace('\\', "/")))
    };
    files.iter().copied().filter(|file| is_named(file)).collect()
}

fn letters(text: &str) -> String {
    text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

pub fn exports(manifest: &Manifest, file: &Path, export: &str) -> bool {
    let name = export.split('.').next().unwrap_or(export);
    let is_exported = |module| {
        let value = Evaluator::new(manifest.modules).export(&module, export);
        matches!(value, Some(Value::Function(_) | Value::Foreign(_)))
    };
    input::read_text(file).is_ok_and(|text| text.contains(name))
        && manifest.modules.outline(file).is_ok_and(is_exported)
        && !entry::is_compiled(file)
}
