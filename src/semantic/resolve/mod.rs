//! From a specifier to a file: by Node's rules, then by those of the tools that functions are built with.

mod aliases;
mod layers;
mod missing;
mod package_map;
mod runtime;
mod settings;
pub mod sources;
mod tsconfig;
mod workspace;

pub use missing::{unreadable_settings, why_missing};
pub use runtime::{Runtime, WRANGLER_FILES};
pub use settings::settings_in;
pub use tsconfig::TsConfig;
pub use workspace::{installed_version, package_json, release_of};

use crate::base::paths::{self, folder};
use crate::protocol::Lookup;
use crate::semantic::syntax;
use oxc_resolver::{Resolution, ResolveOptions, Resolver, TsconfigDiscovery};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const EXTENSIONS: &[&str] = &[".js", ".ts", ".tsx", ".mjs", ".cjs", ".mts", ".cts", ".jsx", ".json", ".node"];
const SOURCES_OF: &[(&str, &[&str])] = &[(".js", &[".ts", ".tsx"]), (".mjs", &[".mts"]), (".cjs", &[".cts"])];
const FORMS: [&str; 2] = ["require", "import"];

/// What is learnt of the file system is kept for the whole command.
static RESOLVERS: LazyLock<Resolvers> = LazyLock::new(Resolvers::new);

/// The file that an import leads to, on the runtime that the importing file's place suggests.
pub fn resolve(lookup: &Lookup) -> Option<PathBuf> {
    resolve_on(Runtime::of_file(&lookup.from), lookup)
}

pub fn resolve_on(runtime: Runtime, lookup: &Lookup) -> Option<PathBuf> {
    // With such a query, Vite gives a file's text or address, and does not run it.
    let query = lookup.specifier.split_once('?').map_or("", |(_, query)| query);
    let is_asset = query.split('&').any(|it| matches!(it, "raw" | "url" | "worker" | "sharedworker"));
    RESOLVERS.resolve(runtime, lookup).filter(|file| !(is_asset && paths::is_code(file)))
}

/// Each pair is for the two [`FORMS`].
struct Resolvers {
    with_tsconfig: [Resolver; 2],
    /// Indexed by [`Runtime`]. These also serve when a tsconfig extends a package that is not installed.
    plain: [[Resolver; 2]; Runtime::ALL.len()],
}

fn strings(all: &[&str]) -> Vec<String> {
    all.iter().map(|text| text.to_string()).collect()
}

fn options(runtime: Runtime, form: &str, tsconfig: Option<TsconfigDiscovery>) -> ResolveOptions {
    let alias =
        |(written, sources): &(&str, &[&str])| (written.to_string(), strings(&[&[*written], *sources].concat()));
    ResolveOptions {
        tsconfig,
        condition_names: strings(&[runtime.conditions(), &[form]].concat()),
        extensions: strings(EXTENSIONS),
        extension_alias: SOURCES_OF.iter().map(alias).collect(),
        node_path: false,
        ..Default::default()
    }
}

/// The file at a path that may lack its extension or `/index`, or the source from which a build would make it.
fn file_at(path: &Path) -> Option<PathBuf> {
    let found = RESOLVERS.plain[Runtime::Node as usize][1].resolve(folder(path), path.to_str()?).ok();
    found.map(Resolution::into_path_buf).or_else(|| sources::source_of(&paths::absolute(path)))
}

/// The TypeScript file whose output `file` is. As for `tsc`, that is what another TypeScript file means to import.
fn compiled_beside(file: &Path, importer: &Path) -> Option<PathBuf> {
    let (_, sources) = SOURCES_OF.iter().find(|(output, _)| output[1..] == *paths::extension(file))?;
    let mut candidates = sources.iter().map(|source| file.with_extension(&source[1..]));
    candidates.find(|source| syntax::is_typescript(importer) && source != importer && source.is_file())
}

impl Resolvers {
    fn new() -> Self {
        let first = Resolver::new(options(Runtime::Node, FORMS[0], None));
        let pair = |runtime, tsconfig: Option<TsconfigDiscovery>| {
            FORMS.map(|form| first.clone_with_options(options(runtime, form, tsconfig.clone())))
        };
        Self {
            with_tsconfig: pair(Runtime::Node, Some(TsconfigDiscovery::Auto)),
            plain: Runtime::ALL.map(|runtime| pair(runtime, None)),
        }
    }

    fn resolve(&self, runtime: Runtime, lookup: &Lookup) -> Option<PathBuf> {
        let Lookup { specifier, from, is_import } = lookup;
        let form = usize::from(*is_import);
        let on = |runtime: Runtime| {
            let in_form = |form: usize| self.plain[runtime as usize][form].resolve(folder(from), specifier).ok();
            in_form(form).or_else(|| in_form(1 - form)).map(Resolution::into_path_buf)
        };
        // Node runs the analysis, so an installed package gives its build for Node if it has one.
        let installed = || on(Runtime::Node).or_else(|| on(runtime));
        let in_layer = || layers::candidates(specifier, from).iter().find_map(|path| file_at(path));
        if specifier.starts_with(layers::MOUNT) {
            return installed().or_else(|| aliases::by_paths(lookup)).or_else(in_layer);
        }
        if paths::is_package(from) {
            return installed();
        }
        if specifier.starts_with('.') || Path::new(specifier).is_absolute() {
            let unbuilt = || sources::source_of(&paths::join(folder(from), specifier)).filter(|source| source != from);
            return on(runtime).map(|file| compiled_beside(&file, from).unwrap_or(file)).or_else(unbuilt);
        }
        let for_runtime = || (runtime != Runtime::Node).then(|| on(runtime))?.filter(|file| !paths::is_package(file));
        let found = aliases::by_other_tools(lookup)
            .or_else(for_runtime)
            .or_else(|| self.with_tsconfig[form].resolve_file(from, specifier).ok().map(Resolution::into_path_buf))
            .or_else(installed)
            .or_else(|| aliases::by_paths(lookup))
            .or_else(|| workspace::source(lookup, &[runtime.conditions(), &[FORMS[form]]].concat()))
            .or_else(in_layer)?;
        // A finding belongs in the source, and a build that is lying about may be stale.
        let source = (!paths::is_package(&found)).then(|| sources::source_of_output(&found, from));
        Some(source.flatten().unwrap_or(found))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typescript_imports_the_source_of_the_javascript_beside_it() {
        let dir = tempfile::tempdir().unwrap();
        let dir = dunce::canonicalize(dir.path()).unwrap();
        ["a.js", "a.ts", "a.mjs"].iter().for_each(|name| std::fs::write(dir.join(name), "").unwrap());
        for (from, specifier, expected) in [
            ("b.ts", "./a", "a.ts"),
            ("b.ts", "./a.js", "a.ts"),
            ("b.ts", "./a.mjs", "a.mjs"),
            ("a.ts", "./a.js", "a.js"),
            ("b.js", "./a.js", "a.js"),
        ] {
            let lookup = Lookup { specifier: specifier.into(), from: dir.join(from), is_import: true };
            assert_eq!(resolve(&lookup), Some(dir.join(expected)), "{specifier} from {from}");
        }
    }
}
