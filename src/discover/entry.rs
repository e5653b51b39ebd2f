//! From the name that a manifest gives a module to its source file.

use super::walk::outside_src;
use crate::base::input;
use crate::base::paths::{folder, join, package_dir, stem};
use crate::semantic::resolve::package_json;
use crate::semantic::resolve::sources::source_of;
use crate::semantic::syntax;
use std::path::{Path, PathBuf};

/// `dir/file.a.b` as the module `dir/file` and the export `a.b`.
pub fn split_handler(handler: &str) -> (&str, &str) {
    let base = handler.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
    match handler[base..].find('.') {
        Some(dot) => (&handler[..base + dot], &handler[base + dot + 1..]),
        None => (handler, ""),
    }
}

/// As [`split_handler`], for a module under `root` whose own name may have dots, as `user.controller.ts` has.
pub fn split_handler_in<'h>(root: &Path, handler: &'h str) -> (&'h str, &'h str) {
    let first = split_handler(handler);
    let exists = |(module, _): &(&str, &str)| source_of(&join(root, module)).is_some();
    match handler.rsplit_once('.') {
        Some(last) if first.1.contains('.') && !exists(&first) && exists(&last) => last,
        _ => first,
    }
}

/// The module that a platform loads from the package in `dir`.
pub fn package_main(dir: &Path) -> PathBuf {
    let package = package_json(dir);
    // The Serverless Framework's templates point `main` at their manifest.
    let main = package["main"].as_str().filter(|main| !main.starts_with("serverless."));
    let names = main.into_iter().chain(["index.js", "function.js", "src/index.js"]);
    let modules: Vec<_> = names.map(|name| join(dir, name.trim_start_matches('/'))).collect();
    modules.iter().find_map(|module| source_of(module)).unwrap_or_else(|| modules[0].clone())
}

/// Whether `file` is what a compiler made of a source that is there too.
pub fn is_compiled(file: &Path) -> bool {
    !syntax::is_typescript(file) && source_of(file).is_some_and(|source| source != file)
}

/// The text of the package.json that governs `file`; empty if there is none.
pub fn package_text(file: &Path) -> String {
    package_dir(file).map(|dir| input::skim(&dir.join("package.json"))).unwrap_or_default()
}

/// Whether the file is where a platform would start loading its package. `given` is the path that the user named.
pub fn is_entry(file: &Path, given: &Path) -> bool {
    let dir = folder(file);
    let package = outside_src(dir);
    let is_in_package = || package.join("package.json").is_file();
    match stem(file) {
        "index" | "function" | "main" | "worker" | "_worker" => {
            [file, dir, package].contains(&given) || is_in_package()
        }
        // Google loads the package's `main`, whatever its name.
        _ => is_in_package() && package_text(file).contains("functions-framework") && package_main(package) == file,
    }
}
