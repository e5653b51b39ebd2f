//! From the name that a manifest gives a module to its source file.

use super::walk::{folder, is_code, name, outside_src, stem};
use crate::base::{input, paths};
use crate::semantic::syntax;
use std::path::{Path, PathBuf};

const TYPESCRIPT: [&str; 3] = ["ts", "mts", "cts"];
const OTHER_EXTENSIONS: [&str; 5] = ["js", "mjs", "cjs", "tsx", "jsx"];
/// Where a project keeps the sources of its output folder.
const SOURCE_FOLDERS: [&str; 8] =
    ["src", "", "source", "src/handlers", "src/functions", "src/lambdas", "src/lambda", "functions"];
/// How far below its output folder a module may lie.
const MAX_OUTPUT_DEPTH: usize = 6;
const OUTPUT_FOLDERS: [&str; 12] =
    ["dist", "build", "out", "lib", "built", "bundle", "compiled", "output", ".build", ".dist", ".webpack", ".esbuild"];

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

/// `base` joined with a manifest's path, with no `.` or `..` left. The result need not exist.
pub fn join(base: &Path, relative: &str) -> PathBuf {
    paths::absolute(&base.join(relative.replace('\\', "/")))
}

/// The source of `module`, a path with or without an extension. Build output leads back to what it is built from.
pub fn source_of(module: &Path) -> Option<PathBuf> {
    let written = with_any_extension(module);
    if written.as_deref().is_some_and(syntax::is_typescript) {
        return written;
    }
    built_from(module, written.is_some()).or(written).or_else(|| with_any_extension(&module.join("index")))
}

/// The file that `module` names, TypeScript first, as the JavaScript beside it is its output.
pub fn with_any_extension(module: &Path) -> Option<PathBuf> {
    let bare = if is_code(module) { module.with_extension("") } else { module.to_owned() };
    let spelled = |extension| bare.with_added_extension(extension);
    let mut candidates = Vec::from(TYPESCRIPT.map(spelled));
    if is_code(module) {
        candidates.insert(if syntax::is_typescript(module) { 0 } else { TYPESCRIPT.len() }, module.into());
    }
    candidates.extend(OTHER_EXTENSIONS.map(spelled));
    dunce::canonicalize(candidates.into_iter().find(|file| file.is_file())?).ok()
}

/// The source of `module`, if one of the folders that hold it is build output.
fn built_from(module: &Path, exists: bool) -> Option<PathBuf> {
    module.ancestors().skip(1).take(MAX_OUTPUT_DEPTH).find_map(|output| {
        let rest = module.strip_prefix(output).ok()?;
        let compiled = compiled_into(output);
        // Without a tsconfig.json that says otherwise, `lib` is as often written by hand.
        let is_handwritten = exists && compiled.is_none() && name(output) == "lib";
        let by_tsconfig = compiled.iter().flatten().find_map(|dir| with_any_extension(&dir.join(rest)));
        if by_tsconfig.is_some() || is_handwritten || !OUTPUT_FOLDERS.contains(&name(output)) {
            return by_tsconfig;
        }
        // Bundlers commonly write `src/orders.ts` to `dist/orders/index.js`.
        let bundled = rest.parent().filter(|dir| stem(rest) == "index" && *dir != Path::new(""));
        in_source_folders(output, rest).or_else(|| in_source_folders(output, bundled?))
    })
}

fn in_source_folders(output: &Path, relative: &Path) -> Option<PathBuf> {
    let modules = SOURCE_FOLDERS.iter().map(|dir| folder(output).join(dir).join(relative));
    modules.filter(|module| !module.starts_with(output)).find_map(|module| {
        with_any_extension(&module).or_else(|| with_any_extension(&module.with_extension("").join("index")))
    })
}

/// The folders that a tsconfig.json nearby compiles into `output`.
fn compiled_into(output: &Path) -> Option<Vec<PathBuf>> {
    output.ancestors().skip(1).take(2).find_map(|project| {
        let file = Some(project.join("tsconfig.json")).filter(|file| file.is_file())?;
        let config = input::json::read_with_comments(&file).ok()?;
        let options = &config["compilerOptions"];
        (join(project, options["outDir"].as_str()?) == output).then(|| {
            let included = config["include"].as_array().into_iter().flatten();
            let roots = std::iter::once(&options["rootDir"]).chain(included).filter_map(|root| root.as_str());
            let roots = roots.filter_map(|glob| glob.split('*').next()).chain(["src", "."]);
            roots.map(|root| join(project, root)).collect()
        })
    })
}

/// The module that a platform loads from the package in `dir`.
pub fn package_main(dir: &Path) -> PathBuf {
    let package = input::json::read(&dir.join("package.json")).unwrap_or_default();
    // The Serverless Framework's templates point `main` at their manifest.
    let main = package["main"].as_str().filter(|main| !main.starts_with("serverless."));
    let names = main.into_iter().chain(["index.js", "function.js", "src/index.js"]);
    let modules: Vec<_> = names.map(|name| join(dir, name.trim_start_matches('/'))).collect();
    modules.iter().find_map(|module| source_of(module)).unwrap_or_else(|| modules[0].clone())
}

/// The folder that a build would make, if a path that the manifest in `dir` names leads into one.
pub fn output_folder<'p>(path: &'p Path, dir: &Path) -> Option<&'p Path> {
    let is_output = |name: &str| name.starts_with('.') || (OUTPUT_FOLDERS.contains(&name) && name != "lib");
    path.ancestors().take_while(|&folder| !dir.starts_with(folder)).filter(|folder| is_output(name(folder))).last()
}

/// Whether `file` is what a compiler made of a source that is there too.
pub fn is_compiled(file: &Path) -> bool {
    !syntax::is_typescript(file) && source_of(file).is_some_and(|source| source != file)
}

/// The nearest folder above `file` that has a package.json.
pub fn package_dir(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|dir| dir.join("package.json").is_file())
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
