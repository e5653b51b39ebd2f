//! From the name that a manifest gives a module to its source file.

use super::walk::{folder, is_code, name};
use crate::{input, syntax};
use std::path::{Component, Path, PathBuf};

const EXTENSIONS: [&str; 8] = ["js", "mjs", "cjs", "ts", "mts", "cts", "tsx", "jsx"];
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

/// `base` joined with a manifest's path, with no `.` or `..` left. The result need not exist.
pub fn join(base: &Path, relative: &str) -> PathBuf {
    let mut joined = PathBuf::new();
    for part in base.join(relative.replace('\\', "/")).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(joined.pop()),
            _ => joined.push(part),
        }
    }
    joined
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
    let as_written = is_code(module).then(|| module.to_owned());
    let spelled = |extension: &&str| bare.with_added_extension(extension);
    let typescript = EXTENSIONS[3..6].iter().map(spelled);
    let mut candidates = (as_written.clone().filter(|file| syntax::is_typescript(file)).into_iter())
        .chain(typescript)
        .chain(as_written)
        .chain(EXTENSIONS.iter().map(spelled));
    candidates.find(|file| file.is_file()).and_then(|file| dunce::canonicalize(file).ok())
}

fn built_from(module: &Path, exists: bool) -> Option<PathBuf> {
    for output in module.ancestors().skip(1).take(6) {
        let (project, rest) = (folder(output), module.strip_prefix(output).ok()?);
        if let Some(sources) = compiled_into(output) {
            if let Some(source) = sources.iter().find_map(|dir| with_any_extension(&dir.join(rest))) {
                return Some(source);
            }
        } else if exists && name(output) == "lib" {
            // Without a tsconfig.json that says otherwise, `lib` is as often written by hand.
            continue;
        }
        if !OUTPUT_FOLDERS.contains(&name(output)) {
            continue;
        }
        let in_folders = |rest: &Path, folders: &[&str]| {
            let modules = folders.iter().map(|dir| project.join(dir).join(rest));
            modules.filter(|source| !source.starts_with(output)).find_map(|source| {
                with_any_extension(&source).or_else(|| with_any_extension(&source.with_extension("").join("index")))
            })
        };
        let homes = ["src", "", "source", "src/handlers", "src/functions", "src/lambdas", "src/lambda", "functions"];
        // Bundlers commonly write `src/orders.ts` to `dist/orders/index.js`.
        let bundled = rest.parent().filter(|dir| rest.with_extension("").ends_with("index") && *dir != Path::new(""));
        if let Some(source) = in_folders(rest, &homes).or_else(|| in_folders(bundled?, &homes)) {
            return Some(source);
        }
    }
    None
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
