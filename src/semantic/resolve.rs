//! From a specifier to a file, by Node's rules and then by those of the bundlers that functions are built with.

use super::layers::{self, Layers};
use crate::base::input::json::read_with_comments;
use crate::base::paths;
use crate::protocol::Lookup;
use oxc_resolver::{Resolution, ResolveOptions, Resolver, TsconfigDiscovery};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

const EXTENSIONS: &[&str] = &[".js", ".ts", ".tsx", ".mjs", ".cjs", ".mts", ".cts", ".jsx", ".json", ".node"];
const SOURCES_OF: &[(&str, &[&str])] = &[(".js", &[".ts", ".tsx"]), (".mjs", &[".mts"]), (".cjs", &[".cts"])];
const MAX_WORKSPACE_DEPTH: usize = 4;

/// The file that an import leads to. What is learnt of the file system is kept for the whole command.
pub fn resolve(lookup: &Lookup) -> Option<PathBuf> {
    static RESOLVERS: LazyLock<Resolvers> = LazyLock::new(Resolvers::new);
    RESOLVERS.resolve(lookup)
}

/// Folders, by the name of the package in each.
type PackageFolders = Arc<BTreeMap<String, PathBuf>>;

/// Each pair is for `require` and for `import`.
struct Resolvers {
    with_tsconfig: [Resolver; 2],
    /// For when a tsconfig cannot be read, as when it extends a package that is not installed.
    without_tsconfig: [Resolver; 2],
    workspaces: Mutex<BTreeMap<PathBuf, PackageFolders>>,
    layers: Layers,
}

fn strings(all: &[&str]) -> Vec<String> {
    all.iter().map(|text| text.to_string()).collect()
}

fn options(form: &str, tsconfig: Option<TsconfigDiscovery>) -> ResolveOptions {
    let alias =
        |(written, sources): &(&str, &[&str])| (written.to_string(), strings(&[&[*written], *sources].concat()));
    ResolveOptions {
        tsconfig,
        condition_names: strings(&["node", form]),
        extensions: strings(EXTENSIONS),
        extension_alias: SOURCES_OF.iter().map(alias).collect(),
        node_path: false,
        ..Default::default()
    }
}

impl Resolvers {
    fn new() -> Self {
        let first = Resolver::new(options("require", None));
        let pair = |tsconfig: Option<TsconfigDiscovery>| {
            ["require", "import"].map(|form| first.clone_with_options(options(form, tsconfig.clone())))
        };
        Self {
            with_tsconfig: pair(Some(TsconfigDiscovery::Auto)),
            without_tsconfig: pair(None),
            workspaces: Mutex::default(),
            layers: Layers::default(),
        }
    }

    fn resolve(&self, lookup: &Lookup) -> Option<PathBuf> {
        let Lookup { specifier, from, is_import } = lookup;
        let (own, other) = (usize::from(*is_import), usize::from(!is_import));
        let in_form = |form: usize| self.without_tsconfig[form].resolve(from.parent()?, specifier).ok();
        let like_node = || in_form(own).or_else(|| in_form(other)).map(Resolution::into_path_buf);
        if specifier.starts_with(layers::MOUNT) {
            return like_node().or_else(|| self.by_paths(lookup)).or_else(|| self.in_layer(lookup));
        }
        if specifier.starts_with('.') || Path::new(specifier).is_absolute() || paths::is_package(from) {
            return like_node();
        }
        let by_tsconfig = self.with_tsconfig[own].resolve_file(from, specifier).ok().map(Resolution::into_path_buf);
        let in_repository = || self.in_workspace(lookup).or_else(|| self.in_layer(lookup));
        by_tsconfig.or_else(like_node).or_else(|| self.by_paths(lookup)).or_else(in_repository)
    }

    /// A module of a Lambda layer whose source is in the repository.
    fn in_layer(&self, Lookup { specifier, from, .. }: &Lookup) -> Option<PathBuf> {
        self.layers.candidates(specifier, from).iter().find_map(|path| self.file_at(path))
    }

    fn file_at(&self, path: &Path) -> Option<PathBuf> {
        Some(self.without_tsconfig[1].resolve(path.parent()?, path.to_str()?).ok()?.into_path_buf())
    }

    /// `paths` and `baseUrl` of a tsconfig or jsconfig that the resolver refuses, or that leaves the file out.
    fn by_paths(&self, Lookup { specifier, from, .. }: &Lookup) -> Option<PathBuf> {
        let names = ["tsconfig.json", "tsconfig.paths.json", "tsconfig.base.json", "jsconfig.json"];
        let files = from.ancestors().skip(1).flat_map(|dir| names.map(|name| dir.join(name)));
        files.filter(|file| file.is_file()).find_map(|file| {
            let settings = read_with_comments(&file).ok()?.get_mut("compilerOptions")?.take();
            let base = file.with_file_name(settings["baseUrl"].as_str().unwrap_or("."));
            let mapped = settings["paths"].as_object().into_iter().flatten().flat_map(|(pattern, targets)| {
                let star = match pattern.split_once('*') {
                    Some((before, after)) => specifier.strip_prefix(before).and_then(|rest| rest.strip_suffix(after)),
                    None => (pattern == specifier).then_some(""),
                };
                let targets = targets.as_array().into_iter().flatten();
                targets.filter_map(move |target| Some(target.as_str()?.replace('*', star?)))
            });
            let from_base = settings["baseUrl"].is_string().then(|| specifier.clone());
            mapped.chain(from_base).find_map(|target| self.file_at(&base.join(target)))
        })
    }

    /// A package of the same repository that has been neither linked nor built.
    fn in_workspace(&self, Lookup { specifier, from, .. }: &Lookup) -> Option<PathBuf> {
        let (name, rest) = paths::split_package(specifier);
        let dir = from.ancestors().skip(1).find_map(|dir| self.packages_of(dir).get(name).cloned())?;
        let as_exported = self.without_tsconfig[1].resolve(&dir, specifier).ok().map(Resolution::into_path_buf);
        let source = rest.trim_start_matches("dist/").trim_start_matches("lib/");
        as_exported
            .or_else(|| [dir.join(rest), dir.join("src").join(source)].iter().find_map(|path| self.file_at(path)))
    }

    /// The workspace members and `file:` dependencies that the package.json in `dir` names.
    fn packages_of(&self, dir: &Path) -> PackageFolders {
        let mut known = crate::base::scratch::lock(&self.workspaces);
        known.entry(dir.to_owned()).or_insert_with(|| Arc::new(local_packages(dir))).clone()
    }
}

fn local_packages(dir: &Path) -> BTreeMap<String, PathBuf> {
    let Ok(manifest) = read_with_comments(&dir.join("package.json")) else { return BTreeMap::new() };
    let linked = manifest["dependencies"].as_object().into_iter().flatten().filter_map(|(name, version)| {
        let path = ["file:", "link:"].iter().find_map(|scheme| version.as_str()?.strip_prefix(scheme))?;
        Some((name.clone(), dunce::canonicalize(dir.join(path)).ok()?))
    });
    let mut packages: BTreeMap<_, _> = linked.collect();
    let lists_members = ["pnpm-workspace.yaml", "lerna.json"].iter().any(|name| dir.join(name).is_file());
    if lists_members || !manifest["workspaces"].is_null() {
        let mut walk = ignore::WalkBuilder::new(dir);
        walk.max_depth(Some(MAX_WORKSPACE_DEPTH)).sort_by_file_name(Ord::cmp);
        walk.filter_entry(|entry| entry.file_name() != "node_modules");
        for entry in walk.build().flatten().filter(|entry| entry.file_name() == "package.json" && entry.depth() > 1) {
            let name =
                read_with_comments(entry.path()).ok().and_then(|member| Some(member["name"].as_str()?.to_owned()));
            packages.extend(name.zip(entry.path().parent().map(PathBuf::from)));
        }
    }
    packages
}
