//! From a module's path, which may be that of build output, to its source file.

use super::TsConfig;
use crate::base::paths::{folder, is_code, name, stem};
use crate::semantic::syntax;
use std::path::{Path, PathBuf};

const TYPESCRIPT: [&str; 3] = ["ts", "mts", "cts"];
const OTHER_EXTENSIONS: [&str; 5] = ["js", "mjs", "cjs", "tsx", "jsx"];
/// Where a project keeps the sources of its output folder.
const SOURCE_FOLDERS: [&str; 10] =
    ["src", "", "source", "src/handlers", "src/functions", "src/lambdas", "src/lambda", "functions", "app", "lib"];
/// How far below its output folder a module may lie.
const MAX_OUTPUT_DEPTH: usize = 6;
const OUTPUT_FOLDERS: [&str; 12] =
    ["dist", "build", "out", "lib", "built", "bundle", "compiled", "output", ".build", ".dist", ".webpack", ".esbuild"];
const FORM_FOLDERS: [&str; 5] = ["esm", "cjs", "es", "types", "src"];
const BUILD_TSCONFIGS: [&str; 3] = ["tsconfig.json", "tsconfig.build.json", "tsconfig.lib.json"];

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
        // A package that is built in several forms has a folder for each, as in `dist/esm/index.js`.
        let in_form = FORM_FOLDERS.iter().find_map(|form| rest.strip_prefix(form).ok());
        [Some(rest), in_form, bundled].into_iter().flatten().find_map(|path| in_source_folders(output, path))
    })
}

fn in_source_folders(output: &Path, relative: &Path) -> Option<PathBuf> {
    let modules = SOURCE_FOLDERS.iter().map(|dir| folder(output).join(dir).join(relative));
    modules.filter(|module| !module.starts_with(output)).find_map(|module| {
        with_any_extension(&module).or_else(|| with_any_extension(&module.with_extension("").join("index")))
    })
}

/// The folders that a tsconfig nearby compiles into `output`.
fn compiled_into(output: &Path) -> Option<Vec<PathBuf>> {
    let projects = output.ancestors().skip(1).take(2);
    projects.flat_map(|project| BUILD_TSCONFIGS.map(|name| (project, name))).find_map(|(project, name)| {
        let config = TsConfig::at(&project.join(name))?.ok()?;
        [config.folder("outDir"), config.folder("declarationDir")].contains(&Some(output)).then(|| {
            let named = config.folder("rootDir").map(PathBuf::from).into_iter().chain(config.included.clone());
            named.chain([project.join("src"), project.into()]).collect()
        })
    })
}

/// The source of a file that a build has made, unless `importer` is a part of the same build.
pub(super) fn source_of_output(file: &Path, importer: &Path) -> Option<PathBuf> {
    let is_built = !syntax::is_typescript(file) && is_code(file) && output_folder(file, folder(importer)).is_some();
    is_built.then(|| built_from(file, true))?
}

/// The folder that a build would make, if a path that a file in `dir` names leads into one.
pub fn output_folder<'p>(path: &'p Path, dir: &Path) -> Option<&'p Path> {
    let is_output = |name: &str| name.starts_with('.') || (OUTPUT_FOLDERS.contains(&name) && name != "lib");
    path.ancestors().take_while(|&folder| !dir.starts_with(folder)).filter(|folder| is_output(name(folder))).last()
}
